"""What each event posts."""

from collections.abc import Sequence
from datetime import date

from billing.documents.content import Content, Purpose
from billing.documents.events import DocumentIssued
from billing.documents.models import Document
from billing.ledger.entries import Transfer, entry, post, undone
from billing.ledger.models import LedgerAccount as Account
from billing.ledger.models import Posting, income_account
from billing.receivables import tables
from settlement.log.events import Recorded
from settlement.log.projections import projects
from settlement.register.regional import RegionalIncomeRecorded, RegionalKind
from settlement.register.rows import RowWithdrawn


@projects(DocumentIssued)
def post_documents(batch: Sequence[Recorded[DocumentIssued]]) -> None:
    postings: list[Posting] = []
    for recorded in batch:
        content = recorded.event.content
        transfers: list[Transfer] = [
            (Account.RECEIVABLES, income_account(income), amount)
            for line in content.lines
            for income, amount in sorted(line.income.items())
        ]
        postings += entry(recorded, posting_day(content), content.agent, transfers)
    post(postings)


def posting_day(content: Content) -> date:
    """A cancellation is never posted before the document that it undoes, so the two move no balance between them."""
    if content.purpose != Purpose.CANCELLATION:
        return content.issued
    return max(content.issued, Document.objects.values_list("issued", flat=True).get(number=content.corrects))


def _transfers(row: tables.Movement) -> list[Transfer]:
    # A statement's line has already posted to the bank.
    cash = Account.SUSPENSE if row.bank_line else Account.BANK
    match row:
        case tables.PaymentReceived() | tables.PaymentReversed():
            parts = {cash: row.amount, Account.BANK_FEES: row.fee, Account.TAX_WITHHELD: row.withheld}
            return [(account, Account.RECEIVABLES, part.copy_sign(row.cash)) for account, part in parts.items() if part]
        case tables.RefundPaid():
            return [(Account.RECEIVABLES, cash, row.amount)]
        case tables.DebtWrittenOff():
            return [(Account.BAD_DEBTS, Account.RECEIVABLES, row.amount)]
        case tables.BalanceOpened():
            return [(Account.RECEIVABLES, Account.OPENING, row.amount)]
        case tables.OwnerPaid():
            return [(Account.OWNERS, Account.BANK, row.amount)]
        case tables.GuaranteeDeposited():
            return [(Account.GUARANTEES_IN_CUSTODY, Account.GUARANTEES_OWED, row.amount)]
        case tables.GuaranteeUsed():
            collected: list[Transfer] = [] if row.returned else [(Account.BANK, Account.RECEIVABLES, row.amount)]
            return [(Account.GUARANTEES_OWED, Account.GUARANTEES_IN_CUSTODY, row.amount), *collected]
    raise TypeError(f"{type(row).__name__} has no postings.")


@projects(tables.Movement)
def post_movements(batch: Sequence[Recorded[tables.Movement]]) -> None:
    postings: list[Posting] = []
    for recorded in batch:
        row = recorded.event
        own = entry(recorded, row.day, row.agent, _transfers(row))
        if row.correctable:
            post([*undone(recorded), *own])
        else:
            postings += own
    post(postings)


@projects(RegionalIncomeRecorded)
def post_regional_income(batch: Sequence[Recorded[RegionalIncomeRecorded]]) -> None:
    for recorded in batch:
        row = recorded.event
        company = Account.REGIONAL if row.kind == RegionalKind.INCOME else Account.PENALTIES
        transfer = (Account.REGIONAL_MARKET, Account.OWNERS if row.owner else company, row.signed)
        post([*undone(recorded), *entry(recorded, row.month.last_day, row.owner, [transfer])])


@projects(RowWithdrawn)
def post_withdrawals(batch: Sequence[Recorded[RowWithdrawn]]) -> None:
    for recorded in batch:
        post(undone(recorded))
