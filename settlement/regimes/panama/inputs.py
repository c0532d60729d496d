"""The tables, as of a log position, in the shapes that the pure rules take."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby, zip_longest
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from settlement.metering.quantities import StoredMeters
from settlement.protocol.regime import Life
from settlement.regimes.panama.levelised import levelised_inputs
from settlement.regimes.panama.market_tables import (
    CapacityRecorded,
    LineRegistered,
    NodeRegistered,
    PointRegistered,
    Technology,
)
from settlement.regimes.panama.parameters import period_for, rules_for
from settlement.regimes.panama.scenario_table import forecast_scenarios
from settlement.regimes.panama.year_tables import (
    Component,
    ConnectionAssigned,
    CpiLinked,
    PeakDeclared,
    RegionalEnergyCommitted,
    RevenueAllowed,
    Stage,
)
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot, grouped
from settlement.register.tables import IndexPublished, Series
from tariffs.money import ZERO, plain, whole_wh
from tariffs.panama.energy import YearEnergy, metered_energy
from tariffs.panama.forecast import forecast_energy
from tariffs.panama.indexation import BaseLink, Indexation, PriceIndex, indexation
from tariffs.panama.line_costs import LineRevenue
from tariffs.panama.market import Capacity, ConnectionAsset, Line, LineClass, Market, Node, Point
from tariffs.panama.rules import CALENDAR, SoiMethod
from tariffs.panama.soi import SoiRevenue
from tariffs.panama.standing import Standing, standings
from tariffs.panama.tariff import TariffInputs
from tariffs.refusal import refuse_if_any

R = TypeVar("R", bound=Row)
T = TypeVar("T")


def of_year(snapshot: Snapshot, kind: type[R], year: int) -> Sequence[R]:
    return snapshot.by_subject(kind).get(str(year), ())


def market_for(snapshot: Snapshot, year: int) -> Market:
    def read() -> Market:
        return Market(
            nodes={c: [_copy(row, Node) for row in rows] for c, rows in snapshot.by_subject(NodeRegistered).items()},
            lines={c: [_copy(row, Line) for row in rows] for c, rows in snapshot.by_subject(LineRegistered).items()},
            points={code: _point_versions(rows) for code, rows in snapshot.by_subject(PointRegistered).items()},
            capacity={
                code: [Capacity(row.since, row.capacity_mw) for row in rows]
                for code, rows in snapshot.by_subject(CapacityRecorded).items()
            },
            rules=rules_for(snapshot, year),
        )

    return snapshot.keep(("market", year), read)


def market_of_points(snapshot: Snapshot, year: int, codes: Collection[str]) -> Market:
    """Only some points and their nodes, so that an agent's request does not read the whole register."""
    points = snapshot.rows_with(PointRegistered, "point", codes)
    nodes = snapshot.rows_with(NodeRegistered, "node", {row.node for row in points})
    return Market(
        nodes={code: [_copy(row, Node) for row in rows] for code, rows in grouped(nodes).items()},
        lines={},
        points={code: _point_versions(rows) for code, rows in grouped(points).items()},
        capacity={},
        rules=snapshot.keep(("rules", year), lambda: rules_for(snapshot, year)),
    )


def _point_versions(rows: Sequence[PointRegistered]) -> list[Point]:
    """A dated row that is silent on the technology keeps it: a wind farm is still one after its sale."""
    versions, technology = [], None
    for row in rows:
        technology = row.technology or technology
        versions.append(_copy(row, Point, wind_or_solar=technology in (Technology.WIND, Technology.SOLAR)))
    return versions


def _copy(row: Row, kind: type[T], **others: Any) -> T:
    """The rule's own dataclass, filled from the row's fields of the same names."""
    names = (field.name for field in dataclasses.fields(kind) if field.name not in others)  # type: ignore[arg-type]
    return kind(**{name: getattr(row, name) for name in names}, **others)


def point_lives(snapshot: Snapshot) -> Mapping[str, Sequence[Life]]:
    """Each version of a point is metered from its own date until the next version's."""

    def lives(versions: Sequence[PointRegistered]) -> list[Life]:
        spans = []
        for row, following in zip_longest(versions, versions[1:]):
            start = row.start if row is versions[0] else max(row.start, row.since or date.min)
            end = min(row.end or date.max, (following and following.since) or date.max)
            if start <= end:
                spans.append(Life(start, None if end == date.max else end))
        return spans

    points = snapshot.by_subject(PointRegistered)
    return snapshot.keep("lives", lambda: {code: lives(versions) for code, versions in points.items()})


