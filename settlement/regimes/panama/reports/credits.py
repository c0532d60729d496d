"""An agent's share of a true-up's credits, for its statement."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _

from settlement.reports.report import Cell, Report, trimmed
from settlement.true_up.comparison import sum_of
from tariffs.charges import Charge, Owed
from tariffs.money import mwh, round_half_up


def credit_reports(workings: Any, agent: str, due: Sequence[Owed], charges: Mapping[str, Charge]) -> list[Report]:
    """Nothing for an agent that has no share."""
    energy: dict[str, int] = workings.get("demand_wh", {})
    pools = [pool for pool in workings.get("pools", ()) if Decimal(pool["credited"])]
    if not pools or agent not in energy:
        return []
    own, whole = energy[agent], sum(energy.values())
    share: list[Cell] = [trimmed(mwh(own), 3), trimmed(mwh(whole), 3), round_half_up(Fraction(100 * own, whole), 6)]
    credits: list[list[Cell]] = [
        [
            _(charges[pool["charge"]].label),
            Decimal(pool["income"]),
            Decimal(pool["credited"]),
            sum_of(due, pool["charge"]),
        ]
        for pool in pools
    ]
    return [
        Report(
            _("Your share of the credits"),
            [_("Your demand's national energy (MWh)"), _("All demand's national energy (MWh)"), _("Share (%)")],
            [share],
        ),
        Report(
            _("Credits to demand"),
            [_("Charge"), _("Income"), _("Credited to all demand"), _("Your credit")],
            credits,
            _(
                "Your credit = credited to all demand × your energy / all demand's energy (Art. 190 e). "
                "Odd cents go to the largest remainders, so that the shares add up."
            ),
        ),
    ]
