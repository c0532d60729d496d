"""Which debt each payment pays. It follows the dates alone, so the order of loading cannot matter."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import product

from tariffs.money import ZERO, total


@dataclass(frozen=True)
class Suspension:
    """An amount under claim that need not be paid from `start` until the day before `end` (Art. 229)."""

    start: date
    end: date | None
    amount: Decimal

    def holds(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


@dataclass(frozen=True, kw_only=True)
class Debt:
    reference: str
    issued: date
    due: date
    principal: Decimal
    # The interest lines that it carries. They are paid first, and bear no interest.
    interest: Decimal = ZERO
    bears_interest: bool = True
    # Of its principal, and of its interest lines.
    suspensions: tuple[Suspension, ...] = ()
    interest_suspensions: tuple[Suspension, ...] = ()

    def suspended(self, day: date) -> Decimal:
        """Of its principal."""
        return total(span.amount for span in self.suspensions if span.holds(day))


@dataclass(frozen=True, kw_only=True)
class Credit:
    """A payment, or anything that acts as one. `names` is the debt that it is meant for."""

    reference: str
    day: date
    amount: Decimal
    names: str | None = None


@dataclass(frozen=True)
class Applied:
    credit: str
    day: date
    interest: Decimal
    principal: Decimal


@dataclass
class Item:
    """A debt, and what was paid of it."""

    debt: Debt
    open_interest: Decimal
    open_principal: Decimal
    applied: list[Applied] = field(default_factory=list)

    @property
    def open(self) -> Decimal:
        return self.open_interest + self.open_principal

    def suspended(self, day: date) -> Decimal:
        return min(self.open_principal, self.debt.suspended(day)) + self.suspended_interest(day)

    def suspended_interest(self, day: date) -> Decimal:
        return min(self.open_interest, total(s.amount for s in self.debt.interest_suspensions if s.holds(day)))


@dataclass(frozen=True)
class Allocation:
    items: list[Item]
    # Money that is waiting for a debt.
    advance: Decimal


@dataclass
class _Unspent:
    credit: Credit
    left: Decimal


def allocate(debts: Iterable[Debt], credits: Iterable[Credit], until: date) -> Allocation:
    """A credit goes to the debt that it names, else to the oldest; what is left waits for the next one.

    A suspended amount is paid last, unless it is named. Debts of one day keep the order in which they are given.
    """
    ordered = sorted(debts, key=lambda debt: debt.issued)
    issue_days = {debt.reference: debt.issued for debt in ordered}
    items = [Item(debt, debt.interest, debt.principal) for debt in ordered if debt.issued <= until]
    arriving: defaultdict[date, list[_Unspent]] = defaultdict(list)
    for credit in sorted(credits, key=lambda credit: credit.reference):
        arriving[credit.day].append(_Unspent(credit, credit.amount))
    by_reference = {item.debt.reference: item for item in items}

    waiting: list[_Unspent] = []
    unpaid = items
    for day in sorted(day for day in {*arriving, *(item.debt.issued for item in items)} if day <= until):
        waiting += arriving.get(day, ())
        # Money for a debt that is not issued yet waits for it.
        free = [money for money in waiting if issue_days.get(money.credit.names or "", day) <= day]
        for money in free:
            if named := by_reference.get(money.credit.names or ""):
                _pay(named, money, day, suspended_too=True)
        for money, suspended_too in product(free, (False, True)):
            for item in unpaid:
                if not money.left or item.debt.issued > day:
                    break
                _pay(item, money, day, suspended_too=suspended_too)
        waiting = [money for money in waiting if money.left]
        unpaid = [item for item in unpaid if item.open]
    return Allocation(items, total(money.left for money in waiting))


def _pay(item: Item, money: _Unspent, day: date, *, suspended_too: bool) -> None:
    spared, spared_interest = (ZERO, ZERO) if suspended_too else (item.suspended(day), item.suspended_interest(day))
    if amount := min(money.left, item.open - spared):
        interest = min(amount, item.open_interest - spared_interest)
        item.open_interest -= interest
        item.open_principal -= amount - interest
        item.applied.append(Applied(money.credit.reference, day, interest, amount - interest))
        money.left -= amount
