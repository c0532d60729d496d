"""The proof that a pack's parts agree: each figure is a formula that points to its own sheet."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.books.pack_parts import PackParts
from billing.ledger.books import JOURNAL_COLUMNS
from billing.ledger.models import LedgerAccount, is_income, ledger_accounts
from settlement.reports.formula import Formula, cell_name
from settlement.reports.report import Cell, Report
from settlement.reports.workbook import pointer_to
from tariffs.money import ZERO, total

DEBIT, CREDIT, CLOSING = 2, 3, 4


def agreement_report(parts: PackParts) -> Report:
    rows: list[list[Cell]] = [
        [name, ours, theirs, Formula(f"ROUND({cell_name(row, 1)}-{cell_name(row, 2)},2)", ours - theirs)]
        for row, (name, ours, theirs) in enumerate(_pairs(parts))
    ]
    return Report(_("Agreement"), [_("Item"), _("Trial balance"), _("The other part"), _("Difference")], rows)


def _pairs(parts: PackParts) -> Iterator[tuple[str, Decimal, Decimal]]:
    balance, names = parts.trial_balance, ledger_accounts()
    row_of = {row[0]: index for index, row in enumerate(balance.rows)}

    def closing(account: str) -> Decimal:
        return pointer_to(balance, row_of[names[account]], CLOSING) if names[account] in row_of else ZERO

    debits, credits = (pointer_to(balance, -1, side) for side in (DEBIT, CREDIT))
    yield _("Debits, against credits"), debits, credits
    yield _("Debits, against the journal's"), debits, pointer_to(parts.journal, -1, JOURNAL_COLUMNS.index("debit"))
    yield _("Credits, against the journal's"), credits, pointer_to(parts.journal, -1, JOURNAL_COLUMNS.index("credit"))
    yield _("Receivables, against the ageing"), closing(LedgerAccount.RECEIVABLES), pointer_to(parts.ageing, -1, -1)
    yield _("Receivables, against the agents"), closing(LedgerAccount.RECEIVABLES), pointer_to(parts.agents, -1, -1)
    if parts.bank.rows:
        yield _("Bank, against its reconciliation"), closing(LedgerAccount.BANK), pointer_to(parts.bank, 0, 1)
    rows = [row_of[name] for account, name in names.items() if is_income(account) and name in row_of]
    moved = [(pointer_to(balance, row, CREDIT), pointer_to(balance, row, DEBIT)) for row in rows]
    text = "+".join(f"{credit.text}-{debit.text}" for credit, debit in moved) or "0"
    income = Formula(text, total(credit - debit for credit, debit in moved))
    yield _("Income, against revenue by charge"), income, pointer_to(parts.revenue, -1, -1)
