"""What is declared for one day (MPD.3.6). Every table is optional: the weekly figures stand in for what it lacks."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, TypeVar

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch.rows import PlanningRow, UnitCode
from settlement.planning.dispatch.supply_tables import UnitRegistered
from settlement.regimes.panama.market_tables import PointCode, kind_of
from settlement.register.columns import Day, Number, Power, Reference, Whole, YesNo
from settlement.register.rows import Fault
from settlement.register.snapshot import Snapshot
from tariffs.dispatch.demand.weeks import HOURS_IN_DAY
from tariffs.panama.market import PointKind

Date = Annotated[date, Day(_("date"), header="date")]
# Hour 1 ends at 01:00. A row with no hour holds in all that have none of their own.
Hour = Annotated[int | None, Whole(_("hour, from 1 to 24"), least=1, most=HOURS_IN_DAY)]


@dataclass(frozen=True, kw_only=True)
class HourDemandForecast(PlanningRow):
    table = "predispatch_demand"
    title = _("Pre-dispatch: demand")
    key_fields = ("point", "day", "hour")

    point: PointCode
    day: Date
    hour: Hour = None
    forecast_mw: Annotated[Decimal, Power(_("forecast (MW)"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if kind_of(self.point, snapshot) != PointKind.DEMAND:
            yield "point", gettext("%(point)s is not a demand point") % {"point": self.point}


@dataclass(frozen=True, kw_only=True)
class HourExchangeAgreed(PlanningRow):
    """From the regional pre-dispatch, and so firm (MPD.3.6.10)."""

    table = "predispatch_exchanges"
    title = _("Pre-dispatch: imports and exports")
    key_fields = ("point", "day", "hour")

    point: PointCode
    day: Date
    hour: Hour = None
    agreed_mw: Annotated[Decimal, Power(_("agreed (MW)"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if not kind_of(self.point, snapshot).is_trade:
            yield "point", gettext("%(point)s is neither an import nor an export") % {"point": self.point}


@dataclass(frozen=True, kw_only=True)
class HourAvailabilityDeclared(PlanningRow):
    """Also the forecast of a renewable (MPD.3.6.8). It cannot give back what an outage takes."""

    table = "predispatch_availability"
    title = _("Pre-dispatch: availability")
    key_fields = ("unit", "day", "hour")

    unit: UnitCode
    day: Date
    hour: Hour = None
    available_mw: Annotated[Decimal, Power(_("available (MW)"))]


@dataclass(frozen=True, kw_only=True)
class HourInflowForecast(PlanningRow):
    """The plant's own, without what plants upstream release (MPD.3.6.6)."""

    table = "predispatch_inflows"
    title = _("Pre-dispatch: inflows")
    key_fields = ("unit", "day", "hour")

    unit: Annotated[str, Reference(_("generating unit"), table="hydro_plants")]
    day: Date
    hour: Hour = None
    flow_m3s: Annotated[Decimal, Number(_("mean flow (m3/s)"), most=1_000_000)]


@dataclass(frozen=True, kw_only=True)
class HourCommitmentSet(PlanningRow):
    """The weekly programme's decision for a slow unit (MPD.3.6.5)."""

    table = "predispatch_commitment"
    title = _("Pre-dispatch: slow units")
    key_fields = ("unit", "day", "hour")

    unit: UnitCode
    day: Date
    hour: Hour = None
    committed: Annotated[bool, YesNo(_("on line"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if not snapshot.by_subject(UnitRegistered)[self.unit][0].slow_start:
            yield "unit", gettext("%(unit)s is not slow to start, so the day decides for it") % {"unit": self.unit}


@dataclass(frozen=True, kw_only=True)
class HourLineLimited(PlanningRow):
    """In place of its rating. 0 takes the line out (MPD.3.6.2)."""

    table = "predispatch_limits"
    title = _("Pre-dispatch: lines")
    key_fields = ("line", "day", "hour")

    line: Annotated[str, Reference(_("line"), table="lines")]
    day: Date
    hour: Hour = None
    limit_mw: Annotated[Decimal, Power(_("limit (MW)"))]


Declaration = TypeVar(
    "Declaration",
    HourDemandForecast,
    HourExchangeAgreed,
    HourAvailabilityDeclared,
    HourInflowForecast,
    HourCommitmentSet,
    HourLineLimited,
)


def declared(snapshot: Snapshot, kind: type[Declaration], day: date, subject: str) -> list[Declaration | None]:
    """The row that holds in each hour of the day."""
    rows = {row.hour: row for row in snapshot.rows_with(kind, "day", [str(day)]) if row.subject == subject}
    return [rows.get(hour) or rows.get(None) for hour in range(1, HOURS_IN_DAY + 1)]
