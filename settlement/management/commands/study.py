from collections.abc import Mapping
from pkgutil import resolve_name

from django.utils.translation import gettext as _

from settlement.protocol.regime import Regime
from settlement.regime_command import Action, RegimeCommand


class Command(RegimeCommand):
    help = _("Run a calculation that bills nobody.")

    def actions_of(self, regime: Regime) -> Mapping[str, Action]:
        return {name: resolve_name(module) for name, module in regime.studies.items()}

    def lack(self, regime: str, action: str) -> str:
        return _("The regime %(regime)s has no study %(study)s.") % {"regime": regime, "study": action}
