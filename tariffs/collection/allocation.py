"""Which debt each payment pays. It follows the dates alone, so the order of loading cannot matter."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from tariffs.collection.succession import Handover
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
    # Who owes it as its day begins. Only the same holder's money pays it.
    holder: str = ""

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
    holder: str = ""


@dataclass(frozen=True, kw_only=True)
class WriteOff:
    """Gives up this much of a debt at the end of a day, or what is then open of it if that is less."""

    reference: str
    debt: str
    day: date
    amount: Decimal
    # The last day on which the principal that it takes bears interest.
    interest_until: date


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
    # Each is dated on the last day on which it bears interest.
    written_off: list[Applied] = field(default_factory=list)
    # Money that came for what was written off.
    recovered: list[Applied] = field(default_factory=list)
    holder: str = ""

    @property
    def lost(self) -> Decimal:
        """Written off, and not recovered."""
        given_up = total(part.interest + part.principal for part in self.written_off)
        return given_up - total(part.principal for part in self.recovered)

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
    advances: Mapping[str, Decimal] = field(default_factory=dict)

    def of(self, holder: str) -> "Allocation":
        return Allocation([item for item in self.items if item.holder == holder], self.advances.get(holder, ZERO))


@dataclass
class _Unspent:
    credit: Credit
    left: Decimal
    holder: str


def allocate(
    debts: Iterable[Debt],
    credits: Iterable[Credit],
    until: date,
    write_offs: Sequence[WriteOff] = (),
    handovers: Sequence[Handover] = (),
) -> Allocation:
    """A credit goes to the debt that it names, else to the oldest; what is left waits for the next one.

    A suspended amount is paid last, unless it is named, and what was written off is recovered after that.
    Debts of one day keep the order in which they are given.
    """
    ordered = sorted(debts, key=lambda debt: debt.issued)
    issue_days = {debt.reference: debt.issued for debt in ordered}
    items = [Item(debt, debt.interest, debt.principal, holder=debt.holder) for debt in ordered if debt.issued <= until]
    arriving: defaultdict[date, list[_Unspent]] = defaultdict(list)
    for credit in sorted(credits, key=lambda credit: credit.reference):
        arriving[credit.day].append(_Unspent(credit, credit.amount, credit.holder))
    by_reference = {item.debt.reference: item for item in items}
    days = {*arriving, *(item.debt.issued for item in items), *(e.day for e in write_offs), *(e.day for e in handovers)}

    waiting: list[_Unspent] = []
    unpaid = items
    for day in sorted(day for day in days if day <= until):
        waiting += arriving.get(day, ())
        # Money for a debt that is not issued yet waits for it.
        free = [money for money in waiting if issue_days.get(money.credit.names or "", day) <= day]
        if passing := [each for each in handovers if each.day == day]:
            # So does money for one that its payer takes over today.
            owed_by = {reference: item.holder for reference, item in by_reference.items()}
            own = [money for money in free if owed_by.get(money.credit.names or "", money.holder) == money.holder]
            _spend(own, by_reference, unpaid, day)
            _hand_over(passing, [*(item for item in items if item.debt.issued <= day), *waiting])
        _spend(free, by_reference, unpaid, day)
        for each in write_offs:
            if each.day == day and each.debt in by_reference:
                _write_off(by_reference[each.debt], each)
        waiting = [money for money in waiting if money.left]
        unpaid = [item for item in unpaid if item.open or (item.written_off and item.lost)]
    advances = {holder: total(m.left for m in waiting if m.holder == holder) for holder in {m.holder for m in waiting}}
    return Allocation(items, total(advances.values()), advances)


def _spend(free: Sequence[_Unspent], by_reference: Mapping[str, Item], unpaid: Sequence[Item], day: date) -> None:
    for money in free:
        if (named := by_reference.get(money.credit.names or "")) and named.holder == money.holder:
            _pay(named, money, day, suspended_too=True)
            _recover(named, money, day)
    for money in free:
        for suspended_too in (False, True):
            for item in _within_reach(money, unpaid, day):
                _pay(item, money, day, suspended_too=suspended_too)
        for item in _within_reach(money, unpaid, day):
            _recover(item, money, day)


def _within_reach(money: _Unspent, unpaid: Sequence[Item], day: date) -> Iterator[Item]:
    for item in unpaid:
        if not money.left or item.debt.issued > day:
            return
        if item.holder == money.holder:
            yield item


def _hand_over(handovers: Sequence[Handover], held: Sequence[Item | _Unspent]) -> None:
    for handover in handovers:
        for each in held:
            if each.holder == handover.giver:
                each.holder = handover.taker


def _write_off(item: Item, write_off: WriteOff) -> None:
    """It takes what a payment would."""
    taken = Item(item.debt, item.open_interest, item.open_principal)
    credit = Credit(reference=write_off.reference, day=write_off.day, amount=write_off.amount)
    money = _Unspent(credit, credit.amount, item.holder)
    for suspended_too in (False, True):
        _pay(taken, money, write_off.day, suspended_too=suspended_too)
    item.open_interest, item.open_principal = taken.open_interest, taken.open_principal
    item.written_off += (replace(part, day=write_off.interest_until) for part in taken.applied)


def _recover(item: Item, money: _Unspent, day: date) -> None:
    if item.written_off and (amount := min(money.left, item.lost)):
        item.recovered.append(Applied(money.credit.reference, day, ZERO, amount))
        money.left -= amount


def _pay(item: Item, money: _Unspent, day: date, *, suspended_too: bool) -> None:
    spared, spared_interest = (ZERO, ZERO) if suspended_too else (item.suspended(day), item.suspended_interest(day))
    if amount := min(money.left, item.open - spared):
        interest = min(amount, item.open_interest - spared_interest)
        item.open_interest -= interest
        item.open_principal -= amount - interest
        item.applied.append(Applied(money.credit.reference, day, interest, amount - interest))
        money.left -= amount
