"""What a plan must supply, and what it can trade (DMP.2.1 and 2.5.4)."""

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
    Week,
    WeekNumber,
    ends_too_soon,
    not_a_saturday,
)
from settlement.regimes.panama.market_tables import PointCode, kind_of
from settlement.regimes.panama.year_tables import EnergyMwh
from settlement.register.columns import Day, Number, Power
from settlement.register.rows import Fault
from settlement.register.snapshot import Snapshot
from tariffs.panama.market import PointKind


@dataclass(frozen=True, kw_only=True)
class WeekDemandForecast(PlanningRow):
    table = "weekly_demand"
    title = _("Weekly demand forecasts")
    key_fields = ("point", "week")

    point: PointCode
    week: Week
    energy_mwh: EnergyMwh

    def faults(self) -> Iterator[Fault]:
        return not_a_saturday(self.week)

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if kind_of(self.point, snapshot) != PointKind.DEMAND:
            yield "point", gettext("%(point)s is not a demand point") % {"point": self.point}


@dataclass(frozen=True, kw_only=True)
class BlockShareSet(PlanningRow):
    """In place of the share that the meters give. With no week, it holds in all that have none of their own."""

    table = "block_shares"
    title = _("Blocks' shares of a week's energy")
    key_fields = ("block", "week_number")

    block: Annotated[int, BlockNumber]
    week_number: Annotated[int | None, WeekNumber] = None
    share_percent: Annotated[Decimal, Number(_("share of the energy (%)"), nonzero=True, most=100)]


@dataclass(frozen=True, kw_only=True)
class ExchangeForecast(PlanningRow):
    """Steady MW on whole days, both ends included. An import with a price is an offer of up to that much."""

    table = "exchanges"
    title = _("Expected imports and exports")
    key_fields = ("point", "start")

    point: PointCode
    start: Annotated[date, Day(_("start"))]
    end: Annotated[date, Day(_("end"))]
    exchange_mw: Annotated[Decimal, Power(_("exchange (MW)"))]
    price: Annotated[Decimal | None, Number(_("price"), most=100_000)] = None

    def faults(self) -> Iterator[Fault]:
        return ends_too_soon(self.start, self.end)

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        kind = kind_of(self.point, snapshot)
        if not kind.is_trade:
            yield "point", gettext("%(point)s is neither an import nor an export") % {"point": self.point}
        elif kind == PointKind.EXPORT and self.price is not None:
            yield "price", gettext("an export is firm, and has no price")
