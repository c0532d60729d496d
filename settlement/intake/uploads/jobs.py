"""The preview of staged files, and their load. Each job's result is an `Outcome`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.files.options import LoadOptions
from settlement.files.problems import LoadRefused, Problem
from settlement.files.readers import Upload
from settlement.intake.load import LoadReport, load
from settlement.intake.uploads.staging import require_staging, staged_uploads
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.models import Job
from settlement.log.codec import from_json, storable, to_json
from settlement.log.doubts import current_scrutiny, scrutiny, settle
from settlement.log.formats import Format
from settlement.roles import forbidden_to
from tariffs.refusal import Refusal

PREVIEW_JOB = "load_preview"
LOAD_JOB = "load"
MAY_RECORD = "settlement.add_record"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    files: Sequence[str]
    # A dry run's is a preview, which can be confirmed. With none, the files were refused.
    report: LoadReport | None = None
    problems: Sequence[Problem] = ()
    unlisted_problems: int = 0

    @property
    def confirmable(self) -> bool:
        return bool(self.report and self.report.dry_run and self.report.events)


OUTCOME = Format(name="load_outcome", kind=Outcome)
REPORT = Format(name="load_report", kind=LoadReport)


def outcome_of(finished: Job) -> Outcome | None:
    return OUTCOME.read(finished.result) if finished.result else None


@job(PREVIEW_JOB, gettext_noop("Preview of a load"), tentative=True)
def preview_job(context: JobContext, *, staging: str, options: dict[str, Any]) -> JobResult:
    staged = require_staging(staging)
    uploads = staged_uploads(staged, context.report)
    # Read afterwards, since the pieces go when the files are recorded.
    if require_staging(staging).recorded:
        raise Refusal(_("These files were already recorded."))
    context.report(_("Checking every row, and working out what changes"))
    try:
        report = _load(uploads, context.actor, options, dry_run=True)
    except LoadRefused as refusal:
        return _refused(staged.names, refusal)
    return _result(_("Nothing has been stored yet."), staged.names, report)


@job(LOAD_JOB, gettext_noop("Load of files"))
def load_job(context: JobContext, *, staging: str, options: dict[str, Any], preview: str) -> JobResult:
    """`preview` is the job whose result the user saw."""
    seen = outcome_of(Job.objects.get(id=preview))
    uploads = staged_uploads(require_staging(staging), context.report)
    context.report(_("Checking again, and recording"))
    with transaction.atomic():
        staged = require_staging(staging, lock=True)
        if staged.recorded is None:
            try:
                # Its doubts wait until it is known to be the load that was previewed.
                with scrutiny(in_browser=current_scrutiny().in_browser) as raised:
                    report = _load(uploads, context.actor, options, dry_run=False)
            except LoadRefused as refusal:
                return _refused(staged.names, refusal)
            if not (seen and seen.report and _gist(seen.report) == _gist(report)):
                transaction.set_rollback(True)
                cause = _(
                    "Something was recorded meanwhile that changes the preview, so nothing was stored. "
                    "This is the new preview."
                )
                again = _result(cause, staged.names, replace(report, dry_run=True))
                return replace(again, warnings=[*again.warnings, *raised.doubts], refused=True)
            settle(raised.doubts)
            staged.recorded = {"preview": preview, "report": REPORT.dump(report)}
            staged.save()
            staged.pieces.all().delete()
    if staged.recorded["preview"] != preview:
        raise Refusal(_("These files were already recorded."))
    return _result(_("The files were recorded."), staged.names, REPORT.read(staged.recorded["report"]))


def _load(uploads: Sequence[Upload], actor: str, options: dict[str, Any], *, dry_run: bool) -> LoadReport:
    user = User.objects.filter(username=actor).first()
    if user is None or not user.has_perm(MAY_RECORD):
        raise Refusal(_("%(user)s may no longer load files.") % {"user": actor})
    chosen = from_json(options, LoadOptions)
    report = load(uploads, actor=actor, options=chosen, dry_run=dry_run, previewed=True, forbidden=forbidden_to(user))
    return replace(report, warnings=list(map(storable, report.warnings)))


def _gist(report: LoadReport) -> object:
    """What was agreed to. A warning counts without its figures, since findings are numbered as they come."""
    warnings = sorted(re.sub(r"\d+", "", warning) for warning in report.warnings)
    return to_json((report.tables, report.preview, warnings))


def _result(summary: str, files: Sequence[str], report: LoadReport) -> JobResult:
    return JobResult(summary, report.warnings, OUTCOME.dump(Outcome(files=files, report=report)))


def _refused(files: Sequence[str], refusal: LoadRefused) -> JobResult:
    problems = [
        Problem(storable(each.file), each.row, each.column and storable(each.column), storable(each.cause))
        for each in refusal.problems
    ]
    outcome = Outcome(files=files, problems=problems, unlisted_problems=refusal.unlisted)
    return JobResult(_("The files have problems. Nothing was stored."), data=OUTCOME.dump(outcome), refused=True)
