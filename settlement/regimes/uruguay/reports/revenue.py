"""The recognised revenue, and who pays it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from settlement.regimes.uruguay.reports.labels import factor, listed, substage_label, with_total
from settlement.regimes.uruguay.wording import SERIES_LABELS
from settlement.reports.report import Cell, Report
from tariffs.money import ZERO, cents, total
from tariffs.uruguay.adjustment import Adjustment
from tariffs.uruguay.location import toll_by_substage
from tariffs.uruguay.revenue import INTERCONNECTION, Item, Substage, other_assets_per_bay, shares_of
from tariffs.uruguay.tariff import Tariff


def revenue_report(tariff: Tariff) -> Report:
    items = [_("Annuity"), _("Upkeep"), _("Canons"), _("Other costs"), _("Reliability")]
    rows = [
        (substage_label(substage), [*(each.items[item] for item in Item), each.correction, each.total])
        for substage, each in tariff.revenue.items()
    ]
    note = _("Each item has its part of the other station assets.")
    return Report(_("Recognised revenue"), [_("Sub-stage"), *items, "CORRDD", "RART"], with_total(rows), note)


def recovery_report(tariff: Tariff) -> Report:
    located, rows = toll_by_substage(tariff.location.tolls, tariff.location.elements), []
    for substage, cost in tariff.costs.items():
        whole = tariff.revenue[substage].total
        income = whole - tariff.toll_revenue[substage] if substage in INTERCONNECTION else ZERO
        connected = tariff.basis.generator_connections if substage == Substage.CONNECTIONS else ZERO
        rows.append((substage_label(substage), [whole, income, located[substage], connected, cost.yearly]))
    headers = [_("Sub-stage"), "RART", _("Tariff income"), _("Location toll"), _("Generators' connections")]
    note = _("The tariff income is the forecast one, less last year's correction.")
    return Report(_("Who pays the revenue"), [*headers, _("Demand")], with_total(rows), note)


def working_reports(tariff: Tariff) -> Iterator[Report]:
    basis = tariff.basis
    if basis.adjustment:
        yield _adjustment(basis.adjustment)
    yield _bays(tariff)
    yield Report(_("Corrections brought forward"), [_("Term"), _("Amount")], list(listed(basis.corrections).items()))
    yield _monthly_factor(tariff)
    rows: list[list[Cell]] = [
        [_("Lines and 500/150 kV transformation"), total(tariff.revenue[s].total for s in INTERCONNECTION)],
        [_("Forecast tariff income"), ZERO - basis.tariff_income],
        [_("Tariff income, real less forecast"), basis.corrections.tariff_income],
        ["RPEAJE", total(tariff.toll_revenue.values())],
    ]
    yield Report(_("Revenue behind the location toll"), [_("Term"), _("Amount")], rows)


def _adjustment(adjustment: Adjustment) -> Report:
    rate, blank = adjustment.exchange_rate, [None] * 4
    rows: list[list[Cell]] = [
        [
            _(SERIES_LABELS[index.series]),
            index.month,
            index.value,
            index.base,
            None if index is rate else index.weight,
            factor(index.ratio),
        ]
        for index in (rate, *adjustment.dollar_indices, *adjustment.peso_indices)
    ]
    rows += [
        ["Re / Re0", *blank, factor(adjustment.peso_factor)],
        [_("Factor in dollars"), *blank, factor(adjustment.dollar_factor)],
        [_("Re (pesos)"), None, cents(adjustment.revenue_pesos), adjustment.base_revenue_pesos, None, None],
    ]
    headers = [_("Series"), _("Month"), _("Value"), _("Base value"), _("Weight"), _("Ratio")]
    return Report(_("Parametric adjustment"), headers, rows)


def _bays(tariff: Tariff) -> Report:
    bays, others = tariff.basis.bays, total(each.other_assets for each in tariff.revenue.values())
    rows: list[list[Cell]] = []
    for each in bays:
        added = other_assets_per_bay(others, each, bays) if others else 0
        label = substage_label(each.substage)
        rows.append([each.bay_type, label, each.count, each.unit_value, cents(added), cents(added * each.count)])
    headers = [_("Type of bay"), _("Sub-stage"), _("Bays"), "VU", "VUOA", _("Amount")]
    return Report(_("Other station assets"), headers, rows)


def _monthly_factor(tariff: Tariff) -> Report:
    shares, returns, corrections = shares_of(tariff.revenue), tariff.basis.returns, tariff.basis.correction_interest
    values = {
        "α AVNR": shares.annuity,
        "α MES": shares.running,
        "α CORR": shares.correction,
        "p1": returns.monthly,
        "f1": returns.to_year_end,
        "f2": returns.to_year_start,
        "α AVNR / f1 + α MES / 12 + α CORR / f2": tariff.monthly_factor,
        "p3": corrections.monthly,
        "f3": corrections.to_year_start,
    }
    return Report(_("Monthly factor"), [_("Term"), _("Value")], [[name, factor(v)] for name, v in values.items()])
