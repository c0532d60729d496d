"""What the transition of Art. 197 step 9 does to a point, and why the month is in it."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from settlement.protocol.regime import RatesInForce
from settlement.regimes.panama.explanation.rates import rate_positions
from settlement.regimes.panama.month import MonthBill
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.charges import Charge
from tariffs.panama import charges
from tariffs.panama.monthly import charged_quantities
from tariffs.panama.standing import Standing
from tariffs.panama.transition import Ground


def transition_sentences(bill: MonthBill, each: Standing, charge: Charge) -> Iterator[str]:
    ordinary, under_it = _charges(bill, each)
    if not bill.transition.applies:
        if charge in under_it - ordinary:
            yield _("%(month)s is not in the transition of Art. 197 step 9.") % {"month": each.month}
        return
    if ordinary - under_it:
        yield _("In the transition, generators of its zone pay no use charge (Art. 197 step 9).")
        if charges.SPORADIC_SOI in ordinary - under_it:
            yield _("Nor do they pay for integrated operation as sporadic users.")
    elif charge in under_it - ordinary:
        yield _("In the transition, the demand of its zone pays the additional charge (Art. 197 step 9).")
    else:
        return
    yield _ground(bill)


def transition_positions(
    snapshot: Snapshot, bill: MonthBill, each: Standing, charge: Charge, rates: RatesInForce
) -> set[int]:
    """The rate that put the month in the transition, for a charge that this adds or takes away."""
    ordinary, under_it = _charges(bill, each)
    if bill.transition.ground != Ground.RATES or charge not in ordinary ^ under_it:
        return set()
    return rate_positions(snapshot, each, bill.transition.additional_rates, rates)


def _charges(bill: MonthBill, each: Standing) -> tuple[set[Charge], set[Charge]]:
    """Those that the rule puts on the point in an ordinary month, and in the transition."""
    energy, rules = bill.energy[each.point, each.month], bill.market.rules
    ordinary, under_it = (
        {charge for charge, _quantity in charged_quantities(each, energy, rules, in_transition=applies)}
        for applies in (False, True)
    )
    return ordinary, under_it


def _ground(bill: MonthBill) -> str:
    if bill.transition.ground == Ground.RATES:
        return _("The month is in the transition because the rates in force have the additional charge.")
    if bill.transition.ground == Ground.END_DATE and (end := bill.market.rules.transition_end):
        return _("The transition is set to end on %(day)s.") % {"day": written(end)}
    return _("The month is in the transition because no demand-only line has entered service.")
