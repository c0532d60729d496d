"""Postings told apart by charge and by bank account. The ledger keeps neither, so they come from what was posted."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from billing.bank.models import BankLine
from billing.documents.events import document_stream
from billing.documents.models import Document
from billing.ledger.events import AccrualKind, close_stream
from billing.ledger.models import LedgerAccount, MonthClose, income_account, is_income
from billing.ledger.projection import posting_day
from billing.ledger.span import Span
from tariffs.calendar import ONE_DAY
from tariffs.money import ZERO, total


class Place(NamedTuple):
    position: int
    day: date
    account: str
    agent: str | None
    source: str
    own_day: date | None = None


@dataclass(frozen=True)
class Part:
    place: Place
    amount: Decimal
    charge: str | None = None
    bank_account: str | None = None


def parts_of(span: Span) -> list[Part]:
    """Those of one place add up to its postings, since what no charge accounts for is a part too."""
    by_charge: defaultdict[Place, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(lambda: ZERO))
    for place, charge, amount in (*_billed(span), *_accrued(span)):
        if charge and is_income(place.account) and span.holds(place.position, place.day):
            by_charge[place][charge] += amount
    parts = [Part(place, amount, charge) for place, split in by_charge.items() for charge, amount in split.items()]
    left = {place: -total(split.values()) for place, split in by_charge.items()}
    banks = dict(
        BankLine.objects.filter(position__in=span.postings.values("position")).values_list("position", "account")
    )
    for *where, amount in span.postings.values_list(*Place._fields, "amount"):
        place = Place(*where)
        bank_account = banks.get(place.position) if place.account == LedgerAccount.BANK else None
        parts.append(Part(place, amount + left.pop(place, ZERO), bank_account=bank_account))
    return [part for part in (*parts, *(Part(*rest) for rest in left.items())) if part.amount]


def _billed(span: Span) -> Iterator[tuple[Place, str, Decimal]]:
    recorded = Document.objects.filter(position__gt=span.after, issued__lte=span.last or date.max)
    for document in recorded.filter(Q(issued__gte=span.first or date.min) | Q(cancels=True)).iterator(500):
        day, source = posting_day(document.content), document_stream(document.number)
        for line in document.content.lines:
            for income, amount in line.income.items():
                yield (
                    Place(document.position, day, income_account(income), document.agent, source),
                    line.charge,
                    -amount,
                )


def _accrued(span: Span) -> Iterator[tuple[Place, str, Decimal]]:
    for close in MonthClose.objects.all():
        for position, sign in ((close.position, -1), (close.reopened_at, 1)):
            for each in close.accruals if position else ():
                place = Place(position or 0, close.last_day, each.income, None, close_stream(close.month))
                yield place, each.charge, sign * each.amount
                if each.kind != AccrualKind.OPENING:
                    yield place._replace(day=place.day + ONE_DAY), each.charge, -sign * each.amount
