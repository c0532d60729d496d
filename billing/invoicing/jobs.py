from datetime import date
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing import parameters
from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months
from billing.invoicing.models import DraftRun
from billing.invoicing.operations import draft_month, issue_unprinted
from billing.pdf.jobs import submit_printing
from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.models import Job
from settlement.jobs.queue import SCHEDULER, submit
from settlement.log.doubts import Doubted, scrutiny
from settlement.log.writer import moved_since
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.seen import Seen
from tariffs.calendar import Month
from tariffs.refusal import Doubt


@job("draft", gettext_noop("Draft the month"), tentative=True)
def draft_job(context: JobContext, *, month: str, issued: str | None = None) -> JobResult:
    context.report(_("Calculating the month's charges"))
    drafted = draft_month(Month(month), actor=context.actor, issued=_day(issued))
    summary = _("Drafts: %(count)d.") % {"count": len(drafted.documents)}
    return JobResult(summary, drafted.warnings, {"draft_run": drafted.run.pk if drafted.run else None})


@job("issue", gettext_noop("Issue the month"))
def issue_job(
    context: JobContext, *, month: str, issued: str | None = None, reviewed: int | None = None, seen: str = ""
) -> JobResult:
    context.report(_("Calculating the month's charges"))
    context.commit_with_result()
    issue = partial(issue_unprinted, Month(month), actor=context.actor, issued=_day(issued))
    # Only the scheduler and the demo issue with no drafts to review.
    if context.actor == SCHEDULER and reviewed is None:
        try:
            with scrutiny(strict=True):
                result = issue()
        except Doubted as doubted:
            return _left_as_drafts(Month(month), doubted)
    else:
        result = issue(reviewed=reviewed, four_eyes=reviewed is not None, seen=Seen.parse(seen))
    submit_printing(Month(month), actor=context.actor)
    summary = _("Documents issued: %(count)d.") % {"count": len(result.documents)}
    return JobResult(summary, result.warnings, {"month": month, "documents": [d.number for d in result.documents]})


def _left_as_drafts(month: Month, doubted: Doubted) -> JobResult:
    """Nobody is there to say yes. Drafts that still stand are kept, since somebody may be reviewing them."""
    run = _standing_drafts(month) or draft_month(month, actor=SCHEDULER).run
    cause = _("%(month)s was not issued automatically, because of a doubt. Its drafts wait for an approver.")
    data = {"draft_run": run.pk if run else None}
    return JobResult(cause % {"month": month}, list(map(Doubt, doubted.causes)), data, refused=True)


def _standing_drafts(month: Month) -> DraftRun | None:
    run = DraftRun.objects.filter(month=month).first()
    return run if run and not moved_since(run.as_of) else None


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def submit_last_months_draft() -> Job | None:
    """Draft last month, at most once a day, until it is issued; with `auto_issue`, issue it.

    A refusal stays on the job, for staff to see.
    """
    snapshot = Snapshot.latest()
    day = today(snapshot)
    month = Month.of(day).shift(-1)
    taken_over = any(row.month == month for row in snapshot.rows(HistoryBilled))
    if taken_over or month in issued_months(snapshot) or not regime_of(snapshot).lives(snapshot):
        return None
    kind = "issue" if parameters.AUTO_ISSUE.on(snapshot, day) else "draft"
    if kind == "draft" and _standing_drafts(month):
        return None
    return submit(kind, actor=SCHEDULER, occasion=f"{kind} {month} on {day}", month=month)
