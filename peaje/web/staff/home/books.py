"""Where the closing of months stands."""

from django.http import HttpRequest
from django.utils.translation import gettext as _

from billing.books.preparation import waiting_close
from billing.ledger.models import MonthClose, last_closed
from peaje.web.kit.cells import page_url
from peaje.web.kit.page import Button
from peaje.web.kit.read_only import may_open
from peaje.web.kit.steps import Step, Steps
from peaje.web.staff.home.progress import billed_months
from settlement.jobs.models import Job
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot


def next_close(request: HttpRequest, snapshot: Snapshot) -> Steps:
    return Steps(_("The next close"), [_step(request, snapshot)])


def _step(request: HttpRequest, snapshot: Snapshot) -> Step:
    """Closing is optional, so nothing asks for attention until somebody has begun."""

    def button(label: str, page: str) -> list[Button]:
        allowed = may_open(request, MonthClose, page)
        return [Button(label, page_url(MonthClose, page), "arrow_forward")] if allowed else []

    last, prepare = last_closed(), button(_("Prepare the close"), "prepare")
    if waiting := waiting_close():
        text = _("Prepared by %(actor)s. It waits for an approver.") % {"actor": ", ".join(waiting.preparers)}
        see = [Button(_("Review"), page_url(Job, "change", waiting.job.pk), "arrow_forward")]
        buttons = button(_("Close the month"), "close") or (see if may_open(request, Job, "change") else [])
        title = _("Close of %(month)s") % {"month": waiting.preparation.month}
        return Step(title, Step.WARNING if last else Step.IDLE, text, buttons)
    if last is None:
        return Step(_("The books"), Step.IDLE, _("No month is closed. Closing months is optional."), prepare)
    month = last.shift(1)
    title = _("Close of %(month)s") % {"month": month}
    text = _("The books are closed up to %(last)s.") % {"last": last}
    if today(snapshot) <= month.last_day:
        return Step(title, Step.IDLE, " ".join([text, _("The next month has not ended.")]))
    return Step(title, Step.WARNING if month in billed_months(snapshot) else Step.IDLE, text, prepare)
