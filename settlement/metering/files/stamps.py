"""Each distinct date and time of a meter file as a minute, and whether it opens or closes its interval."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.dates import DateOrder, Moment, date_order, read_moment, stated_order
from settlement.files.numbers import NATIVE
from settlement.files.options import Checking
from settlement.metering.files.blame import Blame
from settlement.metering.files.clocks import DAY, is_fraction, read_clock, whole_minutes
from settlement.metering.files.headers import Holds, ordinal
from settlement.metering.files.layouts import Layout
from settlement.metering.models import INTERVALS
from settlement.register.columns import BadValue, quoted
from tariffs.calendar import ONE_DAY, Calendar

_DAY_AND_TIME = re.compile(r"(.+?),?[ T]([0-9]{1,2}:[0-9]{2}.*)")
_HAS_DATE = re.compile(r"(?!1900-)[0-9]{1,4}[-/.]\w+[-/.][0-9]")
_EPOCH = date(1970, 1, 1)


class Written(NamedTuple):
    """A row's cells about time. The last two are its end, where it has a start too."""

    day: str
    clock: str = ""
    last_day: str = ""
    last_clock: str = ""


@dataclass(frozen=True, slots=True)
class Stamp:
    day: date
    # After midnight on the wall; None for a date alone.
    minute: int | None = None
    offset: int | None = None
    # In place of `minute`: the number of an hour or a period.
    number: int | None = None
    # Its interval's length, where the row gives it. The stamp then opens it.
    span: int | None = None


class Undecided(BadValue):
    """The whole file needs an option."""


class BadDay(BadValue):
    """The fault is in the date's cell, and not in the time's beside it."""


class NoSuchHour(BadValue):
    """Such as the 25th, which exports fill with zeros on every day that lacks it."""


def read_stamps(written: Sequence[Written], blame: Blame, title: str, calendar: Calendar, to: Checking) -> pl.DataFrame:
    """A row for each: `minute` since 1970 in UTC, whether it `closes`, its `span`, its local `day` with that day's
    `length` and its `offset` into it; or else the `cause` against it. Raises `Undecided`.
    """
    layout, options = blame.layout, to.options
    days = {_split(text)[0] for text in {text for each in written for text in each}}
    headers = [blame.written.get(each.text, each.text) for each in layout.stamp.headers]
    reader = _Reader(
        options.dates or stated_order(headers) or date_order(days),
        fractions=any(is_fraction(each.clock) for each in written),
    )
    read = [_attempt(reader, each) for each in written]
    sound = [each for each in read if isinstance(each, Stamp)]
    if sound and all(each.minute is None and each.number is None for each in sound) and not options.interval:
        raise Undecided(_("the dates have no time of day; if they all stand for midnight, give --interval"))

    zone = _zone(layout, title, sound, options.time_zone, calendar)
    step = _step(layout, [each.number for each in sound if each.number is not None], options.interval)
    side = layout.daily.side if layout.daily else layout.stamp.side or options.stamps
    running = options.values == "register"
    if running and not layout.daily:
        # A register is read at an instant, whichever interval its time is said to belong to.
        side = side or ("start" if any(each.number == 0 for each in sound) else "end")
    closes = (side or _evident_side(sound, step, blame.label, to)) == "end"
    if closes and not layout.daily:
        _check_midnights(sound)

    rows: list[tuple[int | None, bool, int | None, str | None, bool, bool]] = []
    for stamp in read:
        try:
            if isinstance(stamp, BadValue):
                raise stamp
            minute, closing, span = _place(stamp, zone, step, closes=closes)
            if running:
                minute, closing = minute + (span if span and (closes or stamp.span) else 0), True
            rows.append((minute, closing, span, None, False, False))
        except BadValue as bad:
            rows.append((None, False, None, str(bad), isinstance(bad, NoSuchHour), isinstance(bad, BadDay)))
    schema = {"minute": pl.Int64, "closes": pl.Boolean, "span": pl.Int32, "cause": pl.String, "spare": pl.Boolean}
    schema["of_day"] = pl.Boolean
    return _on_local_days(pl.DataFrame(rows, schema=schema, orient="row"), calendar)


def _split(text: str) -> tuple[str, str | None]:
    found = _DAY_AND_TIME.fullmatch(text)
    return (found[1], found[2]) if found else (text, None)


