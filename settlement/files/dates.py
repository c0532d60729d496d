"""Dates and times as people write them. Whether the day or the month comes first is decided from the whole sheet."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from django.utils.translation import gettext as _

from settlement.files.numbers import NATIVE
from settlement.register.columns import BadValue, quoted
from settlement.register.spelling import fold
from tariffs.calendar import FIRST_YEAR, LAST_YEAR, Month


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


_MONTH_NAMES = (
    "enero january",
    "febrero february",
    "marzo march",
    "abril april",
    "mayo may",
    "junio june",
    "julio july",
    "agosto august",
    "septiembre setiembre september sept",
    "octubre october",
    "noviembre november",
    "diciembre december",
)
MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for spelling in (name, name[:3])
}
HALVES = {
    spelling: number
    for number, names in enumerate(("1 i primer primero first", "2 ii segundo second"), start=1)
    for spelling in names.split()
}
HALF_YEAR_WORDS = frozenset({"s", "h", "sem", "semestre", "semester", "half", "o", "er", "ro", "do", "st", "nd"})
WEEKDAY = (
    r"^(?:lunes|martes|miercoles|jueves|viernes|sabado|domingo|(?:mon|tues|wednes|thurs|fri|satur|sun)day"
    r"|(?:lun|mie|jue|vie|sab|dom|mon|tue|wed|thu|fri|sat|sun)\.?),? "
)
TIME = re.compile(
    r"(?:^|,? |(?<=[0-9])t)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<offset>z|utc|gmt|(?:utc|gmt)?[+-][0-9]{1,2}(?::?[0-9]{2})?)?$"
)
EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001
# 1927 to 2200. Smaller numbers are years, or not dates at all.
SERIALS = (10_000, 110_000)
# A two-digit year below this is in the 2000s.
CENTURY_PIVOT = 60


@dataclass(frozen=True)
class Moment:
    """`time` runs up to 24 hours, for a stamp that closes the day. It is None where the cell has only a date."""

    day: date
    time: timedelta | None = None
    offset: timedelta | None = None


def stated_order(headers: Iterable[str]) -> DateOrder | None:
    """As in `Fecha (dd/mm/aaaa)`."""
    patterns = {DateOrder.DAY_FIRST: r"\bdd?\Wmm?\W[ay]", DateOrder.MONTH_FIRST: r"\bmm?\Wdd?\W[ay]"}
    stated = [order for order, pattern in patterns.items() if re.search(pattern, " ".join(headers).lower())]
    return stated[0] if len(stated) == 1 else None


def date_order(dates: Iterable[str], months: Iterable[str] = ()) -> DateOrder | None:
    """The order under which more of the sheet's distinct date and month cells can be read; None if it is a tie."""
    votes = dict.fromkeys(DateOrder, 0)
    for read, texts in ((read_moment, dates), (read_month, months)):
        for text in texts:
            if re.match(r"\D*[0-9]{1,2}\W+[0-9]{1,2}\W+[0-9]", text):
                for order in DateOrder:
                    with suppress(BadValue):
                        read(text, order)
                        votes[order] += 1
    return max(votes, key=votes.__getitem__) if len(set(votes.values())) > 1 else None


def read_moment(text: str, order: DateOrder | None) -> Moment:
    words = _folded(text)
    if re.fullmatch(r"[0-9]{5,6}(?:[.,][0-9]+)?", words) and SERIALS[0] <= float(words.replace(",", ".")) < SERIALS[1]:
        # A serial is a float, and so misses the second by a hair: 23:59:59.999 is midnight.
        moment = EXCEL_EPOCH + timedelta(seconds=round(float(words.replace(",", ".")) * 86_400))
        time = moment - moment.replace(hour=0, minute=0, second=0)
        return Moment(moment.date(), time or None)
    try:
        clock = TIME.search(words)
        day = _day(words[: clock.start()] if clock else words, order, text)
        return Moment(day, *_time(clock)) if clock else Moment(day)
    except BadValue:
        raise
    except (ValueError, OverflowError):
        raise BadValue(_("%(value)s is not a date like 2024-07-31") % {"value": _shown(text)}) from None


def read_time(text: str) -> timedelta:
    """A time of day on its own, such as `13:15`, `1:15 p. m.` or `24:00`."""
    with suppress(ValueError):
        if (clock := TIME.fullmatch(_folded(text))) and not clock["offset"]:
            return _time(clock)[0]
    raise BadValue(_("%(value)s is not a time like 23:00") % {"value": _shown(text)})


