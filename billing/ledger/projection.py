"""What each event posts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.documents.content import Content, Purpose
from billing.documents.events import DocumentIssued
from billing.documents.models import Document
from billing.ledger.models import LedgerAccount as Account
from billing.ledger.models import Posting, income_account
from billing.receivables import tables
from settlement.log.events import Event, Recorded
from settlement.log.projections import projects
from settlement.register.regional import RegionalIncomeRecorded, RegionalKind
from settlement.register.rows import Row, RowWithdrawn
from tariffs.money import ZERO

# The debited account, the credited one, and the amount.
Transfer = tuple[str, str, Decimal]


def _post(recorded: Recorded[Event], day: date, agent: str | None, transfers: Sequence[Transfer]) -> Iterator[Posting]:
    sums: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    for debit, credit, amount in transfers:
        sums[debit] += amount
        sums[credit] -= amount
    for account, amount in sums.items():
        if amount:
            yield Posting(
                position=recorded.position,
                day=day,
                account=account,
                agent=agent,
                amount=amount,
                source=recorded.event.stream,
            )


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
        postings += _post(recorded, _day_of(content), content.agent, transfers)
    Posting.objects.bulk_create(postings)


def _day_of(content: Content) -> date:
    """A cancellation is never posted before the document that it undoes, so the two move no balance between them."""
    if content.purpose != Purpose.CANCELLATION:
        return content.issued
    return max(content.issued, Document.objects.values_list("issued", flat=True).get(number=content.corrects))


def _transfers(row: tables.Movement) -> list[Transfer]:
    match row:
        case tables.PaymentReceived():
            return [(Account.BANK, Account.RECEIVABLES, row.amount)]
        case tables.PaymentReversed() | tables.RefundPaid():
            return [(Account.RECEIVABLES, Account.BANK, row.amount)]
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
        own = _post(recorded, row.day, row.agent, _transfers(row))
        if row.correctable:
            Posting.objects.bulk_create([*_undo(recorded), *own])
        else:
            postings += own
    Posting.objects.bulk_create(postings)


@projects(RegionalIncomeRecorded)
def post_regional_income(batch: Sequence[Recorded[RegionalIncomeRecorded]]) -> None:
    for recorded in batch:
        row = recorded.event
        company = Account.REGIONAL if row.kind == RegionalKind.INCOME else Account.PENALTIES
        transfer = (Account.REGIONAL_MARKET, Account.OWNERS if row.owner else company, row.signed)
        Posting.objects.bulk_create([*_undo(recorded), *_post(recorded, row.month.last_day, row.owner, [transfer])])


@projects(RowWithdrawn)
def post_withdrawals(batch: Sequence[Recorded[RowWithdrawn]]) -> None:
    for recorded in batch:
        Posting.objects.bulk_create(_undo(recorded))


def _undo(recorded: Recorded[Row | RowWithdrawn]) -> list[Posting]:
    """Reverse what an earlier version of the row posted, on its own dates. No posting is ever changed."""
    source = recorded.event.stream
    standing = Posting.objects.filter(source=source).values_list("day", "account", "agent").annotate(Sum("amount"))
    return [
        Posting(position=recorded.position, day=day, account=account, agent=agent, amount=-amount, source=source)
        for day, account, agent, amount in standing.order_by("day", "account", "agent")
        if amount
    ]
