"""Statements and what staff do to an account, and the ageing report."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.documents.content import Kind
from billing.payments.lines import with_bank_lines
from billing.receivables import operations
from billing.receivables.accounts import account_of, accounts_at
from billing.receivables.models import AgentAccount, Payment, Succession, WriteOff
from billing.receivables.owners import REGIONAL_INCOME
from billing.receivables.reports import ageing_report, statement_reports
from billing.receivables.statement import PARTS_OF_PAYMENTS, Entry, MovementKind, ageing, statement
from billing.receivables.successions import AgentSucceeded
from peaje.web.kit.cells import code_link, currency_symbol, page_url, with_column
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import AmountField, AsOfForm, ColumnField, DatedForm, current_day
from peaje.web.kit.lists import column
from peaje.web.kit.page import Button, Facts, Page, Query, Table
from peaje.web.kit.read_only import may_view
from peaje.web.sections.documents import debt_link
from peaje.web.staff.collection import account_files
from peaje.web.staff.collection.demands import cover_page, demand_button, demand_page
from peaje.web.staff.collection.payment_plans import AgreePlan
from peaje.web.staff.collection.successions import TransferAccount
from peaje.web.staff.collection.write_offs import ProposeWriteOff
from peaje.web.staff.loading.entry import AddRow
from peaje.web.staff.parts.manual_notes import ManualNote
from peaje.web.staff.parts.rows import SubjectAdmin
from settlement.log.writer import rehearsal
from settlement.protocol.active import cited_lazy
from settlement.register.columns import Code
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, shown
from settlement.roles import Role
from tariffs.money import ZERO, total


def statement_button(request: HttpRequest, agent: str) -> list[Button]:
    url = page_url(AgentAccount, "find", code=agent)
    return [Button(_("Statement"), url, "account_balance_wallet")] if may_view(request, AgentAccount) else []


def statement_page(agent: str, day: date | None = None) -> Page:
    result, symbol = with_bank_lines(statement(Snapshot.latest(), agent, day)), currency_symbol()
    entries, *others = statement_reports(result)
    if result.open_items:
        others[0] = with_column(others[0], 0, (debt_link(item.reference) for item in result.open_items))
    overdue = total(item.unplanned for item in result.open_items if item.days_overdue)
    summary: list[tuple[str, Cell]] = [
        (_("as of"), result.as_of),
        (_("Balance"), Amount(result.balance, symbol)),
        (_("Overdue"), Amount(overdue, symbol) if overdue else None),
        (_("In its favour"), Amount(result.advance, symbol) if result.advance else None),
    ]
    entries = with_column(entries, 2, map(_entry_link, result.entries))
    return Page(sections=[Facts(_("Summary"), summary), *map(Table, (*others, entries))])


def _entry_link(entry: Entry) -> Cell:
    if entry.kind in PARTS_OF_PAYMENTS:
        return code_link(Payment, entry.reference)
    if entry.kind == MovementKind.WRITE_OFF:
        return code_link(WriteOff, entry.reference)
    if entry.kind == MovementKind.TRANSFER and entry.reference in Snapshot.latest().subjects(AgentSucceeded.table):
        return code_link(Succession, entry.reference)
    return debt_link(entry.reference) if isinstance(entry.kind, Kind) else entry.reference


class AmountForm(DatedForm):
    amount = AmountField(
        gettext_lazy("Amount"), required=False, help_text=gettext_lazy("Leave it empty for all that there is.")
    )


class TransferForm(AmountForm):
    reference = ColumnField(Code, gettext_lazy("Reference"), help_text=gettext_lazy("The bank transfer's."))


class AccountOperation(ConfirmedView):
    on_object = True

    def move(self, agent: str, **values: Any) -> Decimal:
        """Gives the amount that was moved."""
        raise NotImplementedError

    def moved(self, amount: Decimal) -> str:
        return _("Amount")

    def preview(self) -> Page:
        return statement_page(self.target.subject)

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        agent, symbol = self.target.subject, currency_symbol()
        with rehearsal():
            amount = self.move(agent, actor=self.actor, **values)
            balance = account_of(Snapshot.latest(), agent).balance()
        summary: list[tuple[str, Cell]] = [
            (_("date"), values["day"]),
            (self.moved(amount), Amount(abs(amount), symbol)),
            (_("Balance afterwards"), Amount(balance, symbol)),
        ]
        return Prospect((amount, balance, values["day"]), Facts(_("What will be recorded"), summary))

    def perform(self, **values: Any) -> HttpResponse:
        agent = self.target.subject
        if self.prospect:
            values["amount"] = abs(self.prospect.figures[0])
        amount = Amount(self.move(agent, actor=self.actor, **values), currency_symbol())
        return self.done(_("Recorded %(amount)s for %(agent)s.") % {"amount": shown(amount), "agent": agent})


class Refund(AccountOperation):
    name = "refund"
    title = gettext_lazy("Record a refund")
    explanation = gettext_lazy("Records that money held in the agent's favour was paid back to it.")
    icon = "undo"
    permission = "billing.refund_agent"
    role = Role.APPROVER
    form_class = TransferForm

    def move(self, agent: str, **values: Any) -> Decimal:
        return operations.refund(agent, **values).amount


class SetOff(AccountOperation):
    name = "set_off"
    title = gettext_lazy("Set off guarantee")
    explanation = gettext_lazy("Pays the agent's debt from its guarantees, oldest first.")
    icon = "shield"
    permission = "billing.use_guarantee"
    role = Role.APPROVER
    form_class = AmountForm

    def move(self, agent: str, **values: Any) -> Decimal:
        return operations.set_off_guarantee(agent, **values)


class ReturnGuarantee(AccountOperation):
    name = "return_guarantee"
    title = gettext_lazy("Return guarantee")
    explanation = cited_lazy(gettext_lazy("Gives the agent's guarantees back, less what it owes."), "guarantees")
    icon = "remove_moderator"
    permission = "billing.use_guarantee"
    role = Role.APPROVER
    form_class = AmountForm

    def move(self, agent: str, **values: Any) -> Decimal:
        return operations.return_guarantee(agent, **values)


class PayOwner(AccountOperation):
    name = "pay_owner"
    needs = REGIONAL_INCOME
    title = gettext_lazy("Settle as an owner")
    explanation = format_lazy(
        "{} {}",
        cited_lazy(
            gettext_lazy(
                "Records the payment of the regional income on the agent's own assets or, "
                "where its penalties are greater, their collection."
            ),
            "regional_income",
        ),
        gettext_lazy("The balance does not change."),
    )
    icon = "handshake"
    permission = "billing.pay_owner"
    role = Role.APPROVER
    form_class = TransferForm

    def move(self, agent: str, **values: Any) -> Decimal:
        return operations.settle_with_owner(agent, **values).amount

    def moved(self, amount: Decimal) -> str:
        return _("Paid to the owner") if amount > 0 else _("Collected from the owner")


class AccountAdmin(SubjectAdmin):
    table = "agents"
    operations = [TransferAccount, ProposeWriteOff, AgreePlan, PayOwner, ReturnGuarantee, SetOff, Refund, ManualNote]
    search_fields = ["subject", "data__name", "data__tax_id"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        balances = {agent: account.balance() for agent, account in accounts_at(Snapshot.latest()).items()}
        return [
            column(_("agent"), lambda row: row.subject, order="subject"),
            column(_("name"), lambda row: row.data["name"], order="data__name"),
            column(_("Balance"), lambda row: Amount(balances.get(row.subject, ZERO), symbol), numeric=True),
        ]

    def name_of(self, obj: Record) -> str:
        return _("Statement of %(agent)s") % {"agent": f"{obj.subject} · {obj.data['name']}"}

    def page(self, request: HttpRequest, obj: Record) -> Page:
        form = AsOfForm(request.GET)
        page = statement_page(obj.subject, form.cleaned_data["as_of"]) if form.is_valid() else Page()
        page.sections.insert(0, Query(form))
        if form.is_valid():
            page.buttons += account_files.statement_buttons(obj, form.cleaned_data["as_of"])
        page.buttons.append(demand_button(request, obj))
        if request.user.has_perm(AddRow.permission):
            page.buttons.append(Button(_("Record a payment"), page_url(Payment, "enter", agent=obj.subject), "add"))
        return page

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("ageing/", "ageing", self.ageing),
            self.route("ageing/pdf/", "ageing_pdf", account_files.ageing_as_pdf),
            self.route("<path:object_id>/pdf/", "pdf", account_files.statement_as_pdf),
            self.route("<path:object_id>/workbook/", "workbook", account_files.statement_as_workbook),
            self.route("<path:object_id>/confirmation/", "confirmation", account_files.confirmation),
            self.route("guarantees/", "guarantees", partial(cover_page, self)),
            self.route("<path:object_id>/demand/", "demand", partial(demand_page, self)),
        ]

    def ageing(self, request: HttpRequest) -> HttpResponse:
        form = AsOfForm(request.GET)
        page = Page(sections=[Query(form)])
        if form.is_valid():
            day = form.cleaned_data["as_of"] or current_day()
            table = ageing(Snapshot.latest(), day)
            links = (code_link(AgentAccount, agent, as_of=day) for agent in table)
            page.sections.append(Table(with_column(ageing_report(table, day), 0, links), totals=[-1]))
            page.buttons.append(Button(_("Download PDF"), page_url(AgentAccount, "ageing_pdf", as_of=day), "download"))
        return self.render(request, _("Ageing"), page)
