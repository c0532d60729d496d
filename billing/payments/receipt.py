"""What a payment has paid. It is worked out each time, so an entry that is recorded late can change it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.bank.models import BankLine
from billing.payments.lines import line_of
from billing.receivables.accounts import account_of
from billing.receivables.tables import PaymentReceived, PaymentReversed
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report, written
from tariffs.collection.allocation import Applied, Debt
from tariffs.money import ZERO, total


@dataclass(frozen=True, kw_only=True)
class Receipt:
    payment: PaymentReceived
    reversal: PaymentReversed | None
    line: BankLine | None
    # Both are empty once it is reversed.
    paid: Sequence[tuple[Debt, Applied]]
    recovered: Sequence[tuple[Debt, Applied]]

    @property
    def advance(self) -> Decimal:
        spent = total(part.interest + part.principal for _debt, part in (*self.paid, *self.recovered))
        return ZERO if self.reversal else self.payment.settled - spent

    def facts(self, symbol: str) -> list[tuple[str, Cell]]:
        """Of the line, only what names it: the rest may be another agent's."""
        payment, line = self.payment, self.line
        parts = {_("Bank fee"): payment.fee, _("Tax withheld"): payment.withheld}
        shortfall = [(label, Amount(part, symbol)) for label, part in parts.items() if part]
        pairs: list[tuple[str, Cell]] = [
            (_("Date"), payment.day),
            (_("Amount received"), Amount(payment.amount, symbol)),
            *shortfall,
            (_("Total credited"), Amount(payment.settled, symbol) if shortfall else None),
            (_("Meant for"), payment.invoice),
            (_("Bank line"), str(line.id) if line else None),
            (_("Bank's reference"), line.reference if line and line.reference.strip("0") else None),
        ]
        return [(label, cell) for label, cell in pairs if cell is not None]

    def reversal_notice(self) -> str | None:
        text = _("It was reversed on %(day)s, and pays nothing.")
        return text % {"day": written(self.reversal.day)} if self.reversal else None

    def reports(self) -> list[Report]:
        if self.reversal:
            return []
        rows: list[list[Cell]] = [
            [debt.reference, part.interest + part.principal, part.interest, part.principal, part.day]
            for debt, part in self.paid
        ]
        recovery = _("%(reference)s (written off)")
        rows += (
            [recovery % {"reference": debt.reference}, part.principal, None, None, part.day]
            for debt, part in self.recovered
        )
        if self.advance:
            rows.append([_("Held as an advance"), self.advance, None, None, None])
        rows.append([_("Total"), self.payment.settled, None, None, None])
        headers = [_("Document"), _("Amount"), _("Interest"), _("Principal"), _("Applied on")]
        note = _(
            "A payment goes to the debt that it names, and then to the oldest. A later correction can change this."
        )
        return [Report(_("What it paid"), headers, rows, note)]


def receipt_of(snapshot: Snapshot, payment: PaymentReceived) -> Receipt:
    account = account_of(snapshot, payment.agent)
    reversal = next((each for each in account.reversals if each.reference == payment.reference), None)
    # An opening balance or a note may have the same reference. No reference holds a NUL, and it sorts first.
    marked = replace(payment, reference=payment.reference + "\0")
    own = replace(account, payments=[marked if each == payment else each for each in account.payments])
    # After a succession it can pay another agent's debts.
    own.joined = [own if each.agent == own.agent else each for each in account.joined]
    items = [] if reversal else own.joint_allocation(date.max).items
    return Receipt(
        payment=payment,
        reversal=reversal,
        line=line_of(payment),
        paid=[(item.debt, part) for item in items for part in item.applied if part.credit == marked.reference],
        recovered=[(item.debt, part) for item in items for part in item.recovered if part.credit == marked.reference],
    )
