"""A day's generation, hour by hour."""

from django.utils.translation import gettext as _

from peaje.web.kit.page import Key, Panel, Picture
from peaje.web.pictures.axes import category_axis, value_axis
from peaje.web.pictures.chart import Chart, Part
from peaje.web.pictures.plans import KIND_STYLES
from settlement.planning.dispatch.daily.result import DailyResult
from settlement.planning.dispatch.weekly_reports import KIND_LABELS
from settlement.planning.figures import figure
from settlement.reports.report import written
from tariffs.dispatch.daily.diagnosis import hour_name


def daily_pictures(result: DailyResult) -> list[Picture]:
    hours, title = result.plan.hours, _("Generation by hour")
    by_kind = {kind: [0.0] * len(hours) for kind in KIND_LABELS}
    for index, hour in enumerate(hours):
        by_kind["deficit"][index] = sum(hour.deficit_mw.values())
        for name, plant in hour.plants.items():
            by_kind[result.kinds[name]][index] += plant.mw
    layers = {(_(KIND_LABELS[kind]), KIND_STYLES[kind]): mw for kind, mw in by_kind.items() if any(mw)}
    demand = [hour.demand_mw for hour in hours]
    tops = [hour.demand_mw + sum(hour.export_mw.values()) for hour in hours]

    chart = Chart(category_axis([str(n) for n in range(1, len(hours) + 1)], _("Hour")), value_axis(tops, "MW"), 340)
    for index in range(len(hours)):
        stack = [
            Part(mw[index], css, f"{hour_name(index)}\n{label}: {written(figure(mw[index], 1))} MW")
            for (label, css), mw in layers.items()
            if mw[index]
        ]
        chart.bars(index, [stack])
    line = "picture-level picture-level-3"
    chart.steps(range(len(hours) + 1), demand, line)
    legend = [*(Key(label, css) for label, css in layers), Key(_("Demand and losses"), f"picture-line {line}", "line")]
    for change in result.redispatches:
        chart.line([change.from_hour - 1] * 2, [0, chart.y_axis.high], "picture-level", _(change.cause.label))
    if result.redispatches:
        legend.append(Key(_("Re-dispatches"), "picture-line picture-level", "line"))
    note = _("What stands above the line is exported.") if tops != demand else ""
    return [Picture(title=title, anchor="generation", panels=[Panel(chart.drawn(title), legend)], note=note)]
