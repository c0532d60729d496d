"""Passing an account to a successor."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminSelectWidget

from billing.invoicing.succession_reports import passing_reports
from billing.receivables.accounts import account_of
from billing.receivables.models import Succession
from billing.receivables.successions import AgentSucceeded
from billing.receivables.transferring import transfer_account, undo_transfer
from peaje.web.kit.cells import currency_symbol
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ReasonForm
from peaje.web.kit.page import Facts, Page, Section, Table
from peaje.web.kit.rows import row_facts
from peaje.web.staff.parts.manual_notes import WhyForm
from peaje.web.staff.parts.rows import SubjectAdmin
from settlement.log.writer import rehearsal
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from settlement.reports.report import Amount, Cell
from settlement.roles import Role


def _agents() -> list[tuple[str, str]]:
    names = {row.agent: f"{row.agent} · {row.name}" for row in Snapshot.latest().rows(AgentRegistered)}
    return [("", "—"), *sorted(names.items())]


class SuccessionForm(ReasonForm):
    field_order = ["successor"]

    successor = forms.ChoiceField(label=gettext_lazy("Successor"), choices=_agents, widget=UnfoldAdminSelectWidget)


def _afterwards(row: AgentSucceeded, page: Page) -> Prospect:
    balances = {agent: account_of(Snapshot.latest(), agent).balance() for agent in (row.agent, row.successor)}
    summary: list[tuple[str, Cell]] = [(_("date"), row.day)]
    for agent, balance in balances.items():
        summary.append((_("Balance of %(agent)s afterwards") % {"agent": agent}, Amount(balance, currency_symbol())))
    return Prospect((balances, row.day), Facts(_("What will be recorded"), summary), page)


class SuccessionOperation(ConfirmedView):
    permission = "billing.transfer_account"
    role = Role.APPROVER
    on_object = True


class TransferAccount(SuccessionOperation):
    name = "transfer"
    title = gettext_lazy("Pass to a successor")
    explanation = gettext_lazy(
        "Moves the open debts with their dates, the advances, the guarantees and what is still to bill. "
        "Documents stay in the name that they were issued to, and points do not move."
    )
    icon = "move_down"
    form_class = SuccessionForm

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            row = transfer_account(self.target.subject, actor=self.actor, **values)
            return _afterwards(row, Page(sections=[*map(Table, passing_reports(snapshot, row.agent, row.day))]))

    def perform(self, **values: Any) -> HttpResponse:
        row = transfer_account(self.target.subject, actor=self.actor, **values)
        made = Succession.objects.get(table=row.table, key=row.key)
        return self.done(_("%(reference)s is recorded.") % {"reference": row.reference}, made)


class UndoTransfer(SuccessionOperation):
    name = "undo"
    title = gettext_lazy("Undo the succession")
    explanation = gettext_lazy("For a mistake. It counts as never made, so all that it moved goes back.")
    icon = "undo"
    form_class = WhyForm

    @classmethod
    def applies_to(cls, target: Record) -> bool:
        return not target.superseded_at

    def preview(self) -> Page:
        return Page(sections=[Facts(_("Details"), row_facts(self.target, currency_symbol()))])

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            return _afterwards(undo_transfer(self.target.subject, actor=self.actor, **values), Page())

    def perform(self, **values: Any) -> HttpResponse:
        undo_transfer(self.target.subject, actor=self.actor, **values)
        return self.done(_("%(reference)s counts as never made.") % {"reference": self.target.subject})


class SuccessionAdmin(SubjectAdmin):
    table = AgentSucceeded.table
    operations = [UndoTransfer]
    ordering = ["-position"]
    search_fields = ["subject", "data__agent", "data__successor", "data__reason"]

    def name_of(self, obj: Record) -> str:
        return f"{_('Succession')} {obj.subject}"

    def related(self, request: HttpRequest, record: Record, symbol: str) -> Iterator[Section]:
        day = date.fromisoformat(record.data["day"])
        return map(Table, passing_reports(Snapshot(record.position - 1), record.data["agent"], day))
