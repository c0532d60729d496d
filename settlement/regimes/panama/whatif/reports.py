"""A what-if study's two outcomes side by side, as JSON and as tables."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _

from settlement.regimes.panama.reports.labels import charge_label, rate_unit
from settlement.regimes.panama.whatif.study import Comparison
from settlement.reports.report import Cell, Report
from tariffs.charges import Rate
from tariffs.money import ZERO, mwh, round_half_up, round_rate, total
from tariffs.panama.charges import in_published_order
from tariffs.panama.whatif import SERVICES, Outcome


def _pair(before: Decimal, after: Decimal) -> dict[str, Decimal]:
    return {"before": before, "after": after, "difference": after - before}


def _rates(study: Comparison) -> list[dict[str, Any]]:
    """A rate that only one side has is 0 on the other."""
    before, after = ({(r.charge, r.side, r.zone): r.rate for r in each.rates} for each in (study.before, study.after))
    either = in_published_order(Rate(*key, rate) for key, rate in (before | after).items())
    return [
        {"charge": charge, "side": side, "zone": zone}
        | _pair(*(round_rate(rates.get((charge, side, zone), 0)) for rates in (before, after)))
        for charge, side, zone in ((rate.charge, rate.side, rate.zone) for rate in either)
    ]


def _bill(outcome: Outcome, agent: str) -> dict[str, Decimal]:
    bill = outcome.bills.get(agent) or dict.fromkeys(SERVICES, ZERO)
    return {**bill, "total": total(bill.values())}


def _agents(study: Comparison) -> list[dict[str, Any]]:
    rows = []
    for agent in sorted({*study.before.bills, *study.after.bills}):
        before, after = _bill(study.before, agent), _bill(study.after, agent)
        difference = {service: after[service] - before[service] for service in before}
        rows.append({"agent": agent, "before": before, "after": after, "difference": difference})
    return rows


def _energy(study: Comparison) -> list[dict[str, Any]]:
    before, after = study.before.national_wh, study.after.national_wh
    return [
        {"point": point} | _pair(*(round_half_up(mwh(each.get(point, 0)), 3) for each in (before, after)))
        for point in sorted({*before, *after})
        if before.get(point, 0) != after.get(point, 0)
    ]


def comparison_json(study: Comparison) -> dict[str, Any]:
    return {
        "year": study.year,
        "basis": "meters" if study.metered else "forecast",
        "rates": _rates(study),
        "agents": _agents(study),
        "energy_mwh": _energy(study),
    }


def basis_note(study: Comparison) -> str:
    if study.metered:
        return _("Before and after are both calculated on the meters, as in a true-up. Nothing was recorded.")
    return _("Before and after are both calculated on the forecast, as in a preliminary tariff. Nothing was recorded.")


def _figures(pair: Mapping[str, Any]) -> list[Cell]:
    before, difference = pair["before"], pair["difference"]
    change = round_half_up(100 * Fraction(difference) / Fraction(abs(before)), 2) if before else None
    return [before, pair["after"], difference, change]


def comparison_reports(study: Comparison) -> list[Report]:
    figures = [_("Before"), _("After"), _("Difference"), "%"]
    services = {"use": _("Use of system"), "soi": _("Integrated operation"), "connection": _("Connection")}
    agents, energy = _agents(study), _energy(study)

    def bill(row: Mapping[str, Any], service: str) -> list[Cell]:
        return _figures(_pair(row["before"][service], row["after"][service]))

    sums = _pair(*(total(row[when]["total"] for row in agents) for when in ("before", "after")))
    rates = Report(
        _("Rates by zone"),
        [_("Charge"), _("Side"), _("Zone"), _("Unit"), *figures],
        [
            [charge_label(row["charge"]), _(row["side"].label), row["zone"], rate_unit(row["charge"]), *_figures(row)]
            for row in _rates(study)
        ],
        _("A rate with no zone holds in every zone."),
    )
    bills = Report(
        _("Yearly bill of each agent"),
        [_("Agent"), *figures],
        [*([row["agent"], *bill(row, "total")] for row in agents), [_("Total"), *_figures(sums)]],
        _("Use, integrated operation and connection, sporadic charges included. The true-up's credits are left out."),
    )
    by_service = Report(
        _("Yearly bills by service"),
        [_("Agent"), _("Service"), *figures],
        [
            [row["agent"], label, *bill(row, service)]
            for row in agents
            for service, label in services.items()
            if row["before"][service] or row["after"][service]
        ],
    )
    moved = Report(
        _("Energy that changes (MWh)"), [_("Point"), *figures], [[row["point"], *_figures(row)] for row in energy]
    )
    return [rates, bills, by_service, *([moved] if energy else [])]
