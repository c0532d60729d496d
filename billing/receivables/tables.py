"""The tables that billing adds to a load."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _
from msgspec import UNSET, UnsetType

from billing.documents.models import Document
from billing.documents.numbering import is_document_number
from billing.documents.queries import first_of_family
from billing.receivables.plan_tables import PaymentPlanAgreed
from billing.receivables.successions import AgentSucceeded, holders_at
from settlement.intake.row_table import RowTable
from settlement.register.columns import Code, Day, Money, Reference, Text, YesNo, quoted
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from tariffs.money import ZERO, total


@dataclass(frozen=True, kw_only=True)
class Movement(Row):
    """An amount on an agent's account, under the bank's or the company's own reference."""

    key_fields = ("reference",)

    reference: Annotated[str, Code(_("reference"))]
    agent: Annotated[str, Reference(_("agent"), table="agents")]
    day: Annotated[date, Day(_("date"), header="date")]
    amount: Annotated[Decimal, Money(_("amount"), nonzero=True)]
    # The line of a bank statement that recorded it.
    bank_line: int | UnsetType = UNSET

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)

    @property
    def cash(self) -> Decimal:
        """What it brings into the company's bank."""
        return ZERO


@dataclass(frozen=True, kw_only=True)
class Remittance(Movement):
    """Beside its money, it settles what a bank kept on the way and what the agent withheld as tax."""

    fee: Decimal | UnsetType = UNSET
    withheld: Decimal | UnsetType = UNSET

    @property
    def settled(self) -> Decimal:
        return self.amount + (self.fee or ZERO) + (self.withheld or ZERO)


@dataclass(frozen=True, kw_only=True)
class PaymentReceived(Remittance):
    table = "payments"
    title = _("Payments")
    correctable = False

    invoice: Annotated[str | None, Code(_("invoice"))] = None

    @property
    def cash(self) -> Decimal:
        return self.amount

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if self.invoice is None:
            return
        document = Document.objects.defer("stored_content").filter(number=self.invoice).first()
        if document and document.agent == self.agent:
            return
        origins = [(row.agent, row.day) for row in snapshot.by_subject(BalanceOpened).get(self.invoice, ())]
        origins += [(document.agent, first_of_family(document).issued)] if document else []
        if not any(self.agent in holders_at(snapshot, agent, since) for agent, since in origins):
            cause = gettext("%(value)s is not a document of %(agent)s")
            yield "invoice", cause % {"value": quoted(self.invoice), "agent": self.agent}


@dataclass(frozen=True, kw_only=True)
class FallsDue(Movement):
    may_be_old = True

    due: Annotated[date | None, Day(_("due"))] = None

    def faults(self) -> Iterator[Fault]:
        if self.due and self.due < self.day:
            yield "due", gettext("it ends before it starts")


@dataclass(frozen=True, kw_only=True)
class BalanceOpened(FallsDue):
    """An invoice left unpaid in the previous system or, if negative, money held for the agent."""

    table = "opening_balances"
    title = _("Opening balances")

    amount: Annotated[Decimal, Money(_("amount"), least=None)]

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if is_document_number(self.reference):
            yield "reference", gettext("it has the form of Peaje's own numbers; give it a prefix")


@dataclass(frozen=True, kw_only=True)
class GuaranteeDeposited(FallsDue):
    """`due` is the last day on which it can be called."""

    table = "guarantees"
    title = _("Guarantees")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        uses = [use for use in snapshot.rows(GuaranteeUsed) if use.guarantee == self.reference]
        if any(use.agent not in holders_at(snapshot, self.agent, self.day) for use in uses):
            yield "agent", gettext("part of this guarantee was already used for another agent")
        if total(use.amount for use in uses) > self.amount:
            yield "amount", gettext("more than this was already set off or returned")


@dataclass(frozen=True, kw_only=True)
class GuaranteeUsed(Movement):
    """Set against the agent's debt or, with `returned`, given back. Commands record it, not files."""

    table = "guarantee_uses"
    title = _("Guarantees set off or returned")
    correctable = False

    guarantee: Annotated[str, Reference(_("guarantee"), table="guarantees")]
    returned: Annotated[bool, YesNo(_("returned"))] = False
    invoice: Annotated[str | None, Code(_("invoice"))] = None

    @property
    def cash(self) -> Decimal:
        return ZERO if self.returned else self.amount


@dataclass(frozen=True, kw_only=True)
class PaymentReversed(Remittance):
    """From `day` on, the payment counts as never made."""

    table = "payment_reversals"
    title = _("Reversed payments")
    correctable = False

    reason: Annotated[str, Text(_("reason"))]

    @property
    def cash(self) -> Decimal:
        return -self.amount


@dataclass(frozen=True, kw_only=True)
class RefundPaid(Movement):
    table = "refunds"
    title = _("Refunds")
    correctable = False

    @property
    def cash(self) -> Decimal:
        return -self.amount


@dataclass(frozen=True, kw_only=True)
class OwnerPaid(Movement):
    """Regional income paid to the owner of an asset or, if negative, a penalty collected from it."""

    table = "owner_payments"
    title = _("Payments to owners")
    correctable = False

    amount: Annotated[Decimal, Money(_("amount"), least=None, nonzero=True)]

    @property
    def cash(self) -> Decimal:
        return -self.amount


@dataclass(frozen=True)
class WrittenPart:
    debt: str
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class DebtWrittenOff(Movement):
    table = "write_offs"
    title = _("Write-offs")
    correctable = False

    reason: Annotated[str, Text(_("reason"))]
    invoice: Annotated[str | None, Code(_("invoice"))] = None
    proposer: Annotated[str | None, Text(_("prepared by"))] = None
    # They add up to its amount.
    parts: tuple[WrittenPart, ...] = ()


@dataclass(frozen=True, kw_only=True)
class WriteOffProposed(Row):
    """It is withdrawn once it is decided."""

    table = "write_off_proposals"
    title = _("Write-offs awaiting approval")
    key_fields = ("reference",)
    correctable = False
    moves_money = False

    reference: Annotated[str, Code(_("reference"))]
    agent: Annotated[str, Reference(_("agent"), table="agents")]
    amount: Annotated[Decimal, Money(_("amount"), nonzero=True)]
    reason: Annotated[str, Text(_("reason"))]
    proposer: Annotated[str, Text(_("prepared by"))]
    invoice: Annotated[str | None, Code(_("invoice"))] = None


CASH_MOVEMENTS: tuple[type[Movement], ...] = (PaymentReceived, PaymentReversed, RefundPaid, GuaranteeUsed, OwnerPaid)


def accounts_that_need(snapshot: Snapshot, table: str, code: str) -> list[str]:
    if table == "agents" and Document.objects.filter(agent=code).exists():
        return [gettext("issued documents")]
    recorded = (
        PaymentPlanAgreed,
        DebtWrittenOff,
        WriteOffProposed,
        AgentSucceeded,
        GuaranteeUsed,
        RefundPaid,
        OwnerPaid,
    )
    return [kind.table for kind in recorded if RowTable(kind).refers_to(snapshot, table, code)]
