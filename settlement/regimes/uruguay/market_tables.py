"""The tables that describe the market: the network, the points on it and their contracts."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.register.columns import (
    CalendarMonth,
    Choice,
    Code,
    Day,
    DayOrMonth,
    Money,
    Number,
    Power,
    Reference,
    Text,
    YesNo,
)
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.charges import Side
from tariffs.uruguay.market import CONTRACTING, IMPORTS, PLANTS, Level, PointKind
from tariffs.uruguay.revenue import INTERCONNECTION, Substage
from tariffs.uruguay.rules import CALENDAR, MONTHS_IN_YEAR, MW_PLACES

Since = Annotated[date | None, Day(_("from"), header="from")]
PointCode = Annotated[str, Reference(_("point"), table="points")]
NodeCode = Annotated[str, Reference(_("node"), table="nodes")]
SubstageName = Annotated[Substage, Choice(_("sub-stage"), options=Substage)]
OfMonth = Annotated[Month, CalendarMonth(_("month"))]


@dataclass(frozen=True, kw_only=True)
class BusRegistered(Row):
    table = "nodes"
    title = _("Nodes")
    key_fields = ("node", "since")

    node: Annotated[str, Code(_("node"))]
    since: Since = None
    name: Annotated[str, Text(_("name"))]
    kv: Annotated[Decimal, Number(_("voltage (kV)"), nonzero=True, most=2000)]
    voltage_pu: Annotated[Decimal | None, Number(_("voltage held (p.u.)"), nonzero=True, most=2)] = None
    shunt_mvar: Annotated[Decimal | None, Power(_("shunt (Mvar)"), least=None)] = None
    latitude: Annotated[Decimal | None, Number(_("latitude"), least=None, most=90)] = None
    longitude: Annotated[Decimal | None, Number(_("longitude"), least=None, most=180)] = None


@dataclass(frozen=True, kw_only=True)
class ElementRegistered(Row):
    """A line or a transformer. Impedances are per unit on 100 MVA."""

    table = "lines"
    title = _("Lines")
    key_fields = ("line", "since")

    line: Annotated[str, Code(_("line"))]
    since: Since = None
    from_node: Annotated[str, Reference(_("from node"), table="nodes")]
    to_node: Annotated[str, Reference(_("to node"), table="nodes")]
    substage: SubstageName
    resistance_pu: Annotated[Decimal, Number(_("resistance (p.u.)"), most=100_000)]
    reactance_pu: Annotated[Decimal, Number(_("reactance (p.u.)"), least=None, nonzero=True, most=100_000)]
    charging_pu: Annotated[Decimal | None, Number(_("total charging (p.u.)"), least=None, most=1000)] = None
    tap: Annotated[Decimal | None, Number(_("tap ratio"), nonzero=True, most=2)] = None
    shift_degrees: Annotated[Decimal | None, Number(_("phase shift (degrees)"), least=None, most=360)] = None
    rating_mw: Annotated[Decimal, Power(_("rating (MW)"), nonzero=True)]
    replacement_value: Annotated[Decimal, Money(_("replacement value"))]
    in_service: Annotated[date, Day(_("in service"))]
    retired: Annotated[date | None, Day(_("retired"))] = None
    normally_open: Annotated[bool | None, YesNo(_("normally open"))] = None

    def faults(self) -> Iterator[Fault]:
        if self.from_node == self.to_node:
            yield "to_node", gettext("a line cannot end at the node where it starts")
        if self.substage not in INTERCONNECTION:
            yield "substage", gettext("a line belongs to one of: %(options)s") % {"options": ", ".join(INTERCONNECTION)}
        if self.retired and self.retired < self.in_service:
            yield "retired", gettext("it ends before it starts")


class Source(StrEnum):
    HYDRO = "hydro"
    THERMAL = "thermal"
    WIND = "wind"
    SOLAR = "solar"
    BIOMASS = "biomass"
    OTHER = "other"


@dataclass(frozen=True, kw_only=True)
class UserRegistered(Row):
    """A month takes the row in force on its first day. The latest row gives the start and the end."""

    table = "points"
    title = _("Points")
    key_fields = ("point", "since")

    point: Annotated[str, Code(_("point"))]
    since: Since = None
    agent: Annotated[str, Reference(_("agent"), table="agents")]
    node: NodeCode
    second_node: Annotated[str | None, Reference(_("second node"), table="nodes")] = None
    kind: Annotated[PointKind, Choice(_("kind"), options=PointKind)]
    technology: Annotated[Source | None, Choice(_("technology"), options=Source)] = None
    on_distribution: Annotated[bool | None, YesNo(_("on the distribution grid"))] = None
    start: Annotated[date, Day(_("start"))]
    end: Annotated[date | None, Day(_("end"))] = None

    @property
    def nodes(self) -> tuple[str, ...]:
        return (self.node, self.second_node) if self.second_node else (self.node,)

    def faults(self) -> Iterator[Fault]:
        if self.end and self.end < self.start:
            yield "end", gettext("it ends before it starts")
        if self.second_node and (self.kind not in IMPORTS or self.second_node == self.node):
            yield "second_node", gettext("only an import can have a second node, and it must be another one")
        if self.kind == PointKind.GENERATOR and self.technology is None:
            yield "technology", gettext("a dispatched generator needs it, since the records are sorted by hydro energy")
        if self.on_distribution and self.kind not in (*PLANTS, PointKind.CONSUMER):
            yield "on_distribution", gettext("only a generator or a consumer can be on the distribution grid")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if len({version.kind for version in snapshot.by_subject(UserRegistered)[self.point]}) > 1:
            yield "kind", gettext("a point cannot change its kind; end it and register another")
        level = Level.of(snapshot.by_subject(BusRegistered)[self.node][-1].kv)
        if self.kind.side == Side.DEMAND and self.kind != PointKind.CONSUMER and level == Level.DISTRIBUTION:
            yield "node", gettext("a station or an export cannot be on a node below 150 kV")
        if self.kind == PointKind.STATION and level == Level.KV_500:
            yield "node", gettext("a distributor's station is on a 150 kV node")


@dataclass(frozen=True, kw_only=True)
class NominalPowerRecorded(Row):
    """A generator's nominal power, or a firm import's contracted one."""

    table = "capacity"
    title = _("Nominal power")
    power_fields = ("capacity_mw",)
    key_fields = ("point", "since")

    point: PointCode
    since: Annotated[date, Day(_("date"), header="date")]
    capacity_mw: Annotated[Decimal, Power(_("capacity (MW)"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if kind_of(self.point, snapshot).side != Side.GENERATION:
            yield "point", gettext("%(point)s is neither a generator nor an import") % {"point": self.point}


@dataclass(frozen=True, kw_only=True)
class PowerContracted(Row):
    table = "contracts"
    title = _("Contracted power")
    power_fields = ("peak_mw", "off_peak_mw")
    key_fields = ("point", "since")

    point: PointCode
    since: Annotated[date, DayOrMonth(_("from"), header="from")]
    peak_mw: Annotated[Decimal, Power(_("peak period (MW)"))]
    off_peak_mw: Annotated[Decimal | None, Power(_("off-peak (MW)"))] = None
    monthly_connection: Annotated[Decimal | None, Money(_("monthly connection charge"))] = None

    @property
    def powers(self) -> tuple[Decimal, Decimal]:
        return self.peak_mw, self.peak_mw if self.off_peak_mw is None else self.off_peak_mw

    def faults(self) -> Iterator[Fault]:
        if self.since.day != 1:
            yield "since", gettext("a contract starts on the first day of a month")
        if self.powers[1] < self.peak_mw:
            yield "off_peak_mw", gettext("it cannot be below the peak power (3.4.1.2)")
        for name, mw in zip(("peak_mw", "off_peak_mw"), self.powers, strict=True):
            if mw != round(mw, MW_PLACES):
                yield name, gettext("a contracted power is a whole number of watts")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        kind = kind_of(self.point, snapshot)
        if kind not in CONTRACTING:
            yield "point", gettext("only a consumer, a station or a firm export contracts power")
        if kind == PointKind.STATION and self.powers[1] != self.peak_mw:
            yield "off_peak_mw", gettext("a station contracts only its peak power")
        if kind != PointKind.CONSUMER and self.monthly_connection:
            yield "monthly_connection", gettext("only a consumer has an agreed connection charge")
        if kind == PointKind.CONSUMER:
            yield from self._changed_too_soon(snapshot)

    def _changed_too_soon(self, snapshot: Snapshot) -> Iterator[Fault]:
        fixed, *later = snapshot.by_subject(PowerContracted)[self.point]
        for row in later:
            if row.powers == fixed.powers:
                continue
            free = Month.of(fixed.since).shift(MONTHS_IN_YEAR)
            if row.since < free.first_day:
                cause = gettext("the power contracted from %(since)s cannot change before %(free)s (3.4.1)")
                yield "since", cause % {"since": Month.of(fixed.since), "free": free}
                return
            fixed = row


@dataclass(frozen=True, kw_only=True)
class AccessRecorded(Row):
    """For a month in which an injection did not have the grid at its disposal throughout."""

    table = "access"
    title = _("Hours of access to the grid")
    key_fields = ("month", "point")

    month: OfMonth
    point: PointCode
    hours: Annotated[Decimal, Number(_("hours"), most=745, places=2)]
    reason: Annotated[str, Text(_("reason"))]

    def faults(self) -> Iterator[Fault]:
        hours = sum(map(CALENDAR.day_minutes, self.month.days())) // 60
        if self.hours > hours:
            yield "hours", gettext("%(month)s has %(hours)d hours") % {"month": self.month, "hours": hours}

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if kind_of(self.point, snapshot).side != Side.GENERATION:
            yield "point", gettext("%(point)s is neither a generator nor an import") % {"point": self.point}


def kind_of(point: str, snapshot: Snapshot) -> PointKind:
    return snapshot.by_subject(UserRegistered)[point][-1].kind
