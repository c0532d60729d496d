"""What a write does with its doubts: things that can be true, and yet look like a slip.

An operation hands them to its `Writer`. Whoever called it has said, with `scrutiny`, what they lead to.
"""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from settlement.log.codec import storable
from settlement.log.events import Event
from tariffs.refusal import Doubt, Refusal

E = TypeVar("E", bound=Event)


@dataclass(kw_only=True)
class Written:
    """What a write has appended, for the wiring's `PLAUSIBILITY` checks. Each yields doubts, and causes to refuse."""

    # The positions just before its first event, and of its last.
    before: int
    last: int
    events: Sequence[Event]
    # Dates that it took over from the log, as the reversal of a payment takes the payment's.
    inherited_days: Collection[date]

    def of(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, kind)]


class Doubted(Refusal):
    """Nothing was stored. Its causes are doubts, which a yes to each would let through."""


def receipt_of(doubt: str) -> str:
    """What a form or a job carries to say that its user read this doubt, and said yes."""
    return hashlib.sha256(storable(doubt).encode()).hexdigest()[:16]


@dataclass(kw_only=True)
class Scrutiny:
    # Whether a doubt refuses the write, unless its receipt is among the accepted. Otherwise it is only gathered.
    strict: bool = False
    accepted: Collection[str] = ()
    # A person types there, and may look less far ahead than a script.
    in_browser: bool = False
    # All that the writes under it have raised.
    doubts: list[Doubt] = field(default_factory=list)


_scrutiny: ContextVar[Scrutiny | None] = ContextVar("scrutiny", default=None)


@contextmanager
def scrutiny(*, strict: bool = False, accepted: Collection[str] = (), in_browser: bool = False) -> Iterator[Scrutiny]:
    token = _scrutiny.set(chosen := Scrutiny(strict=strict, accepted=accepted, in_browser=in_browser))
    try:
        yield chosen
    finally:
        _scrutiny.reset(token)


def current_scrutiny() -> Scrutiny:
    return _scrutiny.get() or Scrutiny()


def settle(doubts: Sequence[Doubt]) -> None:
    """Asked once, just before a write commits. A refusal names every doubt, since one yes must answer them all."""
    chosen, distinct = current_scrutiny(), list(dict.fromkeys(doubts))
    if chosen.strict and any(receipt_of(doubt) not in chosen.accepted for doubt in distinct):
        raise Doubted(*distinct)
    chosen.doubts += (doubt for doubt in distinct if doubt not in chosen.doubts)