def read_day(text: str, order: DateOrder | None) -> date:
    """A time of day is dropped, as in a bank's timestamp; one that rounds to 24:00 is the next day."""
    moment = read_moment(text, order)
    return moment.day + timedelta(days=moment.time.days if moment.time else 0)


def read_month(text: str, order: DateOrder | None) -> Month:
    """Excel turns a typed month into its first day, so such a date is a month too."""
    parts = _parts(_folded(text))
    if len(parts) == 1 and re.fullmatch(r"(19|20|21)[0-9]{4}", parts[0]):
        parts = [parts[0][:4], parts[0][4:]]
    if len(parts) == 2 and not re.fullmatch(r"[0-9]{5}", parts[0]):
        year, month = parts if (len(parts[0]) == 4 and parts[0].isdigit()) or parts[1] in MONTHS else parts[::-1]
        with suppress(ValueError):
            if len(year) == 4 or month in MONTHS:
                return Month.of(_date(year, str(MONTHS.get(month, month)), "1"))
    else:
        days = set()
        for each in [order] if order else DateOrder:
            with suppress(BadValue):
                days.add(read_day(text, each))
        if len(firsts := {day for day in days if day.day == 1 or day == Month.of(day).last_day}) == 1:
            return Month.of(firsts.pop())
    raise BadValue(_("%(value)s is not a month like 2024-07") % {"value": _shown(text)})


def read_half_year(text: str, order: DateOrder | None) -> str:
    """`2025-II`, `1er semestre de 2025`, or the month that opens it. Excel turns a typed 2025-2 into February."""
    parts = [part for part in _parts(re.sub("[°º_\u2013]", " ", _folded(text))) if part not in HALF_YEAR_WORDS]
    for year, half in (parts, parts[::-1]) if len(parts) == 2 else ():
        if re.fullmatch("[0-9]{4}", year) and half in HALVES:
            return f"{year}-{HALVES[half]}"
    with suppress(BadValue):
        month = read_month(text, order)
        if month.number in (1, 2, 7):
            return f"{month.year}-{min(month.number, 2)}"
    raise BadValue(_("%(value)s is not a half-year like 2025-2") % {"value": _shown(text)})


def _folded(text: str) -> str:
    return re.sub(WEEKDAY, "", fold(text.removeprefix(NATIVE)))


def _shown(text: str) -> str:
    return quoted(text.removeprefix(NATIVE))


def _parts(words: str) -> list[str]:
    if not re.fullmatch(r"[0-9a-z][0-9a-z ,./-]*", words):
        return []
    return [part for part in re.findall(r"[0-9]+|[a-z]+", words) if part not in ("de", "del", "of")]


def _day(words: str, order: DateOrder | None, text: str) -> date:
    parts = _parts(words)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return _date(first, str(MONTHS.get(second, second)), third)
    if first in MONTHS:
        return _date(third, str(MONTHS[first]), second)
    if second in MONTHS:
        return _date(third, str(MONTHS[second]), first)
    readings = {}
    for each, (day, month) in zip(DateOrder, ((first, second), (second, first)), strict=True):
        with suppress(ValueError):
            readings[each] = _date(third, month, day)
    if not readings:
        raise ValueError(words)
    if order in readings:
        return readings[order]
    if order is None and len(set(readings.values())) == 1 and len(readings) == len(DateOrder):
        return readings[DateOrder.DAY_FIRST]
    if order is None:
        cause = _("%(value)s could have the day or the month first, and the file does not tell; say it with --dates")
    else:
        cause = _("%(value)s does not have the order of day and month that the rest of the file uses")
    raise BadValue(cause % {"value": _shown(text)})


def _date(year: str, month: str, day: str) -> date:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < CENTURY_PIVOT else 1900
    if not FIRST_YEAR <= number <= LAST_YEAR or len(month) > 2 or len(day) > 2:
        raise ValueError(year)
    return date(number, int(month), int(day))


def _time(clock: re.Match[str]) -> tuple[timedelta, timedelta | None]:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    time = timedelta(hours=hour, minutes=minute, seconds=round(second))
    if minute > 59 or second >= 60 or time > timedelta(days=1):
        raise ValueError(time)
    if not clock["offset"]:
        return time, None
    digits = re.sub(r"\D", "", clock["offset"]) or "0"
    hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
    offset = timedelta(hours=int(hours), minutes=int(minutes))
    if offset > timedelta(hours=14):
        raise ValueError(offset)
    return time, -offset if "-" in clock["offset"] else offset
