"""From files to results, each with its warnings."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from math import fsum

from django.utils.translation import gettext as _

from settlement.files.codes import Codes
from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload
from settlement.files.sheets import sheets_of
from settlement.metering.files.series import Series, read_series
from settlement.planning.demand.results import (
    BlocksStudy,
    DayAhead,
    ForecastStudy,
    WeekAhead,
    WeekBlocks,
    ZoneCheck,
    thousandths,
)
from settlement.protocol.active import active_regime
from tariffs.dispatch.demand.autoregressive import autoregressive_forecast
from tariffs.dispatch.demand.blocks import block_shares, blocks_mwh
from tariffs.dispatch.demand.checks import check_forecast
from tariffs.dispatch.demand.days import day_shapes
from tariffs.dispatch.demand.weeks import ONE_WEEK, WEEKS_IN_YEAR, HourlyDemand, week_start, whole_weeks
from tariffs.refusal import Refusal, listing

MOST_WEEKS_AHEAD = 3 * WEEKS_IN_YEAR
# Readings are kept in whole Wh.
MWH_PLACES = 6


def study_blocks(upload: Upload, options: LoadOptions) -> tuple[BlocksStudy, list[str]]:
    (series,), warnings = _read([(upload, options)])
    if len(series) > 1:
        cause = _("%(file)s has several zones (%(zones)s), and the blocks are those of one series.")
        raise Refusal(cause % {"file": upload.name, "zones": listing(sorted(map(str, series)))})
    weeks = [
        WeekBlocks(start, [round(mwh, MWH_PLACES) for mwh in blocks_mwh(hours)])
        for demand in series.values()
        for start, hours in whole_weeks(demand).items()
    ]
    if not weeks:
        warnings.append(_no_whole_week(upload))
    return BlocksStudy(weeks), warnings


def study_forecast(
    uploads: Sequence[Upload], options: LoadOptions, *, forecast_stamps: str | None = None, weeks: int | None = None
) -> tuple[ForecastStudy, list[str]]:
    """`uploads` are the real demand and, if there is one, the forecast. With none, a year is forecast by default."""
    own = (options, replace(options, stamps=forecast_stamps or options.stamps))
    (real, *others), warnings = _read(list(zip(uploads, own, strict=False)))
    for upload, series in zip(uploads, (real, *others), strict=True):
        if not any(map(whole_weeks, series.values())):
            raise Refusal(_no_whole_week(upload))
    forecasts = _by_real_zone(others[0], real) if others else {}
    count = weeks if weeks is not None else 0 if others else WEEKS_IN_YEAR
    zones, ahead = list[ZoneCheck](), list[WeekAhead]()
    for zone in sorted(real, key=str):
        demand, forecast = real[zone], _energies(forecasts.get(zone, {}))
        with naming_zone(zone):
            if not (energies := _energies(demand)):
                raise Refusal(_no_whole_week(uploads[0]))
            holidays = holidays_for(energies, count)
            if forecast:
                zones.append(ZoneCheck.of(zone, check_forecast(energies, forecast, holidays)))
            elif others:
                warnings.append(_("%(zone)s has no forecast to check.") % {"zone": zone})
            ahead += _ahead(zone, demand, forecast, count, holidays)
    if lacking := sorted({week.start for week in ahead if week.blocks_mwh is None}):
        cause = _("These weeks have no blocks, since the real demand has no such week of an earlier year: %(weeks)s.")
        warnings.append(cause % {"weeks": listing(lacking, most=4)})
    return ForecastStudy(zones, ahead), warnings + alarm_warnings(zones)


def holidays_for(weeks: Collection[date], weeks_ahead: int = 0) -> frozenset[date]:
    """They reach past the last week, to the day on which a new forecast could be due."""
    return frozenset(active_regime().calendar.holidays(min(weeks), max(weeks) + (weeks_ahead + 5) * ONE_WEEK))


def alarm_warnings(zones: Sequence[ZoneCheck]) -> list[str]:
    warning = _("The forecast is off by %(percent)s%% over its last five weeks. A new one is due by %(day)s.")
    return [
        _of_zone(zone.zone, warning % {"percent": last.dpapm_percent, "day": last.new_forecast_due})
        for zone in zones
        if (last := zone.weeks[-1]).alarm
    ]


@contextmanager
def naming_zone(zone: str | None) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(*(_of_zone(zone, cause) for cause in refusal.causes)) from None


def _of_zone(zone: str | None, text: str) -> str:
    return f"{zone}: {text}" if zone else text


def _read(files: Sequence[tuple[Upload, LoadOptions]]) -> tuple[list[Series], list[str]]:
    """The files are opened together, since `--column` may name a header of either."""
    checking = Checking(problems=Problems(), options=files[0][1])
    sheets, found = sheets_of([upload for upload, _options in files], checking), []
    for upload, options in files:
        own = [sheet for sheet in sheets if sheet.upload is upload]
        found.append(read_series(own, active_regime().calendar, replace(checking, options=options)))
        for zone, demand in found[-1].items():
            if partial := _partial_weeks(demand):
                warning = _("%(file)s: these weeks lack some hours, and were left out: %(weeks)s.")
                checking.warnings.append(_of_zone(zone, warning % {"file": upload.name, "weeks": listing(partial)}))
    checking.problems.refuse_if_any()
    return found, list(dict.fromkeys(checking.warnings))


def _partial_weeks(demand: HourlyDemand) -> list[date]:
    if not demand:
        return []
    first, whole = week_start(min(demand)), whole_weeks(demand)
    starts = (first + number * ONE_WEEK for number in range((max(demand) - first) // ONE_WEEK + 1))
    return [start for start in starts if start not in whole]


def _no_whole_week(upload: Upload) -> str:
    return _("%(file)s has no whole week, from Saturday to Friday.") % {"file": upload.name}


def _energies(demand: HourlyDemand) -> dict[date, float]:
    return {start: fsum(hours) for start, hours in whole_weeks(demand).items()}


def _by_real_zone(forecast: Series, real: Series) -> Series:
    if (None in forecast) != (None in real):
        raise Refusal(_("One file is by zone and the other is not, so they cannot be compared."))
    if None in real:
        return forecast
    zones = Codes(map(str, real))
    numbers = {zone: zones.find(str(zone)) for zone in forecast}
    if unknown := [zone for zone, number in numbers.items() if number is None]:
        raise Refusal(_("The real demand lacks these zones of the forecast: %(zones)s.") % {"zones": listing(unknown)})
    return {zones.codes[number]: forecast[zone] for zone, number in numbers.items() if number is not None}


def _ahead(
    zone: str | None, demand: HourlyDemand, forecast: Mapping[date, float], count: int, holidays: Collection[date]
) -> Iterator[WeekAhead]:
    """The weeks after the last real one, in blocks (DMP.2.1.6.2) and in days and hours (DMP.2.1.1.1)."""
    history = {start: blocks_mwh(hours) for start, hours in whole_weeks(demand).items()}
    starts = [max(history) + number * ONE_WEEK for number in range(1, count + 1)]
    missing = [start for start in starts if start not in forecast]
    energies = {**forecast, **dict(zip(missing, autoregressive_forecast(_energies(demand), missing), strict=True))}
    for start in starts:
        mwh = energies[start]
        try:
            blocks = [thousandths(mwh * share) for share in block_shares(history, start)]
        except Refusal:
            blocks = None
        days = [
            DayAhead(
                day=shape.day,
                atypical=shape.atypical,
                mwh=thousandths(mwh * shape.share),
                hours_mw=[thousandths(mw) for mw in shape.hours_mw(mwh)],
            )
            for shape in day_shapes(demand, start, holidays)
        ]
        yield WeekAhead(
            zone=zone, start=start, mwh=thousandths(mwh), autoregressive=start in missing, blocks_mwh=blocks, days=days
        )
