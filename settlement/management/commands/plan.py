from collections.abc import Mapping

from django.utils.translation import gettext as _

from settlement.planning.actions import Calculate, Confirm, Show
from settlement.planning.demand.actions import Blocks, Forecast
from settlement.planning.kinds import PLANNING
from settlement.protocol.regime import Regime
from settlement.regime_command import Action, RegimeCommand
from settlement.wired import wired


class Command(RegimeCommand):
    help = _("Plan the dispatch, and make a tariff year's scenarios from a plan.")

    def actions_of(self, regime: Regime) -> Mapping[str, Action]:
        stored = {kind.name: Calculate(kind) for kind in wired("PLANS", regime.extras)}
        others: dict[str, Action] = {"blocks": Blocks(), "forecast": Forecast(), "show": Show(), "confirm": Confirm()}
        return {**stored, **others} if stored else {}

    def lack(self, regime: str, action: str) -> str:
        return _(PLANNING.lack) % {"regime": regime}
