"""A point's load curve, for a month and for a tariff year.

Given `months`, nothing of any other month is drawn or listed. Given `url`, the months become links.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from math import nan

import numpy as np
from django.utils.translation import gettext as _

from peaje.web.kit.page import Key, Option, Panel, Picture
from peaje.web.pictures.axes import Axis, value_axis
from peaje.web.pictures.chart import Chart
from peaje.web.pictures.curve import Floats, MonthCurve, month_curves
from peaje.web.pictures.words import duration, month_name
from settlement.metering.stand_ins import TICK
from settlement.metering.unread import runs
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, trimmed, written
from tariffs.calendar import Calendar, Month, days_between
from tariffs.money import mwh, round_half_up

MonthUrl = Callable[[Month], str]


@dataclass(frozen=True)
class Level:
    label: str
    by_day: dict[date, Decimal]


@dataclass(frozen=True)
class Peak:
    mw: Decimal
    moment: datetime

    def __str__(self) -> str:
        facts = {
            "mw": written(round_half_up(self.mw, 3)),
            "day": written(self.moment.date()),
            "time": f"{self.moment:%H:%M}",
        }
        return _("Peak: %(mw)s MW on %(day)s at %(time)s") % facts


def load_curve_picture(
    snapshot: Snapshot,
    point: str,
    month: Month,
    *,
    months: Collection[Month] | None = None,
    url: MonthUrl | None = None,
) -> Picture:
    calendar = regime_of(snapshot).calendar
    title = _("Load curve of %(point)s, %(month)s") % {"point": point, "month": month_name(month)}
    year = calendar.months(calendar.year_of(month))
    offered = [each for each in (year[0].shift(-1), *year, year[-1].shift(1)) if months is None or each in months]
    options = [Option(month_name(each, short=True), url(each), each == month) for each in offered] if url else []
    curves = month_curves(snapshot, point, [month] if month in offered else [])
    if not any(map(_has_anything, curves)):
        return Picture(title=title, anchor="curve", options=[options], note=_("There are no readings in this period."))

    (curve,) = curves
    levels = _levels(snapshot, point, curves)
    ticks = [((span.start + span.stop) / 2, str(day.day)) for day, span in curve.days.items()]
    chart = Chart(Axis(0, len(curve.metered), ticks, _("Day of the month")), _power_axis(curves, levels))
    for day, span in curve.days.items():
        if day.weekday() >= 5:
            chart.band(span.start, span.stop, "picture-weekend")
    edges = range(len(curve.metered) + 1)
    for watts, css in ((curve.metered, "picture-metered"), (curve.estimated, "picture-estimated")):
        chart.area(edges, [0] * len(watts), (watts / 1e6).tolist(), css)
        chart.steps(edges, (watts / 1e6).tolist(), css)
    report = _daily_report(curves, calendar)
    for span, row in zip(curve.days.values(), report.rows, strict=True):
        chart.band(span.start, span.stop, "picture-hover", _row_tip(report, row))
    legend = [Key(_("Metered"), "picture-metered", "line"), Key(_("Weekend"), "picture-weekend")]
    for flags, label, css in _stretches(curve):
        for minutes in runs(flags, TICK):
            start, end = (
                f"{calendar.moment(month.first_day, m):%d/%m/%Y %H:%M}" for m in (minutes.start, minutes.stop)
            )
            chart.band(minutes.start / TICK, minutes.stop / TICK, f"picture-band {css}", f"{label}\n{start} – {end}")
        legend += [Key(label, css)] if flags.any() else []
    legend += _draw_levels(chart, levels, list(curve.days), [0, *(span.stop for span in curve.days.values())])
    if peak := _peak(curve, calendar):
        chart.flag(int(np.nanargmax(curve.metered)) + 0.5, float(peak.mw), str(peak))
    return Picture(
        title=title,
        anchor="curve",
        options=[options],
        panels=[Panel(chart.drawn(f"{title}. {peak or ''}"), legend)],
        note=_("Mean power of each quarter hour, or of each reading if it is longer. An estimate never sets a peak."),
        figures=report,
    )


def year_curve_picture(
    snapshot: Snapshot, point: str, year: int, *, months: Collection[Month] | None = None, url: MonthUrl | None = None
) -> Picture:
    calendar = regime_of(snapshot).calendar
    title = _("Load curve of %(point)s, tariff year %(year)d") % {"point": point, "year": year}
    curves = month_curves(snapshot, point, [each for each in calendar.months(year) if months is None or each in months])
    if not any(map(_has_anything, curves)):
        return Picture(title=title, note=_("There are no readings in this period."))

    days = list(days_between(calendar.first_day(year), calendar.last_day(year)))
    levels, edges = _levels(snapshot, point, curves), range(len(days) + 1)
    ticks = [(days.index(m.first_day) + m.last_day.day / 2, month_name(m, short=True)) for m in calendar.months(year)]
    chart = Chart(Axis(0, len(days), ticks, _("Month")), _power_axis(curves, levels))
    lows, means, highs = np.full((3, len(days)), nan)
    marked: dict[tuple[str, str], np.ndarray] = {}
    for curve in curves:
        stretches = _stretches(curve)
        for index, span in enumerate(curve.days.values(), days.index(curve.month.first_day)):
            if len(known := _known(curve.metered[span]) / 1e6):
                lows[index], means[index], highs[index] = known.min(), known.mean(), known.max()
            for flags, label, css in stretches:
                if flags[span].any():
                    marked.setdefault((label, css), np.zeros(len(days), dtype=bool))[index] = True
    chart.area(edges, lows.tolist(), highs.tolist(), "picture-metered picture-range")
    chart.line([index + 0.5 for index in range(len(days))], means.tolist(), "picture-metered")
    report = _monthly_report(curves, calendar)
    for curve, row in zip(curves, report.rows, strict=True):
        start = days.index(curve.month.first_day)
        chart.band(
            start, start + len(curve.days), "picture-hover", _row_tip(report, row), url(curve.month) if url else ""
        )
    legend = [Key(_("Daily mean"), "picture-metered", "line"), Key(_("Daily range"), "picture-metered picture-shade-2")]
    for (label, css), flags in marked.items():
        for run in runs(flags, 1):
            tip = f"{label}\n{written(days[run.start])} – {written(days[run.stop - 1])}"
            chart.band(run.start, run.stop, f"picture-band {css}", tip)
        legend.append(Key(label, css))
    legend += _draw_levels(chart, levels, days, edges)
    peak = max(filter(None, (_peak(curve, calendar) for curve in curves)), key=lambda each: each.mw, default=None)
    if peak:
        chart.flag(days.index(peak.moment.date()) + 0.5, float(peak.mw), str(peak))
    return Picture(title=title, panels=[Panel(chart.drawn(f"{title}. {peak or ''}"), legend)], figures=report)


def _known(watts: Floats) -> Floats:
    return watts[~np.isnan(watts)]


def _has_anything(curve: MonthCurve) -> bool:
    return bool(curve.wh or curve.gaps.any() or len(_known(curve.estimated)))


def _stretches(curve: MonthCurve) -> list[tuple[np.ndarray, str, str]]:
    filled = _("Estimated") if curve.stated_peak_mw is None else _("From a monthly total")
    return [
        (~np.isnan(curve.estimated), filled, "picture-estimated"),
        (curve.gaps, _("No readings"), "picture-missing"),
    ]


def _peak(curve: MonthCurve, calendar: Calendar, span: slice | None = None) -> Peak | None:
    """The first of the highest real readings."""
    span = span or slice(0, None)
    if not len(known := _known(curve.metered[span])):
        return None
    tick = span.start + int(np.nanargmax(curve.metered[span]))
    return Peak(Decimal(int(known.max())).scaleb(-6), calendar.moment(curve.month.first_day, tick * TICK))


def _levels(snapshot: Snapshot, point: str, curves: Sequence[MonthCurve]) -> list[Level]:
    regime, days = regime_of(snapshot), [day for curve in curves for day in curve.days]
    levels = [
        Level(_(level.label), {day: mw for since, mw in sorted(level.mw.items()) for day in days if since <= day})
        for level in regime.power_levels(snapshot, point, regime.calendar.year_of(curves[0].month))
    ]
    stated = {day: each.stated_peak_mw for each in curves if each.stated_peak_mw is not None for day in each.days}
    return [level for level in (*levels, Level(_("Peak of a monthly total"), stated)) if level.by_day]


def _power_axis(curves: Sequence[MonthCurve], levels: Sequence[Level]) -> Axis:
    highest = [_known(watts).max(initial=0) / 1e6 for curve in curves for watts in (curve.metered, curve.estimated)]
    return value_axis([*highest, *(float(max(level.by_day.values())) for level in levels)], _("Power (MW)"))


def _draw_levels(chart: Chart, levels: Sequence[Level], days: Sequence[date], edges: Sequence[float]) -> list[Key]:
    keys = []
    for index, level in enumerate(levels):
        low, high = (written(trimmed(pick(level.by_day.values()))) for pick in (min, max))
        label = f"{level.label}: {low if low == high else f'{low} – {high}'} MW"
        css = f"picture-level picture-level-{index}"
        chart.steps(edges, [float(level.by_day.get(day, nan)) for day in days], css, label)
        keys.append(Key(label, css, "line"))
    return keys


def _headers() -> list[str]:
    return [
        _("Metered energy (MWh)"),
        _("Peak (MW)"),
        _("Time of the peak"),
        _("Estimated (h:mm)"),
        _("No readings (h:mm)"),
    ]


def _cells(curve: MonthCurve, span: slice, wh: int | None, peak: Peak | None, time_form: str) -> Iterator[Cell]:
    yield None if wh is None else mwh(wh)
    yield from (peak.mw, peak.moment.strftime(time_form)) if peak else (None, None)
    yield from (duration(int(flags[span].sum()) * TICK) for flags, _label, _css in _stretches(curve))


def _daily_report(curves: Sequence[MonthCurve], calendar: Calendar) -> Report:
    rows: list[list[Cell]] = [
        [day, *_cells(curve, span, curve.wh.get(day), _peak(curve, calendar, span), "%H:%M")]
        for curve in curves
        for day, span in curve.days.items()
    ]
    return Report(_("Figures"), [_("Date"), *_headers()], rows)


def _monthly_report(curves: Sequence[MonthCurve], calendar: Calendar) -> Report:
    rows: list[list[Cell]] = []
    for curve in curves:
        wh = sum(curve.wh.values()) if curve.wh else None
        rows.append([curve.month, *_cells(curve, slice(None), wh, _peak(curve, calendar), "%d/%m/%Y %H:%M")])
    return Report(_("Figures"), [_("Month"), *_headers()], rows)


def _row_tip(report: Report, row: Sequence[Cell]) -> str:
    pairs = zip(report.headers, map(written, row), strict=True)
    return "\n".join(f"{header}: {cell}" for header, cell in pairs if cell)
