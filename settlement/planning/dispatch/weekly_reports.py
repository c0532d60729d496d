"""A stored weekly policy, as tables and as JSON."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from numpy.typing import ArrayLike

from settlement.planning.dispatch.weekly_result import UnitDispatch, WeeklyResult
from settlement.planning.figures import figure
from settlement.reports.report import Cell, Report
from tariffs.dispatch.demand.blocks import BLOCK_HOURS
from tariffs.dispatch.demand.weeks import HOURS_IN_WEEK, WEEKS_IN_YEAR
from tariffs.grid.arrays import Floats

# From the bottom of a stack.
KIND_LABELS = {
    "run_of_river": gettext_noop("Run of river"),
    "reservoir": gettext_noop("Reservoirs"),
    "renewable": gettext_noop("Renewables"),
    "self_generation": gettext_noop("Self-generation"),
    "thermal": gettext_noop("Thermal"),
    "import": gettext_noop("Imports"),
    "deficit": gettext_noop("Not supplied"),
}


def weekly_mwh(mw: ArrayLike) -> Floats:
    mwh: Floats = np.asarray(mw, dtype=np.float64) @ np.array(BLOCK_HOURS)
    return mwh


def energy_by_kind(result: WeeklyResult) -> dict[str, Floats]:
    """Each week's MWh, of the kinds that have any."""
    energy = {kind: np.zeros(len(result.weeks)) for kind in KIND_LABELS}
    for unit in result.units:
        energy[_kind(unit, result)] += weekly_mwh(unit.mw)
    energy["deficit"] = weekly_mwh(result.deficit_mw)
    return {kind: mwh for kind, mwh in energy.items() if mwh.any()}


def _kind(unit: UnitDispatch, result: WeeklyResult) -> str:
    if unit.kind != "hydro":
        return unit.kind
    return "reservoir" if any(each.name == unit.name for each in result.reservoirs) else "run_of_river"


def reports(result: WeeklyResult) -> list[Report]:
    found = [_summary(result), _reservoirs(result), _years(result)]
    return [report for report in found if report.rows]


def sheets(result: WeeklyResult) -> list[Report]:
    details = [storage_report(result), water_value_report(result), _cuts(result)] if result.reservoirs else []
    return [*reports(result), bounds_report(result), generation_report(result), *details, _dispatch(result)]


def data(result: WeeklyResult) -> dict[str, Any]:
    def figures(values: Any, places: int = 3) -> list[Decimal]:
        return [figure(each, places) for each in values]

    return {
        "bounds": [
            {"iteration": each.iteration}
            | {name: figure(getattr(each, name), 2) for name in ("lower", "upper", "margin")}
            for each in result.bounds
        ],
        "converged": result.bounds[-1].converged,
        "weeks": result.weeks,
        "marginal_cost": [figures(blocks, 2) for blocks in result.marginal_cost],
        "energy_mwh": {kind: figures(mwh) for kind, mwh in energy_by_kind(result).items()},
        "reservoirs": [
            {"unit": each.name, "early_spill_probability": figure(each.early_spill_probability, 3)}
            | {
                name: figures(getattr(each, name))
                for name in ("storage_hm3", "floor_hm3", "water_value_mwh", "spill_probability")
            }
            for each in result.reservoirs
        ],
        "critical": result.critical,
        "congested": result.congested,
    }


def _summary(result: WeeklyResult) -> Report:
    last = result.bounds[-1]
    rows: list[list[Cell]] = [
        [_("Expected present cost, lower bound (B/.)"), figure(last.lower)],
        [_("Expected present cost, upper bound (B/.)"), figure(last.upper)],
        [_("Margin of the upper bound, at 95 percent (B/.)"), figure(last.margin)],
        [_("Mean marginal cost (B/./MWh)"), figure(weekly_mwh(result.marginal_cost).mean() / HOURS_IN_WEEK, 2)],
        [_("Expected energy not supplied (MWh)"), figure(weekly_mwh(result.deficit_mw).sum())],
    ]
    note = _("Lines that reach their limit: %(names)s.") % {"names": ", ".join(result.congested)}
    return Report(_("Summary"), [_("Item"), _("Value")], rows, note if result.congested else "")


