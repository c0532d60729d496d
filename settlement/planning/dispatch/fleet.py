"""The generating units, as the register knew them at one position."""

from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby

from django.utils.translation import gettext as _

from settlement.planning.dispatch.supply_tables import (
    FuelIndexForecast,
    FuelPriced,
    OutputExpected,
    UnitEventScheduled,
    UnitRegistered,
    UnitWeekRecorded,
)
from settlement.regimes.panama.inputs import point_lives
from settlement.regimes.panama.market_tables import CapacityRecorded, PointRegistered
from settlement.register.snapshot import Snapshot
from tariffs.dispatch.supply import Fuel, GeneratingUnit, PastWeek, UnitEvent, unit_capacities
from tariffs.money import ZERO
from tariffs.panama.market import PointKind
from tariffs.refusal import Refusal, listing


def exists_on(snapshot: Snapshot, point: str, day: date) -> bool:
    return any(life.start <= day <= (life.end or date.max) for life in point_lives(snapshot)[point])


def points_of(snapshot: Snapshot, kind: PointKind, days: Sequence[date]) -> list[str]:
    """Those that exist on any of the days."""
    return [
        point
        for point, versions in sorted(snapshot.by_subject(PointRegistered).items())
        if versions[-1].kind == kind and any(exists_on(snapshot, point, day) for day in days)
    ]


def node_on(snapshot: Snapshot, point: str, day: date) -> str:
    versions = snapshot.by_subject(PointRegistered)[point]
    return next((row for row in reversed(versions) if (row.since or date.min) <= day), versions[0]).node


def fleet(snapshot: Snapshot, days: Sequence[date]) -> list[GeneratingUnit]:
    """The units that have capacity on any of the days, each at the node that it has on the first."""
    rows = sorted(snapshot.rows(UnitRegistered), key=lambda row: (row.point, row.unit))
    by_point = {point: list(group) for point, group in groupby(rows, key=lambda row: row.point)}
    installed = {
        point: _installed_mw(snapshot, point, days) for point in points_of(snapshot, PointKind.GENERATOR, days)
    }
    installed = {point: by_day for point, by_day in installed.items() if any(by_day.values())}
    if not installed:
        raise Refusal(_("No generator has installed capacity from %(day)s. Load the market first.") % {"day": days[0]})
    if bare := [point for point in installed if point not in by_point]:
        cause = _("These generators have no unit in the table generating_units: %(points)s.")
        raise Refusal(cause % {"points": listing(bare)})
    units = []
    for point, by_day in installed.items():
        stated = [None if row.capacity_mw is None else float(row.capacity_mw) for row in by_point[point]]
        shares = {mw: unit_capacities(mw, stated) for mw in set(by_day.values())}
        for index, row in enumerate(by_point[point]):
            capacity = {day: shares[mw][index] for day, mw in by_day.items()}
            units.append(_unit(snapshot, row, capacity, node_on(snapshot, point, days[0])))
    return units


def _installed_mw(snapshot: Snapshot, point: str, days: Sequence[date]) -> dict[date, float]:
    steps = snapshot.by_subject(CapacityRecorded).get(point, ())[::-1]
    return {
        day: next((float(step.capacity_mw) for step in steps if step.since <= day), 0.0)
        * exists_on(snapshot, point, day)
        for day in days
    }


def _unit(snapshot: Snapshot, row: UnitRegistered, capacity: Mapping[date, float], node: str) -> GeneratingUnit:
    return GeneratingUnit(
        name=row.unit,
        point=row.point,
        node=node,
        kind=row.kind,
        commercial_start=row.commercial_start or snapshot.by_subject(PointRegistered)[row.point][0].start,
        capacity_mw=capacity,
        variable_cost=float(row.variable_cost or 0),
        fuel=_fuel(snapshot, row.fuel) if row.fuel else None,
        heat_rate=float(row.heat_rate or 0),
        declared_outage=None if row.outage_percent is None else Fraction(row.outage_percent) / 100,
        history=[
            PastWeek(each.week, each.service_hours, each.forced_hours, each.planned_hours or ZERO)
            for each in snapshot.by_subject(UnitWeekRecorded).get(row.unit, ())
        ],
        events=[
            UnitEvent(each.kind, each.start, each.end, float(each.mw) if each.mw else None)
            for each in snapshot.by_subject(UnitEventScheduled).get(row.unit, ())
        ],
        profile={
            (each.month_number, each.block): float(each.output_percent) / 100
            for each in snapshot.by_subject(OutputExpected).get(row.unit, ())
        },
    )


def _fuel(snapshot: Snapshot, fuel: str) -> Fuel:
    return Fuel(
        fuel,
        {row.since: float(row.price) for row in snapshot.by_subject(FuelPriced)[fuel]},
        {row.month: float(row.price_index) for row in snapshot.by_subject(FuelIndexForecast).get(fuel, ())},
    )
