"""The figures behind the pictures: a point's levels, a run's network, and what one node uses of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext_noop as _

from settlement.metering.gaps import gaps_in
from settlement.protocol.regime import PowerLevel
from settlement.regimes.panama.inputs import declared_peaks, market_for, of_year
from settlement.regimes.panama.market_tables import CapacityRecorded, NodeRegistered
from settlement.regimes.panama.passes import ScenarioPlan
from settlement.regimes.panama.stored import FinalWorkings
from settlement.regimes.panama.year_tables import PeakMeasured
from settlement.register.snapshot import Snapshot
from tariffs.charges import Side
from tariffs.grid import line_use
from tariffs.panama.market import Node
from tariffs.panama.month_flows import MonthGrid
from tariffs.panama.nodal_costs import add_months, survey_month, survey_year, trace_month
from tariffs.panama.rules import CALENDAR
from tariffs.panama.scenarios import MonthScenarios
from tariffs.panama.tariff import Workings

OTHERS, CHOSEN = 0, 1


@dataclass(frozen=True, kw_only=True)
class MapNode:
    code: str
    name: str
    zone: int
    # Longitude and latitude.
    place: tuple[float, float] | None
    traced: Mapping[Side, Decimal]


@dataclass(frozen=True, kw_only=True)
class MapLine:
    code: str
    ends: tuple[str, str]
    kv: Decimal
    largest_flow_mw: Decimal
    rating_mw: Decimal
    cost: Decimal


@dataclass(frozen=True)
class NetworkMap:
    nodes: Sequence[MapNode]
    lines: Sequence[MapLine]


@dataclass(frozen=True, kw_only=True)
class LineUse:
    """What one side of a node takes of a line over a year."""

    line: str
    mean_mw: float
    # Of all the energy that the line carries.
    share: float
    cost: Decimal


def power_levels(snapshot: Snapshot, point: str, year: int) -> list[PowerLevel]:
    first = CALENDAR.first_day(year)
    declared = declared_peaks(snapshot, year)
    recorded = {row.point: row.peak_mw for row in of_year(snapshot, PeakMeasured, year)}
    levels = {
        _("Installed capacity"): {r.since: r.capacity_mw for r in snapshot.by_subject(CapacityRecorded).get(point, ())},
        _("Declared peak"): {first: declared[point]} if point in declared else {},
        _("Peak recorded by staff"): {first: recorded[point]} if point in recorded else {},
    }
    return [PowerLevel(label=label, mw=mw) for label, mw in levels.items() if mw]


def network_map(snapshot: Snapshot, year: int, workings: Workings) -> NetworkMap:
    """Each node and line as it last stood in the year."""
    market, months, network = market_for(snapshot, year), CALENDAR.months(year), workings.network
    traced: defaultdict[str, dict[Side, Decimal]] = defaultdict(lambda: dict.fromkeys(Side, Decimal(0)))
    for part in network.nodal_costs:
        traced[part.node][part.side] += part.cost
    nodes = []
    for code, rows in sorted(snapshot.by_subject(NodeRegistered).items()):
        row = market.version(rows, months[-1])
        # A dated row that is silent on the place has not moved the node.
        places = (
            (float(each.longitude), float(each.latitude))
            for each in (row, *reversed(rows))
            if each.longitude is not None and each.latitude is not None
        )
        nodes.append(MapNode(code=code, name=row.name, zone=row.zone, place=next(places, None), traced=traced[code]))
    registered = {line.line: line for month in months for line in market.lines_in_service(month)}
    costs = {line.line: line.cost for line in network.line_costs}
    lines = [
        MapLine(
            code=each.line,
            ends=(registered[each.line].from_node, registered[each.line].to_node),
            kv=registered[each.line].kv,
            largest_flow_mw=each.largest_flow_mw,
            rating_mw=each.rating_mw,
            cost=costs[each.line],
        )
        for each in network.loading
    ]
    return NetworkMap(nodes, lines)


def node_use(snapshot: Snapshot, year: int, workings: Workings, node: str) -> Mapping[Side, Sequence[LineUse]]:
    """A run stores the lines behind each zone, so this traces it again with the node as a zone of its own."""
    market, months = market_for(snapshot, year), CALENDAR.months(year)
    apart = replace(
        market, nodes={code: [Node(node=code, zone=CHOSEN if code == node else OTHERS)] for code in market.nodes}
    )
    plan = ScenarioPlan(position=snapshot.position, year=year)
    if isinstance(workings, FinalWorkings):
        metered = tuple(month for month in months if not gaps_in(snapshot, month))
        plan = replace(plan, metered=metered, holidays=workings.holidays)
    # The stored flows are rounded, which would move the costs by some cents.
    surveys = [survey_month(apart, plan.scenarios(snapshot, month)) for month in months]
    survey = survey_year(year, surveys, market.rules, hourly=True)

    traced, carried, taken = [], defaultdict[str, float](float), defaultdict[tuple[Side, str], float](float)
    for month in months:
        scenarios, grid = plan.scenarios(snapshot, month), MonthGrid(apart, month)
        traced.append(trace_month(apart, scenarios, workings.network.line_costs, survey))
        for line, (whole, *by_side) in zip(grid.lines, _energy(grid, scenarios), strict=True):
            carried[line.line] += whole
            for side, energy in zip(Side, by_side, strict=True):
                taken[side, line.line] += energy
    costs = {(part.side, part.line): part.cost for part in add_months(traced).lines if part.zone == CHOSEN}
    return {
        side: [
            LineUse(
                line=line,
                mean_mw=taken[side, line] / survey.hours,
                share=taken[side, line] / whole,
                cost=costs.get((side, line), Decimal(0)),
            )
            for line, whole in sorted(carried.items())
            if taken[side, line] > 0
        ]
        for side in Side
    }


def _energy(grid: MonthGrid, scenarios: MonthScenarios) -> list[list[float]]:
    """For each line, the MWh that it carries, and those of the chosen node's generation and of its demand."""
    totals = np.zeros((1 + len(Side), len(grid.lines)))
    for block in grid.blocks(scenarios):
        energy = np.abs(block.flows) * block.hours[:, None]
        sides = line_use(grid.network, block.flows, block.generation, block.demand, energy, grid.zones)
        totals += [energy.sum(axis=0), *(side[CHOSEN] for side in sides)]
    rows: list[list[float]] = totals.T.tolist()
    return rows