def _reservoirs(result: WeeklyResult) -> Report:
    headers = [_("Reservoir"), _("At the start (hm3)"), _("At the week's end (hm3)"), _("Risk curve (hm3)")]
    headers += [_("Water value (B/./MWh)"), _("Chance of spilling within five weeks (%)")]
    rows: list[list[Cell]] = [
        [
            each.name,
            *(figure(hm3, 1) for hm3 in (each.initial_hm3, each.storage_hm3[0])),
            figure(each.floor_hm3[0], 1) if each.has_curve else None,
            figure(each.water_value_mwh[0], 2),
            figure(100 * each.early_spill_probability),
        ]
        for each in result.reservoirs
    ]
    note = _("A chance of over 70 percent is critical, unless the reservoir's plant cannot generate yet (DMP.2.9.4).")
    return Report(_("Reservoirs in the first week"), headers, rows, note)


def _years(result: WeeklyResult) -> Report:
    energy = energy_by_kind(result)
    rows: list[list[Cell]] = [
        [result.weeks[first], len(result.weeks[span]), *(figure(mwh[span].sum() / 1000, 1) for mwh in energy.values())]
        for first in range(0, len(result.weeks), WEEKS_IN_YEAR)
        for span in [slice(first, first + WEEKS_IN_YEAR)]
    ]
    headers = [_("First day"), _("Weeks"), *(_(KIND_LABELS[kind]) for kind in energy)]
    return Report(_("Expected energy (GWh)"), headers, rows)


def bounds_report(result: WeeklyResult) -> Report:
    rows: list[list[Cell]] = [
        [each.iteration, figure(each.lower), figure(each.upper), figure(each.margin)] for each in result.bounds
    ]
    return Report(_("Bounds in balboas"), [_("Iteration"), _("Lower bound"), _("Upper bound"), _("Margin")], rows)


def _by_week(result: WeeklyResult, title: str, columns: Sequence[tuple[str, Any]], places: int) -> Report:
    rows: list[list[Cell]] = [
        [week, *(figure(values[index], places) for _name, values in columns)] for index, week in enumerate(result.weeks)
    ]
    return Report(title, [_("Week from"), *(name for name, _values in columns)], rows)


def generation_report(result: WeeklyResult) -> Report:
    columns = [(_(KIND_LABELS[kind]), mwh) for kind, mwh in energy_by_kind(result).items()]
    return _by_week(result, _("Generation by kind (MWh)"), columns, 0)


def storage_report(result: WeeklyResult) -> Report:
    columns = [
        (f"{each.name}: {label}", values)
        for each in result.reservoirs
        for label, values in (
            (_("storage (hm3)"), each.storage_hm3),
            (_("Risk curve (hm3)"), each.floor_hm3),
            (_("Chance of spilling"), each.spill_probability),
        )
    ]
    return _by_week(result, _("Storage"), columns, 2)


def water_value_report(result: WeeklyResult) -> Report:
    columns: list[tuple[str, Any]] = [(each.name, each.water_value_mwh) for each in result.reservoirs]
    columns.append((_("Marginal cost"), weekly_mwh(result.marginal_cost) / HOURS_IN_WEEK))
    return _by_week(result, _("Water values per MWh"), columns, 2)


def _cuts(result: WeeklyResult) -> Report:
    stations = list(result.future_cost[0].per_wetness) if result.future_cost else []
    headers = [_("Constant"), *(f"{each.name} (hm3)" for each in result.reservoirs)]
    headers += (_("Station %(station)s") % {"station": station} for station in stations)
    rows: list[list[Cell]] = [
        [
            figure(cut.constant, 2),
            *(figure(cut.per_hm3[each.name], 4) for each in result.reservoirs),
            *(figure(cut.per_wetness[station], 2) for station in stations),
        ]
        for cut in result.future_cost
    ]
    note = _(
        "The cost after the first week is the highest of these rows: the constant, plus each reservoir's closing "
        "storage and each station's flow over its mean, times their figures."
    )
    return Report(_("Future-cost function"), headers, rows, note)


def _dispatch(result: WeeklyResult) -> Report:
    mw = result.point_mw()
    rows: list[list[Cell]] = [
        [week, block + 1, *(figure(each[index, block], 3) for each in mw.values())]
        for index, week in enumerate(result.weeks)
        for block in range(len(BLOCK_HOURS))
    ]
    return Report(_("Expected MW of each point"), [_("Week from"), _("Block"), *mw], rows)
