"""Rivers, reservoirs and the climate (DMP.2.6 and 2.7)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch.rows import PlanningRow, UnitCode, WeekNumber, ends_too_soon
from settlement.planning.dispatch.supply_tables import unit_kind
from settlement.register.columns import Code, Day, Number, Reference, Wholes, Year, YesNo
from settlement.register.rows import Fault
from settlement.register.snapshot import Snapshot
from tariffs.calendar import LAST_YEAR
from tariffs.dispatch.supply import UnitKind

MOST = 1_000_000
Station = Reference(_("gauging station"), table="inflows")


@dataclass(frozen=True, kw_only=True)
class InflowMeasured(PlanningRow):
    table = "inflows"
    title = _("Inflows")
    key_fields = ("station", "calendar_year", "week_number")

    station: Annotated[str, Code(_("gauging station"))]
    calendar_year: Annotated[int, Year(_("calendar year"))]
    week_number: Annotated[int, WeekNumber]
    flow_m3s: Annotated[Decimal, Number(_("mean flow (m3/s)"), most=MOST)]


@dataclass(frozen=True, kw_only=True)
class HydroPlantDescribed(PlanningRow):
    """Its own inflow is its station's times the factor. What it turbines or spills goes on to `downstream`."""

    table = "hydro_plants"
    title = _("Hydro plants and reservoirs")
    key_fields = ("unit",)
    unlisted = ("minimum_flow_m3s", "shortfall_cost", "long_regulation")

    unit: UnitCode
    production_factor: Annotated[Decimal, Number(_("MW for each m3/s"), nonzero=True, most=100)]
    station: Annotated[str | None, Station] = None
    inflow_factor: Annotated[Decimal | None, Number(_("multiple of the station's flow"), most=MOST)] = None
    downstream: Annotated[str | None, Reference(_("plant downstream"), table="generating_units")] = None
    min_storage_hm3: Annotated[Decimal | None, Number(_("least storage (hm3)"), most=MOST)] = None
    max_storage_hm3: Annotated[Decimal | None, Number(_("greatest storage (hm3)"), most=MOST)] = None
    long_regulation: Annotated[bool | None, YesNo(_("regulates over 90 days"))] = None
    minimum_flow_m3s: Annotated[Decimal | None, Number(_("minimum flow (m3/s)"), most=MOST)] = None
    shortfall_cost: Annotated[Decimal | None, Number(_("penalty for each hm3 under the minimum flow"))] = None

    def faults(self) -> Iterator[Fault]:
        if (self.min_storage_hm3 or 0) > (self.max_storage_hm3 or 0):
            yield "max_storage_hm3", gettext("the greatest storage is under the least")
        elif self.long_regulation and (self.min_storage_hm3 or 0) == (self.max_storage_hm3 or 0):
            yield "long_regulation", gettext("a plant that stores nothing regulates nothing")
        if self.inflow_factor is not None and self.station is None:
            yield "station", gettext("a factor needs the station whose flow it multiplies")
        if self.minimum_flow_m3s and not self.shortfall_cost:
            yield "shortfall_cost", gettext("a minimum flow needs its penalty")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        for field, unit in (("unit", self.unit), ("downstream", self.downstream)):
            if unit and unit_kind(unit, snapshot) != UnitKind.HYDRO:
                yield field, gettext("%(unit)s is not a hydro unit") % {"unit": unit}
        plants, below, passed = snapshot.by_subject(HydroPlantDescribed), self.downstream, set()
        while below and below in plants and below not in passed:
            passed.add(below)
            below = plants[below][0].downstream
        if self.unit in passed:
            yield "downstream", gettext("the water of %(unit)s would come back to it") % {"unit": self.unit}


@dataclass(frozen=True, kw_only=True)
class StorageMeasured(PlanningRow):
    """At the start of the day."""

    table = "reservoir_levels"
    title = _("Reservoir levels")
    key_fields = ("unit", "day")

    unit: Annotated[str, Reference(_("generating unit"), table="hydro_plants")]
    day: Annotated[date, Day(_("date"), header="date")]
    storage_hm3: Annotated[Decimal, Number(_("storage (hm3)"), most=MOST)]


@dataclass(frozen=True, kw_only=True)
class ClimateEventReported(PlanningRow):
    """One sub-period of an event, at one station or else at all (DMP.2.6.2.2.1)."""

    table = "climate_events"
    title = _("Climate events")
    key_fields = ("start", "station")

    start: Annotated[date, Day(_("start"))]
    station: Annotated[str | None, Station] = None
    end: Annotated[date, Day(_("end"))]
    analogue_years: Annotated[tuple[int, ...], Wholes(_("analogue years"), most=LAST_YEAR)]

    def faults(self) -> Iterator[Fault]:
        return ends_too_soon(self.start, self.end)
