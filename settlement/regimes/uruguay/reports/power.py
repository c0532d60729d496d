"""From what the injections leave to the rates of demand."""

from django.utils.translation import gettext as _

from settlement.regimes.uruguay.reports.labels import factor, mw, substage_label, with_total
from settlement.reports.report import Cell, Report
from tariffs.uruguay.tariff import Tariff


def working_reports(tariff: Tariff) -> list[Report]:
    costs = [(substage_label(s), [cost.yearly, cost.correction, cost.monthly]) for s, cost in tariff.costs.items()]
    headers = [_("Sub-stage"), _("Yearly cost"), "CORRDEM", _("Monthly cost")]
    return [Report(_("Costs of the power toll"), headers, with_total(costs)), _divisors(tariff), _unit_values(tariff)]


def _divisors(tariff: Tariff) -> Report:
    divisors = tariff.basis.divisors
    powers = {
        _("Consumers at 500 kV"): divisors.consumers_500,
        _("500/150 kV stations, peak period"): divisors.stations_500,
        _("Consumers at 150 kV"): divisors.consumers_150,
        _("Consumers at 150 kV, peak period"): divisors.consumers_150_peak,
        _("150/60/30 kV stations, peak period"): divisors.stations_150,
    }
    return Report(_("Divisor powers"), [_("Term"), "MW"], [[label, mw(power)] for label, power in powers.items()])


def _unit_values(tariff: Tariff) -> Report:
    unit, rules = tariff.unit_values, tariff.basis.rules
    rows: list[list[Cell]] = [
        ["Pu L500", factor(unit.lines_500)],
        ["Pu T500", factor(unit.transformation_500)],
        ["Pu L150", factor(unit.lines_150)],
        ["Pu T150", factor(unit.transformation_150)],
        ["FPP500", rules.loss_factor_500],
        ["FPP150", rules.loss_factor_150],
        ["CT500", factor(unit.transfer)],
        [_("Due from demand each month"), tariff.monthly_demand_billing],
    ]
    return Report(_("Unit values"), [_("Term"), _("Value")], rows, _("Each Pu is in dollars a kW and month."))
