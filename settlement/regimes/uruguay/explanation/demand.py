"""The power toll, its penalty, exports, and a consumer's connection."""

from django.utils.translation import gettext as _

from settlement.equations import approved_equation
from settlement.protocol.explanation import EnergyRecipe, Step, figure
from settlement.regimes.uruguay.explanation.case import Case, Explained, Explainer
from settlement.regimes.uruguay.reports import power
from settlement.reports.report import written
from tariffs.charges import Charge
from tariffs.uruguay import charges
from tariffs.uruguay.market import PointKind
from tariffs.uruguay.power_toll import toll_terms


def _toll_rate(case: Case, toll: Charge) -> Step:
    tariff, rules = case.bill.tariff, case.bill.tariff.basis.rules
    sentence = {
        charges.POWER_500: _("At 500 kV the rate is Pu L500 (3.4.1.2)."),
        charges.POWER_OFF_PEAK: _("Off-peak power beyond the peak one pays Pu L150 (3.4.1.2)."),
        charges.POWER_PEAK: _("The peak rate is (Pu L500 × FPP500 + Pu T500) × CT500 + Pu L150 (3.4.1.2)."),
        charges.POWER_STATION: _(
            "A station pays the 150 kV peak rate × FPP150 + Pu T150. This is an unconfirmed reading of the decree."
        ),
    }[toll]
    terms = toll_terms(tariff.unit_values, rules.loss_factor_500, rules.loss_factor_150)[toll]
    formula = approved_equation(terms, case.bill.rates[toll.code])
    return Step(_("Rate"), [case.tariff_sentence(), sentence], formula, power.working_reports(tariff))


def _contracted(case: Case) -> Explained:
    limit = next(each for each in case.bill.limits(case.standing) if each.toll.code == case.line.charge)
    sentences = [_("It pays on the power that it contracted, whatever it took (3.4.1).")]
    if case.standing.kind == PointKind.EXPORT:
        sentences.append(_("A firm export pays as a consumer on its node (3.4.2)."))
    return [case.quantity_step(sentences), _toll_rate(case, limit.toll)], case.recipe(case.quantity)


def _excess(case: Case) -> Explained:
    limit = next(each for each in case.bill.limits(case.standing) if each.excess.code == case.line.charge)
    highest = limit.measured
    facts = {"mw": figure(highest.mw), "contract": figure(limit.contracted_mw)}
    if highest.at:
        facts |= {"day": written(highest.at.date()), "time": f"{highest.at:%H:%M}"}
        sentence = _("It took %(mw)s MW on %(day)s from %(time)s, against %(contract)s MW contracted for that hour.")
    else:
        sentence = _("Its monthly total has a maximum of %(mw)s MW, against %(contract)s MW contracted.")
    penalty = Step(
        _("Penalty"), [_("The excess pays the rate times the parameter excess_multiplier.")], case.rate_formula()
    )
    return [case.quantity_step([sentence % facts]), _toll_rate(case, limit.toll), penalty], None


def _exported(case: Case) -> Explained:
    toll = next(toll for export, toll in charges.EXPORT_TOLLS.items() if export.code == case.line.charge)
    hourly = Step(
        _("Rate by energy"),
        [_("An occasional export pays for each MWh what one MW pays in a year, over the year's hours (3.4.2).")],
        case.rate_formula(),
    )
    return [case.energy_step(), _toll_rate(case, toll), hourly], case.recipe(EnergyRecipe())


def _agreed(_case: Case) -> Explained:
    return [Step(_("Connection"), [_("A consumer pays the monthly charge that its contract agrees (3.4.1.3).")])], None


_CONTRACTED = (charges.POWER_500, charges.POWER_PEAK, charges.POWER_OFF_PEAK, charges.POWER_STATION)
STEPS: dict[str, Explainer] = {
    **{charge.code: _contracted for charge in _CONTRACTED},
    charges.EXCESS.code: _excess,
    charges.EXCESS_OFF_PEAK.code: _excess,
    charges.EXPORT_500.code: _exported,
    charges.EXPORT_150.code: _exported,
    charges.CONSUMER_CONNECTION.code: _agreed,
}
