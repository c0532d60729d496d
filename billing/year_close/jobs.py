from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.year_close.billed import billed_so_far
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.models import Job
from settlement.jobs.queue import SCHEDULER, submit
from settlement.log.writer import moved_since
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from settlement.true_up.operations import calculate_true_up, close_request
from tariffs.calendar import Month
from tariffs.refusal import Refusal

# A true-up whose inputs come later than this is started by a person.
YEARS_WATCHED = 4


@job("true_up", gettext_noop("Calculate the true-up"))
def true_up_job(context: JobContext, *, year: int, projected: bool = False) -> JobResult:
    context.report(_("Tracing the year's scenarios"))
    run = calculate_true_up(year, billed_so_far, actor=context.actor, projected=projected, spread=context.spread)
    return JobResult(str(run), run.warnings, {"true_up": run.run})


def submit_projection() -> Job | None:
    """Once a month, for the year that last month belongs to."""
    snapshot = Snapshot.latest()
    month = Month.of(today(snapshot))
    year = regime_of(snapshot).calendar.year_of(month.shift(-1))
    if not _is_ready(snapshot, year, projected=True):
        return None
    return submit("true_up", actor=SCHEDULER, occasion=f"projection in {month}", year=year, projected=True)


def submit_draft_true_ups() -> list[Job]:
    """For each past year that has none approved, once its inputs are complete, and again when they change."""
    snapshot = Snapshot.latest()
    day = today(snapshot)
    current = regime_of(snapshot).calendar.year_of(Month.of(day))
    jobs = []
    for year in range(current - YEARS_WATCHED, current):
        latest = TrueUpRun.objects.filter(year=year, projected=False).order_by("run").last()
        if (latest is None or moved_since(latest.as_of)) and _is_ready(snapshot, year, projected=False):
            jobs.append(submit("true_up", actor=SCHEDULER, occasion=f"true-up {year} on {day}", year=year))
    return jobs


def _is_ready(snapshot: Snapshot, year: int, *, projected: bool) -> bool:
    if TrueUpApproval.objects.filter(year=year).exists():
        return False
    try:
        request = close_request(snapshot, year, billed_so_far(snapshot, year), projected=projected)
        regime_of(snapshot).check_close_inputs(snapshot, request)
    except Refusal:
        return False
    return True
