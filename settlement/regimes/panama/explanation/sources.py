"""The events behind each kind of figure, as positions in the log."""

from collections.abc import Callable
from typing import TypeVar

from settlement.protocol.regime import RatesInForce
from settlement.rates.models import CarriedRates, TariffRun
from settlement.regimes.panama.levelised import SoiPlanned
from settlement.regimes.panama.market_tables import CapacityRecorded, NodeRegistered, PointRegistered
from settlement.regimes.panama.parameters import rule, rules_for, setting_day
from settlement.regimes.panama.reports.basis import Basis
from settlement.regimes.panama.scenario_table import ScenariosLoaded
from settlement.regimes.panama.stored import FinalWorkings
from settlement.regimes.panama.year_tables import (
    Component,
    CpiLinked,
    PeakDeclared,
    RegionalEnergyCommitted,
    RevenueAllowed,
    Stage,
)
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from settlement.register.tables import IndexPublished, Series
from tariffs.panama import charges
from tariffs.panama.indexation import Indexation
from tariffs.panama.market import PointKind
from tariffs.panama.rules import CALENDAR
from tariffs.panama.standing import Standing

R = TypeVar("R", bound=Row)

PLANT_RULES = ("small_plant_mw", "sporadic_free_mw", "sporadic_partial_mw", "transition_generation_zones")
COMPONENTS = {
    charges.USE_ENERGY_DEMAND_ONLY.code: Component.DEMAND_ONLY,
    charges.USE_STAMP_DEMAND_ONLY.code: Component.DEMAND_ONLY,
    charges.SOI_CND.code: Component.CND,
    charges.SOI_HYDROMET.code: Component.HYDROMET,
}


def rows_where(snapshot: Snapshot, kind: type[R], wanted: Callable[[R], object]) -> set[int]:
    return {position for row, position in snapshot.positions(kind).items() if wanted(row)}


def of_standing(snapshot: Snapshot, each: Standing) -> set[int]:
    """What decides whose the point is, its zone, and how it pays. Its capacity is part of that."""
    year = CALENDAR.year_of(each.month)
    rules, found = rules_for(snapshot, year), set()
    versions: list[tuple[type[PointRegistered | NodeRegistered], str]] = [
        (PointRegistered, each.point),
        (NodeRegistered, each.node),
    ]
    for kind, code in versions:
        first, *later = snapshot.by_subject(kind)[code]
        counted = [first, *(row for row in later if rules.counts(row.since, each.month))]
        found |= {snapshot.positions(kind)[row] for row in counted}
    found |= {snapshot.positions(CapacityRecorded)[row] for row in capacity_rows(snapshot, each)}
    names = ("month_rule_day", *(PLANT_RULES if each.kind == PointKind.GENERATOR else ["transition_free_demand_zones"]))
    settings = [rule(name).row(snapshot, setting_day(year)) for name in names]
    settings.append(rule("transition_end").row(snapshot, CALENDAR.last_day(year)))
    return found | {snapshot.positions(type(row))[row] for row in settings if row}


def capacity_rows(snapshot: Snapshot, each: Standing) -> list[CapacityRecorded]:
    """The capacity on the month's first day, and its changes within the month."""
    rows, month = snapshot.by_subject(CapacityRecorded).get(each.point, ()), each.month
    before = [row for row in rows if row.since <= month.first_day]
    return [*before[-1:], *(row for row in rows if month.first_day < row.since <= month.last_day)]


def of_declared_peak(snapshot: Snapshot, each: Standing) -> set[int]:
    key = (CALENDAR.year_of(each.month), each.point)
    return rows_where(
        snapshot, PeakDeclared, lambda row: (row.year, row.point) == key and each.kind == PointKind.DEMAND
    )


def of_regional_energy(snapshot: Snapshot, each: Standing) -> set[int]:
    return rows_where(snapshot, RegionalEnergyCommitted, lambda row: (row.point, row.month) == (each.point, each.month))


def of_indexation(snapshot: Snapshot, index: Indexation) -> set[int]:
    used = {(value.month, value.base) for value in (index.base, index.current) if value}
    return rows_where(
        snapshot, IndexPublished, lambda row: row.series == Series.CPI and (row.month, row.base) in used
    ) | rows_where(snapshot, CpiLinked, lambda row: any(link.new == row.new_base for link in index.links))


def of_rates_in_force(snapshot: Snapshot, rates: RatesInForce, year: int) -> set[int]:
    """The run and its approval, and the decisions that carried them into a later year."""
    carried = CarriedRates.objects.filter(year__gt=rates.year, year__lte=year, position__lte=snapshot.position)
    approved = [rates.position, TariffRun.objects.get(run=rates.run).position] if rates.run else []
    return {*carried.values_list("position", flat=True), *approved}


def of_run(pinned: Snapshot, year: int, basis: Basis, charge: str) -> set[int]:
    """The inputs of one charge's rate that belong to no agent, as they stood when the run was calculated."""
    component = COMPONENTS.get(charge, Component.SHARED)
    is_soi, is_final = component in (Component.CND, Component.HYDROMET), isinstance(basis.workings, FinalWorkings)
    found = of_indexation(pinned, basis.workings.indexation)
    if is_soi and (study := basis.levelised):
        return found | rows_where(pinned, SoiPlanned, lambda row: row.year in study.years)
    key = (year, Stage.FINAL if is_final else Stage.PRELIMINARY, component)
    found |= rows_where(pinned, RevenueAllowed, lambda row: (row.year, row.stage, row.component) == key)
    return found if is_soi or is_final else found | rows_where(pinned, ScenariosLoaded, lambda row: row.year == year)
