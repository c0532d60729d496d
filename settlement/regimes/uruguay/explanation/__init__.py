"""How one monthly charge at one point comes about. It holds market totals, and nothing of another agent."""

from django.utils.translation import gettext as _

from settlement.protocol.explanation import ChargeAnswer, ChargeQuestion, Step, figure
from settlement.protocol.regime import RatesInForce
from settlement.regimes.uruguay import points
from settlement.regimes.uruguay.explanation import demand, injections
from settlement.regimes.uruguay.explanation.case import Case, owner_positions, source_positions
from settlement.regimes.uruguay.month import month_bill
from settlement.regimes.uruguay.wording import KIND_LABELS
from settlement.register.snapshot import Snapshot
from tariffs.charges import Side

STEPS = {**injections.STEPS, **demand.STEPS}


def explain_charge(snapshot: Snapshot, question: ChargeQuestion, rates: RatesInForce) -> ChargeAnswer:
    bill = month_bill(snapshot, question.month, rates)
    each = bill.points.get(question.point)
    if each is None or each.agent != question.agent:
        sentence = _("%(point)s is no longer registered to %(agent)s for %(month)s.") % vars(question)
        positions = owner_positions(snapshot, question) if each else set()
        return ChargeAnswer(steps=[Step(_("Point"), [sentence])], positions=positions)

    facts = {
        **vars(question),
        "kind": _(KIND_LABELS[each.kind]),
        "node": points.node_names(snapshot, each, question.month),
        "hours": figure(each.hours),
    }
    sentences = [_("%(point)s (%(kind)s) is on node %(node)s in %(month)s.") % facts]
    if each.kind.side == Side.GENERATION:
        sentences.append(_("It had the grid at its disposal for %(hours)s hours.") % facts)
    key = (question.charge, question.point, question.asset)
    worked = next((w for w in bill.worked if (w.line.charge, w.line.point, w.line.asset) == key), None)
    positions = source_positions(snapshot, question, rates)
    if worked is None:
        sentences.append(
            _("This charge does not fall on the point in this month, or its quantity or its rate is zero.")
        )
        return ChargeAnswer(steps=[Step(_("Point"), sentences)], positions=positions)
    steps, recipe = STEPS[question.charge](
        Case(snapshot=snapshot, bill=bill, standing=each, worked=worked, rates=rates)
    )
    steps = [Step(_("Point"), sentences), *steps]
    return ChargeAnswer(line=worked.line, amount=worked.amount, recipe=recipe, steps=steps, positions=positions)
