"""What each injection pays of the location toll (3.2.3.1), and the stamp that stood in for it (Annex II)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tariffs.language import gettext_noop
from tariffs.money import ZERO, percent, round_half_up, split, total
from tariffs.terms import Terms, money_term, rate_term, split_terms, sum_of_terms, term
from tariffs.uruguay.representative import Scenario
from tariffs.uruguay.rules import MONTHS_IN_YEAR, MW_PLACES, WEEKS_IN_YEAR


@dataclass(frozen=True, kw_only=True)
class Simulated:
    """A dispatched generator or a firm import of the energy simulation."""

    point: str
    # It injects the same at each.
    nodes: tuple[str, ...]
    weeks: int
    # The year's mean: of its capacity, or of its contracted power.
    mean_mw: Decimal
    is_import: bool = False
    is_hydro: bool = False


@dataclass(frozen=True, kw_only=True)
class FixedAmount:
    """PRI, MFAL and MFALM."""

    representative_mw: Decimal
    yearly: Decimal
    monthly: Decimal


def injected_by_node(simulated: Sequence[Simulated], scenario: Scenario) -> dict[str, Decimal]:
    injected = defaultdict[str, Decimal](Decimal)
    for each in simulated:
        for node in each.nodes:
            injected[node] += scenario.representative_mw[each.point] / len(each.nodes)
    return dict(injected)


def fixed_amounts(
    simulated: Sequence[Simulated], scenarios: Sequence[Scenario], node_tolls: Mapping[str, Decimal]
) -> dict[str, FixedAmount]:
    """A node's toll is shared by representative power, and spread over the months that were simulated."""
    mean = _mean_powers(simulated, scenarios)
    by_node = [split(toll, node_weights(simulated, scenarios, node)) for node, toll in node_tolls.items() if toll]
    amounts = {}
    for each in simulated:
        yearly = total(parts.get(each.point, ZERO) for parts in by_node)
        amounts[each.point] = FixedAmount(
            representative_mw=round_half_up(mean[each.point], MW_PLACES),
            yearly=yearly,
            monthly=monthly_fixed_terms(yearly, each.weeks).decimal,
        )
    return amounts


def node_weights(simulated: Sequence[Simulated], scenarios: Sequence[Scenario], node: str) -> dict[str, Fraction]:
    """The representative power that each point has at a node."""
    there = [each for each in simulated if node in each.nodes]
    mean = _mean_powers(there, scenarios)
    return {each.point: mean[each.point] / len(each.nodes) for each in there}


def _mean_powers(simulated: Sequence[Simulated], scenarios: Sequence[Scenario]) -> dict[str, Fraction]:
    return {
        each.point: sum((percent(s.percent) * Fraction(s.representative_mw[each.point]) for s in scenarios), Fraction())
        for each in simulated
    }


def monthly_fixed_terms(yearly: Decimal, weeks: int) -> Terms:
    """MFALM."""
    return (money_term(yearly) / (term(MONTHS_IN_YEAR) * weeks / WEEKS_IN_YEAR)).to_cents()


def marginal_rate(nodes: Sequence[str], rates: Mapping[str, Decimal]) -> Decimal:
    return marginal_terms(nodes, rates).decimal


def marginal_terms(nodes: Sequence[str], rates: Mapping[str, Decimal]) -> Terms:
    """Of a point that injects the same at each of these nodes."""
    added = sum_of_terms(rate_term(rates[node]) for node in nodes)
    return (added / len(nodes) if len(nodes) > 1 else added).to_rate()


def share_month(left_to_share: Decimal, fixed: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return {point: part.decimal for point, part in share_month_terms(left_to_share, fixed).items()}


def share_month_terms(left_to_share: Decimal, fixed: Mapping[str, Decimal]) -> dict[str, Terms]:
    """PLM: the month's whole toll, less IUO and IAGC, among the fixed amounts of those who had the grid."""
    if not any(fixed.values()):
        return {}
    weights = {point: term(amount, gettext_noop("Fixed amount")) for point, amount in fixed.items()}
    return split_terms(term(left_to_share, gettext_noop("Toll to share")), weights, gettext_noop("All fixed amounts"))


def stamp_rate(location_toll: Decimal, correction: Decimal, forecast_mwh: Decimal) -> Decimal:
    return stamp_terms(location_toll, correction, forecast_mwh).decimal


def stamp_terms(location_toll: Decimal, correction: Decimal, forecast_mwh: Decimal) -> Terms:
    """PUI."""
    return ((money_term(location_toll) + money_term(correction)) / forecast_mwh).to_rate()
