"""An estimate and a monthly total, as events."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated, TypeVar

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.log.codec import from_json
from settlement.metering.meters import metered_totals
from settlement.metering.unread import must_be_metered, unread_in
from settlement.protocol.in_force import regime_of
from settlement.register.columns import CalendarMonth, Number, Power, Reference, Text
from settlement.register.models import Record
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.estimation import Estimate
from tariffs.money import mwh, plain, whole_wh


@dataclass(frozen=True, kw_only=True)
class PointMonth(Row):
    key_fields = ("month", "point")

    month: Annotated[Month, CalendarMonth(_("month"))]
    point: Annotated[str, Reference(_("point"), table="points")]
    energy_mwh: Annotated[Decimal, Number(_("energy (MWh)"), most=10**8)]

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.month.first_day,)


@dataclass(frozen=True, kw_only=True)
class EnergyEstimated(PointMonth):
    """All the gaps that a point had in a month. It counts only where a real reading is still missing."""

    table = "estimates"
    title = _("Estimates")

    reason: Annotated[str, Text(_("reason"))]
    estimates: tuple[Estimate, ...]


@dataclass(frozen=True, kw_only=True)
class MonthMetered(PointMonth):
    """A meter's whole month in two figures. It counts only while the month's readings are incomplete."""

    table = "monthly_readings"
    title = _("Monthly totals")
    power_fields = ("peak_mw",)

    peak_mw: Annotated[Decimal, Power(_("peak (MW)"))]

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        regime = regime_of(snapshot)
        lives = regime.lives(snapshot).get(self.point, ())
        hours = sum(regime.calendar.day_minutes(day) // 60 for day in self.month.days() if must_be_metered(lives, day))
        metered = metered_totals(snapshot, self.month).get(self.point, 0)
        facts = {"point": self.point, "month": self.month, "hours": hours, "mwh": plain(mwh(metered).normalize())}
        if self.energy_mwh and not hours:
            yield "month", gettext("%(point)s has no day of %(month)s between its start and end dates") % facts
        elif self.energy_mwh > (self.peak_mw + _last_place(self.peak_mw)) * hours:
            yield "peak_mw", gettext("this peak cannot give that energy in %(hours)d hours; check the units") % facts
        elif self.point not in unread_in(snapshot, self.month):
            if metered != whole_wh(self.energy_mwh) and hours:
                cause = gettext("the month's readings are complete, and give %(mwh)s MWh; correct them instead")
                yield "energy_mwh", cause % facts
        elif metered > whole_wh(self.energy_mwh):
            yield "energy_mwh", gettext("the month's readings already add up to more, %(mwh)s MWh") % facts


def _last_place(value: Decimal) -> Decimal:
    """A steady load's peak may have been rounded down."""
    return Decimal("0.5").scaleb(min(int(value.as_tuple().exponent), -1))


R = TypeVar("R", bound=PointMonth)


def of_month(snapshot: Snapshot, kind: type[R], month: Month) -> dict[str, R]:
    """By point."""
    records = Record.objects.as_of(snapshot.position).filter(table=kind.table, subject=month)
    stored = records.values_list("data", flat=True)
    return snapshot.keep((kind, month), lambda: {data["point"]: from_json(data, kind) for data in stored})
