"""Payment plans: a schedule of instalments for named debts, whether it is kept, and the interest that it waives."""

from calendar import monthrange
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_DOWN, Decimal
from enum import StrEnum

from tariffs.collection.allocation import Item
from tariffs.money import ZERO, total


@dataclass(frozen=True)
class Instalment:
    due: date
    amount: Decimal


@dataclass(frozen=True)
class PlannedDebt:
    reference: str
    amount: Decimal


@dataclass(frozen=True)
class Waiver:
    """A debt bears no interest on the days after `start`, up to and including `end`."""

    plan: str
    start: date
    end: date

    def covers(self, day: date) -> bool:
        return self.start < day <= self.end


@dataclass(frozen=True, kw_only=True)
class Plan:
    number: str
    agreed: date
    debts: Sequence[PlannedDebt]
    # In the order of their days. They add up to the debts.
    instalments: Sequence[Instalment]
    waives_interest: bool = False
    ended: date | None = None

    @property
    def waiver(self) -> Waiver | None:
        """It never outlasts the schedule, so a plan that is forgotten does not waive interest for ever."""
        end = min(self.instalments[-1].due, self.ended or date.max)
        return Waiver(self.number, self.agreed, end) if self.waives_interest and self.agreed < end else None

    def binds_from(self, day: date) -> bool:
        """Whether it holds its debts on that day or on any later one."""
        return self.ended is None or self.ended > max(day, self.agreed)


class PlanState(StrEnum):
    KEPT = "kept"
    BEHIND = "behind"
    COMPLETED = "completed"
    ENDED = "ended"


@dataclass(frozen=True)
class InstalmentStanding:
    due: date
    amount: Decimal
    open: Decimal
    missed: bool


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A plan on one day."""

    number: str
    agreed: date
    state: PlanState
    # The last day without interest, if it waives any.
    waived_until: date | None
    ended: date | None
    # What is left of each, of the amount that the plan took.
    debts: list[PlannedDebt]
    instalments: list[InstalmentStanding]

    @property
    def missed(self) -> list[InstalmentStanding]:
        return [each for each in self.instalments if each.missed]

    @property
    def in_force(self) -> bool:
        return self.state in (PlanState.KEPT, PlanState.BEHIND)


def monthly_instalments(amount: Decimal, count: int, first: date) -> list[Instalment]:
    """Equal, on the same day of each month or on its last. The last one takes the odd cents."""
    each = (amount / count).quantize(Decimal("0.01"), ROUND_DOWN)
    amounts = [*[each] * (count - 1), amount - each * (count - 1)]
    return [Instalment(_months_after(first, index), part) for index, part in enumerate(amounts)]


def _months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def payable(items: Iterable[Item], day: date) -> dict[str, Decimal]:
    """What is open of each debt, less what a claim suspends."""
    return {item.debt.reference: amount for item in items if (amount := item.open - item.suspended(day))}


def standings(plans: Sequence[Plan], items: Iterable[Item], day: date) -> list[Standing]:
    """Of those agreed by that day. `items` are the account's debts on it."""
    owed = payable(items, day) if plans else {}
    return [_standing(plan, owed, day) for plan in plans if plan.agreed <= day]


def _standing(plan: Plan, owed: Mapping[str, Decimal], day: date) -> Standing:
    """Whatever lowers its debts counts for the earliest instalments, so no payment is tied to one."""
    ended = plan.ended if plan.ended and plan.ended <= day else None
    debts = [PlannedDebt(each.reference, min(each.amount, owed.get(each.reference, ZERO))) for each in plan.debts]
    left = total(each.amount for each in debts)
    instalments: list[InstalmentStanding] = []
    for each in reversed(plan.instalments):
        unpaid = min(each.amount, left)
        left -= unpaid
        missed = bool(unpaid) and each.due < day and not ended
        instalments.insert(0, InstalmentStanding(each.due, each.amount, unpaid, missed))
    if ended:
        state = PlanState.ENDED
    elif any(each.missed for each in instalments):
        state = PlanState.BEHIND
    else:
        state = PlanState.KEPT if instalments[-1].open else PlanState.COMPLETED
    return Standing(
        number=plan.number,
        agreed=plan.agreed,
        state=state,
        waived_until=waiver.end if (waiver := replace(plan, ended=ended).waiver) else None,
        ended=ended,
        debts=debts,
        instalments=instalments,
    )


def deferred(plans: Iterable[Standing]) -> dict[str, Decimal]:
    """The part of each debt that is not overdue, because its plan is kept."""
    return {debt.reference: debt.amount for plan in plans if plan.state == PlanState.KEPT for debt in plan.debts}
