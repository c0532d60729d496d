"""Indexation by the consumer price index (Art. 191, 214)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tariffs.calendar import Month
from tariffs.language import gettext as _
from tariffs.money import percent
from tariffs.panama.rules import PERIOD_YEARS, Rules
from tariffs.refusal import Refusal, refuse_if_any
from tariffs.terms import Terms, term


@dataclass(frozen=True)
class Period:
    """Four tariff years whose revenue is stated at the prices of one month."""

    start: int
    base_month: Month | None

    @property
    def years(self) -> range:
        return range(self.start, self.start + PERIOD_YEARS)


@dataclass(frozen=True)
class PriceIndex:
    month: Month
    value: Decimal
    base: str | None = None


@dataclass(frozen=True)
class BaseLink:
    """An index on the new base, times `factor`, is that index on the old one."""

    old: str | None
    new: str
    factor: Decimal


@dataclass(frozen=True)
class Indexation:
    """The terms of `k`, kept so that it can be shown and recalculated. A period's first year has none."""

    indexed_percent: Decimal = Decimal(0)
    base: PriceIndex | None = None
    current: PriceIndex | None = None
    # What brings `current` onto the base of `base`, from the newest base back.
    links: tuple[BaseLink, ...] = ()

    @property
    def terms(self) -> Terms:
        """k = 0.33 + 0.67 x IPCi / IPC0."""
        if self.base is None or self.current is None:
            return term(1)
        indexed = percent(self.indexed_percent)
        moved = term(indexed) * self.current.value
        for link in self.links:
            moved *= link.factor
        return term(1 - indexed) + moved / self.base.value

    @property
    def factor(self) -> Fraction:
        return self.terms.exact


def indexation(
    year: int, period: Period, cpi: Sequence[PriceIndex], rules: Rules, links: Sequence[BaseLink] = ()
) -> Indexation:
    if year not in period.years:
        raise Refusal(
            _(
                "Tariff year %(year)d is outside the tariff period %(first)d-%(last)d. "
                "Set period_start and cpi_base_month for its period, with a date in the from column."
            )
            % {"year": year, "first": period.start, "last": period.years[-1]}
        )
    if year == period.start:
        return Indexation()
    if period.base_month is None:
        raise Refusal(_("The parameter cpi_base_month is not set, so the rates cannot be indexed."))
    december = Month(f"{year - 1}-12")
    if period.base_month > december:
        raise Refusal(
            _(
                "cpi_base_month is %(month)s, later than the index of %(december)s that tariff year %(year)d uses. "
                "A later period's base month needs a date in the from column."
            )
            % {"month": period.base_month, "december": december, "year": year}
        )
    values = {month: [index for index in cpi if index.month == month] for month in (period.base_month, december)}
    refuse_if_any(
        _("The consumer price index of %(month)s is missing. Load it in the table of indices.") % {"month": month}
        for month, found in values.items()
        if not found
    )
    pairs = [
        (old, new, chain)
        for old in values[period.base_month]
        for new in values[december]
        if (chain := _chain(new.base, old.base, links)) is not None
    ]
    if not pairs:
        raise Refusal(
            _(
                "The consumer price indices of %(first)s and %(second)s have different bases, "
                "and no linking factor joins them. Load one in the table of CPI links."
            )
            % {"first": period.base_month, "second": december}
        )
    return Indexation(rules.indexed_percent, *min(pairs, key=lambda pair: (len(pair[2]), pair[0].base or "")))


def _chain(new: str | None, old: str | None, links: Sequence[BaseLink]) -> tuple[BaseLink, ...] | None:
    unused, chain = {link.new: link for link in links}, []
    while new != old:
        if new is None or new not in unused:
            return None
        chain.append(unused.pop(new))
        new = chain[-1].old
    return tuple(chain)
