"""The location toll in its three forms, the stamp, and a generator's connection."""

from fractions import Fraction

from django.utils.translation import gettext as _

from settlement.equations import approved_equation, money_equation
from settlement.protocol.explanation import EnergyRecipe, Step, figure
from settlement.regimes.uruguay.explanation.case import Case, Explained, Explainer
from settlement.regimes.uruguay.reports.labels import mw
from settlement.reports.report import Cell, Report
from tariffs.money import cents, total
from tariffs.uruguay import charges
from tariffs.uruguay.injections import Simulated, monthly_fixed_terms, node_weights, stamp_terms
from tariffs.uruguay.tariff import Location, Tariff


def _location(case: Case) -> Explained:
    bill, tariff = case.bill, case.bill.tariff
    simulated = next(each for each in tariff.basis.simulated if each.point == case.line.point)
    fixed, everyone = tariff.location.fixed[simulated.point], total(bill.fixed_amounts.values())
    own = Step(
        _("Fixed amount"),
        [
            case.tariff_sentence(),
            _("Its yearly amount is its part, by representative power, of what its node takes of each line (3.2.3.1)."),
            _("The measure of a line's use is an unconfirmed reading of the decree."),
            _("It is spread over the months of the %(weeks)d weeks that were simulated.") % {"weeks": simulated.weeks},
        ],
        approved_equation(monthly_fixed_terms(fixed.yearly, simulated.weeks), fixed.monthly),
        [_powers(simulated, tariff.location), _lines_used(simulated, tariff)],
    )
    month = Step(
        _("Toll to share"),
        [
            _("The whole month's toll, less what occasional users and late entrants paid, is shared by fixed amount."),
            _("The fixed amounts of those who had the grid add up to %(sum)s.") % {"sum": figure(everyone, 2)},
        ],
        money_equation(bill.left_to_share_terms),
    )
    return [own, _monthly_toll(tariff), month], None


def _monthly_toll(tariff: Tariff) -> Step:
    sentences = [
        _("The yearly toll of all nodes is made monthly by the tariff's factor, which keeps its present value.")
    ]
    if tariff.basis.corrections.injections:
        sentences.append(_("Last year's CORRINY, divided by f2, goes with it."))
    return Step(_("The month's toll"), sentences, money_equation(tariff.monthly_location_terms))


def _powers(simulated: Simulated, location: Location) -> Report:
    point = simulated.point
    rows: list[list[Cell]] = [
        [_(s.hydrology.label), s.percent, mw(s.representative_mw[point])] for s in location.scenarios
    ]
    rows.append([_("Total"), 100, mw(location.fixed[point].representative_mw)])
    return Report(_("Representative powers (MW)"), [_("Scenario"), _("Probability (%)"), "MW"], rows)


def _lines_used(simulated: Simulated, tariff: Tariff) -> Report:
    """Its own part alone: the node's whole would give away its neighbours'."""
    weights = {node: node_weights(tariff.basis.simulated, tariff.location.scenarios, node) for node in simulated.nodes}
    rows = [
        (use.node, use.element, cents(Fraction(use.cost) * there[simulated.point] / sum(there.values())))
        for use in tariff.location.tolls.uses
        if (there := weights.get(use.node))
    ]
    note = _("Each is rounded on its own, so they may add up to a few cents more or less.")
    return Report(_("Its part of each line"), [_("Node"), _("Line"), _("Yearly cost")], rows, note)


def _marginal_rate(case: Case) -> Step:
    tariff = case.bill.tariff
    cause = _("A node's rate is what %(mw)s MW more would add to its yearly toll, for each MWh of a year (3.2.3.1).")
    sentences = [case.tariff_sentence(), cause % {"mw": figure(tariff.basis.rules.marginal_mw)}]
    if len(case.standing.nodes) > 1:
        sentences.append(_("It enters by halves at two nodes, and pays the mean of their rates."))
    rows = [(node, tariff.location.tolls.marginal_rates[node]) for node in case.standing.nodes]
    table = Report(_("Rate"), [_("Node"), _("Marginal rate (US$/MWh)")], rows)
    return Step(_("Rate"), sentences, case.rate_formula(), [table])


def _by_energy(case: Case) -> Explained:
    return [case.energy_step(), _marginal_rate(case)], case.recipe(EnergyRecipe())


def _late(case: Case) -> Explained:
    sentence = _("It was not in the energy simulation, so it pays on its nominal power for every hour of access.")
    return [case.quantity_step([sentence]), _marginal_rate(case)], None


def _stamp(case: Case) -> Explained:
    tariff, basis = case.bill.tariff, case.bill.tariff.basis
    assert basis.forecast_mwh, "the stamp was divided by it"
    terms = stamp_terms(tariff.location.tolls.total, basis.corrections.injections, basis.forecast_mwh)
    sentence = _("The whole location toll and CORRINY are divided by the forecast energy (Annex II).")
    rate = Step(_("Rate"), [case.tariff_sentence(), sentence], approved_equation(terms, case.rate.decimal))
    return [case.energy_step(), rate], case.recipe(EnergyRecipe())


def _connection(case: Case) -> Explained:
    bill = case.bill
    asset = next(each for each in bill.assets if each.asset == case.line.asset)
    sentences = [_("The asset's yearly revenue is made monthly by the tariff's factor, keeping its present value.")]
    if len(bill.sharers(asset)) > 1:
        sentences.append(_("It is shared by nominal power among the generators in service (3.2.3.2)."))
    return [Step(_("Connection"), sentences, money_equation(bill.tariff.monthly_terms(asset.annual_charge)))], None


STEPS: dict[str, Explainer] = {
    charges.LOCATION.code: _location,
    charges.LOCATION_ENERGY.code: _by_energy,
    charges.LOCATION_LATE.code: _late,
    charges.STAMP.code: _stamp,
    charges.CONNECTION.code: _connection,
}
