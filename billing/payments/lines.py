"""The line of the bank's statement that recorded a movement, or was linked to it."""

from dataclasses import replace

from billing.bank.models import BankLine, BankLink
from billing.receivables.statement import Entry, MovementKind, Statement
from billing.receivables.tables import GuaranteeUsed, Movement, PaymentReceived, PaymentReversed, RefundPaid

TABLES: dict[str, str] = {
    MovementKind.PAYMENT: PaymentReceived.table,
    MovementKind.REVERSAL: PaymentReversed.table,
    MovementKind.REFUND: RefundPaid.table,
    MovementKind.SET_OFF: GuaranteeUsed.table,
}


def line_of(row: Movement) -> BankLine | None:
    return BankLine.objects.filter(links__table=row.table, links__reference=row.reference).first()


def with_bank_lines(statement: Statement) -> Statement:
    links = BankLink.objects.filter(agent=statement.agent).values_list("table", "reference", "line")
    lines = {(table, reference): line for table, reference, line in links}
    entries = [replace(each, bank_line=lines.get((_table(each), each.reference))) for each in statement.entries]
    return replace(statement, entries=entries)


def _table(entry: Entry) -> str:
    if entry.kind in (MovementKind.FEE, MovementKind.WITHHELD):
        return PaymentReceived.table if entry.amount < 0 else PaymentReversed.table
    return TABLES.get(entry.kind, "")
