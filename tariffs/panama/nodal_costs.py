"""Art. 197 steps 5 and 6: trace the flows, and carry each line's used cost to the nodes.

The work has two passes, since a line's use depends on its largest flow of the whole year.
Within a pass the months are independent, and each gives a small plain result.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from tariffs.calendar import Month
from tariffs.charges import Side
from tariffs.grid import allocate_many, line_use
from tariffs.language import gettext as _
from tariffs.money import plain, round_half_up
from tariffs.panama.line_costs import COST_PLACES, LineCost, side_shares
from tariffs.panama.market import LineClass, Market
from tariffs.panama.month_flows import MonthGrid
from tariffs.panama.rules import CALENDAR, FlowBasis, Rules
from tariffs.panama.scenarios import MonthScenarios
from tariffs.refusal import Refusal, listing

Key = TypeVar("Key", bound=tuple[Any, ...])

STANDARD_YEAR_HOURS = 8760
# Durations such as 744 / 9 cannot be written exactly.
HOURS_TOLERANCE = 0.05
# A line exactly at its rating is not overloaded by a float's last digit.
RATING_TOLERANCE = 1e-9


@dataclass(frozen=True, kw_only=True)
class MonthSurvey:
    """The first pass over a month."""

    month: Month
    hours: float
    largest_flow: dict[str, float]
    rating: dict[str, float]
    unbalanced: tuple[str, ...]
    left_out: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class YearSurvey:
    hours: float
    largest_flow: dict[str, float]
    rating: dict[str, float]
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class NodalCost:
    """CNODP or CNODD."""

    node: str
    zone: int
    assigned_to: LineClass
    side: Side
    cost: Decimal


@dataclass(frozen=True, kw_only=True)
class ZoneLineCost:
    """The part of a zone's nodal cost that comes from one line."""

    zone: int
    side: Side
    line: str
    cost: Decimal


@dataclass(frozen=True)
class TracedCosts:
    nodes: tuple[NodalCost, ...]
    lines: tuple[ZoneLineCost, ...]


def survey_month(market: Market, scenarios: MonthScenarios) -> MonthSurvey:
    grid = MonthGrid(market, scenarios.month)
    largest = np.zeros(len(grid.lines))
    left_out = np.zeros(len(grid.nodes), dtype=bool)
    unbalanced: list[str] = []
    # A hair over the limit, so that exactly 10% is not refused for a float's last digit.
    limit = float(market.rules.imbalance_percent) / 100 + 1e-12
    for block in grid.blocks(scenarios):
        largest = np.maximum(largest, np.abs(block.flows).max(axis=0))
        left_out |= block.left_out.any(axis=0)
        unbalanced += [block.names[index] for index in np.flatnonzero(block.imbalance > limit)]
    codes = [line.line for line in grid.lines]
    return MonthSurvey(
        month=scenarios.month,
        hours=float(scenarios.hours.sum()),
        largest_flow=dict(zip(codes, largest.tolist(), strict=True)),
        rating=dict(zip(codes, grid.ratings.tolist(), strict=True)),
        unbalanced=tuple(unbalanced),
        left_out=tuple(grid.nodes[index] for index in np.flatnonzero(left_out)),
    )


def survey_year(year: int, months: Sequence[MonthSurvey], rules: Rules, *, hourly: bool) -> YearSurvey:
    """Join the months, and judge the scenarios as step 2 asks. Hourly ones may hold a blackout."""
    hours = sum(month.hours for month in months)
    if min(abs(hours - STANDARD_YEAR_HOURS), abs(hours - CALENDAR.hours(year))) > HOURS_TOLERANCE:
        raise Refusal(
            _("The scenarios of %(year)d last %(hours)s hours; they must add up to %(expected)d (Art. 197 step 2).")
            % {"year": year, "hours": f"{hours:g}", "expected": CALENDAR.hours(year)}
        )
    warnings = []
    if unbalanced := [f"{month.month} {name}" for month in months for name in month.unbalanced]:
        cause = _("Generation and demand differ by more than %(limit)s%% in the scenarios %(names)s.") % {
            "limit": plain(rules.imbalance_percent),
            "names": listing(unbalanced),
        }
        if not hourly:
            raise Refusal(cause)
        warnings.append(cause)
    if left_out := sorted({node for month in months for node in month.left_out}):
        warnings.append(
            _("The nodes %(nodes)s lie in an island with only generation or only demand, and were left out.")
            % {"nodes": listing(left_out)}
        )
    if empty := [month.month for month in months if not month.hours]:
        warnings.append(_("The months %(months)s have no scenario.") % {"months": listing(empty)})

    largest: dict[str, float] = {}
    for month in months:
        for line, flow in month.largest_flow.items():
            largest[line] = max(flow, largest.get(line, 0.0))
    annual = rules.flow_basis == FlowBasis.ANNUAL_MAX
    overloaded = {
        line
        for month in months
        for line, rating in month.rating.items()
        if (largest if annual else month.largest_flow)[line] > rating * (1 + RATING_TOLERANCE)
    }
    if overloaded:
        warnings.append(
            _("The lines %(lines)s carry more than their rating; their use is capped at their whole cost.")
            % {"lines": listing(sorted(overloaded))}
        )
    rating = {line: value for month in months for line, value in month.rating.items()}
    return YearSurvey(hours=hours, largest_flow=largest, rating=rating, warnings=tuple(warnings))


