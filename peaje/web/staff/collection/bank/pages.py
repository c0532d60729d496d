"""The open lines, the list of them all, a line's page, and the reconciliation."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.bank.events import LineKind
from billing.bank.models import BankLine, BankLink, BankStatement
from billing.bank.presentation import line_text
from billing.ledger.reconciliation import Reconciliation, reconcile, reconciliation_reports
from billing.receivables.models import AgentAccount, Payment
from billing.receivables.tables import PaymentReceived, PaymentReversed
from peaje.web.kit.cells import badge, code_link, currency_symbol, event_link, page_url
from peaje.web.kit.forms import AsOfForm, NumberField
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.page import Button, Page, Query, Table
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.kit.rows import file_link, table_title
from peaje.web.kit.steps import Step, Steps
from peaje.web.sections.documents import debt_link
from peaje.web.staff.collection.bank.importing import ImportStatement, UploadStatement
from peaje.web.staff.collection.bank.lines import line_facts, way_back
from peaje.web.staff.collection.bank.open_lines import open_lines
from peaje.web.staff.collection.bank.settling import ApplyCertain, ApplyLine, ClassifyLine, ConfirmMatch, UndoLine
from settlement.log.events import EVENT_TYPES
from settlement.log.models import LogEntry
from settlement.register.columns import Text
from settlement.register.models import Record
from settlement.reports.report import Amount, Cell, Report
from tariffs.refusal import Refusal


class BankLineAdmin(ReadOnlyAdmin):
    operations = [UploadStatement, ImportStatement, ApplyCertain, ConfirmMatch, UndoLine, ClassifyLine, ApplyLine]
    list_filter = [
        "state",
        values_filter("kind", gettext_lazy("kind"), label=lambda kind: LineKind(kind).label),
        values_filter("account", gettext_lazy("account")),
    ]
    date_hierarchy = "day"
    ordering = ["-day", "-id"]
    search_fields = ["description", "payer", "payer_account", "reference", "amount", "=id", "=links__agent"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            *("id", "day", "account", "text"),
            column(_("state"), _state, order="kind"),
            column(_("agent"), lambda line: ", ".join(dict.fromkeys(each.agent for each in line.links.all()))),
            column(_("amount"), lambda line: Amount(line.amount, symbol), order="amount", numeric=True),
        ]

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("links")

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        """An amount is found as the pages write it."""
        with suppress(ValidationError):
            search_term = NumberField(Text, "").to_python(search_term)
        return super().get_search_results(request, queryset, search_term)

    @admin.display(description=gettext_lazy("description"), ordering="description")
    def text(self, line: BankLine) -> str:
        return line_text(line)

    def list_url(self, request: HttpRequest) -> str:
        if not self.has_view_permission(request):
            return super().list_url(request)
        return page_url(BankLine, "open", **way_back(request))

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        return [_open_button(), _reconcile_button(), *super().list_buttons(request)]

    def page(self, request: HttpRequest, obj: BankLine) -> Page:
        page = Page(sections=[*line_facts(obj)], buttons=[Button(_("Open lines"), self.list_url(request), "list")])
        if links := list(obj.links.order_by("pk")):
            page.sections.append(_movements(links))
        page.sections.append(_history(obj))
        return page

    def routes(self) -> list[URLPattern]:
        return [self.route("open/", "open", self.open), self.route("reconcile/", "reconcile", self.reconciliation)]

    def open(self, request: HttpRequest) -> HttpResponse:
        search = request.GET.get("q", "").replace("\0", "")
        found = self.get_search_results(request, BankLine.waiting(), search)[0].distinct()
        page = Page(buttons=self.operation_buttons(request))
        if BankStatement.objects.exists():
            page.buttons[:0] = [Button(_("All lines"), page_url(BankLine, "changelist"), "list"), _reconcile_button()]
        if BankLine.waiting().exists():
            page.sections.append(open_lines(request, found))
        else:
            page.sections.append(_nothing_open())
        return self.render(request, _("Open lines"), page)

    def reconciliation(self, request: HttpRequest) -> HttpResponse:
        form = AsOfForm(request.GET)
        page = Page(sections=[Query(form)], buttons=[_open_button()])
        try:
            if form.is_valid():
                found = reconcile(form.cleaned_data["as_of"])
                bridge, *others = reconciliation_reports(found)
                table = Table(Report(bridge.title, bridge.headers, bridge.rows), totals=[0, -1])
                page.sections += [_verdict(found), table, *map(Table, others)]
        except Refusal as refusal:
            page.warnings = refusal.causes
        return self.render(request, _("Reconciliation"), page)


def _open_button() -> Button:
    return Button(_("Open lines"), page_url(BankLine, "open"), "checklist")


def _reconcile_button() -> Button:
    return Button(_("Reconciliation"), page_url(BankLine, "reconcile"), "balance")


def _state(line: BankLine) -> str:
    return badge(LineKind(line.kind).label, "good") if line.kind else badge(line.get_state_display(), "warning")


def _verdict(found: Reconciliation) -> Steps:
    state = Step.DONE if found.reconciled else Step.WARNING
    return Steps(
        _("Result"), [Step(_("Reconciled") if found.reconciled else _("Not reconciled"), state, found.verdict)]
    )


def _nothing_open() -> Steps:
    if BankStatement.objects.exists():
        return replace(_verdict(reconcile()), title=_("No line is open."))
    return Steps(_("No line is open."), [Step(_("Bank"), Step.IDLE, _("No statement has been imported yet."))])


def _movements(links: list[BankLink]) -> Table:
    symbol, paid = currency_symbol(), (PaymentReceived.table, PaymentReversed.table)
    records = Record.objects.current().filter(table=PaymentReceived.table, subject__in=[e.reference for e in links])
    payments = {(record.table, record.subject): record.data for record in records}

    def shortfall(link: BankLink, name: str) -> Cell:
        amount = payments.get((link.table, link.reference), {}).get(name)
        return amount and Amount(Decimal(amount), symbol)

    rows: list[list[Cell]] = [
        [
            code_link(Payment, each.reference) if each.table in paid else each.reference,
            table_title(each.table),
            code_link(AgentAccount, each.agent),
            debt_link(each.invoice),
            _("From this line") if each.made else _("Typed in before"),
            *(Amount(each.amount, symbol), shortfall(each, "fee"), shortfall(each, "withheld")),
        ]
        for each in links
    ]
    headers = [_("Reference"), _("Table"), _("Agent"), _("invoice"), _("Origin"), _("Amount")]
    return Table(Report(_("Movements"), [*headers, _("Bank fee"), _("Tax withheld")], rows))


def _history(line: BankLine) -> Table:
    entries = LogEntry.objects.filter(stream__in=[f"bank lines/{line.pk}", f"bank matches/{line.pk}"])
    rows: list[list[Cell]] = [
        [
            *(event_link(each.position), _(EVENT_TYPES[each.type].title), each.actor, each.recorded_at),
            file_link(LogEntry.objects.get(pk=each.origin["file"])) if each.origin else each.payload.get("reason"),
        ]
        for each in entries.order_by("position")
    ]
    return Table(Report(_("History"), [_("Event"), _("type"), _("recorded by"), _("recorded at"), _("Details")], rows))
