"""Preparing a month's close, closing it, and reopening the latest."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import Sum
from django.http import FileResponse, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.books.operations import reopen_month
from billing.books.pack import pack_pdf, pack_workbook
from billing.books.preparation import PREPARE_CLOSE, Preparation, Waiting, waiting_close
from billing.books.presentation import accruals_report, checklist_report
from billing.documents.queries import issued_months
from billing.ledger.events import Accrual
from billing.ledger.models import MonthClose, Posting, last_closed, ledger_accounts
from peaje.web.kit.cells import badge, event_link, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.lists import column
from peaje.web.kit.operations import StartJobView
from peaje.web.kit.page import Button, Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.staff.home.books import next_close
from peaje.web.staff.parts.manual_notes import WhyForm
from settlement.four_eyes import require_another_person
from settlement.jobs.models import Job
from settlement.log.models import LogEntry
from settlement.protocol.in_force import today
from settlement.register.columns import CalendarMonth
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from settlement.reports.workbook import CONTENT_TYPE
from settlement.roles import Role
from settlement.seen import recorded_since
from tariffs.calendar import ONE_DAY, Month
from tariffs.refusal import Doubt, Refusal


def _state(close: MonthClose) -> str:
    return badge(_("Reopened")) if close.reopened_at else badge(_("Month closed"), "good")


def _accruals(accruals: Sequence[Accrual]) -> Table:
    return Table(accruals_report(accruals), figures=[1])


def _prepared_sections(prepared: Preparation) -> list[Section]:
    return [Table(checklist_report(prepared.checklist)), _accruals(prepared.accruals)]


def _locks_earlier(month: Month) -> str:
    return _("This is the first close, so it locks %(month)s and every month before it.") % {"month": month}


def _button(request: HttpRequest, view: type[StartJobView], **query: object) -> list[Button]:
    url = page_url(MonthClose, view.name, **query)
    return [Button(str(view.title), url, view.icon)] if request.user.has_perm(view.permission) else []


def _likely_first() -> Month:
    snapshot = Snapshot.latest()
    return max(issued_months(snapshot), default=Month.of(today(snapshot)).shift(-1))


class CloseForm(forms.Form):
    """Only the first close has a month to choose."""

    month = ColumnField(
        CalendarMonth, gettext_lazy("Month"), initial=_likely_first, help_text=gettext_lazy("Year and month: 2025-12.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if last := last_closed():
            self.initial["month"] = last.shift(1)
            self.fields["month"].disabled = True
            self.fields["month"].help_text = _("Months close in order.")


class PrepareClose(StartJobView):
    name = "prepare"
    kind = PREPARE_CLOSE
    title = gettext_lazy("Prepare the close")
    explanation = gettext_lazy(
        "Goes through the checklist and calculates the accruals. Nothing is recorded until another person closes it."
    )
    icon = "checklist"
    permission = "billing.prepare_close"
    form_class = CloseForm

    def preview(self) -> Page:
        first = _("No month is closed. The first close locks the month that you choose, and every month before it.")
        return Page(warnings=[] if last_closed() else [first])

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        prepared, waiting = Preparation.of(job), waiting_close()
        page = Page(sections=_prepared_sections(prepared), warnings=prepared.doubts)
        if not waiting or waiting.job != job:
            page.warnings = [_("This preparation no longer waits: a later one, or a close, has taken its place.")]
            return page
        if not last_closed():
            page.warnings = [_locks_earlier(prepared.month), *page.warnings]
        page.buttons = _button(request, CloseMonth)
        return page


class CloseMonth(StartJobView, ConfirmedView):
    name = "close"
    kind = "close"
    title = gettext_lazy("Close the month")
    explanation = gettext_lazy(
        "Posts the accruals below, locks the month's ledger and keeps its pack. "
        "No document can then be dated in it. Only the latest closed month can be reopened."
    )
    icon = "lock"
    permission = "billing.close_month"
    role = Role.APPROVER
    waiting: Waiting

    @classmethod
    def applies_to(cls, target: None) -> bool:
        return waiting_close() is not None

    def check_user(self) -> None:
        if not (waiting := waiting_close()):
            raise Refusal(_("No close is waiting. Either it has been closed already, or it must be prepared first."))
        require_another_person(self.actor, waiting.preparers)
        self.waiting = waiting

    def opening_values(self, form: forms.Form) -> dict[str, Any]:
        return {}

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        """What was prepared. The job calculates it again, and refuses if the accruals have changed."""
        prepared = self.waiting.preparation
        summary: list[tuple[str, Cell]] = [
            (_("Month"), prepared.month),
            (_("prepared by"), ", ".join(self.waiting.preparers)),
            (_("prepared at"), self.waiting.job.finished_at),
        ]
        first = [] if last_closed() else [Doubt(_locks_earlier(prepared.month))]
        page = Page(
            sections=_prepared_sections(prepared),
            warnings=[*first, *prepared.doubts, *recorded_since(prepared.position)],
        )
        figures = (prepared.month, prepared.accruals, prepared.checklist)
        return Prospect(figures, Facts(_("What will be closed"), summary), page)

    def arguments(self, **values: Any) -> dict[str, Any]:
        prepared = self.waiting.preparation
        return {"month": prepared.month, "prepared_by": self.waiting.preparers, "seen": str(prepared.seen)}

    @classmethod
    def refusal(cls, request: HttpRequest, job: Job) -> Page:
        return Page(buttons=_button(request, PrepareClose, month=job.arguments["month"]))

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        url = page_url(MonthClose, "change", job.result["close"])
        return Page(buttons=[Button(_("Open the close"), url, "arrow_forward")])


class ReopenMonth(ConfirmedView):
    name = "reopen"
    title = gettext_lazy("Reopen")
    explanation = gettext_lazy(
        "Undoes the accruals below, and lets the month's ledger change again. This close and its pack stay on record."
    )
    icon = "lock_open"
    permission = "billing.close_month"
    role = Role.APPROVER
    on_object = True
    form_class = WhyForm

    @classmethod
    def applies_to(cls, target: MonthClose) -> bool:
        return target.reopened_at is None and target.month == last_closed()

    def check_user(self) -> None:
        if self.target.reopened_at:
            raise Refusal(_("This close has already been reopened."))
        if not self.applies_to(self.target):
            raise Refusal(_("Only the latest closed month, %(last)s, can be reopened.") % {"last": last_closed()})

    def opening_values(self, form: forms.Form) -> dict[str, Any]:
        return {}

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        late = Posting.objects.filter(day=self.target.last_day + ONE_DAY, own_day__isnull=False)
        groups = late.values_list("own_day", "account", "agent").annotate(net=Sum("amount")).exclude(net=0)
        names = ledger_accounts()
        rows: list[list[Cell]] = [
            [day, names[account], agent, net]
            for day, account, agent, net in groups.order_by("own_day", "agent", "account")
        ]
        headers = [_("own date"), _("Account"), _("Agent"), _("Amount")]
        moved = [Table(Report(_("Postings that go back to their own day"), headers, rows))] if rows else []
        return Prospect(rows, page=Page(sections=[_accruals(self.target.accruals), *moved]))

    def perform(self, **values: Any) -> HttpResponse:
        reopen_month(Month(self.target.month), actor=self.actor, **values)
        return self.done(_("%(month)s is open again.") % {"month": self.target.month})


def _workbook(request: HttpRequest, close: MonthClose) -> FileResponse:
    content = pack_workbook(close, actor=request.user.get_username())
    return download(content, f"{slugify(str(close))}.xlsx", CONTENT_TYPE)


def _pdf(request: HttpRequest, close: MonthClose) -> FileResponse:
    return download(pack_pdf(close, actor=request.user.get_username()), f"{slugify(str(close))}.pdf", "application/pdf")


class MonthCloseAdmin(ReadOnlyAdmin):
    operations = [PrepareClose, CloseMonth, ReopenMonth]
    ordering = ["-month", "-position"]
    search_fields = ["month", "actor", "reason"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [
            "month",
            column(_("state"), _state, order="reopened_at"),
            column(_("prepared by"), lambda close: ", ".join(close.prepared_by)),
            column(_("Closed by"), lambda close: close.actor, order="actor"),
            column(_("Closed at"), lambda close: close.recorded_at, order="recorded_at"),
            column(_("warnings"), lambda close: len(close.warnings), numeric=True),
        ]

    def page(self, request: HttpRequest, obj: MonthClose) -> Page:
        details: list[tuple[str, Cell]] = [
            *fields(obj, "month"),
            (_("state"), _state(obj)),
            (_("prepared by"), ", ".join(obj.prepared_by)),
            (_("Closed by"), obj.actor),
            (_("Closed at"), obj.recorded_at),
            (_("Bank"), obj.bank_note),
            (_("Event"), event_link(obj.position)),
        ]
        sections: list[Section] = [Facts(_("Details"), details)]
        if obj.reopened_at:
            entry = LogEntry.objects.get(position=obj.reopened_at)
            reopening = [*fields(entry, "actor", "recorded_at"), *fields(obj, "reason")]
            sections.append(Facts(_("Reopened"), [*reopening, (_("Event"), event_link(entry.position))]))
        return Page(
            sections=[*sections, _accruals(obj.accruals)],
            warnings=obj.warnings,
            buttons=[
                Button(_("Pack as a workbook"), page_url(MonthClose, "workbook", obj.pk), "table_view"),
                Button(_("Pack as PDF"), page_url(MonthClose, "pdf", obj.pk), "picture_as_pdf"),
            ],
        )

    def routes(self) -> list[URLPattern]:
        return [
            self.route("<path:object_id>/workbook/", "workbook", _workbook),
            self.route("<path:object_id>/pdf/", "pdf", _pdf),
        ]

    def list_sections(self, request: HttpRequest) -> list[Section]:
        return [next_close(request, Snapshot.latest())]
