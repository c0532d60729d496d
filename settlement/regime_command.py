"""A command whose actions belong to the regimes."""

from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from django.utils.translation import gettext as _

from settlement import command
from settlement.protocol.active import active_regime, regime_named
from settlement.protocol.in_force import RegimeName, regime_in_force
from settlement.protocol.regime import Regime
from tariffs.refusal import Refusal


class Action(Protocol):
    """An action of `peaje study` or `peaje plan`, most often a module. `SUMMARY` is a message for gettext."""

    SUMMARY: str
    NEEDS_DATABASE: bool

    def add_arguments(self, parser: ArgumentParser) -> None: ...

    def run(self, options: Mapping[str, Any], actor: str) -> command.Output: ...


class RegimeCommand(command.Command):
    def actions_of(self, regime: Regime) -> Mapping[str, Action]:
        raise NotImplementedError

    def lack(self, regime: str, action: str) -> str:
        """The cause to give for another regime's action."""
        raise NotImplementedError

    def needs_database(self, arguments: Sequence[str]) -> bool:
        actions = self._actions()
        return next(actions[word][0] for word in arguments if word in actions).NEEDS_DATABASE

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = command.actions(parser)
        for name, (action, _owner) in self._actions().items():
            action.add_arguments(add(name, _(action.SUMMARY)))

    def regime(self, options: Mapping[str, Any]) -> Regime:
        action, owner = self._actions()[options["action"]]
        return regime_in_force() if action.NEEDS_DATABASE else owner

    def run(self, **options: Any) -> command.Output:
        action, owner = self._actions()[options["action"]]
        if owner is not active_regime():
            raise Refusal(self.lack(active_regime().name, options["action"]))
        return action.run(options, self.actor)

    def _actions(self) -> dict[str, tuple[Action, Regime]]:
        """Those of every regime, since the arguments are read before the database is open."""
        return {
            name: (action, regime)
            for regime in map(regime_named, RegimeName)
            for name, action in self.actions_of(regime).items()
        }
