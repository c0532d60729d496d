"""A month's use and SOI lines: quantity x published rate."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from tariffs.charges import Charge, ChargeLine, Rate, Side, WorkedLine, priced_line
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.energy import Energy
from tariffs.panama.rules import Rules
from tariffs.panama.standing import Payer, Standing
from tariffs.panama.use_rates import is_excluded, pays_additional
from tariffs.terms import Terms, rate_term, sum_of_terms


def point_lines(
    standing: Standing, energy: Energy, rates: RateCard, rules: Rules, *, in_transition: bool
) -> list[ChargeLine]:
    return [each.line for each in worked_lines(standing, energy, rates, rules, in_transition=in_transition)]


def worked_lines(
    standing: Standing, energy: Energy, rates: RateCard, rules: Rules, *, in_transition: bool
) -> list[WorkedLine]:
    """Lines with no quantity or no rate are left out."""
    lines = []
    for charge, quantity in charged_quantities(standing, energy, rules, in_transition=in_transition):
        listed = rates_for(charge, rates, standing.kind.side, standing.zone)
        if quantity.value and (rate := added_rates(listed)).value:
            lines.append(priced_line(standing.agent, standing.point, charge, quantity, rate, listed))
    return lines


def charged_quantities(
    standing: Standing, energy: Energy, rules: Rules, *, in_transition: bool
) -> Iterator[tuple[Charge, Terms]]:
    """The charges that fall on a point, and what each falls on."""
    chargeable, stamp = energy.chargeable, standing.stamp_quantity
    pays_use = not (in_transition and is_excluded(standing, rules))
    if pays_use and standing.payer == Payer.REGULAR:
        yield charges.USE_ENERGY, chargeable
        yield charges.USE_STAMP, stamp
        if standing.kind.side == Side.DEMAND:
            yield charges.USE_ENERGY_DEMAND_ONLY, chargeable
            yield charges.USE_STAMP_DEMAND_ONLY, stamp
        if in_transition and pays_additional(standing, rules):
            yield charges.USE_ADDITIONAL, stamp
    if pays_use and standing.payer == Payer.SPORADIC:
        for charge in charges.SPORADIC:
            yield charge, chargeable
    for charge in charges.REGULAR_SOI:
        yield charge, standing.own_quantity


def rates_for(charge: Charge, rates: RateCard, side: Side, zone: int) -> tuple[Rate, ...]:
    """The published rates that add up to a charge's. A sporadic user pays the energy rates of its zone and side."""
    found = (rates.find(part, side, zone) for part in (charges.ZONAL if charge in charges.SPORADIC else (charge,)))
    return tuple(rate for rate in found if rate)


def added_rates(rates: Iterable[Rate]) -> Terms:
    return sum_of_terms(rate_term(rate.rate) for rate in rates)


def energy_rate(standing: Standing, rates: RateCard) -> Decimal:
    """What one MWh pays in the point's zone and side; on the demand side, both rates added."""
    return added_rates(rates_for(charges.SPORADIC_USE, rates, standing.kind.side, standing.zone)).decimal
