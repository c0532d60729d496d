"""A planned day as tables. One that has no rows is left out."""

from collections.abc import Iterable
from itertools import groupby

from django.utils.translation import gettext as _

from settlement.planning.dispatch.daily import data
from settlement.planning.dispatch.daily.result import DailyResult
from settlement.planning.dispatch.weekly_reports import KIND_LABELS
from settlement.planning.figures import figure
from settlement.reports.report import Cell, Report
from tariffs.dispatch.daily.diagnosis import hour_name
from tariffs.dispatch.daily.plan import DayPlan
from tariffs.dispatch.daily.review import assigned_exports
from tariffs.money import total


def daily_reports(result: DailyResult) -> list[Report]:
    plan = result.plan
    reports = [_costs(result), _redispatches(result), _hours(plan), _units(result), _cycling(plan), _water(result)]
    return [report for report in (*reports, _exports(plan), _output(result)) if report.rows]


def _costs(result: DailyResult) -> Report:
    labels = [_("Fuel, operation and imports"), _("Starts"), _("Stored water"), _("Not supplied"), _("Total")]
    note = _("Stored water is what the reservoirs lose, at the values of plan %(run)d. It is negative when they gain.")
    rows: list[list[Cell]] = [list(pair) for pair in zip(labels, data.costs(result.plan).values(), strict=True)]
    return Report(_("Cost of the day"), [_("Cost"), "B/."], rows, note % {"run": result.weekly_run})


def _redispatches(result: DailyResult) -> Report:
    headers = [_("From hour"), _("Cause"), _("What happened"), _("Changes plan")]
    rows: list[list[Cell]] = [
        [hour_name(each.from_hour - 1), _(each.cause.label), each.reason, each.follows] for each in result.redispatches
    ]
    return Report(_("Re-dispatches"), headers, rows)


def _hours(plan: DayPlan) -> Report:
    headers = [_("Hour"), _("Demand and losses"), _("Exports"), _("Not supplied"), _("Reserve"), _("Reserve needed")]
    rows: list[list[Cell]] = [
        [
            index + 1,
            *(figure(mw, 1) for mw in (hour.demand_mw, sum(hour.export_mw.values()), sum(hour.deficit_mw.values()))),
            *(figure(hour.reserve_mw, 1), figure(hour.reserve_needed_mw, 1)),
            *(data.money(hour.marginal_cost), ", ".join(hour.lines_at_limit)),
        ]
        for index, hour in enumerate(plan.hours)
    ]
    return Report(_("Hour by hour (MW)"), [*headers, _("Marginal cost (B/./MWh)"), _("Lines at their limit")], rows)


def _units(result: DailyResult) -> Report:
    rows: list[list[Cell]] = []
    for name in _in_order(result):
        hours = {number: hour.plants[name] for number, hour in enumerate(result.plan.hours, 1) if name in hour.plants}
        own = hours.values()
        rows.append(
            [
                *(name, _(KIND_LABELS[result.kinds[name]]), figure(sum(each.mw for each in own), 1)),
                *(_spans(number for number, each in hours.items() if each.mw), sum(each.started for each in own)),
                data.money(sum(each.running_cost + each.start_cost for each in own)),
            ]
        )
    headers = [_("Unit"), _("Kind"), "MWh", _("Hours generating"), _("Starts"), _("Cost (B/.)")]
    return Report(_("Units"), headers, rows)


def _cycling(plan: DayPlan) -> Report:
    rows = [list(each.values()) for each in data.cycling(plan)]
    if len(rows) > 1:
        rows.append([_("Total"), sum(row[1] for row in rows), *(total(row[n] for row in rows) for n in (2, 3))])
    note = _(
        "They are part of the day's cost, and belong to the demand-following service (MPD.2.2). "
        "Must-run is what a unit at its minimum load costs above the marginal cost."
    )
    return Report(_("Costs of cycling"), [_("Unit"), _("Starts"), _("Start-up (B/.)"), _("Must-run (B/.)")], rows, note)


def _water(result: DailyResult) -> Report:
    headers = [_("Unit"), _("Days planned"), _("In those days"), _("In the week"), _("Weekly plan"), _("Deviation (%)")]
    rows = [[*list(data.water(use).values())[:-1], _("Yes") if use.flagged else _("No")] for use in result.water]
    note = _("A day with no plan of its own counts as a seventh of the weekly plan (MPD.3.6.14).")
    return Report(_("The week's water (hm3 turbined)"), [*headers, _("Over 5 percent")], rows, note)


def _exports(plan: DayPlan) -> Report:
    rows: list[list[Cell]] = [
        [index + 1, name, figure(mw, 1)]
        for index, hour in enumerate(plan.hours)
        for name, mw in assigned_exports(hour).items()
    ]
    note = _("While a line is at its limit, to the plants that spill or whose water is worth nothing (MPD.3.6.7).")
    return Report(_("Exports assigned"), [_("Hour"), _("Unit"), "MW"], rows, note)


def _output(result: DailyResult) -> Report:
    hours = result.plan.hours
    rows: list[list[Cell]] = [
        [name, *(figure(hour.plants[name].mw, 1) if name in hour.plants else None for hour in hours)]
        for name in _in_order(result)
        if any(name in hour.plants and hour.plants[name].mw for hour in hours)
    ]
    return Report(_("Generation by unit and hour (MW)"), [_("Unit"), *map(str, range(1, len(hours) + 1))], rows)


def _in_order(result: DailyResult) -> list[str]:
    return sorted(result.kinds, key=lambda name: (list(KIND_LABELS).index(result.kinds[name]), name))


def _spans(numbers: Iterable[int]) -> str:
    """`1-6, 9, 19-24`."""
    runs = ([number for _index, number in run] for _gap, run in groupby(enumerate(numbers), lambda n: n[1] - n[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
