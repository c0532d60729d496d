"""Estimates, and their marks on a document, in words."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from settlement.metering.stand_in_rows import EnergyEstimated
from settlement.protocol.regime import Estimation
from settlement.reports.report import Cell, Report, trimmed, written
from tariffs.calendar import Calendar
from tariffs.estimation import Estimate, Method
from tariffs.money import mwh, round_half_up


def hours_of(minutes: int) -> Decimal | None:
    return trimmed(round_half_up(Fraction(minutes, 60), 2))


def estimation_text(estimation: Estimation) -> str:
    facts = {"hours": written(hours_of(estimation.minutes)), "mwh": written(trimmed(estimation.energy_mwh))}
    if estimation.monthly_total:
        return _("From a monthly total: %(mwh)s MWh in %(hours)s h") % facts
    return _("Estimated: %(mwh)s MWh in %(hours)s h") % facts


def estimates_report(rows: Iterable[EnergyEstimated], calendar: Calendar) -> Report:
    def cells(point: str, each: Estimate) -> list[Cell]:
        start = calendar.moment(each.day, each.start)
        method = _("Interpolation") if each.method == Method.INTERPOLATION else _("Like days")
        like_days = ", ".join(map(written, each.like_days))
        hours = hours_of(each.end - each.start)
        return [point, each.day, f"{start:%H:%M}", hours, trimmed(mwh(sum(each.wh)), 3), method, like_days]

    headers = [_("Point"), _("Day"), _("From"), _("Hours"), "MWh", _("Method"), _("Like days")]
    return Report(_("Estimates"), headers, [cells(row.point, each) for row in rows for each in row.estimates])
