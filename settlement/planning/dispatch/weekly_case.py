"""What the weekly policy is calculated on, from the register (DMP.2, DMP.3.1.3)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch import parameters
from settlement.planning.dispatch.demand import days_of, week_shares, weekly_energy
from settlement.planning.dispatch.demand_tables import ExchangeForecast
from settlement.planning.dispatch.fleet import exists_on, fleet, node_on, points_of
from settlement.planning.dispatch.risk_levels import levels_in_force
from settlement.planning.dispatch.water import (
    hydro_plants,
    inflow_model,
    long_reservoirs,
    starting_storage,
)
from settlement.regimes.panama.inputs import market_for
from settlement.register.columns import Day, Whole, YesNo
from settlement.register.snapshot import Snapshot
from tariffs.calendar import SATURDAY, Month
from tariffs.dispatch.demand.blocks import BLOCK_HOURS
from tariffs.dispatch.demand.weeks import MIDWEEK, ONE_WEEK
from tariffs.dispatch.supply import GeneratingUnit, UnitKind
from tariffs.dispatch.weekly.case import Grid, Hydro, Unit, WeeklyCase
from tariffs.grid.arrays import Floats
from tariffs.panama.market import PointKind
from tariffs.panama.month_flows import MonthGrid
from tariffs.panama.rules import CALENDAR
from tariffs.refusal import Refusal, listing

BLOCKS = range(1, len(BLOCK_HOURS) + 1)


@dataclass(frozen=True, kw_only=True)
class WeeklyOptions:
    """The defaults are the methodology's least (DMP.3.1.5, DMP.3.1.8)."""

    start: Annotated[date, Day(_("Saturday on which the plan starts"))]
    weeks: Annotated[int, Whole(_("weeks"), least=1, most=260)] = 156
    series: Annotated[int, Whole(_("series of inflows, forward"), least=2, most=500)] = 50
    openings: Annotated[int, Whole(_("openings of each week, backward"), least=1, most=500)] = 50
    iterations: Annotated[int, Whole(_("iterations"), least=1, most=100)] = 7
    seed: Annotated[int, Whole(_("seed"), most=2**31 - 1)] = 0
    network: Annotated[bool, YesNo(_("keep within the lines' limits"))] = False


@dataclass(frozen=True)
class Source:
    """Where one of the case's units or hydros delivers. `kind` is a unit's, or `import`."""

    point: str
    kind: str


@dataclass(frozen=True, kw_only=True)
class WeeklyInputs:
    case: WeeklyCase
    weeks: Sequence[date]
    # For the case's units, and then for its hydros.
    sources: Sequence[Source]
    # Of demand and export points: weeks x blocks, and the node in each week.
    load_mw: Mapping[str, Floats]
    load_nodes: Mapping[str, Sequence[str]]
    warnings: Sequence[str]