def use_factor(flow: Any, rating: Any) -> Any:
    """min(1, F / FMAX), of arrays or of exact numbers."""
    return np.minimum(1, flow / rating)


def trace_month(
    market: Market, scenarios: MonthScenarios, costs: Sequence[LineCost], survey: YearSurvey
) -> TracedCosts:
    """Te / 8760 x line cost x min(1, F / FMAX) x %USO x %ASIGP, summed over the month's scenarios."""
    grid = MonthGrid(market, scenarios.month)
    by_code = {cost.line: cost for cost in costs}
    priced = [by_code[line.line] for line in grid.lines]
    line_cost = np.array([float(line.cost) for line in priced])
    largest = np.array([survey.largest_flow[line.line] for line in priced])
    classes = list(LineClass)
    in_class = [np.array([line.assigned_to == group for line in priced], dtype=bool) for group in classes]
    zones, zone_of_node = np.unique(grid.zones, return_inverse=True)

    by_node = np.zeros((len(Side), len(classes), len(grid.nodes)))
    by_zone = np.zeros((len(Side), len(zones), len(priced)))
    for block in grid.blocks(scenarios):
        flow = largest if market.rules.flow_basis == FlowBasis.ANNUAL_MAX else np.abs(block.flows)
        used = (block.hours / survey.hours)[:, None] * line_cost * use_factor(flow, grid.ratings)
        state = (grid.network, block.flows, block.generation, block.demand)
        by_node += allocate_many(*state, [used * mask for mask in in_class])
        by_zone += line_use(*state, used, zone_of_node)

    shares = {key: float(share) for key, share in side_shares(market.rules).items()}
    sides = list(Side)
    nodes = [
        NodalCost(node=node, zone=zone, assigned_to=group, side=side, cost=_exact(cost * share))
        for (group, side), share in shares.items()
        for node, zone, cost in zip(
            grid.nodes, grid.zones, by_node[sides.index(side), classes.index(group)].tolist(), strict=True
        )
        if cost
    ]
    lines = [
        ZoneLineCost(
            zone=int(zones[zone]),
            side=sides[side],
            line=priced[line].line,
            cost=_exact(by_zone[side, zone, line] * shares.get((priced[line].assigned_to, sides[side]), 0)),
        )
        for side, zone, line in zip(*np.nonzero(by_zone), strict=True)
    ]
    return TracedCosts(tuple(nodes), tuple(lines))


def add_months(months: Sequence[TracedCosts]) -> TracedCosts:
    nodes: defaultdict[tuple[int, str, LineClass, Side], Decimal] = defaultdict(Decimal)
    lines: defaultdict[tuple[int, Side, str], Decimal] = defaultdict(Decimal)
    for month in months:
        for node in month.nodes:
            nodes[node.zone, node.node, node.assigned_to, node.side] += node.cost
        for line in month.lines:
            lines[line.zone, line.side, line.line] += line.cost
    return TracedCosts(
        tuple(
            NodalCost(node=node, zone=zone, assigned_to=group, side=side, cost=cost)
            for (zone, node, group, side), cost in _kept(nodes)
        ),
        tuple(ZoneLineCost(zone=zone, side=side, line=line, cost=cost) for (zone, side, line), cost in _kept(lines)),
    )


def _kept(costs: Mapping[Key, Decimal]) -> list[tuple[Key, Decimal]]:
    rounded = ((key, round_half_up(cost, COST_PLACES)) for key, cost in sorted(costs.items()))
    return [(key, cost) for key, cost in rounded if cost]


def _exact(cost: float) -> Decimal:
    """Where floats end."""
    return Decimal(f"{cost:.9f}")
