"""Words that several pictures write in the same way."""

from django.utils.dates import MONTHS, MONTHS_3

from tariffs.calendar import Month


def month_name(month: Month, *, short: bool = False) -> str:
    return f"{(MONTHS_3 if short else MONTHS)[month.number]} {month.year}"


def duration(minutes: int) -> str:
    """Hours and minutes, or nothing for none."""
    return f"{minutes // 60}:{minutes % 60:02}" if minutes else ""
