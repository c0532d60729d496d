"""Where a point should have real readings and has none, in minutes from the start of a month."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate

import numpy as np
from django.contrib.postgres.aggregates import ArrayAgg
from numpy.typing import NDArray

from settlement.metering.meters import meter_days, readings_of
from settlement.metering.models import MISSING
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Life
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Calendar, Month


def must_be_metered(lives: Sequence[Life], day: date) -> bool:
    return any(life.start <= day and (life.end is None or day < life.end) for life in lives)


def day_spans(month: Month, calendar: Calendar) -> dict[date, range]:
    ends = list(accumulate(map(calendar.day_minutes, month.days())))
    return {day: range(start, end) for day, start, end in zip(month.days(), [0, *ends], ends, strict=False)}


def runs(flags: NDArray[np.bool_], step: int, start: int = 0) -> Iterator[range]:
    """The stretches of true flags, each flag being `step` minutes long."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)) * step + start
    return (range(first, end) for first, end in edges.reshape(-1, 2).tolist())


def unread_in(snapshot: Snapshot, month: Month, only: str | None = None) -> Mapping[str, Sequence[range]]:
    """Every point, or only one."""
    return snapshot.keep(("unread", month, only), lambda: _unread_in(snapshot, month, only))


def _unread_in(snapshot: Snapshot, month: Month, only: str | None) -> dict[str, list[range]]:
    regime = regime_of(snapshot)
    stored = meter_days(snapshot, month.first_day, month.last_day)
    stored = stored if only is None else stored.filter(point=only)
    whole = dict(stored.filter(missing=0).values_list("point").annotate(days=ArrayAgg("day")))
    partial = {(each.point, each.day): each for each in readings_of(stored.filter(missing__gt=0))}
    days, found = day_spans(month, regime.calendar), {}
    for point, lives in sorted(each for each in regime.lives(snapshot).items() if only in (None, each[0])):
        spans: list[range] = []
        for day in sorted(days.keys() - whole.get(point, ())):
            if must_be_metered(lives, day):
                some = partial.get((point, day))
                for span in runs(some.wh == MISSING, some.minutes, days[day].start) if some else [days[day]]:
                    joins = bool(spans) and spans[-1].stop == span.start
                    spans.append(range(spans.pop().start, span.stop) if joins else span)
        if spans:
            found[point] = spans
    return found
