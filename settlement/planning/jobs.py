from typing import Any

from django.utils.translation import gettext_noop

from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.planning.kinds import plan_kinds
from settlement.planning.operations import calculate_plan


@job("plan", gettext_noop("Calculate a dispatch plan"))
def plan_job(context: JobContext, *, plan: str, options: dict[str, Any]) -> JobResult:
    kind = plan_kinds()[plan]
    run = calculate_plan(kind, kind.options_format.read(options), actor=context.actor, progress=context.report)
    return JobResult(str(run), run.warnings, {"run": run.run})
