"""A time of day as a cell or a header gives it, and a row of headers that covers a day."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from django.utils.translation import gettext as _

from settlement.files.dates import read_time
from settlement.files.numbers import NATIVE
from settlement.metering.files.headers import ordinal
from settlement.metering.files.units import split_unit
from settlement.metering.models import INTERVALS
from settlement.register.columns import BadValue, quoted

DAY = 1440
_RANGE = re.compile(r"(?i)(.*:.*?) ?(?:[-\u2013]| a | to ) ?([0-9].*:.*)")
_FRACTION = re.compile(r"0[.,][0-9]*[1-9][0-9]*")


@dataclass(frozen=True)
class Clock:
    """Minutes after midnight on the wall. `span` is the length of a range such as `13:00-14:00`, which opens then."""

    minute: int
    span: int | None = None


def whole_minutes(time: timedelta, text: str) -> int:
    minutes, rest = divmod(time, timedelta(minutes=1))
    if rest:
        raise BadValue(_("%(value)s is not on a whole minute") % {"value": quoted(text.removeprefix(NATIVE))})
    return minutes


def is_fraction(text: str) -> bool:
    """A spreadsheet's time of day that lost its format."""
    return bool(_FRACTION.fullmatch(text.removeprefix(NATIVE)))


def read_clock(text: str) -> Clock:
    if is_fraction(text):
        seconds = round(float(text.removeprefix(NATIVE).replace(",", ".")) * DAY * 60)
        return Clock(whole_minutes(timedelta(seconds=seconds), text))
    if both := _RANGE.fullmatch(text):
        first, last = (whole_minutes(read_time(each), text) for each in both.groups())
        return Clock(first, (last - first) % DAY)
    # A spreadsheet's 24:00 is the whole of its day number 1.
    if re.fullmatch(r"1900-01-01(?: 00:00:00)?", text):
        return Clock(DAY)
    return Clock(whole_minutes(read_time(text), text))


@dataclass(frozen=True)
class DayColumns:
    """`clocks` has, for each header, what a long file's hour column would say."""

    headers: tuple[str, ...]
    clocks: tuple[str, ...]
    minutes: int
    side: str


def day_columns(headers: Sequence[str]) -> DayColumns | None:
    """Only a whole day counts, since only that shows whether the headers open or close their intervals."""
    bare = {header: split_unit(header)[0] for header in headers}
    numbers = {header: number for header, text in bare.items() if (number := ordinal(text)) is not None}
    for minutes in INTERVALS:
        for first, side in ((0, "start"), (1, "end")):
            if sorted(numbers.values()) in (list(range(first, first + n // minutes)) for n in (DAY, DAY + 60)):
                return DayColumns(tuple(numbers), tuple(map(str, numbers.values())), minutes, side)
    clocks = {}
    for header, text in bare.items():
        with suppress(BadValue):
            clocks[header] = read_clock(re.sub(r"(?i)^(?:hora|hour|h) ?", "", text))
    times = [clock.minute for clock in clocks.values()]
    if times[-2:] > [0] and times[-1] == 0 and times == [*sorted(times[:-1]), 0]:
        times[-1] = DAY
    for minutes in INTERVALS:
        for first, side in ((0, "start"), (minutes, "end")):
            if sorted(times) == list(range(first, first + DAY, minutes)):
                return DayColumns(tuple(clocks), tuple(f"{time // 60}:{time % 60:02}" for time in times), minutes, side)
    return None
