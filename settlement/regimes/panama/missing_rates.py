"""A published rate that is missing counts as zero. Unlike a zero that was printed, it is a doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from django.utils.translation import gettext as _

from settlement.log.doubts import Written
from settlement.regimes.panama.inputs import declared_peaks, market_for, of_year
from settlement.regimes.panama.year_tables import RatePublished
from settlement.register.snapshot import Snapshot
from tariffs.charges import Charge, Rate, Side
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.energy import Energy
from tariffs.panama.market import Market
from tariffs.panama.monthly import charged_quantities, rates_for
from tariffs.panama.rules import CALENDAR
from tariffs.panama.standing import Standing, standings
from tariffs.panama.transition import transition_in
from tariffs.refusal import Doubt, Refusal, listing

MOST_NAMED = 5


def missing_rates(
    snapshot: Snapshot, year: int, market: Market, points: Iterable[tuple[Standing, Energy]]
) -> Iterator[Doubt]:
    printed = [Rate(row.charge.value, row.side, row.zone, row.rate) for row in of_year(snapshot, RatePublished, year)]
    card, billed = RateCard(printed), [rate for rate in printed if rate.rate]
    lacking: defaultdict[tuple[Charge, Side], dict[str, None]] = defaultdict(dict)
    for each, energy in points:
        applies = transition_in(market, each.month, billed).applies
        for charge, quantity in charged_quantities(each, energy, market.rules, in_transition=applies):
            if quantity.value and not rates_for(charge, card, each.kind.side, each.zone):
                lacking[charges.USE_ENERGY if charge in charges.SPORADIC else charge, each.kind.side][each.point] = None
    text = _(
        "The published rates of %(year)d have no %(charge)s for %(side)s at %(points)s, so nothing is billed for it. "
        "Load the rate, or 0 if there is none."
    )
    for (charge, side), codes in lacking.items():
        facts = {"charge": charge.code, "side": _(side.label), "points": listing(sorted(codes), MOST_NAMED)}
        yield Doubt(text % {"year": year, **facts})


def rates_published_in_part(wrote: Written) -> Iterator[Doubt]:
    """No month need be metered yet, so every point that pays for energy is taken to have some."""
    snapshot = Snapshot(wrote.last)
    for year in sorted({row.year for row in wrote.of(RatePublished)}):
        # Billing says what else the year lacks.
        with suppress(Refusal):
            market = market_for(snapshot, year)
            points = standings(market, declared_peaks(snapshot, year), CALENDAR.months(year))
            some = [(each, Energy(1, int(each.free_mw is not None))) for each in points if each.active]
            yield from missing_rates(snapshot, year, market, some)
