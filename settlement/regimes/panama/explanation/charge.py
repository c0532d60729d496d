"""One monthly charge at one point: the point, its quantity and its rate."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from settlement.metering.month_readings import month_readings
from settlement.protocol.explanation import ChargeAnswer, ChargeQuestion, PricedRecipe, Step, figure
from settlement.protocol.regime import RatesInForce
from settlement.regimes.panama.explanation import sources
from settlement.regimes.panama.explanation.connection import connection_positions, connection_steps
from settlement.regimes.panama.explanation.quantities import energy_step, power_step
from settlement.regimes.panama.explanation.rates import rate_positions, rate_steps
from settlement.regimes.panama.explanation.transition import transition_positions, transition_sentences
from settlement.regimes.panama.market_tables import PointRegistered
from settlement.regimes.panama.month import MonthBill, month_bill, point_details
from settlement.register.snapshot import Snapshot
from tariffs.charges import Charge
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.market import Market, PointKind
from tariffs.panama.monthly import rates_for
from tariffs.panama.standing import Payer, Standing

MONTHLY = {charge.code: charge for charge in charges.MONTHLY}


def explain_charge(snapshot: Snapshot, question: ChargeQuestion, rates: RatesInForce) -> ChargeAnswer:
    month, charge = question.month, MONTHLY[question.charge]
    bill = snapshot.keep(("month bill", month), lambda: month_bill(snapshot, month, rates))
    each = bill.points.get(question.point)
    if each is None or each.agent != question.agent:
        sentence = _("%(point)s is no longer registered to %(agent)s for %(month)s.") % vars(question)
        return ChargeAnswer(steps=[Step(_("Point"), [sentence])], positions=_ownership(snapshot, each))

    key = (question.charge, question.point, question.asset)
    worked = next((w for w in bill.worked if (w.line.charge, w.line.point, w.line.asset) == key), None)
    point = Step(_("Point"), [*_standing_sentences(each, bill.market), *transition_sentences(bill, each, charge)])
    positions = sources.of_standing(snapshot, each) | _quantity_positions(snapshot, bill, each, charge)
    positions |= transition_positions(snapshot, bill, each, charge, rates)
    if charge == charges.CONNECTION:
        positions |= connection_positions(snapshot, question, rates, bill)
    else:
        listed = worked.rates if worked else rates_for(charge, RateCard(rates.rates), each.kind.side, each.zone)
        positions |= rate_positions(snapshot, each, listed, rates)
    if worked is None:
        nothing = _("This charge does not fall on the point in this month, or its quantity or its rate is zero.")
        return ChargeAnswer(steps=[Step(point.title, [*point.sentences, nothing])], positions=positions)
    if worked.quantity is None:
        steps, recipe = connection_steps(snapshot, question, rates, bill), None
    else:
        if charge.unit == charges.MWH:
            step, of_energy = energy_step(snapshot, each, bill.energy[each.point, month], worked.quantity)
        else:
            step, of_energy = power_step(snapshot, each, charge, worked.quantity), None
        steps = [step, *rate_steps(snapshot, each, charge, worked, rates)]
        recipe = PricedRecipe(quantity=of_energy or worked.quantity, rates=worked.rates)
    return ChargeAnswer(
        line=worked.line, amount=worked.amount, recipe=recipe, steps=[point, *steps], positions=positions
    )


def _ownership(snapshot: Snapshot, each: Standing | None) -> set[int]:
    """Only the point's own rows: its capacity and readings are now another agent's."""
    if each is None:
        return set()
    return sources.of_standing(snapshot, each) & sources.rows_where(snapshot, PointRegistered, bool)


def _quantity_positions(snapshot: Snapshot, bill: MonthBill, each: Standing, charge: Charge) -> set[int]:
    if charge.unit != charges.MWH:
        return sources.of_declared_peak(snapshot, each)
    terms = bill.energy[each.point, each.month].terms
    regional = sources.of_regional_energy(snapshot, each) if terms and terms.regional_wh is not None else set()
    return regional | month_readings(snapshot, each.point, each.month).positions


def _standing_sentences(each: Standing, market: Market) -> Iterator[str]:
    details = point_details(market, each)
    facts = {
        **vars(details),
        "kind": _(details.kind),
        "month": each.month,
        "mw": figure(each.nameplate_mw),
        "free": figure(each.free_mw or 0),
    }
    yield _("%(point)s (%(kind)s) is on node %(node)s, in zone %(zone)d, in %(month)s.") % facts
    if not each.active:
        yield _("By the month rule it is not in service in this month, so only its metered energy is billed.")
    if each.kind.is_trade:
        yield _("Imports and exports are sporadic users, and pay on all their energy (Art. 189 m).")
    elif each.payer == Payer.SPORADIC and each.free_mw is None:
        yield _("A wind or solar plant of %(mw)s MW is too small to pay sporadic use (Art. 189 m).") % facts
    elif each.payer == Payer.SPORADIC:
        yield _("A wind or solar plant of %(mw)s MW is a sporadic user, and pays no stamp (Art. 189 m).") % facts
    elif each.payer == Payer.EXEMPT:
        yield _("A plant of %(mw)s MW is exempt from use and connection charges (Art. 170).") % facts
    elif each.kind == PointKind.GENERATOR and each.free_mw:
        yield _("Its first %(free)s MW are exempt from use charges (Ley 45 de 2004).") % facts
