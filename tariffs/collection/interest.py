"""Late interest (Art. 236): simple, by days over 365, at the mean bank rate plus one point."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from tariffs.calendar import ONE_DAY, Month
from tariffs.collection.allocation import Item
from tariffs.collection.plans import Waiver
from tariffs.money import ZERO, cents, round_half_up, total

DAYS_IN_YEAR = 365
HALF_YEAR = 6


@dataclass(frozen=True, kw_only=True)
class InterestRules:
    # A part that is paid before this many days from the issue date bears none.
    late_from_day: int = 30
    margin_points: Decimal = Decimal(1)


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """Days, both ends included, with one principal and one yearly rate."""

    first: date
    last: date
    days: int
    principal: Decimal
    # Shown to six decimals; the calculation uses the exact mean.
    percent: Decimal
    # The first month of the half-year whose bank rates were used.
    rates_of: Month
    fallback: bool


@dataclass(frozen=True)
class RatedStretch:
    """A stretch with the exact terms of its interest."""

    stretch: Stretch
    bank_rates: Mapping[Month, Decimal]
    margin: Decimal
    percent: Fraction
    interest: Fraction


@dataclass(frozen=True)
class Accrual:
    amount: Decimal
    stretches: tuple[Stretch, ...]
    terms: tuple[RatedStretch, ...] = ()
    # Before it is rounded.
    exact: Fraction = Fraction(0)


class NoBankRate(Exception):
    """No half-year has all six rates, so the interest cannot be known. It is not zero."""

    def __init__(self, half_year: Month) -> None:
        super().__init__(half_year)
        self.half_year = half_year


def half_year_of(day: date) -> Month:
    return Month.of(day.replace(month=1 if day.month <= 6 else 7, day=1))


class BankRates:
    def __init__(self, monthly: Mapping[Month, Decimal]) -> None:
        self.halves: dict[Month, dict[Month, Decimal]] = {}
        self._means = {}
        for half in {half_year_of(month.first_day) for month in monthly}:
            months = [half.shift(offset) for offset in range(HALF_YEAR)]
            if all(month in monthly for month in months):
                self.halves[half] = {month: monthly[month] for month in months}
                self._means[half] = Fraction(total(self.halves[half].values())) / HALF_YEAR

    def for_day(self, day: date) -> tuple[Month, Fraction]:
        """The half-year before the day's own or, failing that, the latest earlier one that is whole, or the latest."""
        wanted = half_year_of(day).shift(-HALF_YEAR)
        half = max((half for half in self._means if half <= wanted), default=max(self._means, default=None))
        if half is None:
            raise NoBankRate(wanted)
        return half, self._means[half]


def accrue(item: Item, until: date, rates: BankRates, rules: InterestRules, waivers: Sequence[Waiver] = ()) -> Accrual:
    """All the interest of one debt, up to and including a day, rounded once."""
    terms = []
    for first, last, principal in _late_principal(item, until, rules, waivers):
        half, mean = rates.for_day(first)
        percent, days = mean + Fraction(rules.margin_points), (last - first).days + 1
        stretch = Stretch(
            first=first,
            last=last,
            days=days,
            principal=principal,
            percent=round_half_up(percent, 6),
            rates_of=half,
            fallback=half != half_year_of(first).shift(-HALF_YEAR),
        )
        interest = Fraction(principal) * percent / 100 * days / DAYS_IN_YEAR
        terms.append(RatedStretch(stretch, rates.halves[half], rules.margin_points, percent, interest))
    exact = sum((each.interest for each in terms), Fraction(0))
    return Accrual(cents(exact), tuple(each.stretch for each in terms), tuple(terms), exact)


def _late_principal(
    item: Item, until: date, rules: InterestRules, waivers: Sequence[Waiver]
) -> Iterator[tuple[date, date, Decimal]]:
    debt = item.debt
    parts = [*((paid.day, paid.principal) for paid in (*item.applied, *item.written_off)), (until, item.open_principal)]
    late = [
        (last, amount)
        for last, amount in parts
        if amount and last > debt.due and (last - debt.issued).days >= rules.late_from_day
    ]
    if not late or not debt.bears_interest:
        return
    start, stop = debt.due + ONE_DAY, max(last for last, _amount in late) + ONE_DAY
    changes = {start, *(last + ONE_DAY for last, _amount in late)}
    changes.update(date(year, month, 1) for year in range(start.year, stop.year + 1) for month in (1, 7))
    # A suspension starts as a payment would, and ends as a due date does: both count from the next day.
    changes.update(day + ONE_DAY for span in debt.suspensions for day in (span.start, span.end) if day)
    changes.update(day + ONE_DAY for waiver in waivers for day in (waiver.start, waiver.end))
    for first, following in pairwise(sorted(day for day in changes if start <= day <= stop)):
        if any(waiver.covers(first) for waiver in waivers):
            continue
        unpaid = total(amount for last, amount in late if last >= first)
        if principal := max(unpaid - debt.suspended(first - ONE_DAY), ZERO):
            yield first, following - ONE_DAY, principal
