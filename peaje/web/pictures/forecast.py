"""How far each week's demand was from its forecast."""

from math import nan

from django.utils.translation import gettext as _

from peaje.web.kit.page import Key, Panel, Picture
from peaje.web.pictures.axes import category_axis, value_axis
from peaje.web.pictures.chart import Chart
from settlement.planning.demand.reports import zone_name
from settlement.planning.demand.results import (
    CheckedWeek,
    ForecastStudy,
    ZoneCheck,
)
from settlement.planning.figures import figure
from settlement.reports.report import written
from tariffs.dispatch.demand.checks import ALARM_DEVIATION
from tariffs.refusal import listing

MOST_PICTURES = 12


def forecast_pictures(study: ForecastStudy) -> list[Picture]:
    pictures = [_deviation_picture(zone) for zone in study.zones[:MOST_PICTURES]]
    if rest := [zone_name(zone.zone) for zone in study.zones[MOST_PICTURES:]]:
        note = _("These zones are only in the tables: %(zones)s.") % {"zones": listing(rest)}
        pictures.append(Picture(title=_("Deviations of the forecast"), panels=[], note=note))
    return pictures


def _deviation_picture(zone: ZoneCheck) -> Picture:
    limit, count = 100 * ALARM_DEVIATION, len(zone.weeks)
    own = [float(week.deviation_percent) for week in zone.weeks]
    moving = [nan if week.dpapm_percent is None else float(week.dpapm_percent) for week in zone.weeks]
    # A date at the very edge would be cut.
    starts = [written(week.start) if index + 0.5 < count * 0.97 else "" for index, week in enumerate(zone.weeks)]
    chart = Chart(category_axis(starts, _("Week from")), value_axis([*own, limit], _("Deviation (%)")))
    for index, week in enumerate(zone.weeks):
        chart.band(index, index + 1, "picture-demand picture-band" if week.alarm else "picture-hover", _tip(week))
    chart.steps(range(count + 1), own, "picture-load-0")
    chart.steps(range(count + 1), moving, "picture-generation")
    chart.line([0, count], [limit, limit], "picture-level")
    legend = [
        Key(_("Deviation (%)"), "picture-line picture-load-0", "line"),
        Key("DPAPM", "picture-line picture-generation", "line"),
        Key(f"{written(figure(limit, 1))}%", "picture-line picture-level", "line"),
        Key(_("Rang"), "picture-demand picture-band"),
    ]
    title = f"{_('Deviations of the forecast')}: {zone_name(zone.zone)}"
    note = _("The alarm cannot ring while one of the five weeks has an atypical day.")
    return Picture(title=title, panels=[Panel(chart.drawn(title), legend)], note=note)


def _tip(week: CheckedWeek) -> str:
    moving = [] if week.dpapm_percent is None else [f"DPAPM {written(week.dpapm_percent)}%"]
    return "\n".join([written(week.start), f"{written(week.deviation_percent)}%", *moving])
