"""A year's close."""

from django.utils.translation import gettext as _

from settlement.regimes.uruguay.reports.labels import listed, substage_label, with_total
from settlement.reports.report import Cell, Report
from tariffs.uruguay.close import Close
from tariffs.uruguay.revenue import Substage


def corrections_report(close: Close) -> Report:
    own, late = listed(close.own), listed(close.late)
    rows: list[list[Cell]] = [[name, own[name], late[name], whole] for name, whole in listed(close.corrections).items()]
    return Report(
        _("Corrections for the tolls of %(year)d") % {"year": close.year + 1},
        [_("Term"), _("Of this year"), _("Late, of the year before"), _("Total")],
        rows,
        _("The close bills nobody. A positive correction raises next year's tolls."),
    )


def months_report(close: Close) -> Report:
    demand, injections = close.demand_estimated, close.injections_estimated
    rows = [
        (each.month, [demand, each.demand_billed, injections, each.injections_billed, each.tariff_income])
        for each in close.months
    ]
    headers = [_("Demand, estimated"), _("Demand, billed"), _("Injections, estimated"), _("Injections, billed")]
    return Report(_("Billing against the estimate"), [_("Month"), *headers, _("Tariff income")], with_total(rows))


def performance_report(close: Close) -> Report:
    rows = [
        (each.month, [differences[substage] for substage in Substage])
        for each, differences in zip(close.months, close.performance, strict=True)
    ]
    headers = [_("Month"), *map(substage_label, Substage)]
    return Report(_("Real entitlement less the estimated one"), headers, with_total(rows))
