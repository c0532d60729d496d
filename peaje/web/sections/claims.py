"""A claim's states and its test, in words."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.claims.events import Outcome
from billing.claims.models import Claim
from peaje.web.kit.page import Facts
from settlement.protocol.active import cited
from settlement.reports.report import Amount, Cell, trimmed, written
from tariffs.collection.claims import ExtraordinaryTest, Ruling

TONES: dict[str, str] = {
    Claim.State.AWAITING_RULING: "warning",
    Claim.State.UPHELD: "good",
    Claim.State.REJECTED: "plain",
    Claim.State.WITHDRAWN: "plain",
}


OUTCOMES = {outcome: Claim.State(outcome.value).label for outcome in Outcome}


RULINGS = {
    Ruling.PAY_IN_FULL: gettext_lazy("Pay in full"),
    Ruling.PAY_PART: gettext_lazy("Pay a part"),
    Ruling.WAIT: gettext_lazy("Wait for the outcome"),
}


def threshold_facts(test: ExtraordinaryTest, symbol: str) -> Facts:
    limit = {"percent": written(trimmed(test.threshold_percent))}
    if test.mean is None:
        result = _("There is no earlier invoice to compare it with, so payment is not suspended.")
    elif test.extraordinary:
        result = _("More than %(percent)s%% above the mean: the regulator decides what is paid meanwhile.") % limit
    else:
        result = _("Not more than %(percent)s%% above the mean, so payment is not suspended.") % limit
    pairs: list[tuple[str, Cell]] = [
        (_("The month's own charges"), Amount(test.charges, symbol)),
        *(
            (_("Earlier invoice %(number)d") % {"number": number}, Amount(amount, symbol))
            for number, amount in enumerate(test.earlier, 1)
        ),
        (_("Their mean"), None if test.mean is None else Amount(test.mean, symbol)),
        (_("Result"), result),
    ]
    return Facts(cited(_("The %(percent)s%% test"), "claims") % limit, pairs)
