"""The tables that describe the market: the network and the points on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import zip_longest
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.regimes.panama.parameters import rule
from settlement.register.columns import Choice, Code, Day, Number, Power, Reference, Text, Whole
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from tariffs.money import plain
from tariffs.panama.market import LineClass, PointKind

Since = Annotated[date | None, Day(_("from"), header="from")]
PointCode = Annotated[str, Reference(_("point"), table="points")]


@dataclass(frozen=True, kw_only=True)
class NodeRegistered(Row):
    table = "nodes"
    title = _("Nodes")
    key_fields = ("node", "since")

    node: Annotated[str, Code(_("node"))]
    since: Since = None
    name: Annotated[str, Text(_("name"))]
    zone: Annotated[int, Whole(_("zone"), least=1, most=999)]
    latitude: Annotated[Decimal | None, Number(_("latitude"), least=None, most=90)] = None
    longitude: Annotated[Decimal | None, Number(_("longitude"), least=None, most=180)] = None


@dataclass(frozen=True, kw_only=True)
class LineRegistered(Row):
    table = "lines"
    title = _("Lines")
    key_fields = ("line", "since")

    line: Annotated[str, Code(_("line"))]
    since: Since = None
    from_node: Annotated[str, Reference(_("from node"), table="nodes")]
    to_node: Annotated[str, Reference(_("to node"), table="nodes")]
    kv: Annotated[Decimal, Number(_("voltage (kV)"), nonzero=True, most=2000)]
    length_km: Annotated[Decimal, Number(_("length (km)"), most=10_000)]
    reactance_pu: Annotated[Decimal, Number(_("reactance (p.u.)"), least=None, most=100_000)]
    rating_mw: Annotated[Decimal, Power(_("rating (MW)"), nonzero=True)]
    assigned_to: Annotated[LineClass, Choice(_("assigned to"), options=LineClass)]
    in_service: Annotated[date, Day(_("in service"))]
    retired: Annotated[date | None, Day(_("retired"))] = None
    shift_degrees: Annotated[Decimal | None, Number(_("phase shift (degrees)"), least=None, most=360)] = None

    def faults(self) -> Iterator[Fault]:
        if self.from_node == self.to_node:
            yield "to_node", gettext("a line cannot end at the node where it starts")
        yield from _ends_too_soon("retired", self.retired, self.in_service, self.since)


class Technology(StrEnum):
    HYDRO = "hydro"
    THERMAL = "thermal"
    WIND = "wind"
    SOLAR = "solar"
    BIOMASS = "biomass"
    BIOGAS = "biogas"
    GEOTHERMAL = "geothermal"
    GAS = "gas"
    COAL = "coal"
    DIESEL = "diesel"
    BUNKER = "bunker"
    STORAGE = "storage"
    OTHER = "other"


@dataclass(frozen=True, kw_only=True)
class PointRegistered(Row):
    table = "points"
    unlisted = ("exempt_mw", "exempt_until")
    title = _("Points")
    key_fields = ("point", "since")

    point: Annotated[str, Code(_("point"))]
    since: Since = None
    agent: Annotated[str, Reference(_("agent"), table="agents")]
    node: Annotated[str, Reference(_("node"), table="nodes")]
    kind: Annotated[PointKind, Choice(_("kind"), options=PointKind)]
    technology: Annotated[Technology | None, Choice(_("technology"), options=Technology)] = None
    start: Annotated[date, Day(_("start"))]
    end: Annotated[date | None, Day(_("end"))] = None
    exempt_mw: Annotated[Decimal | None, Power(_("exempt MW"))] = None
    exempt_until: Annotated[date | None, Day(_("exempt until"))] = None

    def faults(self) -> Iterator[Fault]:
        yield from _ends_too_soon("end", self.end, self.start, self.since)
        if self.exempt_mw and self.kind != PointKind.GENERATOR:
            yield "exempt_mw", gettext("only a generator can be exempt")
        if self.exempt_until and self.exempt_mw is None:
            yield "exempt_mw", gettext("it cannot be empty when the exemption has an end")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if cause := _exemption_too_large(self.point, snapshot):
            yield "exempt_mw", cause
        if len({version.kind for version in snapshot.by_subject(PointRegistered)[self.point]}) > 1:
            yield "kind", gettext("a point cannot change its kind; end it and register another")


@dataclass(frozen=True, kw_only=True)
class CapacityRecorded(Row):
    table = "capacity"
    title = _("Installed capacity")
    power_fields = ("capacity_mw",)
    key_fields = ("point", "since")

    point: PointCode
    since: Annotated[date, Day(_("date"), header="date")]
    capacity_mw: Annotated[Decimal, Power(_("capacity (MW)"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if self.capacity_mw and kind_of(self.point, snapshot) != PointKind.GENERATOR:
            yield "point", gettext("%(point)s is not a generator") % {"point": self.point}
        if cause := _exemption_too_large(self.point, snapshot):
            yield "capacity_mw", cause


def kind_of(point: str, snapshot: Snapshot) -> PointKind:
    return snapshot.by_subject(PointRegistered)[point][-1].kind


def _ends_too_soon(field: str, end: date | None, start: date, since: date | None) -> Iterator[Fault]:
    if end and end < start:
        yield field, gettext("it ends before it starts")
    elif end and since and end < since:
        yield field, gettext("it ends before the date in the from column, from which this row holds")


def _exemption_too_large(point: str, snapshot: Snapshot) -> str | None:
    """Ley 45 de 2004 covers plants of up to 20 MW. A plant may grow past that once its exemption is over."""
    grants = [row for row in snapshot.by_subject(PointRegistered)[point] if row.exempt_mw is not None]
    steps = snapshot.by_subject(CapacityRecorded).get(point, ())
    for grant, next_grant in zip_longest(grants, grants[1:]):
        first = grant.since or grant.start
        last = min(grant.exempt_until or date.max, (next_grant and next_grant.since) or date.max)
        limit = rule("exemption_limit_mw").on(snapshot, first)
        for step, next_step in zip_longest(steps, steps[1:]):
            overlaps = max(first, step.since) < min(last, next_step.since if next_step else date.max)
            if grant.exempt_mw and overlaps and step.capacity_mw > limit:
                return gettext("%(point)s has %(mw)s MW, and an exemption is for plants of at most %(limit)s MW") % {
                    "point": point,
                    "mw": plain(step.capacity_mw),
                    "limit": plain(limit),
                }
    return None