def declared_peaks(snapshot: Snapshot, year: int) -> dict[str, Decimal]:
    return {row.point: row.peak_mw for row in of_year(snapshot, PeakDeclared, year) if row.peak_mw is not None}


def connection_assets(snapshot: Snapshot, year: int) -> list[ConnectionAsset]:
    rows = sorted(of_year(snapshot, ConnectionAssigned, year), key=lambda row: (row.asset, row.point))
    return [
        _copy(users[0], ConnectionAsset, users=tuple(row.point for row in users))
        for users in (list(group) for _asset, group in groupby(rows, key=lambda row: row.asset))
    ]


def indexation_for(snapshot: Snapshot, year: int) -> Indexation:
    cpi = [
        PriceIndex(row.month, row.value, row.base) for row in snapshot.by_subject(IndexPublished).get(Series.CPI, ())
    ]
    links = [BaseLink(row.old_base, row.new_base, row.factor) for row in snapshot.rows(CpiLinked)]
    return indexation(year, period_for(snapshot, year), cpi, rules_for(snapshot, year), links)


def _is_levelised(snapshot: Snapshot, year: int) -> bool:
    return rules_for(snapshot, year).soi_method == SoiMethod.LEVELISED


def allowed_revenue(snapshot: Snapshot, year: int, stage: Stage) -> tuple[LineRevenue, SoiRevenue]:
    """A component is never taken as zero for being absent; a zero must be loaded."""
    rows = of_year(snapshot, RevenueAllowed, year)
    amounts = {(row.component, row.kv): row.amount for row in rows if row.stage == stage}
    needed: set[tuple[Component, Decimal | None]] = {
        (row.component, row.kv) for row in rows if row.stage == Stage.PRELIMINARY and row.amount and row.kv
    }
    if not (levelised := _is_levelised(snapshot, year)):
        needed |= {(Component.CND, None), (Component.HYDROMET, None)}
    missing = sorted(f"{name} {plain(kv)} kV" if kv else name for name, kv in needed - amounts.keys())
    if not any(kv for _name, kv in needed | amounts.keys()):
        missing.insert(0, Component.SHARED)
    refuse_if_any(
        _("The revenue table has no %(stage)s amount of %(year)d for %(component)s. Load it, as 0 if there is none.")
        % {"stage": stage.value, "year": year, "component": component}
        for component in missing
    )
    lines = {(LineClass(component), kv): amount for (component, kv), amount in amounts.items() if kv}
    if levelised:
        return lines, levelised_inputs(snapshot, year)[0] if stage == Stage.PRELIMINARY else SoiRevenue(ZERO, ZERO)
    return lines, SoiRevenue(amounts[Component.CND, None], amounts[Component.HYDROMET, None])


def energy_from_meters(snapshot: Snapshot, points: Sequence[Standing]) -> YearEnergy:
    meters = StoredMeters(snapshot, CALENDAR)
    regional = {(row.point, row.month): whole_wh(row.energy_mwh) for row in snapshot.rows(RegionalEnergyCommitted)}
    return {
        (each.point, each.month): metered_energy(each, meters, regional.get((each.point, each.month), 0))
        for each in points
    }


def preliminary_inputs(snapshot: Snapshot, year: int) -> TariffInputs:
    """Forecast energy, declared peaks, planned capacity, forecast scenarios and preliminary revenue."""
    index = indexation_for(snapshot, year)
    line_revenue, soi_revenue = allowed_revenue(snapshot, year, Stage.PRELIMINARY)
    market, scenarios = market_for(snapshot, year), forecast_scenarios(snapshot, year)
    points = standings(market, declared_peaks(snapshot, year), CALENDAR.months(year))
    forecast = {row.point: row.energy_mwh for row in of_year(snapshot, PeakDeclared, year)}
    energy, warnings = forecast_energy(points, forecast, scenarios)
    return TariffInputs(
        year=year,
        market=market,
        standings=points,
        energy=energy,
        scenarios=scenarios,
        line_revenue=line_revenue,
        soi_revenue=soi_revenue,
        indexation=index,
        levelised_soi=levelised_inputs(snapshot, year)[1] if _is_levelised(snapshot, year) else (),
        connections=connection_assets(snapshot, year),
        warnings=warnings,
    )
