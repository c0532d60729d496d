"""Write-offs: one person proposes, and another approves."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.receivables import write_offs
from billing.receivables.accounts import account_of
from billing.receivables.models import AgentAccount, WriteOff
from billing.receivables.reports import statement_reports
from billing.receivables.statement import statement
from billing.receivables.tables import DebtWrittenOff, WriteOffProposed
from billing.receivables.write_off_reports import write_off_report
from peaje.web.kit.cells import badge, code_link, currency_symbol, link_to, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import AmountField, ColumnField, DatedForm
from peaje.web.kit.lists import column
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Section, Table
from peaje.web.kit.rows import row_facts
from peaje.web.staff.parts.manual_notes import WhyForm
from peaje.web.staff.parts.rows import SubjectAdmin
from settlement.four_eyes import require_another_person
from settlement.log.codec import from_json
from settlement.log.writer import rehearsal
from settlement.register.columns import Code
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report
from settlement.roles import Role


class ProposalForm(WhyForm):
    field_order = ["amount", "invoice"]

    amount = AmountField(gettext_lazy("Amount"))
    invoice = ColumnField(
        Code,
        gettext_lazy("Invoice"),
        required=False,
        help_text=gettext_lazy("Leave it empty for the oldest debts first."),
    )


class ProposeWriteOff(OperationView):
    name = "write_off"
    title = gettext_lazy("Propose a write-off")
    explanation = gettext_lazy(
        "Once another person approves, the amount goes to bad debts and its interest stops. No document is issued."
    )
    icon = "money_off"
    permission = "billing.propose_write_off"
    on_object = True
    form_class = ProposalForm

    def preview(self) -> Page:
        entries, *others = statement_reports(statement(Snapshot.latest(), self.target.subject))
        return Page(sections=[*map(Table, others or [entries])])

    def perform(self, **values: Any) -> HttpResponse:
        proposal = write_offs.propose_write_off(self.target.subject, actor=self.actor, **values)
        return self.done(_("Nothing is written off until another person approves it."), _record_of(proposal))


def _record_of(row: DebtWrittenOff | WriteOffProposed) -> WriteOff:
    return WriteOff.objects.get(table=row.table, key=row.key)


class Decision(OperationView):
    permission = "billing.decide_write_off"
    role = Role.APPROVER
    on_object = True

    @classmethod
    def applies_to(cls, target: Record) -> bool:
        return target.table == WriteOffProposed.table and not target.superseded_at

    def preview(self) -> Page:
        return Page(sections=[Facts(_("Details"), row_facts(self.target, currency_symbol()))])


class ApproveWriteOff(Decision, ConfirmedView):
    name = "approve"
    title = gettext_lazy("Approve the write-off")
    explanation = gettext_lazy(
        "Takes the amounts below to bad debts, on this date. Money that arrives later is a recovery."
    )
    icon = "verified"
    form_class = DatedForm
    opens_with = "day"

    def check_user(self) -> None:
        require_another_person(self.actor, {self.target.data.get("proposer")})

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        row, symbol = write_offs.proposed_write_off(snapshot, self.target.subject, values["day"]), currency_symbol()
        left = account_of(snapshot, row.agent).balance() - row.amount
        summary: list[tuple[str, Cell]] = [
            (_("date"), row.day),
            (_("Write-off"), Amount(row.amount, symbol)),
            (_("Balance afterwards"), Amount(left, symbol)),
        ]
        page = Page(
            sections=[Table(write_off_report(snapshot, row), totals=[-1])],
            warnings=[*write_offs.write_off_doubts(snapshot, row)],
        )
        return Prospect((row.parts, row.day, left), Facts(_("What will be recorded"), summary), page)

    def perform(self, **values: Any) -> HttpResponse:
        seen = self.prospect.figures[0] if self.prospect else None
        row = write_offs.approve_write_off(self.target.subject, actor=self.actor, seen=seen, **values)
        return self.done(_("%(reference)s is recorded.") % {"reference": row.reference}, _record_of(row))


class RejectWriteOff(Decision):
    name = "reject"
    title = gettext_lazy("Reject")
    explanation = gettext_lazy("Nothing is written off. The proposal and your reason stay in the log.")
    icon = "close"
    form_class = WhyForm

    def perform(self, **values: Any) -> HttpResponse:
        write_offs.reject_write_off(self.target.subject, actor=self.actor, **values)
        return self.done(_("The proposal is rejected."))


class UndoWriteOff(Decision, ConfirmedView):
    name = "undo"
    title = gettext_lazy("Undo the write-off")
    explanation = gettext_lazy(
        "For a mistake. It counts as never made, so the debt is owed again with all its interest."
    )
    icon = "undo"
    form_class = WhyForm

    @classmethod
    def applies_to(cls, target: Record) -> bool:
        return target.table == DebtWrittenOff.table and not target.superseded_at

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        with rehearsal():
            row = write_offs.undo_write_off(self.target.subject, actor=self.actor, **values)
            debtor = account_of(Snapshot.latest(), row.agent).holder_of(row.parts[0].debt)
            balance = account_of(Snapshot.latest(), debtor).balance()
        summary: list[tuple[str, Cell]] = [
            (_("agent"), debtor),
            (_("Balance afterwards"), Amount(balance, currency_symbol())),
        ]
        return Prospect((debtor, balance), Facts(_("What will be recorded"), summary))

    def perform(self, **values: Any) -> HttpResponse:
        write_offs.undo_write_off(self.target.subject, actor=self.actor, **values)
        return self.done(_("%(reference)s counts as never made.") % {"reference": self.target.subject})


def _state(record: Record) -> str:
    if record.table == WriteOffProposed.table:
        return badge(_("Awaiting approval"), "warning")
    return badge(_("Written off"), "plain")


def _amount(record: Record, symbol: str) -> Amount:
    return Amount(Decimal(record.data["amount"]), symbol)


class WriteOffAdmin(SubjectAdmin):
    table = DebtWrittenOff.table
    operations = [UndoWriteOff, RejectWriteOff, ApproveWriteOff]
    ordering = ["-position"]
    search_fields = ["subject", "data__agent", "data__invoice", "data__reason"]

    def versions(self) -> QuerySet:
        return self.model.objects.filter(table__in=[DebtWrittenOff.table, WriteOffProposed.table])

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            column(_("reference"), lambda row: row.subject, order="subject"),
            column(_("state"), _state, order="table"),
            column(_("agent"), lambda row: code_link(AgentAccount, row.data["agent"]), order="data__agent"),
            column(_("date"), lambda row: date.fromisoformat(row.data["day"]) if "day" in row.data else None),
            column(_("reason"), lambda row: row.data["reason"]),
            column(_("amount"), lambda row: _amount(row, symbol), numeric=True),
        ]

    def name_of(self, obj: Record) -> str:
        return f"{_('Write-off')} {obj.subject}"

    def page(self, request: HttpRequest, obj: Record) -> Page:
        page = super().page(request, obj)
        if obj.table == WriteOffProposed.table and obj.superseded_at:
            page.warnings = [_("This proposal was decided. Its history shows how.")]
        return page

    def related(self, request: HttpRequest, record: Record, symbol: str) -> Iterator[Section]:
        if record.table == DebtWrittenOff.table:
            row = from_json(record.data, DebtWrittenOff)
            yield Table(write_off_report(Snapshot(record.position - 1), row), totals=[-1])

    def home_sections(self, request: HttpRequest) -> list[Section]:
        symbol, waiting = currency_symbol(), Record.objects.current().filter(table=WriteOffProposed.table)
        rows: list[list[Cell]] = [
            [link_to(WriteOff, each.pk, each.subject), each.data["agent"], each.data["proposer"], _amount(each, symbol)]
            for each in waiting.order_by("position")
        ]
        report = Report(_(WriteOffProposed.title), [_("Number"), _("Agent"), _("prepared by"), _("Amount")], rows)
        return [Table(report, more=page_url(WriteOff, "changelist"))] if rows else []
