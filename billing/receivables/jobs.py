from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.receivables.accounts import accounts_at
from billing.receivables.interest import DebtInterest, interest_on, rate_warnings
from billing.receivables.models import DailyInterest
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.models import Job
from settlement.jobs.queue import SCHEDULER, submit
from settlement.log.formats import Format
from settlement.log.writer import lock_log
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.money import total

INTEREST_DETAIL = Format(name="daily_interest", kind=DebtInterest)


@job("interest", gettext_noop("Calculate late interest"))
def interest_job(context: JobContext, *, day: str | None = None) -> JobResult:
    snapshot = Snapshot.latest()
    as_of = date.fromisoformat(day) if day else today(snapshot)
    interest = [each for account in accounts_at(snapshot).values() for each in interest_on(snapshot, account, as_of)]
    with transaction.atomic():
        # So that two jobs cannot each delete the old rows and both add theirs.
        lock_log()
        DailyInterest.objects.all().delete()
        DailyInterest.objects.bulk_create(
            DailyInterest(
                as_of=as_of,
                agent=each.agent,
                reference=each.reference,
                accrued=each.accrued,
                billed=each.billed,
                stored_detail=INTEREST_DETAIL.dump(each),
            )
            for each in interest
        )
    unbilled = total(each.unbilled for each in interest if each.unbilled)
    summary = _("Accrued and not yet billed: %(amount)s.") % {"amount": written(unbilled)}
    return JobResult(summary, rate_warnings(interest), {"interest_as_of": as_of.isoformat()})


def submit_daily_interest() -> Job | None:
    snapshot = Snapshot.latest()
    day = today(snapshot).isoformat()
    return (
        submit("interest", actor=SCHEDULER, occasion=f"interest on {day}", day=day) if accounts_at(snapshot) else None
    )
