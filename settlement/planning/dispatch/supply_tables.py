"""The generating units, their fuels and their availability (DMP.2.3 to 2.5, 2.8 and 2.9)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch.rows import (
    BlockNumber,
    PlanningRow,
    UnitCode,
    Week,
    ends_too_soon,
    not_a_saturday,
)
from settlement.regimes.panama.market_tables import PointCode, kind_of
from settlement.register.columns import CalendarMonth, Choice, Code, Day, Number, Power, Reference, Whole, YesNo
from settlement.register.rows import Fault
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.dispatch.demand.weeks import HOURS_IN_WEEK
from tariffs.dispatch.supply import EventKind, UnitKind
from tariffs.panama.market import PointKind


@dataclass(frozen=True, kw_only=True)
class FuelPriced(PlanningRow):
    """The price in force from a day, for whatever measure of fuel the units' heat rates use."""

    table = "fuel_prices"
    title = _("Fuel prices")
    key_fields = ("fuel", "since")

    fuel: Annotated[str, Code(_("fuel"))]
    since: Annotated[date, Day(_("date"), header="date")]
    price: Annotated[Decimal, Number(_("price"), most=1_000_000)]


@dataclass(frozen=True, kw_only=True)
class FuelIndexForecast(PlanningRow):
    table = "fuel_indices"
    title = _("Fuel price forecasts")
    key_fields = ("fuel", "month")

    fuel: Annotated[str, Reference(_("fuel"), table="fuel_prices")]
    month: Annotated[Month, CalendarMonth(_("month"))]
    price_index: Annotated[Decimal, Number(_("price index"), nonzero=True, most=1_000_000)]


@dataclass(frozen=True, kw_only=True)
class UnitRegistered(PlanningRow):
    """Its node, its life and, unless it gives its own, its capacity are its point's."""

    table = "generating_units"
    title = _("Generating units")
    key_fields = ("unit",)
    unlisted = ("heat_rate", "commercial_start", "startup_cost", "minimum_mw", "up_hours", "down_hours", "slow_start")

    unit: Annotated[str, Code(_("generating unit"))]
    point: PointCode
    kind: Annotated[UnitKind, Choice(_("kind"), options=UnitKind)]
    capacity_mw: Annotated[Decimal | None, Power(_("capacity (MW)"), nonzero=True)] = None
    variable_cost: Annotated[Decimal | None, Number(_("variable cost besides fuel, per MWh"), most=100_000)] = None
    fuel: Annotated[str | None, Reference(_("fuel"), table="fuel_prices")] = None
    heat_rate: Annotated[Decimal | None, Number(_("fuel burnt per MWh"), nonzero=True, most=100_000)] = None
    outage_percent: Annotated[Decimal | None, Number(_("declared forced outages (%)"), most=100)] = None
    commercial_start: Annotated[date | None, Day(_("start of commercial operation"))] = None
    startup_cost: Annotated[Decimal | None, Number(_("cost of a start"), most=100_000_000)] = None
    minimum_mw: Annotated[Decimal | None, Power(_("minimum load (MW)"))] = None
    up_hours: Annotated[int | None, Whole(_("least hours on"), most=HOURS_IN_WEEK)] = None
    down_hours: Annotated[int | None, Whole(_("least hours off"), most=HOURS_IN_WEEK)] = None
    slow_start: Annotated[bool | None, YesNo(_("slow to start"))] = None

    def faults(self) -> Iterator[Fault]:
        if (self.fuel is None) != (self.heat_rate is None):
            yield "heat_rate" if self.fuel else "fuel", gettext("a fuel and a heat rate go together")
        elif self.fuel and self.kind != UnitKind.THERMAL:
            yield "fuel", gettext("only a thermal unit has a fuel")
        elif self.kind == UnitKind.THERMAL and self.fuel is None and self.variable_cost is None:
            yield "variable_cost", gettext("a thermal unit needs a fuel or a variable cost")
        if self.capacity_mw and self.minimum_mw and self.minimum_mw > self.capacity_mw:
            yield "minimum_mw", gettext("the minimum load is above the capacity")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if kind_of(self.point, snapshot) != PointKind.GENERATOR:
            yield "point", gettext("%(point)s is not a generator") % {"point": self.point}


def unit_kind(unit: str, snapshot: Snapshot) -> UnitKind:
    return snapshot.by_subject(UnitRegistered)[unit][0].kind


@dataclass(frozen=True, kw_only=True)
class UnitWeekRecorded(PlanningRow):
    """A past week. An hour at part capacity counts as that part of an hour."""

    table = "unit_history"
    title = _("Availability of units")
    key_fields = ("unit", "week")

    unit: UnitCode
    week: Week
    service_hours: Annotated[Decimal, Number(_("hours in service"), most=HOURS_IN_WEEK)]
    forced_hours: Annotated[Decimal, Number(_("hours of forced outage"), most=HOURS_IN_WEEK)]
    planned_hours: Annotated[Decimal | None, Number(_("hours of planned outage"), most=HOURS_IN_WEEK)] = None

    def faults(self) -> Iterator[Fault]:
        yield from not_a_saturday(self.week)
        if self.service_hours + self.forced_hours + (self.planned_hours or 0) > HOURS_IN_WEEK:
            yield "service_hours", gettext("the hours add up to more than a week's 168")


@dataclass(frozen=True, kw_only=True)
class UnitEventScheduled(PlanningRow):
    """Whole days, both ends included. `mw` is what is lost, or what a test produces; empty is the whole unit."""

    table = "unit_events"
    title = _("Outages, maintenance and tests")
    key_fields = ("unit", "start", "kind")

    unit: UnitCode
    start: Annotated[date, Day(_("start"))]
    kind: Annotated[EventKind, Choice(_("kind"), options=EventKind)]
    end: Annotated[date | None, Day(_("end"))] = None
    mw: Annotated[Decimal | None, Power("MW", nonzero=True)] = None

    def faults(self) -> Iterator[Fault]:
        yield from ends_too_soon(self.start, self.end)
        if self.end is None and self.kind != EventKind.FORCED:
            yield "end", gettext("only a forced outage can have no end")


@dataclass(frozen=True, kw_only=True)
class OutputExpected(PlanningRow):
    """A row with no month holds in all that have none of their own, and likewise for the block."""

    table = "unit_profiles"
    title = _("Expected output of renewables and self-generators")
    key_fields = ("unit", "month_number", "block")

    unit: UnitCode
    month_number: Annotated[int | None, Whole(_("month of the year"), least=1, most=12)] = None
    block: Annotated[int | None, BlockNumber] = None
    output_percent: Annotated[Decimal, Number(_("output, of its capacity (%)"), most=100)]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if unit_kind(self.unit, snapshot) not in (UnitKind.RENEWABLE, UnitKind.SELF_GENERATION):
            yield "unit", gettext("%(unit)s is neither a renewable nor a self-generator") % {"unit": self.unit}
