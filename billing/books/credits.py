"""The share of regional and sporadic income that is demand's, and that no invoice has credited yet (Art. 17, 189 m)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from billing.books.issued import issued_by, true_up_invoiced
from billing.documents.content import Source
from billing.documents.history import HistoryBilled
from billing.ledger.events import Accrual, AccrualKind
from billing.ledger.models import LedgerAccount, closes_at, income_account
from billing.receivables.owners import REGIONAL_INCOME
from settlement.protocol.in_force import regime_of
from settlement.register.regional import RegionalIncomeRecorded, RegionalKind
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approved_amounts
from tariffs.calendar import Month
from tariffs.money import ZERO, still_to_bill, total

Incomes = Iterable[tuple[Month, Decimal]]


def owed_to_demand(snapshot: Snapshot, month: Month, unbilled: Sequence[Accrual]) -> Iterator[Accrual]:
    regime = regime_of(snapshot)
    if REGIONAL_INCOME.name not in regime.extras:
        return
    invoiced = true_up_invoiced(snapshot, month.last_day)
    for credit, source in REGIONAL_INCOME.of(regime).credit_sources.items():
        earned = _charged(snapshot, month, source, unbilled) if source else _regional(snapshot, month)
        for year, pool in sorted(_pools(snapshot, earned).items()):
            if source and invoiced[year]:
                # From then on the books hold the year at its final rates, and so does its pool.
                pool = -total(owed.amount for owed in approved_amounts(snapshot, year) if owed.charge == credit)
            left = pool + total(amount for charge, _income, amount in invoiced[year] if charge == credit)
            if left:
                yield Accrual(
                    kind=AccrualKind.CREDIT,
                    period=str(year),
                    charge=credit,
                    account=LedgerAccount.REGIONAL_PAYABLE.value,
                    income=income_account(regime.charges[credit].income),
                    amount=-left,
                )


def brought_over(snapshot: Snapshot, month: Month) -> Iterator[Accrual]:
    """What the months of the previous system would add to income, or take from it, goes to `opening` for good.

    That is the company's part of their regional income, their penalties, and demand's part of what they billed.
    """
    regime = regime_of(snapshot)
    if REGIONAL_INCOME.name not in regime.extras:
        return
    last = max((row.month for row in snapshot.rows(HistoryBilled) if row.month <= month), default=None)
    # With no history left, what an earlier close moved comes back.
    due = _before_go_live(snapshot, last) if last else ()
    moved = (each for close in closes_at(snapshot) for each in close.accruals if each.kind == AccrualKind.OPENING)
    for (charge, income), amount in still_to_bill(due, (((e.charge, e.income), e.amount) for e in moved)).items():
        yield Accrual(
            kind=AccrualKind.OPENING,
            period=last or month,
            charge=charge,
            account=LedgerAccount.OPENING.value,
            income=income,
            amount=amount,
        )


def _before_go_live(snapshot: Snapshot, last: Month) -> Iterator[tuple[tuple[str, str], Decimal]]:
    regime = regime_of(snapshot)
    own = [row for row in snapshot.rows(RegionalIncomeRecorded) if not row.owner and row.month <= last]
    yield ("", LedgerAccount.PENALTIES.value), -total(row.signed for row in own if row.kind != RegionalKind.INCOME)
    for credit, source in REGIONAL_INCOME.of(regime).credit_sources.items():
        earned = list(_in_history(snapshot, last, source) if source else _regional(snapshot, last))
        posted = ZERO if source else total(amount for _month, amount in earned)
        yield (credit, income_account(regime.charges[credit].income)), total(_pools(snapshot, earned).values()) - posted


def _pools(snapshot: Snapshot, earned: Incomes) -> dict[int, Decimal]:
    regime, by_year = regime_of(snapshot), defaultdict[int, Decimal](lambda: ZERO)
    for month, amount in earned:
        by_year[regime.calendar.year_of(month)] += amount
    return {year: REGIONAL_INCOME.of(regime).credited(snapshot, year, income) for year, income in by_year.items()}


def _regional(snapshot: Snapshot, until: Month) -> Incomes:
    rows = (row for row in snapshot.rows(RegionalIncomeRecorded) if not row.owner and row.month <= until)
    return ((row.month, row.amount) for row in rows if row.kind == RegionalKind.INCOME)


def _in_history(snapshot: Snapshot, until: Month, charge: str) -> Incomes:
    return (
        (row.month, row.amount) for row in snapshot.rows(HistoryBilled) if row.charge == charge and row.month <= until
    )


def _charged(snapshot: Snapshot, month: Month, charge: str, unbilled: Sequence[Accrual]) -> Incomes:
    yield from _in_history(snapshot, month, charge)
    yield from ((Month(each.period), each.amount) for each in unbilled if each.charge == charge)
    billing_it = issued_by(snapshot, month.last_day).filter(stored_content__lines__contains=[{"charge": charge}])
    for document in billing_it.filter(month__lte=month):
        lines = (line for line in document.content.lines if (line.source, line.charge) == (Source.MONTH, charge))
        yield from ((Month(line.period), line.amount) for line in lines)
