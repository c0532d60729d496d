"""A day's case, from the register and the weekly plan (MPD.3.5, MPD.3.6)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.demand.studies import holidays_for
from settlement.planning.dispatch import parameters
from settlement.planning.dispatch.daily import tables
from settlement.planning.dispatch.daily.result import DailyOptions
from settlement.planning.dispatch.daily.tables import declared
from settlement.planning.dispatch.demand import HISTORY, metered_hours, system_hours, week_shares, weekly_energy
from settlement.planning.dispatch.demand_tables import ExchangeForecast
from settlement.planning.dispatch.fleet import fleet, node_on, points_of
from settlement.planning.dispatch.supply_tables import UnitRegistered
from settlement.planning.dispatch.water import hydro_plants, starting_storage
from settlement.planning.dispatch.water_tables import StorageMeasured
from settlement.planning.dispatch.weekly_result import WeeklyResult
from settlement.regimes.panama.inputs import market_for
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.dispatch.daily.case import DayCase, Export, Plant, Water
from tariffs.dispatch.daily.fallbacks import (
    assumed_hour_blocks,
    hour_blocks,
    is_committed,
    steady_flow_m3s,
    stepped_week,
)
from tariffs.dispatch.daily.plan import Opening, Status
from tariffs.dispatch.demand.days import day_shapes
from tariffs.dispatch.demand.weeks import HOURS_IN_DAY, ONE_WEEK, HourlyDemand, week_start
from tariffs.dispatch.supply import GeneratingUnit, UnitKind
from tariffs.dispatch.weekly.case import Grid
from tariffs.panama.market import PointKind
from tariffs.panama.month_flows import MonthGrid
from tariffs.panama.rules import CALENDAR
from tariffs.refusal import Refusal, listing

WEEKLY_DEMAND = _("The weekly forecast stands in for the demand of: %(names)s.")
NO_SHAPE = _("With no earlier readings, the weekly blocks are laid out round 14:00 on weekdays for: %(names)s.")
WEEKLY_INFLOW = _("The weekly plan's inflows stand in for those of: %(names)s.")
WEEKLY_OUTPUT = _("The weekly profiles stand in for the output of: %(names)s.")
OLD_LEVEL = _("These reservoirs have no level for the day, and open at their last one: %(names)s.")
PLANNED_LEVEL = _("These reservoirs have no recent level, and open where the weekly plan expects: %(names)s.")
NO_DAY_BEFORE = _("With no plan for the day before, the weekly plan says whether these open on line: %(names)s.")
TOO_LITTLE = _("These units have less available than their minimum load, and cannot run then: %(names)s.")


class DayInputs:
    """`warnings` names each figure that stood in for a missing one, once `case` and `opening` have been made."""

    def __init__(self, snapshot: Snapshot, day: date, weekly: WeeklyResult) -> None:
        self.snapshot, self.day, self.saturday = snapshot, day, week_start(day)
        self.week, self._midnight = weekly.weeks.index(self.saturday), (day - self.saturday).days * HOURS_IN_DAY
        self._units = fleet(snapshot, [day])
        self._hydros = {plant.name: plant for plant in hydro_plants(snapshot, self._units)}
        self._planned = {unit.name: unit for unit in weekly.units}
        self._planned_water = {water.name: water for water in weekly.hydros}
        self._doubts = defaultdict[str, list[str]](list)
        self._demand_warnings: list[str] = []
        if new := [name for name in self._hydros if name not in self._planned_water]:
            cause = gettext("The weekly plan has no water value for %(units)s. Calculate it again.")
            raise Refusal(cause % {"units": listing(new)})

    @property
    def warnings(self) -> list[str]:
        doubts = (gettext(text) % {"names": listing(dict.fromkeys(names))} for text, names in self._doubts.items())
        return [*self._demand_warnings, *doubts]

    def kinds(self, case: DayCase) -> dict[str, str]:
        kinds = {unit.name: str(unit.kind) for unit in self._units}
        kinds |= {name: "reservoir" if plant.is_reservoir else "run_of_river" for name, plant in self._hydros.items()}
        return {plant.name: kinds.get(plant.name, str(PointKind.IMPORT)) for plant in case.plants}

    def case(self, options: DailyOptions) -> DayCase:
        reserve, losses, deficit_cost = (
            parameters.required(setting, self.snapshot, self.day)
            for setting in (parameters.RESERVE, parameters.LOSSES, parameters.DEFICIT_COST)
        )
        demand = defaultdict[str, list[float]](lambda: [0.0] * HOURS_IN_DAY)
        for point, hours in self._demand.items():
            for hour, mw in enumerate(hours):
                demand[self._node(point)][hour] += mw * (1 + losses / 100)
        return DayCase(
            demand_mw=dict(demand),
            plants=[*map(self._plant, self._units), *self._imports()],
            reserve_mw=[sum(mw) * reserve / 100 for mw in zip(*demand.values(), strict=True)],
            exports=list(self._exports()),
            grids=() if options.no_network else self._grids(),
            deficit_cost=deficit_cost if options.allow_deficit else None,
        )

    def opening(self, case: DayCase, day_before: Opening) -> Opening:
        """Where the day before has no plan, a unit is on line if the weekly plan runs it in the lowest block."""
        storage = {name: self._storage(name, day_before) for name, plant in self._hydros.items() if plant.is_reservoir}
        status = dict(day_before.status)
        for plant in case.plants:
            if plant.is_switched and plant.commitment is None and plant.name not in status:
                status[plant.name] = Status(is_committed(self._expected_mw(plant.name)[-1:], plant.min_mw))
                self._doubts[NO_DAY_BEFORE].append(plant.name)
        return Opening(storage_hm3=storage, status=status)

    def _expected_mw(self, unit: str) -> list[float]:
        """By block."""
        return self._planned[unit].mw[self.week] if unit in self._planned else [0.0]

    def _storage(self, name: str, day_before: Opening) -> float:
        levels = self.snapshot.by_subject(StorageMeasured).get(name, ())
        ages = [self.day - row.day for row in levels if self.day - ONE_WEEK <= row.day <= self.day]
        if all(ages):
            if name in day_before.storage_hm3:
                return day_before.storage_hm3[name]
            self._doubts[OLD_LEVEL if ages else PLANNED_LEVEL].append(name)
        if ages:
            return starting_storage(self.snapshot, self._hydros[name], self.day)
        planned = self._planned_water[name]
        first, last = [planned.initial_hm3, *planned.storage_hm3][self.week : self.week + 2]
        return first + (last - first) * ((self.day - self.saturday) / ONE_WEEK)

    def _node(self, point: str) -> str:
        return node_on(self.snapshot, point, self.day)

    @cached_property
    def _demand(self) -> dict[str, list[float]]:
        """Each point's, without losses (MPD.3.6.1)."""
        demand = {}
        for point in points_of(self.snapshot, PointKind.DEMAND, [self.day]):
            rows = declared(self.snapshot, tables.HourDemandForecast, self.day, point)
            weekly = [] if all(rows) else self._weekly_demand(point)
            demand[point] = [float(row.forecast_mw) if row else weekly[hour] for hour, row in enumerate(rows)]
        if not demand:
            raise Refusal(gettext("No demand point exists from %(day)s. Load the market first.") % {"day": self.day})
        return demand

    def _weekly_demand(self, point: str) -> list[float]:
        """Its week's energy, shaped as its own readings are, or else as the system's (DMP.2.1.7)."""
        shares = self._week_shape(metered_hours(self.snapshot, self.saturday).get(point, {})) or self._system_shape
        if not shares:
            shares = stepped_week(week_shares(self.snapshot, [self.saturday])[0])
            self._doubts[NO_SHAPE].append(point)
        energy, self._demand_warnings = self.snapshot.keep(
            ("week's energy", self.saturday), lambda: weekly_energy(self.snapshot, [self.saturday])
        )
        self._doubts[WEEKLY_DEMAND].append(point)
        return [energy[point][0] * share for share in shares[self._midnight :][:HOURS_IN_DAY]]

    def _week_shape(self, history: HourlyDemand) -> list[float] | None:
        """Each of the week's hours' share of its energy."""
        with suppress(Refusal):
            return [mw for shape in day_shapes(history, self.saturday, self._holidays) for mw in shape.hours_mw(1)]
        return None

    @cached_property
    def _holidays(self) -> frozenset[date]:
        return holidays_for([self.saturday - HISTORY, self.saturday])

    @cached_property
    def _system_shape(self) -> list[float] | None:
        return self._week_shape(system_hours(self.snapshot, self.saturday))

    @cached_property
    def _blocks(self) -> list[int]:
        week = hour_blocks(self._system_shape) if self._system_shape else assumed_hour_blocks()
        return week[self._midnight :][:HOURS_IN_DAY]

    def _plant(self, unit: GeneratingUnit) -> Plant:
        row, testing = self.snapshot.by_subject(UnitRegistered)[unit.name][0], unit.test_mw(self.day)
        available, least = self._available(unit, testing or unit.commercial_mw(self.day)), float(row.minimum_mw or 0)
        water = self._water(unit.name) if unit.kind == UnitKind.HYDRO else None
        plant = Plant(name=unit.name, node=unit.node, available_mw=available, water=water)
        if testing:
            # At no cost (DMP.2.9.3), and on its programme if it can follow one (MPD.3.6.9).
            return replace(plant, scheduled_mw=available if unit.kind in (UnitKind.THERMAL, UnitKind.HYDRO) else None)
        if any(0 < mw < least for mw in available):
            self._doubts[TOO_LITTLE].append(unit.name)
        return replace(
            plant,
            cost=unit.cost(self.day, planned_on=self.day),
            min_mw=least,
            start_cost=float(row.startup_cost or 0),
            min_up_hours=row.up_hours or 1,
            min_down_hours=row.down_hours or 1,
            holds_reserve=water.is_reservoir if water else unit.kind == UnitKind.THERMAL,
            commitment=self._commitment(unit.name, least) if row.slow_start and any(available) else None,
        )

    def _available(self, unit: GeneratingUnit, left_mw: float) -> list[float]:
        """`left_mw` is net of outages, so an open one keeps the unit out whatever was declared (MPD.3.6.3)."""
        rows = declared(self.snapshot, tables.HourAvailabilityDeclared, self.day, unit.name)
        if not left_mw or all(rows) or unit.kind in (UnitKind.THERMAL, UnitKind.HYDRO):
            return [min(float(row.available_mw), left_mw) if row else left_mw for row in rows]
        self._doubts[WEEKLY_OUTPUT].append(unit.name)
        return [
            min(float(row.available_mw), left_mw) if row else left_mw * unit.output_share(self.day, block)
            for row, block in zip(rows, self._blocks, strict=True)
        ]

    def _commitment(self, unit: str, min_mw: float) -> list[bool]:
        rows = declared(self.snapshot, tables.HourCommitmentSet, self.day, unit)
        weekly = is_committed(self._expected_mw(unit), min_mw)
        return [row.committed if row else weekly for row in rows]

    def _water(self, name: str) -> Water:
        plant, planned = self._hydros[name], self._planned_water[name]
        rows = declared(self.snapshot, tables.HourInflowForecast, self.day, name)
        if plant.station and not all(rows):
            self._doubts[WEEKLY_INFLOW].append(name)
        return Water(
            mw_per_m3s=plant.mw_per_m3s,
            inflow_m3s=[float(row.flow_m3s) if row else steady_flow_m3s(planned.inflow_hm3[self.week]) for row in rows],
            downstream=plant.downstream,
            min_hm3=plant.min_hm3,
            max_hm3=plant.max_hm3,
            # Below 0 it is only the penalty for spilling, which the day charges by itself.
            value_hm3=max(planned.water_value_hm3[self.week], 0.0),
            minimum_flow_m3s=float(np.asarray(plant.minimum_flow_m3s)),
        )

    def _exchange(self, point: str) -> tuple[ExchangeForecast | None, list[float | None]]:
        """The expected exchange, and the MW that are firm in each hour. An offer has none."""
        expected = self.snapshot.by_subject(ExchangeForecast).get(point, ())
        usual = next((row for row in reversed(expected) if row.start <= self.day <= row.end), None)
        firm = 0.0 if usual is None else float(usual.exchange_mw) if usual.price is None else None
        rows = declared(self.snapshot, tables.HourExchangeAgreed, self.day, point)
        return usual, [float(row.agreed_mw) if row else firm for row in rows]

    def _imports(self) -> Iterator[Plant]:
        for point in points_of(self.snapshot, PointKind.IMPORT, [self.day]):
            usual, firm = self._exchange(point)
            offered, price = (float(usual.exchange_mw), float(usual.price or 0)) if usual else (0.0, 0.0)
            available = [offered if mw is None else mw for mw in firm]
            if any(available):
                name = f"{point} (import)" if any(unit.name == point for unit in self._units) else point
                yield Plant(name=name, node=self._node(point), available_mw=available, cost=price, scheduled_mw=firm)

    def _exports(self) -> Iterator[Export]:
        for point in points_of(self.snapshot, PointKind.EXPORT, [self.day]):
            if any(firm := self._exchange(point)[1]):
                yield Export(point, self._node(point), [mw or 0.0 for mw in firm])

    def _grids(self) -> Sequence[Grid]:
        """The network that the tariff gives to the day's month, with the day's own limits."""
        month = Month.of(self.day)
        usual = MonthGrid(market_for(self.snapshot, CALENDAR.year_of(month)), month)
        limits = np.tile(usual.ratings, (HOURS_IN_DAY, 1))
        for index, line in enumerate(usual.lines):
            for hour, row in enumerate(declared(self.snapshot, tables.HourLineLimited, self.day, line.line)):
                if row:
                    limits[hour, index] = row.limit_mw
        return [Grid(replace(usual.network, in_service=of_hour > 0), of_hour) for of_hour in limits]