class _Reader:
    """Dates and times repeat far more than stamps do, so each is read once."""

    def __init__(self, order: DateOrder | None, *, fractions: bool) -> None:
        self._fractions = fractions
        self._day = cache(lambda text: read_moment(text, order))
        self._time = cache(self._read_time)
        self._clock, self._ordinal = cache(read_clock), cache(ordinal)

    def stamp(self, written: Written) -> Stamp:
        first = self._stamp(written.day, written.clock)
        if not (written.last_clock or written.last_day) or first.number is not None:
            return first
        last = self._stamp(written.last_day or written.day, written.last_clock)
        span = (last.day - first.day).days * DAY + (last.minute or 0) - (first.minute or 0)
        span -= (last.offset or 0) - (first.offset or 0)
        # 23:00 to 00:00 beside one date; and 23:00 to 23:59, where the end is the last minute inside.
        span = span % DAY if last.day == first.day else span
        return replace(first, minute=first.minute or 0, span=span + 1 if span + 1 in INTERVALS else span)

    def _stamp(self, day: str, clock: str) -> Stamp:
        if _HAS_DATE.match(clock):
            return self._whole(clock)
        try:
            stamp = self._whole(day)
        except BadValue as bad:
            # An empty hour comes with its day blanked, so that it is not midnight.
            raise (BadDay(str(bad)) if day or clock else bad) from None
        if not clock:
            return stamp
        if stamp.minute:
            raise BadValue(_("%(value)s has a time of day, and another column gives one too") % {"value": quoted(day)})
        if (number := self._ordinal(clock)) is None:
            read = self._clock(clock)
            return Stamp(stamp.day, read.minute, span=read.span)
        if self._fractions and number <= 1:
            return Stamp(stamp.day, number * DAY)
        return Stamp(stamp.day, number=number)

    def _whole(self, text: str) -> Stamp:
        if not text:
            raise BadValue(_("it cannot be empty"))
        day, clock = _split(text)
        moment = self._day(day)
        of_day = self._time(clock) if clock else moment
        minute = None if of_day.time is None else whole_minutes(of_day.time, text)
        return Stamp(moment.day, minute, None if of_day.offset is None else whole_minutes(of_day.offset, text))

    @staticmethod
    def _read_time(text: str) -> Moment:
        try:
            return read_moment(f"{_EPOCH} {text}", None)
        except BadValue:
            raise BadValue(_("%(value)s is not a time like 23:00") % {"value": quoted(text)}) from None


def _attempt(reader: _Reader, written: Written) -> Stamp | BadValue:
    try:
        return reader.stamp(written)
    except BadValue as bad:
        return (BadDay if isinstance(bad, BadDay) else BadValue)(str(bad).replace(NATIVE, ""))


def _zone(layout: Layout, title: str, stamps: Sequence[Stamp], given: str | None, calendar: Calendar) -> tzinfo:
    if given:
        return ZoneInfo(given)
    if any(header.utc for header in layout.stamp.headers):
        return UTC
    doubtful = layout.names_a_zone or re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])", title)
    if doubtful and any(each.offset is None for each in stamps):
        raise Undecided(_("the file's title, name or header speaks of a time zone; give its clock with --time-zone"))
    return calendar.zone


def _step(layout: Layout, numbers: Sequence[int], given: int | None) -> int | None:
    """The minutes of a column of a daily file, or of a numbered hour or period."""
    if layout.daily:
        return layout.daily.minutes
    if not numbers:
        return None
    if layout.stamp.clock and layout.stamp.clock.holds != Holds.PERIOD:
        return 60
    # Periods 1 to 48 may be a day's half hours or a morning's quarters.
    count = max(numbers) - min(min(numbers), 1) + 1
    if step := given or {96: 15, 100: 15, 288: 5, 300: 5}.get(count):
        return step
    raise Undecided(_("the numbers of the periods do not show how long they are; say it with --interval"))


