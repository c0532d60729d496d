from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext_noop

from settlement.log.events import Event


@dataclass(frozen=True, kw_only=True)
class PlanEvent(Event):
    # What a confirmation loads is recorded by events of its own.
    moves_money = False

    run: int

    @property
    def stream(self) -> str:
        return f"plans/{self.run}"


@dataclass(frozen=True, kw_only=True)
class PlanCalculated(PlanEvent):
    title = gettext_noop("Plan calculated")

    kind: str
    first_day: date
    last_day: date
    as_of: int
    rules_version: int
    options: dict[str, Any]
    seed: int | None
    warnings: tuple[str, ...]
    result_blob: str

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.result_blob,)


@dataclass(frozen=True, kw_only=True)
class PlanConfirmed(PlanEvent):
    """The tariff year's inputs that were recorded just before it came from this plan."""

    title = gettext_noop("Plan confirmed")

    year: int
