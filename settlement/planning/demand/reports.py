"""The studies as tables."""

from collections.abc import Sequence

from django.utils.dates import WEEKDAYS
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from settlement.planning.demand.results import (
    BlocksStudy,
    ForecastStudy,
    Indicators,
    WeekAhead,
    ZoneCheck,
    thousandths,
)
from settlement.reports.report import Cell, Report
from tariffs.dispatch.demand.blocks import BLOCK_HOURS
from tariffs.dispatch.demand.weeks import days_of_week, week_number


def blocks_reports(study: BlocksStudy) -> list[Report]:
    rows: list[list[Cell]] = [
        [week.start, week_number(week.start), *map(thousandths, week.blocks_mwh), thousandths(sum(week.blocks_mwh))]
        for week in study.weeks
    ]
    headers = [_("Week from"), _("Week of the year"), *_block_headers(), _("Total")]
    note = _("A week's 168 hours, from the highest to the lowest (DMP.2.1.5).")
    return [Report(_("Blocks of each week (MWh)"), headers, rows, note)]


def forecast_reports(study: ForecastStudy) -> list[Report]:
    checks = [_alarms(study.zones), _indicators(study.zones), *map(_weeks, study.zones)] if study.zones else []
    return checks + ([_weeks_ahead(study.ahead), _days_ahead(study.ahead)] if study.ahead else [])


def _block_headers() -> list[str]:
    headers = (_("Block %(n)d (%(hours)d h)") % {"n": n, "hours": hours} for n, hours in enumerate(BLOCK_HOURS, 1))
    return [header.replace(" h)", "\N{NO-BREAK SPACE}h)") for header in headers]


def zone_name(zone: str | None) -> str:
    return zone or _("All the demand")


def _alarms(zones: Sequence[ZoneCheck]) -> Report:
    headers = [_("Zone"), _("Weeks compared"), _("Could ring"), _("Rang"), _("Runs of alarms"), _("Latest DPAPM (%)")]
    rows: list[list[Cell]] = [
        [
            *(zone_name(zone.zone), len(zone.weeks), zone.eligible_weeks, zone.alarms, zone.alarm_runs),
            *(zone.weeks[-1].dpapm_percent, zone.weeks[-1].new_forecast_due),
        ]
        for zone in zones
    ]
    note = _("The alarm rings when DPAPM is over 1.5 percent in five weeks that have no atypical day (DMP.2.1.9).")
    return Report(_("Forecast alarms"), [*headers, _("New forecast due")], rows, note)


def _indicators(zones: Sequence[ZoneCheck]) -> Report:
    def row(zone: ZoneCheck, period: str, found: Indicators) -> list[Cell]:
        deviations = (found.mean_deviation_mwh, found.mean_deviation_percent, found.standard_deviation_mwh)
        return [zone_name(zone.zone), period, found.weeks, *deviations]

    headers = [_("Mean deviation (MWh)"), _("Mean deviation (%)"), _("Standard deviation (MWh)")]
    rows = [
        row(zone, period, found)
        for zone in zones
        for period, found in ((_("All weeks"), zone.weeks[-1].overall), (_("Last 52"), zone.weeks[-1].last_52_weeks))
    ]
    return Report(_("Deviations of the forecast"), [_("Zone"), _("Period"), _("Weeks compared"), *headers], rows)


def _weeks(zone: ZoneCheck) -> Report:
    headers = [_("Week from"), _("Real (MWh)"), _("Forecast (MWh)"), _("Deviation (MWh)"), _("Deviation (%)")]
    rows: list[list[Cell]] = [
        [
            *(week.start, week.real_mwh, week.forecast_mwh, week.deviation_mwh, week.deviation_percent),
            *(week.dpapm_percent, week.new_forecast_due, _remarks(week.atypical, week.autoregressive)),
        ]
        for week in zone.weeks
    ]
    title = _("Week by week: %(zone)s") % {"zone": zone_name(zone.zone)}
    return Report(title, [*headers, "DPAPM (%)", _("New forecast due"), _("Remarks")], rows)


def _remarks(atypical: bool, autoregressive: bool) -> str:
    return ", ".join(
        text for text, holds in ((_("atypical"), atypical), (_("autoregressive"), autoregressive)) if holds
    )


def _weeks_ahead(weeks: Sequence[WeekAhead]) -> Report:
    no_blocks: Sequence[Cell] = [None] * len(BLOCK_HOURS)
    rows: list[list[Cell]] = [
        [
            *(zone_name(week.zone), week.start, week.mwh, *(week.blocks_mwh or no_blocks)),
            _remarks(any(day.atypical for day in week.days), week.autoregressive),
        ]
        for week in weeks
    ]
    return Report(
        _("Weeks ahead (MWh)"), [_("Zone"), _("Week from"), _("Total"), *_block_headers(), _("Remarks")], rows
    )


def _days_ahead(weeks: Sequence[WeekAhead]) -> Report:
    rows: list[list[Cell]] = [[zone_name(week.zone), week.start, *(day.mwh for day in week.days)] for week in weeks]
    weekdays = [str(capfirst(WEEKDAYS[day.weekday()])) for day in days_of_week(weeks[0].start)]
    return Report(_("Days ahead (MWh)"), [_("Zone"), _("Week from"), *weekdays], rows)