def _evident_side(stamps: Sequence[Stamp], step: int | None, label: str, to: Checking) -> str:
    """Hour 24 can only close an interval, and hour 0 only open one. Other times tell only by covering whole days."""
    undecided = Undecided(_("the file does not show whether its times open or close the interval; give --stamps"))
    if step and (numbers := {each.number for each in stamps if each.number is not None}):
        if (0 in numbers) == (max(numbers) >= DAY // step):
            raise undecided
        return "start" if 0 in numbers else "end"
    minutes = {each.minute or 0 for each in stamps if each.span is None}
    if not minutes:
        return "start"
    _check_midnights(stamps)
    walls = sorted({each.day.toordinal() * DAY + (each.minute or 0) for each in stamps})
    spacing = min((later - earlier for earlier, later in pairwise(walls)), default=0)
    ends = (walls[0] % DAY, walls[-1] % DAY)
    if ends == (0, DAY - spacing) and not any(each.offset is not None for each in stamps):
        warning = _("%(file)s: its times run from midnight, so each was taken to open its interval (--stamps start).")
        to.warnings.append(warning % {"file": label})
        return "start"
    if DAY in minutes and 0 not in minutes and ends[0] != 0:
        return "end"
    if ends == (spacing, 0) and not any(each.offset is not None for each in stamps):
        warning = _("%(file)s: its times run to midnight, so each was taken to close its interval (--stamps end).")
        to.warnings.append(warning % {"file": label})
        return "end"
    raise undecided


def _check_midnights(stamps: Sequence[Stamp]) -> None:
    """Some exports close a day with 00:00 under that same day's date, which would move its last reading a day back."""
    walls = [(each.day, each.minute or 0) for each in stamps if each.span is None and each.number is None]
    closing = [
        first[0] == second[0] == day and DAY - 60 <= second[1] < DAY and 0 < second[1] - first[1] <= 60
        for first, second, (day, minute) in zip(walls, walls[1:], walls[2:], strict=False)
        if minute == 0
    ]
    if closing and all(closing):
        raise Undecided(_("00:00 comes at the end of its own date; write it as 24:00, or under the next date"))


def _place(stamp: Stamp, zone: tzinfo, step: int | None, *, closes: bool) -> tuple[int, bool, int | None]:
    """Its minute, whether that closes the interval, and the interval's length if the file says it."""
    if stamp.number is not None and step:
        # Counted from midnight, not read on the wall, so that a day can have 23 or 25 hours.
        first, last = (_minute(datetime.combine(day, time(), zone)) for day in (stamp.day, stamp.day + ONE_DAY))
        start = first + (stamp.number - closes) * step
        if not first <= start < last:
            cause = _("%(day)s has no hour or period number %(number)d") % {"day": stamp.day, "number": stamp.number}
            raise NoSuchHour(cause)
        return start, False, step
    minute, span = stamp.minute or 0, stamp.span if stamp.span is not None else step
    if span is not None and span not in INTERVALS:
        raise BadValue(_("the reading covers %(minutes)d minutes, and not 5, 15, 30 or 60") % {"minutes": span})
    if closes and span and stamp.span is None:
        minute -= span
    closes = closes and span is None
    if stamp.offset is not None:
        return (stamp.day - _EPOCH).days * DAY + minute - stamp.offset, closes, span
    moment = datetime.combine(stamp.day, time(), zone) + timedelta(minutes=minute)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        value = quoted(f"{moment:%Y-%m-%d %H:%M}")
        raise BadValue(_("the clock changed at %(value)s, so it needs an offset") % {"value": value})
    return _minute(moment), closes, span


def _minute(moment: datetime) -> int:
    return int(moment.timestamp()) // 60


def _on_local_days(stamps: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    inside = pl.col("minute") - pl.col("closes")
    local = pl.from_epoch(inside * 60).dt.replace_time_zone("UTC").dt.convert_time_zone(calendar.time_zone)
    stamps = stamps.with_columns(day=local.dt.date())
    days = pl.DataFrame(
        [
            (day, _minute(calendar.day_start(day)), calendar.day_minutes(day))
            for day in stamps["day"].drop_nulls().unique()
        ],
        schema={"day": pl.Date, "midnight": pl.Int64, "length": pl.Int32},
        orient="row",
    )
    stamps = stamps.join(days, on="day", how="left", maintain_order="left")
    return stamps.with_columns(offset=(pl.col("minute") - pl.col("midnight")).cast(pl.Int32)).drop("midnight")