def weekly_case(snapshot: Snapshot, options: WeeklyOptions) -> WeeklyInputs:
    start = options.start
    if start.weekday() != SATURDAY:
        raise Refusal(gettext("A weekly plan starts on a Saturday, and %(day)s is not one.") % {"day": start})
    weeks = [start + number * ONE_WEEK for number in range(options.weeks)]
    days = days_of(weeks)
    generators = fleet(snapshot, days)
    discount, deficit_cost, reserve, losses = parameters.all_required(snapshot, start)
    supply = [pair for unit in generators if unit.kind != UnitKind.HYDRO for pair in _units(unit, days)]
    supply += _imports(snapshot, days)
    hydros, water_warnings = _hydros(snapshot, generators, weeks)
    inflows, wetness, inflow_warnings = inflow_model(snapshot, hydros, weeks)

    energy, demand_warnings = weekly_energy(snapshot, weeks)
    per_mwh = np.array(week_shares(snapshot, weeks)) / BLOCK_HOURS
    load = {point: np.array(mwh)[:, None] * per_mwh for point, mwh in energy.items()}
    exports = {point: _exchange(snapshot, point, days)[0] for point in points_of(snapshot, PointKind.EXPORT, days)}
    load |= {point: np.outer(mw, np.ones(len(BLOCKS))) for point, mw in exports.items()}
    nodes = {point: [node_on(snapshot, point, week + MIDWEEK) for week in weeks] for point in load}

    case = WeeklyCase(
        weeks=len(weeks),
        demand_mw=_at_nodes(load, nodes),
        units=tuple(unit for unit, _source in supply),
        hydros=hydros,
        inflows=inflows,
        initial_wetness=wetness,
        deficit_cost=deficit_cost,
        discount_rate=discount / 100,
        reserve=reserve / 100,
        losses=losses / 100,
        risk_cost=_dearest_thermal(supply, len(weeks), deficit_cost),
        grids=_grids(snapshot, weeks) if options.network else (),
    )
    points = {unit.name: unit.point for unit in generators}
    doubts = _doubts(snapshot, generators, days, network=options.network)
    return WeeklyInputs(
        case=case,
        weeks=weeks,
        sources=[
            *(source for _unit, source in supply),
            *(Source(points[each.name], UnitKind.HYDRO) for each in hydros),
        ],
        load_mw=load,
        load_nodes=nodes,
        warnings=[*doubts, *water_warnings, *inflow_warnings, *demand_warnings],
    )


def _by_week(daily: Sequence[float] | Floats) -> Floats:
    days = np.asarray(daily, dtype=np.float64)
    means: Floats = days.reshape(-1, 7, *days.shape[1:]).mean(axis=1)
    return means


def _available(unit: GeneratingUnit, days: Sequence[date]) -> tuple[Floats, Floats]:
    """Weeks x blocks, in commercial operation and on test. ICP derates it, with no draw of failures (DMP.3.1.13)."""
    shares = np.array([[unit.capacity_mw[day] and unit.output_share(day, block) for block in BLOCKS] for day in days])
    commercial, testing = (np.array([[mw(day)] for day in days]) for mw in (unit.commercial_mw, unit.test_mw))
    working = 1 - float(unit.outage_factor(days[0]) or 0)
    return _by_week(commercial * shares) * working, _by_week(testing * shares)


def _units(unit: GeneratingUnit, days: Sequence[date]) -> Iterator[tuple[Unit, Source]]:
    """What it gives on test is a unit apart, which costs nothing (DMP.2.9.3)."""
    (commercial, testing), source = _available(unit, days), Source(unit.point, unit.kind)
    by_month = {
        day.replace(day=1): unit.cost(day, planned_on=days[0]) for day in days if day == days[0] or day.day == 1
    }
    cost = _by_week([by_month[day.replace(day=1)] for day in days])
    yield Unit(unit.name, unit.node, commercial, cost, holds_reserve=unit.kind == UnitKind.THERMAL), source
    if testing.any():
        yield Unit(f"{unit.name} (test)", unit.node, testing), source


def _exchange(snapshot: Snapshot, point: str, days: Sequence[date]) -> tuple[Floats, Floats]:
    """Each week's mean MW and price. Where rows overlap, the one that starts later holds."""
    rows = snapshot.by_subject(ExchangeForecast).get(point, ())[::-1]
    held = [
        next((r for r in rows if r.start <= day <= r.end and exists_on(snapshot, point, day)), None) for day in days
    ]
    mw = _by_week([float(row.exchange_mw) if row else 0.0 for row in held])
    paid = _by_week([float(row.exchange_mw * (row.price or 0)) if row else 0.0 for row in held])
    return mw, np.divide(paid, mw, out=np.zeros_like(mw), where=mw > 0)


def _imports(snapshot: Snapshot, days: Sequence[date]) -> Iterator[tuple[Unit, Source]]:
    for point in points_of(snapshot, PointKind.IMPORT, days):
        mw, price = _exchange(snapshot, point, days)
        if mw.any():
            yield (
                Unit(f"{point} (import)", node_on(snapshot, point, days[0]), mw, price),
                Source(point, PointKind.IMPORT),
            )


