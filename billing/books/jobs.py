from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.books.operations import close_month, foresee_close
from billing.books.pack import store_pack
from billing.books.preparation import PREPARE_CLOSE, Preparation
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.log.codec import to_json
from settlement.register.snapshot import Snapshot
from settlement.seen import Seen
from tariffs.calendar import Month


@job(PREPARE_CLOSE, gettext_noop("Prepare the close"), tentative=True)
def prepare_close_job(context: JobContext, *, month: str) -> JobResult:
    context.report(_("Calculating the accruals"))
    snapshot = Snapshot.latest()
    closing = foresee_close(snapshot, Month(month))
    prepared = Preparation(
        month=closing.month, position=snapshot.position, accruals=closing.accruals, checklist=tuple(closing.checklist)
    )
    return JobResult(_("The close of %(month)s is prepared.") % {"month": month}, data={"prepared": to_json(prepared)})


@job("close", gettext_noop("Close the month"))
def close_job(context: JobContext, *, month: str, prepared_by: list[str], seen: str) -> JobResult:
    context.report(_("Calculating the accruals"))
    closed = close_month(Month(month), actor=context.actor, prepared_by=prepared_by, seen=Seen.parse(seen))
    context.report(_("Writing the pack"))
    store_pack(closed.close, actor=context.actor)
    return JobResult(_("%(month)s is closed.") % {"month": month}, closed.warnings, {"close": closed.close.pk})
