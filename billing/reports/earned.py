"""A tariff year's income, each amount with its charge, agent, zone and month. Sales tax is never income."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from django.db.models import Q

from billing.books.issued import issued_by
from billing.documents.content import Source
from billing.documents.history import HistoryBilled
from billing.ledger.models import income_account, is_income
from settlement.protocol.in_force import regime_of
from settlement.register.regional import RegionalIncomeRecorded, RegionalKind
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.money import ZERO

Key = TypeVar("Key", bound=Hashable)

# The regional market's income is recorded and not billed, so no regime has a charge for it.
REGIONAL_MARKET, REGIONAL = "regional_market", "regional"


class Elsewhere(StrEnum):
    """Income that no document of Peaje's carries."""

    HISTORY = "history"
    REGIONAL = "regional"


@dataclass(frozen=True, kw_only=True)
class Earned:
    source: Source | Elsewhere
    charge: str
    income: str
    # A month or, for a true-up, the tariff year.
    period: str
    amount: Decimal
    agent: str | None = None
    zone: int | None = None


def earned_in(snapshot: Snapshot, year: int, until: date) -> list[Earned]:
    """It counts in the month that it is for, whenever it was issued. A cancellation mirrors its document."""
    regime = regime_of(snapshot)
    months = regime.calendar.months(year)
    ended = [month for month in months if month.last_day <= until]
    history = (
        Earned(
            source=Elsewhere.HISTORY,
            charge=row.charge,
            income=regime.charges[row.charge].income,
            period=row.month,
            amount=row.amount,
            agent=row.agent,
        )
        for row in snapshot.rows(HistoryBilled)
        if row.month in ended
    )
    regional = (
        Earned(source=Elsewhere.REGIONAL, charge=REGIONAL_MARKET, income=REGIONAL, period=row.month, amount=row.signed)
        for row in snapshot.rows(RegionalIncomeRecorded)
        if row.month in ended and row.kind == RegionalKind.INCOME and not row.owner
    )
    found = (*_billed(snapshot, [str(year), *months], until), *history, *regional)
    return [each for each in found if is_income(income_account(each.income))]


def _billed(snapshot: Snapshot, periods: list[str], until: date) -> Iterator[Earned]:
    carrying = Q(month__in=periods[1:])
    for period in periods:
        carrying |= Q(stored_carried__contains=[{"period": period}])
    for document in issued_by(snapshot, until).filter(carrying).iterator(500):
        zones = {each.point: each.zone for each in document.content.points}
        for line in (line for line in document.content.lines if line.period in periods):
            if line.point and line.point not in zones:
                held = regime_of(snapshot).holdings(snapshot, Month(document.month)).get(line.point)
                zones[line.point] = held.zone if held else None
            for income, amount in line.income.items():
                yield Earned(
                    source=line.source,
                    charge=line.charge,
                    income=income,
                    period=line.period,
                    amount=amount,
                    agent=document.agent,
                    zone=zones.get(line.point or ""),
                )


def summed(earned: Iterable[Earned], by: Callable[[Earned], Key]) -> dict[Key, Decimal]:
    """Without the keys that add up to nothing."""
    sums: defaultdict[Key, Decimal] = defaultdict(lambda: ZERO)
    for each in earned:
        sums[by(each)] += each.amount
    return {key: amount for key, amount in sums.items() if amount}
