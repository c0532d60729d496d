"""The rivers and reservoirs of a plan (DMP.2.6 and 2.7)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np
from django.utils.translation import gettext as _

from settlement.planning.dispatch.water_tables import (
    ClimateEventReported,
    HydroPlantDescribed,
    InflowMeasured,
    StorageMeasured,
)
from settlement.register.snapshot import Snapshot
from tariffs.calendar import days_between
from tariffs.dispatch.demand.weeks import MIDWEEK, ONE_WEEK, WEEKS_IN_YEAR, week_number
from tariffs.dispatch.inflows import History, InflowModel, climate_index, fit_inflows
from tariffs.dispatch.supply import GeneratingUnit, UnitKind
from tariffs.dispatch.weekly.case import Hydro
from tariffs.refusal import Refusal, listing


def hydro_plants(snapshot: Snapshot, units: Sequence[GeneratingUnit]) -> tuple[Hydro, ...]:
    """With no capacity, storage or floor yet.

    Water passes by a plant that is not among the units, and so does its own inflow if the next has the same station.
    """
    rows = {unit: found[0] for unit, found in snapshot.by_subject(HydroPlantDescribed).items()}
    hydro = {unit.name: unit for unit in units if unit.kind == UnitKind.HYDRO}
    if bare := [name for name in hydro if name not in rows]:
        raise Refusal(_("These hydro units are not in the table hydro_plants: %(units)s.") % {"units": listing(bare)})

    def below(name: str | None) -> str | None:
        return name if name in hydro else below(rows[name].downstream) if name in rows else None

    def plant(row: HydroPlantDescribed) -> Hydro:
        passed_by = [
            other
            for other in rows.values()
            if other.unit not in hydro and below(other.downstream) == row.unit and other.station == row.station
        ]
        return Hydro(
            name=row.unit,
            node=hydro[row.unit].node,
            available_mw=0.0,
            mw_per_m3s=float(row.production_factor),
            station=row.station,
            inflow_share=sum(
                float(1 if each.inflow_factor is None else each.inflow_factor) for each in [row, *passed_by]
            ),
            downstream=below(row.downstream),
            min_hm3=float(row.min_storage_hm3 or 0),
            max_hm3=float(row.max_storage_hm3 or 0),
            minimum_flow_m3s=float(row.minimum_flow_m3s or 0),
            minimum_flow_cost=float(row.shortfall_cost or 0),
        )

    return tuple(plant(rows[name]) for name in hydro)


def long_reservoirs(snapshot: Snapshot) -> frozenset[str]:
    """Those that regulate over 90 days."""
    return frozenset(row.unit for row in snapshot.rows(HydroPlantDescribed) if row.long_regulation)


def starting_storage(snapshot: Snapshot, plant: Hydro, day: date) -> float:
    """DMP.2.7.1: the last level of the week before, up to that day."""
    if not plant.is_reservoir:
        return plant.min_hm3
    rows = snapshot.by_subject(StorageMeasured).get(plant.name, ())
    if not (recent := [row for row in rows if day - ONE_WEEK <= row.day <= day]):
        cause = _("The table reservoir_levels has no level of %(unit)s from %(first)s to %(last)s.")
        raise Refusal(cause % {"unit": plant.name, "first": day - ONE_WEEK, "last": day})
    if not plant.min_hm3 <= (storage := float(recent[-1].storage_hm3)) <= plant.max_hm3:
        cause = _("The level of %(unit)s on %(day)s is outside its least and greatest storage.")
        raise Refusal(cause % {"unit": plant.name, "day": recent[-1].day})
    return storage


def flow_record(snapshot: Snapshot, plants: Sequence[Hydro]) -> dict[str, dict[tuple[int, int], float]]:
    """The flows of the stations that feed these plants, by year and week."""
    return {
        station: {
            (row.calendar_year, row.week_number): float(row.flow_m3s)
            for row in snapshot.by_subject(InflowMeasured)[station]
        }
        for station in sorted({plant.station for plant in plants if plant.station})
    }


def inflow_model(
    snapshot: Snapshot, plants: Sequence[Hydro], weeks: Sequence[date]
) -> tuple[InflowModel, dict[str, float], list[str]]:
    """The model over those weeks, each station's wetness in the week before, and warnings."""
    if not (record := flow_record(snapshot, plants)):
        return InflowModel.known({}, len(weeks)), {}, []
    history, warnings = _whole_years(record)
    fitted, before = fit_inflows(history), weeks[0] - ONE_WEEK
    last, means = (before.year, week_number(before)), fitted.mean_m3s[week_number(before) - 1]
    wetness = {
        station: record[station][last] / float(mean)
        for station, mean in zip(fitted.stations, means, strict=True)
        if last in record[station] and mean > 0
    }
    if unknown := [station for station in record if last not in record[station]]:
        warning = _("These stations have no flow for the week before the plan, which is taken as usual: %(stations)s.")
        warnings.append(warning % {"stations": listing(unknown)})
    indices = np.column_stack([_climate_indices(snapshot, history, station, weeks) for station in fitted.stations])
    return fitted.over([week_number(week) for week in weeks], indices), wetness, warnings


def _whole_years(record: dict[str, dict[tuple[int, int], float]]) -> tuple[History, list[str]]:
    """A station's last year is expected to be unfinished."""
    history, broken = {}, []
    for station, flows in record.items():
        years = defaultdict(list)
        for (year, _week), flow in sorted(flows.items()):
            years[year].append(flow)
        history[station] = {year: weeks for year, weeks in years.items() if len(weeks) == WEEKS_IN_YEAR}
        broken += [f"{station} {year}" for year in years if year not in history[station] and year != max(years)]
    warning = _("These years of inflows lack some week, and are left out: %(years)s.")
    return history, [warning % {"years": listing(broken)}] if broken else []


def _climate_indices(snapshot: Snapshot, history: History, station: str, weeks: Sequence[date]) -> list[float]:
    """IMIT (DMP.2.6.2.2.2). A station's own report prevails over one for all, and then the later one."""
    indices = [1.0] * len(weeks)
    reports = [row for row in snapshot.rows(ClimateEventReported) if row.station in (None, station)]
    for row in sorted(reports, key=lambda row: (row.station is not None, row.start)):
        if within := [index for index, week in enumerate(weeks) if row.start <= week + MIDWEEK <= row.end]:
            middles = [
                day for day in days_between(row.start, row.end) if day.weekday() == (weeks[0] + MIDWEEK).weekday()
            ]
            index = climate_index(history, station, row.analogue_years, [week_number(day) for day in middles])
            for week in within:
                indices[week] = index
    return indices
