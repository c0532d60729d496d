"""What each point has for each day of a month, in a fixed number of queries."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from settlement.metering.stand_ins import stand_ins
from settlement.metering.unread import day_spans, must_be_metered, unread_in
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


class State(StrEnum):
    COMPLETE = "complete"
    PARTIAL = "partial"
    MISSING = "missing"
    ESTIMATED = "estimated"
    OUTSIDE = "outside"
    # Today and later, which cannot be complete yet.
    AHEAD = "ahead"


@dataclass(frozen=True)
class PointDays:
    """By day. `missing` and `estimated` are minutes."""

    point: str
    states: list[State]
    missing: list[int]
    estimated: list[int]


def day_states(snapshot: Snapshot, month: Month) -> list[PointDays]:
    """Those that lack most come first, then those with estimates, and last those with no day in the month."""
    regime, now = regime_of(snapshot), today(snapshot)
    days, unread, filled = day_spans(month, regime.calendar), unread_in(snapshot, month), stand_ins(snapshot, month)
    starts, stops = np.array([(span.start, span.stop) for span in days.values()]).T

    def by_day(spans: Iterable[range]) -> list[int]:
        edges = np.array([(span.start, span.stop) for span in spans], dtype=int).reshape(-1, 2)
        minutes: list[int] = (
            (np.clip(edges[:, 1:], starts, stops) - np.clip(edges[:, :1], starts, stops)).sum(0).tolist()
        )
        return minutes

    rows = []
    for point, lives in regime.lives(snapshot).items():
        not_read = by_day(unread.get(point, ()))
        missing = by_day(filled[point].still_unread) if point in filled else not_read
        estimated = [whole - left for whole, left in zip(not_read, missing, strict=True)]
        states = [
            _state(len(span), left, stood_in, is_past=day < now) if must_be_metered(lives, day) else State.OUTSIDE
            for (day, span), left, stood_in in zip(days.items(), missing, estimated, strict=True)
        ]
        overdue = [left if day < now else 0 for day, left in zip(days, missing, strict=True)]
        rows.append(PointDays(point, states, overdue, estimated))
    return sorted(rows, key=lambda r: (-sum(r.missing), -sum(r.estimated), set(r.states) == {State.OUTSIDE}, r.point))


def _state(minutes: int, missing: int, estimated: int, *, is_past: bool) -> State:
    if not missing:
        return State.ESTIMATED if estimated else State.COMPLETE
    if not is_past:
        return State.AHEAD
    return State.MISSING if missing == minutes else State.PARTIAL
