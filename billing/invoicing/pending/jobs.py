from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.invoicing.pending.queries import outlook
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.models import OPEN_STATES, Job
from settlement.jobs.queue import SCHEDULER, submit
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot


@job("pending", gettext_noop("Check what is left to bill"))
def pending_job(context: JobContext) -> JobResult:
    context.report(_("Setting what is due against what was billed"))
    found = outlook(Snapshot.latest())
    periods = [each.period for each in (*found.months, *found.closed_years)]
    return JobResult(_("Periods that need attention: %(count)d.") % {"count": len(periods)}, [], {"periods": periods})


def submit_check() -> Job | None:
    """Only if something that was recorded could have changed a billed month, and no such job is under way."""
    snapshot = Snapshot.latest()
    if Job.objects.filter(kind="pending", state__in=OPEN_STATES).exists() or not outlook(snapshot, effort=0).unchecked:
        return None
    return submit("pending", actor=SCHEDULER, occasion=f"pending at {snapshot.position} on {today(snapshot)}")
