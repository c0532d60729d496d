"""The weekly check of each demand point's loaded forecast against its readings (DMP.2.1.8, DMP.2.1.9)."""

from dataclasses import dataclass
from datetime import date
from math import fsum
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.demand.reports import forecast_reports
from settlement.planning.demand.results import ForecastStudy, ZoneCheck
from settlement.planning.demand.studies import alarm_warnings, holidays_for
from settlement.planning.dispatch.demand import metered_hours
from settlement.planning.dispatch.demand_tables import WeekDemandForecast
from settlement.planning.kinds import PlanKind, Planned, Progress
from settlement.register.columns import Day
from settlement.register.snapshot import Snapshot
from tariffs.dispatch.demand.checks import check_forecast
from tariffs.dispatch.demand.weeks import days_of_week, whole_weeks
from tariffs.refusal import Refusal


@dataclass(frozen=True, kw_only=True)
class DeviationsOptions:
    day: Annotated[date, Day(_("check the weeks that ended before this day"))]


def check_points(snapshot: Snapshot, options: DeviationsOptions, _progress: Progress) -> Planned[ForecastStudy]:
    """A point that cannot be checked is a warning, so that it does not hide the others' alarms."""
    zones, unchecked = [], []
    for point, hours in sorted(metered_hours(snapshot, options.day).items()):
        real = {start: fsum(mw) for start, mw in whole_weeks(hours).items()}
        forecast = {row.week: float(row.energy_mwh) for row in snapshot.by_subject(WeekDemandForecast).get(point, ())}
        try:
            zones.append(ZoneCheck.of(point, check_forecast(real, forecast, holidays_for([*real, options.day]))))
        except Refusal as refusal:
            unchecked.append(f"{point}: {refusal}")
    if not zones:
        cause = gettext("No demand point has a week before %(day)s with both readings and a row in weekly_demand.")
        raise Refusal(cause % {"day": options.day})
    starts = [week.start for zone in zones for week in zone.weeks]
    return Planned(
        result=ForecastStudy(zones),
        first_day=min(starts),
        last_day=days_of_week(max(starts))[-1],
        warnings=[*alarm_warnings(zones), *unchecked],
    )


DEVIATIONS_PLAN = PlanKind(
    name="deviations",
    title=_("Deviations of the forecast"),
    explanation=_("Check each demand point's weekly forecast against its readings, and find whose must be redone."),
    options=DeviationsOptions,
    result=ForecastStudy,
    calculate=check_points,
    reports=forecast_reports,
)
