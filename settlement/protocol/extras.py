"""Subjects that not every regime has. The core knows none by name: each declares itself, and a regime lists it."""

from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from django.utils.translation import gettext as _

from settlement.protocol.active import active_regime
from settlement.protocol.regime import Regime
from tariffs.refusal import Refusal

Asked = TypeVar("Asked")


@dataclass(frozen=True)
class Extra(Generic[Asked]):
    """`Asked` is what it needs of a regime that lists it. `lack`, a message for gettext, refuses any other."""

    name: str
    lack: str

    def of(self, regime: Regime) -> Asked:
        if self.name not in regime.extras:
            raise Refusal(_(self.lack) % {"regime": regime.name})
        return cast(Asked, regime)


def has(extra: Extra | None) -> bool:
    """Whether the active regime does. All have None."""
    return extra is None or extra.name in active_regime().extras


def check_has(extra: Extra | None) -> None:
    if extra:
        extra.of(active_regime())