def _hydros(
    snapshot: Snapshot, generators: Sequence[GeneratingUnit], weeks: Sequence[date]
) -> tuple[tuple[Hydro, ...], list[str]]:
    units, plants = {unit.name: unit for unit in generators}, hydro_plants(snapshot, generators)
    regulating = long_reservoirs(snapshot) & units.keys()
    levels, warnings = levels_in_force(snapshot, weeks) if regulating else ([], [])
    hydros = []
    for plant in plants:
        commercial, testing = _available(units[plant.name], days_of(weeks))
        exists = _by_week([units[plant.name].capacity_mw[day] for day in days_of(weeks)]) > 0
        held = np.array([level.get(plant.name, 0.0) for level in levels]) if plant.name in regulating else 0.0
        hydros.append(
            replace(
                plant,
                available_mw=(commercial + testing)[:, 0],
                # One that is yet to be built starts empty.
                initial_hm3=starting_storage(snapshot, plant, weeks[0]) if exists[0] else plant.min_hm3,
                floor_hm3=plant.min_hm3 + exists * held * (plant.max_hm3 - plant.min_hm3),
                minimum_flow_m3s=exists * np.asarray(plant.minimum_flow_m3s),
                holds_reserve=plant.is_reservoir,
            )
        )
    return tuple(hydros), warnings


def _dearest_thermal(supply: Sequence[tuple[Unit, Source]], weeks: int, deficit_cost: float) -> Floats:
    """DMP.2.10.6. A week with no thermal unit has only the deficit to fall back on."""
    dearest = np.zeros(weeks)
    for unit, source in supply:
        if source.kind == UnitKind.THERMAL:
            dearest = np.maximum(dearest, np.asarray(unit.available_mw).any(axis=1) * np.asarray(unit.cost))
    return np.where(dearest > 0, dearest, deficit_cost)


def _at_nodes(load: Mapping[str, Floats], nodes: Mapping[str, Sequence[str]]) -> dict[str, Floats]:
    demand: dict[str, Floats] = {}
    for point, mw in load.items():
        for node in sorted(set(nodes[point])):
            here = np.array([[each == node] for each in nodes[point]])
            demand[node] = demand.get(node, 0) + mw * here
    return demand


def _grids(snapshot: Snapshot, weeks: Sequence[date]) -> tuple[Grid, ...]:
    """A week has the network that the tariff gives to its Tuesday's month."""
    market = market_for(snapshot, CALENDAR.year_of(Month.of(weeks[0])))
    months = [Month.of(week + MIDWEEK) for week in weeks]
    by_lines, by_month = {}, {}
    for month in sorted(set(months)):
        if (lines := tuple(market.lines_in_service(month))) not in by_lines:
            grid = MonthGrid(market, month)
            by_lines[lines] = Grid(grid.network, grid.ratings)
        by_month[month] = by_lines[lines]
    return tuple(by_month[month] for month in months)


def _doubts(snapshot: Snapshot, units: Sequence[GeneratingUnit], days: Sequence[date], *, network: bool) -> list[str]:
    firm = [unit for unit in units if unit.kind in (UnitKind.THERMAL, UnitKind.HYDRO)]
    found = {
        _("These units have neither a declared nor a measured outage factor, so they never fail: %(names)s."): [
            unit.name for unit in firm if unit.outage_factor(days[0]) is None
        ],
        _("These fuels have no price forecast, so their prices stay as they are: %(names)s."): sorted(
            {unit.fuel.name for unit in units if unit.fuel and not unit.fuel.indices}
        ),
        _("These units change node during the plan, which keeps them at their first: %(names)s."): [
            unit.name for unit in units if network and node_on(snapshot, unit.point, days[-1]) != unit.node
        ],
    }
    return [gettext(text) % {"names": listing(names)} for text, names in found.items() if names]
