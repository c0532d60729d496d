"""The tables that are loaded for each tariff year."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.regimes.panama.market_tables import PointCode, kind_of
from settlement.register.columns import (
    CalendarMonth,
    Choice,
    Code,
    Number,
    Power,
    Text,
    Whole,
    Year,
)
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import Month
from tariffs.charges import Side
from tariffs.money import round_half_up
from tariffs.panama import charges
from tariffs.panama.market import PointKind
from tariffs.panama.rules import CALENDAR

# A load that is this far below its peak all year has more likely been given in kW.
MOST_TIMES_THE_MEAN = 200

TariffYear = Annotated[int, Year(_("tariff year"))]
EnergyMwh = Annotated[Decimal, Number(_("energy (MWh)"))]


@dataclass(frozen=True, kw_only=True)
class PeakDeclared(Row):
    """A point's forecast: its energy and, for a demand, the peak that its agent declares (Art. 189 n)."""

    table = "forecast"
    title = _("Forecast and declared peaks")
    power_fields = ("peak_mw",)
    key_fields = ("year", "point")

    year: TariffYear
    point: PointCode
    energy_mwh: EnergyMwh
    peak_mw: Annotated[Decimal | None, Power(_("peak (MW)"))] = None

    def doubts(self) -> Iterator[str]:
        mean = self.energy_mwh / CALENDAR.hours(self.year)
        if self.peak_mw and mean and not mean / 2 <= self.peak_mw <= mean * MOST_TIMES_THE_MEAN:
            text = gettext("%(point)s is given a peak of %(peak)s MW and a mean of %(mean)s MW. Check both units.")
            yield text % {"point": self.point, "peak": written(self.peak_mw), "mean": written(round_half_up(mean, 3))}


@dataclass(frozen=True, kw_only=True)
class PeakMeasured(Row):
    table = "peaks"
    title = _("Measured peaks")
    power_fields = ("peak_mw",)
    key_fields = ("year", "point")

    year: TariffYear
    point: PointCode
    peak_mw: Annotated[Decimal, Power(_("peak (MW)"))]
    reason: Annotated[str, Text(_("reason"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if kind_of(self.point, snapshot) != PointKind.DEMAND:
            yield "point", gettext("%(point)s is not a demand point") % {"point": self.point}


class Stage(StrEnum):
    PRELIMINARY = "preliminary"
    FINAL = "final"


class Component(StrEnum):
    SHARED = "shared"
    DEMAND_ONLY = "demand_only"
    CND = "cnd"
    HYDROMET = "hydromet"


@dataclass(frozen=True, kw_only=True)
class RevenueAllowed(Row):
    table = "revenue"
    title = _("Allowed revenue")
    key_fields = ("year", "stage", "component", "kv")

    year: TariffYear
    stage: Annotated[Stage, Choice(_("stage"), options=Stage)]
    component: Annotated[Component, Choice(_("component"), options=Component)]
    kv: Annotated[Decimal | None, Number(_("voltage (kV)"), nonzero=True, most=2000)] = None
    amount: Annotated[Decimal, Number(_("amount"))]

    def faults(self) -> Iterator[Fault]:
        for_lines = self.component in (Component.SHARED, Component.DEMAND_ONLY)
        if for_lines and self.kv is None:
            yield "kv", gettext("revenue for lines needs their voltage")
        if not for_lines and self.kv is not None:
            yield "kv", gettext("revenue for integrated operation has no voltage")


PublishedCharge = StrEnum("PublishedCharge", [charge.code for charge in charges.PUBLISHED])  # type: ignore[misc]


@dataclass(frozen=True, kw_only=True)
class RatePublished(Row):
    """A rate as the regulator printed it, already indexed."""

    table = "published_rates"
    title = _("Published rates")
    key_fields = ("year", "charge", "side", "zone")

    year: TariffYear
    charge: Annotated[PublishedCharge, Choice(_("charge"), options=PublishedCharge)]
    side: Annotated[Side, Choice(_("side"), options=Side)]
    zone: Annotated[int | None, Whole(_("zone"), least=1, most=999)] = None
    rate: Annotated[Decimal, Number(_("rate"), least=None, most=100_000, places=6)]
    reference: Annotated[str, Text(_("reference"))]

    def faults(self) -> Iterator[Fault]:
        if self.zone is None and self.charge in {charge.code for charge in charges.ZONAL}:
            yield "zone", gettext("an energy rate needs its zone")
        if self.side != Side.DEMAND and self.charge in {charge.code for charge in charges.DEMAND_SIDE_ONLY}:
            yield "side", gettext("only demand pays %(charge)s") % {"charge": self.charge}


@dataclass(frozen=True, kw_only=True)
class ConnectionAssigned(Row):
    table = "connections"
    title = _("Connections")
    key_fields = ("year", "asset", "point")

    year: TariffYear
    asset: Annotated[str, Code(_("asset"))]
    point: PointCode
    annual_charge: Annotated[Decimal, Number(_("annual charge"))]
    nominal_mw: Annotated[Decimal | None, Power(_("nominal MW"), nonzero=True)] = None

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        same_asset = [row for row in snapshot.by_subject(ConnectionAssigned)[self.subject] if row.asset == self.asset]
        for field in ("annual_charge", "nominal_mw"):
            if other := next((row for row in same_asset if getattr(row, field) != getattr(self, field)), None):
                cause = gettext(
                    "it belongs to the whole asset, and the row of %(asset)s for %(point)s has another value"
                )
                yield field, cause % {"asset": self.asset, "point": other.point}


@dataclass(frozen=True, kw_only=True)
class RegionalEnergyCommitted(Row):
    table = "regional_energy"
    title = _("Energy in regional transactions")
    key_fields = ("month", "point")

    month: Annotated[Month, CalendarMonth(_("month"))]
    point: PointCode
    energy_mwh: EnergyMwh


@dataclass(frozen=True, kw_only=True)
class CpiLinked(Row):
    """An index on the new base, times `factor`, is that index on the old one. An empty old base is the unnamed one."""

    table = "cpi_links"
    title = _("Links between CPI bases")
    key_fields = ("new_base",)

    new_base: Annotated[str, Code(_("new base"))]
    old_base: Annotated[str | None, Code(_("old base"))] = None
    factor: Annotated[Decimal, Number(_("factor"), nonzero=True, most=1000)]
    reference: Annotated[str, Text(_("reference"))]

    def faults(self) -> Iterator[Fault]:
        if self.new_base == self.old_base:
            yield "old_base", gettext("a base cannot be linked to itself")
