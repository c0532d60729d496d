"""From the hydrological records to each injection's toll."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from settlement.regimes.uruguay.reports.labels import mw, substage_label
from settlement.reports.report import Cell, Report
from tariffs.money import ZERO, total
from tariffs.uruguay.tariff import Location, Tariff


def nodes_report(tariff: Tariff) -> Report:
    tolls = tariff.location.tolls
    rows: list[list[Cell]] = [[node, toll, tolls.marginal_rates[node]] for node, toll in tolls.node_tolls.items()]
    return Report(
        _("Location toll by node"),
        [_("Node"), _("Yearly toll"), _("Marginal rate (US$/MWh)")],
        [*rows, [_("Total"), tolls.total, None]],
        _("The measure of a line's use is an unconfirmed reading of the decree."),
    )


def marginal_report(tariff: Tariff) -> Report:
    rows = list(tariff.location.tolls.marginal_rates.items())
    return Report(_("Location toll by node"), [_("Node"), _("Marginal rate (US$/MWh)")], rows)


def working_reports(tariff: Tariff) -> Iterator[Report]:
    location = tariff.location
    yield _scenarios(location)
    yield _powers(tariff)
    yield _node_powers(location)
    yield _elements(location)
    nodes = list(location.tolls.node_tolls)
    betas: list[list[Cell]] = [[code, *(row[node] for node in nodes)] for code, row in location.betas.items()]
    yield Report(_("Beta matrix"), [_("Line"), *nodes], betas)
    uses: list[list[Cell]] = [[use.node, use.element, mw(use.mw), use.cost] for use in location.tolls.uses]
    yield Report(_("Use of each line by injections"), [_("Node"), _("Line"), _("Mean use (MW)"), _("Cost")], uses)
    yield _fixed(tariff)
    yield _monthly(tariff)


def _by_scenario(location: Location, label: str) -> list[str]:
    return [f"{label} · {_(each.hydrology.label)}" for each in location.scenarios]


def _scenarios(location: Location) -> Report:
    rows: list[list[Cell]] = [
        [_(s.hydrology.label), s.percent, len(s.records), mw(total(s.representative_mw.values())), mw(flow.losses_mw)]
        for s, flow in zip(location.scenarios, location.flows, strict=True)
    ]
    headers = [_("Scenario"), _("Probability (%)"), _("Records"), _("Injected (MW)"), _("Losses in the flow (MW)")]
    return Report(_("Hydrological scenarios"), headers, rows)


def _powers(tariff: Tariff) -> Report:
    location = tariff.location
    rows: list[list[Cell]] = [
        [
            each.point,
            mw(each.mean_mw),
            *(None if each.is_import else mw(s.base_mw[each.point]) for s in location.scenarios),
            *(mw(s.representative_mw[each.point]) for s in location.scenarios),
        ]
        for each in tariff.basis.simulated
    ]
    headers = [_("Point"), _("Capacity (MW)"), *_by_scenario(location, _("Base power")), *_by_scenario(location, "PRI")]
    return Report(_("Representative powers (MW)"), headers, rows)


def _node_powers(location: Location) -> Report:
    withdrawn = location.flows[0].withdrawn_mw
    rows: list[list[Cell]] = [
        [node, *(mw(flow.injected_mw.get(node, ZERO)) for flow in location.flows), mw(withdrawn.get(node, ZERO))]
        for node in location.tolls.node_tolls
    ]
    return Report(_("Powers by node (MW)"), [_("Node"), *_by_scenario(location, "PRI"), "PRE"], rows)


def _elements(location: Location) -> Report:
    rows: list[list[Cell]] = [
        [
            each.code,
            substage_label(each.substage),
            each.replacement_value,
            location.tolls.nominal_values[each.code],
            each.rating_mw,
            *(flow.flows_mw[each.code] for flow in location.flows),
        ]
        for each in location.elements
    ]
    headers = [_("Line"), _("Sub-stage"), "VNR", "VN", _("Rating (MW)"), *_by_scenario(location, "MW")]
    return Report(_("Reference flows"), headers, rows)


def _fixed(tariff: Tariff) -> Report:
    rows: list[list[Cell]] = []
    for each in tariff.basis.simulated:
        fixed = tariff.location.fixed[each.point]
        nodes = " / ".join(each.nodes)
        rows.append([each.point, nodes, mw(fixed.representative_mw), fixed.yearly, each.weeks, fixed.monthly])
    return Report(_("Fixed amounts"), [_("Point"), _("Node"), "PRI (MW)", "MFAL", _("Weeks"), "MFALM"], rows)


def _monthly(tariff: Tariff) -> Report:
    rows: list[list[Cell]] = [
        ["CPEAJELOCT", tariff.location.tolls.total],
        ["CORRINY", tariff.basis.corrections.injections],
        [_("Due from injections each month"), tariff.monthly_location_toll],
    ]
    if tariff.stamp is not None:
        rows += [[_("Forecast energy (MWh)"), tariff.basis.forecast_mwh], [_("Stamp (US$/MWh)"), tariff.stamp]]
    return Report(_("Location toll"), [_("Term"), _("Value")], rows)
