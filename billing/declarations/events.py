from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_noop

from settlement.log.events import Event


def stream_of(year: int, point: str) -> str:
    return f"declarations/{year},{point}"


@dataclass(frozen=True, kw_only=True)
class DeclarationEvent(Event):
    # What calculations read is the forecast's row, which is an event of its own.
    moves_money = False

    year: int
    point: str

    @property
    def stream(self) -> str:
        return stream_of(self.year, self.point)


@dataclass(frozen=True, kw_only=True)
class PeakRequested(DeclarationEvent):
    """It replaces any request made to the point's earlier owner."""

    title = gettext_noop("Peak requested")

    agent: str
    day: date
    # The last day to answer on, and the holidays that were skipped in counting to it.
    deadline: date
    holidays: tuple[date, ...]

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)


@dataclass(frozen=True, kw_only=True)
class PeakDeadlineExtended(DeclarationEvent):
    title = gettext_noop("Deadline extended")

    deadline: date
    reason: str


@dataclass(frozen=True, kw_only=True)
class PeakAnswered(DeclarationEvent):
    title = gettext_noop("Peak declared by its agent")
    power_fields = ("peak_mw",)

    agent: str
    day: date
    peak_mw: Decimal

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)
