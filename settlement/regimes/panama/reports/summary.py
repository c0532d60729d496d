"""Where the allowed revenue goes, and what a true-up measured and credited."""

from django.utils.translation import gettext as _

from settlement.regimes.panama.reports.labels import charge_label
from settlement.regimes.panama.stored import FinalWorkings
from settlement.reports.report import Cell, Report, trimmed
from tariffs.money import mwh
from tariffs.panama.tariff import Workings


def credit_pools(workings: FinalWorkings) -> Report:
    return Report(
        _("Credits to demand"),
        [_("Charge"), _("Income"), _("Credited"), _("Kept by the company")],
        [[charge_label(p.charge), p.income, p.credited, p.income - p.credited] for p in workings.pools],
        _("Shared by the national energy of each agent's demand points (Art. 190 e)."),
    )


def real_quantities(workings: FinalWorkings) -> list[Report]:
    peaks: list[list[Cell]] = [[point, trimmed(mw)] for point, mw in sorted(workings.peaks_mw.items())]
    energy: list[list[Cell]] = [[agent, trimmed(mwh(wh))] for agent, wh in sorted(workings.demand_wh.items())]
    return [
        Report(_("Measured peaks"), [_("Point"), "MW"], peaks),
        Report(_("National energy of demand"), [_("Agent"), "MWh"], energy),
    ]


def reconciliation(workings: Workings) -> Report:
    services = {"use": _("Use of system"), "soi": _("Integrated operation"), "connection": _("Connection")}
    parts = {
        "billed": _("Billed"),
        "exempt": _("Exempt"),
        "sporadic": _("Borne by sporadic users"),
        "transition": _("Transition"),
        "unused": _("Unused connection capacity"),
        "levelling": _("Levelised SOI: recovered in other years"),
        "rounding": _("Rounding"),
        "allowed": _("Allowed revenue"),
    }
    rows = workings.reconciliation
    if not any(row.levelling for row in rows):
        del parts["levelling"]
    return Report(
        _("Reconciliation with the allowed revenue"),
        ["", *(services[row.service] for row in rows), _("Total")],
        [
            [label, *(getattr(row, part) for row in rows), sum(getattr(row, part) for row in rows)]
            for part, label in parts.items()
        ],
        _("The year billed on the tariff's own quantities. Amounts are indexed."),
    )
