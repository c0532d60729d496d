"""The studies of staged files. A job's result holds the whole study."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.files.options import LoadOptions
from settlement.intake.uploads.staging import require_staging, staged_uploads
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.log.codec import from_json, storable
from settlement.log.formats import Format
from settlement.planning.demand.results import BlocksStudy, ForecastStudy
from settlement.planning.demand.studies import study_blocks, study_forecast

BLOCKS_JOB, FORECAST_JOB = "plan_blocks", "plan_forecast"
BLOCKS_STUDY = Format(name="blocks_study", kind=BlocksStudy)
FORECAST_STUDY = Format(name="forecast_study", kind=ForecastStudy)


@job(BLOCKS_JOB, gettext_noop("Blocks of a series"))
def blocks_job(context: JobContext, *, staging: str, options: dict[str, Any]) -> JobResult:
    (upload,) = staged_uploads(require_staging(staging), context.report)
    study, warnings = study_blocks(upload, from_json(options, LoadOptions))
    return _result([upload.name], BLOCKS_STUDY.dump(study), warnings)


@job(FORECAST_JOB, gettext_noop("Check of forecast files"))
def forecast_job(context: JobContext, *, staging: str, options: dict[str, Any], **choices: Any) -> JobResult:
    uploads = staged_uploads(require_staging(staging), context.report)
    study, warnings = study_forecast(uploads, from_json(options, LoadOptions), **choices)
    return _result([upload.name for upload in uploads], FORECAST_STUDY.dump(study), warnings)


def _result(names: list[str], study: dict[str, Any], warnings: list[str]) -> JobResult:
    summary = _("Studied %(files)s. Nothing was stored.") % {"files": ", ".join(names)}
    return JobResult(summary, [storable(warning) for warning in warnings], {"study": study})
