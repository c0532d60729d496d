"""A month's way from readings to delivered invoices, and what else waits for a person."""

from collections.abc import Iterator

from django.db.models import Model
from django.http import HttpRequest
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.bank.models import BankLine
from billing.delivery.models import Delivery
from billing.delivery.queries import delivery_states, mail_is_set_up
from billing.documents.models import Document
from billing.invoicing.models import DraftRun
from billing.invoicing.pending.queries import outlook
from peaje.web.kit.cells import page_url
from peaje.web.kit.page import Button
from peaje.web.kit.read_only import may_open
from peaje.web.kit.steps import Step, Steps
from peaje.web.staff.home.progress import billed_months
from peaje.web.staff.home.unbilled import unbilled_steps
from settlement.metering.gaps import gaps_in
from settlement.metering.validation.models import Finding
from settlement.metering.validation.operations import open_findings
from settlement.protocol.in_force import regime_of
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import TariffRun
from settlement.register.models import Point, Record
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpRun
from tariffs.calendar import Month
from tariffs.refusal import Refusal, listing

POINTS_NAMED = 5
# In months of one point: what the page works out itself, rather than wait for the job.
EFFORT = 600


class Checklist:
    def __init__(self, request: HttpRequest, snapshot: Snapshot, month: Month) -> None:
        self.request, self.snapshot, self.month = request, snapshot, month
        self.drafts = DraftRun.objects.filter(month=month).first()
        self.is_billed = month in billed_months(snapshot)
        self.outlook = outlook(snapshot, effort=EFFORT)

    def section(self) -> Steps:
        name = date_format(self.month.first_day, "YEAR_MONTH_FORMAT")
        steps = [self.readings(), self.findings(), self.tariff(), self.drafted(), self.issued(), self.delivered()]
        others = [self.month.shift(-1), self.month.shift(1)]
        return Steps(
            _("Billing %(month)s") % {"month": name},
            steps,
            turns=[
                Button(m, f"?month={m}", icon)
                for m, icon in zip(others, ("chevron_left", "chevron_right"), strict=True)
            ],
        )

    def readings(self) -> Step:
        title, load = _("Readings"), self._button(_("Load files"), Record, "upload")
        if not regime_of(self.snapshot).lives(self.snapshot):
            return Step(title, Step.TO_DO, _("Load the agents, nodes and points first."), load)
        calendar = self._button(_("Calendar"), Point, "calendar", month=self.month)
        if not (points := list(gaps_in(self.snapshot, self.month))):
            return Step(title, Step.DONE, _("Every point is complete."), calendar)
        text = ngettext("%(count)d point has gaps: %(points)s.", "%(count)d points have gaps: %(points)s.", len(points))
        text %= {"count": len(points), "points": listing(points, POINTS_NAMED)}
        return Step(title, Step.TO_DO, text, [*calendar, *load])

    def findings(self) -> Step:
        if not (count := open_findings(self.month).count()):
            return Step(_("Findings"), Step.DONE, _("None is open."))
        text = ngettext("%(count)d finding is open.", "%(count)d findings are open.", count) % {"count": count}
        review = self._button(_("Review"), Finding, "changelist", month=self.month, state__exact=Finding.State.OPEN)
        return Step(_("Findings"), Step.WARNING, text, review)

    def tariff(self) -> Step:
        title, year = _("Tariff in force"), regime_of(self.snapshot).calendar.year_of(self.month)
        try:
            rates = rates_in_force(self.snapshot, year)
        except Refusal as refusal:
            return Step(title, Step.TO_DO, str(refusal))
        if rates:
            see = self._button(_("See the rates"), TariffRun, "year", year)
            if rates.provisional:
                return Step(title, Step.WARNING, _("Provisional, carried from %(year)d") % {"year": rates.year}, see)
            return Step(title, Step.DONE, rates.reference, see)
        if run := TariffRun.objects.filter(year=year, set_aside_at=None).order_by("run").last():
            text = _("%(run)s waits for approval.") % {"run": run}
            return Step(title, Step.TO_DO, text, self._button(_("Review"), TariffRun, "change", run.pk))
        text = _("Tariff year %(year)d has no rates in force.") % {"year": year}
        return Step(title, Step.TO_DO, text, self._button(_("Calculate tariff"), TariffRun, "calculate", year=year))

    def drafted(self) -> Step:
        if self.drafts:
            text = _("%(count)d, prepared by %(actor)s.") % {
                "count": self.drafts.drafts.count(),
                "actor": self.drafts.actor,
            }
            return Step(_("Drafts"), Step.DONE, text)
        if self.is_billed:
            return Step(_("Drafts"), Step.DONE, _("None is waiting."))
        draft = self._button(_("Draft a month"), DraftRun, "draft", month=self.month)
        return Step(_("Drafts"), Step.TO_DO, _("Not prepared yet."), draft)

    def issued(self) -> Step:
        title = _("Issuing")
        if self.drafts:
            review = self._button(_("Review the drafts"), DraftRun, "change", self.drafts.pk)
            return Step(title, Step.TO_DO, _("The drafts wait for an approver."), review)
        if not self.is_billed:
            return Step(title, Step.TO_DO, _("Not issued yet."))
        if not (count := Document.objects.filter(month=self.month).count()):
            return Step(title, Step.DONE, _("Billed on the previous system."))
        see = self._button(_("See the documents"), Document, "changelist", month=self.month)
        text = _("Documents issued: %(count)d.") % {"count": count}
        if self.month in (*self.outlook.unchecked, *(each.period for each in self.outlook.months)):
            return Step(title, Step.WARNING, " ".join([text, _("The month is also listed below.")]), see)
        return Step(title, Step.DONE, text, see)

    def delivered(self) -> Step:
        title, states = _("Delivery"), delivery_states(self.month)
        sent, count = states[Delivery.State.SENT], states.total()
        if not mail_is_set_up() and not sent:
            return Step(title, Step.IDLE, _("E-mail is not set up. Agents fetch their documents from the portal."))
        if not count:
            return Step(title, Step.TO_DO, _("Documents go out by e-mail once they are issued."))
        text = _("%(sent)d of %(count)d sent by e-mail.") % {"sent": sent, "count": count}
        if states[Delivery.State.FAILED]:
            failures = self._button(_("See the failures"), Delivery, "changelist", state__exact=Delivery.State.FAILED)
            return Step(title, Step.WARNING, text, failures)
        return Step(title, Step.DONE if sent == count else Step.TO_DO, text)

    def other_work(self) -> Iterator[Step]:
        for run in DraftRun.objects.order_by("month").exclude(month=self.month):
            review = self._button(_("Review the drafts"), DraftRun, "change", run.pk)
            yield Step(str(run), Step.WARNING, _("The drafts wait for an approver."), review)
        yield from unbilled_steps(self.snapshot, self.outlook, self._button)
        if count := BankLine.waiting().count():
            text = _("Lines still to apply or classify: %(count)d.") % {"count": count}
            yield Step(_("Bank"), Step.WARNING, text, self._button(_("Open lines"), BankLine, "open"))
        yield from self._year_to_close()
        for runs in (TariffRun.objects.all(), TrueUpRun.objects.filter(projected=False)):
            for latest in runs.filter(set_aside_at=None).order_by("year", "-run").distinct("year"):
                if not latest.approvals.exists():
                    review = self._button(_("Review"), type(latest), "change", latest.pk)
                    yield Step(str(latest), Step.WARNING, _("It waits for the regulator's approval."), review)

    def _year_to_close(self) -> Iterator[Step]:
        calendar = regime_of(self.snapshot).calendar
        year = calendar.year_of(self.month) - 1
        months = calendar.months(year)
        is_over = (
            set(months) <= set(billed_months(self.snapshot)) and Document.objects.filter(month__in=months).exists()
        )
        if is_over and not TrueUpRun.objects.filter(year=year, projected=False, set_aside_at=None).exists():
            text = _("All its months are billed, and it has no true-up yet.")
            calculate = self._button(_("Calculate the true-up"), TrueUpRun, "calculate", year=year)
            yield Step(_("Close of %(year)d") % {"year": year}, Step.WARNING, text, calculate)

    def _button(self, label: str, model: type[Model], page: str, key: object = None, **query: object) -> list[Button]:
        """None for a user who could not follow it."""
        allowed = may_open(self.request, model, page)
        return [Button(label, page_url(model, page, key, **query), "arrow_forward")] if allowed else []
