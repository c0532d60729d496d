"""The plots of a risk-aversion curve and of a weekly policy."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from django.utils.translation import gettext as _

from peaje.web.kit.page import Key, Panel, Picture
from peaje.web.pictures.axes import Axis, category_axis, value_axis
from peaje.web.pictures.chart import Chart
from peaje.web.pictures.words import month_name
from settlement.planning.dispatch import weekly_reports
from settlement.planning.dispatch.risk_levels import RiskResult
from settlement.planning.dispatch.weekly_result import HIGH, LOW, WaterUse, WeeklyResult
from settlement.reports.report import written
from tariffs.calendar import Month, days_between
from tariffs.dispatch.demand.weeks import HOURS_IN_WEEK, ONE_WEEK

# From this many weeks, the axis names months.
NAMED_BY_MONTH = 14
SERIES = ("generation", "demand", "estimated", "missing", "plain")
KIND_STYLES = {
    "run_of_river": "picture-zone-5",
    "reservoir": "picture-generation",
    "renewable": "picture-zone-3",
    "self_generation": "picture-zone-2",
    "thermal": "picture-demand",
    "import": "picture-estimated",
    "deficit": "picture-missing",
}
BLUE, ORANGE, DASHED = "picture-generation", "picture-demand", "picture-level"


def risk_pictures(result: RiskResult) -> list[Picture]:
    premises, title = result.premises, _("Risk-aversion curve")
    weeks = [each.week for each in premises.balances]
    least, most = float(premises.least_mwh) / 1000, float(premises.most_mwh) / 1000
    chart = Chart(_weeks_axis(weeks), value_axis([least, most], "GWh"))
    chart.line(range(1, len(weeks) + 1), [float(mwh) / 1000 for mwh in result.curve], BLUE, "CAR")
    legend = [Key("CAR", BLUE, "line")]
    for name, gwh, css in (("Emax", most, DASHED), ("Emin", least, f"{DASHED} picture-level-1")):
        chart.line([0, len(weeks)], [gwh, gwh], css, name)
        legend.append(Key(name, css, "line"))
    return [Picture(title=title, panels=[Panel(chart.drawn(title), legend)])]


def weekly_pictures(result: WeeklyResult) -> list[Picture]:
    water = [_storage(result), _water_values(result)] if result.reservoirs else []
    return [*water, _generation(result), _bounds(result)]


def _weeks_axis(weeks: Sequence[date]) -> Axis:
    """Week n lies between n and n + 1."""
    if len(weeks) < NAMED_BY_MONTH:
        return category_axis([written(week) for week in weeks], _("week"))
    firsts = [day for day in days_between(weeks[0], weeks[-1]) if day.day == 1]
    return Axis(
        0, len(weeks), [((day - weeks[0]) / ONE_WEEK, month_name(Month.of(day), short=True)) for day in firsts], ""
    )


def _storage(result: WeeklyResult) -> Picture:
    return Picture(
        title=_("Storage against the risk curve"),
        panels=[_reservoir(result.weeks, each) for each in result.reservoirs],
        figures=weekly_reports.storage_report(result),
    )


def _reservoir(weeks: Sequence[date], water: WaterUse) -> Panel:
    edges = range(len(weeks) + 1)
    chart = Chart(_weeks_axis(weeks), value_axis([water.max_hm3], f"{water.name} (hm3)", steps=4), height=240)
    spread = f"{BLUE} picture-range"
    chart.area([min(edge + 0.5, len(weeks)) for edge in edges], water.low_hm3, water.high_hm3, spread)
    chart.line([0, len(weeks)], [water.max_hm3] * 2, f"{DASHED} picture-level-1")
    chart.line(edges[1:], water.floor_hm3, "picture-missing")
    chart.line(edges, [water.initial_hm3, *water.storage_hm3], BLUE)
    legend = [
        Key(_("Mean storage"), BLUE, "line"),
        Key(_("Percentiles %(low)d to %(high)d") % {"low": LOW, "high": HIGH}, f"{BLUE} picture-shade-2"),
        Key(_("Risk-aversion curve") if water.has_curve else _("Least storage"), "picture-missing", "line"),
        Key(_("Full"), f"{DASHED} picture-level-1", "line"),
    ]
    return Panel(chart.drawn(f"{_('Storage')}: {water.name}"), legend)


def _water_values(result: WeeklyResult) -> Picture:
    title, marginal = _("Water values"), (weekly_reports.weekly_mwh(result.marginal_cost) / HOURS_IN_WEEK).tolist()
    lines = [(_("Marginal cost"), marginal, f"{DASHED} picture-level-1")]
    lines += (
        (each.name, each.water_value_mwh, f"picture-{SERIES[index % len(SERIES)]}")
        for index, each in enumerate(result.reservoirs)
    )
    chart = Chart(_weeks_axis(result.weeks), value_axis([max(values) for _name, values, _css in lines], "B/./MWh"))
    for name, values, css in lines:
        chart.steps(range(len(result.weeks) + 1), values, css, name)
    panel = Panel(chart.drawn(title), [Key(name, css, "line") for name, _values, css in lines])
    return Picture(title=title, panels=[panel], figures=weekly_reports.water_value_report(result))


def _generation(result: WeeklyResult) -> Picture:
    title, energy = _("Generation by kind"), weekly_reports.energy_by_kind(result)
    tops = np.cumsum([np.zeros(len(result.weeks)), *energy.values()], axis=0) / 1000
    chart, legend = Chart(_weeks_axis(result.weeks), value_axis([tops.max()], _("GWh a week"))), []
    for kind, low, high in zip(energy, tops, tops[1:], strict=False):
        chart.area(range(len(result.weeks) + 1), low.tolist(), high.tolist(), f"{KIND_STYLES[kind]} picture-solid")
        legend.append(Key(_(weekly_reports.KIND_LABELS[kind]), KIND_STYLES[kind]))
    panel = Panel(chart.drawn(title), legend)
    return Picture(title=title, panels=[panel], figures=weekly_reports.generation_report(result))


def _bounds(result: WeeklyResult) -> Picture:
    title = _("Bounds of the expected cost")
    lower, upper, margin = np.array([(each.lower, each.upper, each.margin) for each in result.bounds]).T / 1e6
    iterations = category_axis([str(each.iteration) for each in result.bounds], _("Iteration"))
    chart = Chart(iterations, value_axis([lower.min(), (upper + margin).max()], _("Millions of B/.")), height=260)
    edges = range(len(lower) + 1)
    chart.area(edges, (upper - margin).clip(0).tolist(), (upper + margin).tolist(), f"{ORANGE} picture-range")
    chart.steps(edges, upper.tolist(), ORANGE)
    chart.steps(edges, lower.tolist(), BLUE)
    legend = [
        Key(_("Upper bound"), ORANGE, "line"),
        Key(_("Margin"), f"{ORANGE} picture-shade-2"),
        Key(_("Lower bound"), BLUE, "line"),
    ]
    return Picture(
        title=title, panels=[Panel(chart.drawn(title), legend)], figures=weekly_reports.bounds_report(result)
    )
