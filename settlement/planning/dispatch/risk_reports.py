"""A risk-aversion curve for a reader, and as the workbook from which the regulator reproduces it (DMP.2.10.1)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.dates import MONTHS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.planning.dispatch.risk_levels import RiskResult
from settlement.reports.formula import HEADER_ROW, Formula
from settlement.reports.report import Cell, Report
from tariffs.dispatch.risk import LEAST_HOURS, TERMS, Cause, shares

CAUSES = {
    Cause.NEW_PLANT: gettext_noop("a new plant"),
    Cause.LONG_OUTAGE: gettext_noop("an outage of over four weeks, or its end"),
    Cause.DEMAND: gettext_noop("a change in demand"),
}
TERM_LABELS = {
    "thermal": gettext_noop("Thermal"),
    "run_of_river": gettext_noop("Run of river"),
    "self_generation": gettext_noop("Self-generation"),
    "reservoir_inflow": gettext_noop("Inflow to reservoirs"),
}
# As a workbook counts them.
FIRST_ROW = HEADER_ROW + 2


def reports(result: RiskResult) -> list[Report]:
    curve = _curve(result)
    # The bounds repeat in each row only for the workbook's formulas.
    headers, *rows = ([*row[:6], *row[9:]] for row in (curve.headers, *curve.rows))
    return [_summary(result), _reservoirs(result), Report(curve.title, list(map(str, headers)), rows, curve.note)]


def sheets(result: RiskResult) -> list[Report]:
    years: list[list[Cell]] = [[_july_to_june(year), mwh] for year, mwh in result.yearly_mwh.items()]
    return [
        _summary(result),
        _curve(result),
        _reservoirs(result),
        _units(result),
        _contributions(result),
        Report(_("Dry year"), [_("July to June"), _("Hydro energy (MWh)")], years),
        Report(_("Wettest week"), [_("Week of the year"), _("Mean flow (m3/s)")], list(result.mean_inflows.items())),
    ]


def data(result: RiskResult) -> dict[str, Any]:
    premises = result.premises
    return {
        "made_on": premises.made_on,
        "reference_week": result.reference_week,
        "dry_year": result.dry_year,
        "least_mwh": premises.least_mwh,
        "most_mwh": premises.most_mwh,
        "replaces": result.replaces,
        "causes": result.causes,
        "weeks": [
            {"start": each.week, "curve_mwh": mwh, "levels": levels}
            | {f"{term}_mwh": getattr(each, term) for term in ("demand", *TERMS)}
            for each, mwh, levels in zip(premises.balances, result.curve, result.levels, strict=True)
        ],
    }


def _july_to_june(year: int) -> str:
    return f"{year}-{year + 1}"


def _summary(result: RiskResult) -> Report:
    premises = result.premises
    rows: list[list[Cell]] = [
        [_("Drawn on"), premises.made_on],
        [_("Wettest week"), result.reference_week],
        [_("Dry year"), _july_to_june(result.dry_year)],
        [_("Least energy, Emin (MWh)"), round(premises.least_mwh, 1)],
        [_("Greatest energy, Emax (MWh)"), premises.most_mwh],
        [_("Highest point of the curve (MWh)"), round(max(result.curve), 1)],
    ]
    label = _("Thermal availability in %(month)s (%%)")
    rows += (
        [label % {"month": MONTHS[month]}, round(100 * each, 2)] for month, each in result.worst_availability.items()
    )
    if result.replaces:
        rows.append([_("Replaces plan"), result.replaces])
        rows += ([_("Cause"), _(CAUSES[cause])] for cause in result.causes)
    return Report(_("Summary"), [_("Item"), _("Value")], rows)


def _reservoirs(result: RiskResult) -> Report:
    rows: list[list[Cell]] = [
        [
            each.name,
            each.capacity_mw,
            Formula(f"B{row}*{LEAST_HOURS}", round(each.capacity_mw * LEAST_HOURS, 2)),
            each.storage_mwh,
        ]
        for row, each in enumerate(result.premises.reservoirs, FIRST_ROW)
    ]
    return Report(_("Reservoirs"), [_("Reservoir"), _("Capacity (MW)"), "Emin (MWh)", "Emax (MWh)"], rows)


def _curve(result: RiskResult) -> Report:
    """Columns B to F are the terms, G what they leave, H and I the bounds, and J the curve."""
    premises, rows = result.premises, []
    for index, (balance, mwh) in enumerate(zip(premises.balances, result.curve, strict=True)):
        row, cells = FIRST_ROW + index, list[Cell]([balance.week])
        if index < result.weeks_kept:
            rows.append([*cells, *[None] * 8, round(mwh, 2), *[None] * len(premises.reservoirs)])
            continue
        needed = f"G{row + 1}+J{row + 1}" if balance is not premises.balances[-1] else "0"
        cells += [balance.demand, *(getattr(balance, term) for term in TERMS)]
        cells += [Formula(f"B{row}-C{row}-D{row}-E{row}-F{row}", balance.from_storage)]
        cells += [round(premises.least_mwh, 2), premises.most_mwh]
        cells += [Formula(f"MIN(I{row},MAX(H{row},{needed}))", round(mwh, 2))]
        split = shares(mwh, premises.reservoirs)
        cells += [
            Formula(f"ROUND(J{row}*{each.storage_mwh:f}/I{row},1)", round(split[each.name], 1))
            for each in premises.reservoirs
        ]
        rows.append(cells)
    headers = [
        _("Week from"),
        _("Demand"),
        *(_(TERM_LABELS[term]) for term in TERMS),
        _("From storage"),
        "Emin",
        "Emax",
    ]
    headers += ["CAR", *(each.name for each in premises.reservoirs)]
    note = _("MWh. CAR is the energy to hold at the end of the week (DMP.2.10.2.4). Demand includes losses.")
    if result.weeks_kept:
        note += " " + _("The weeks with no terms are kept from plan %(run)d.") % {"run": result.replaces}
    return Report(_("Curve"), headers, rows, note)


def _units(result: RiskResult) -> Report:
    rows: list[list[Cell]] = [
        [each.unit, _(TERM_LABELS[each.term]), each.capacity_mw, each.availability] for each in result.contributions
    ]
    return Report(_("Generating units"), [_("Unit"), _("Kind"), _("Capacity (MW)"), _("Availability")], rows)


def _contributions(result: RiskResult) -> Report:
    by_term = sorted(result.contributions, key=lambda each: TERMS.index(each.term))
    columns: Sequence[Sequence[Decimal]] = [each.mwh for each in by_term]
    rows: list[list[Cell]] = [
        [balance.week, *(column[index] for column in columns)] for index, balance in enumerate(result.premises.balances)
    ]
    note = _("MWh of each unit in the dry year, which add up to the terms of the curve.")
    return Report(_("Contributions"), [_("Week from"), *(each.unit for each in by_term)], rows, note)
