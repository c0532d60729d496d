"""A month of one of an agent's points: what was metered, what stands in for the rest, and what is still missing."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from pathlib import PurePath

from django.utils.translation import gettext as _

from billing.agents.points import own_holding
from settlement.metering.meters import meter_days, readings_of
from settlement.metering.models import MISSING
from settlement.metering.stand_ins import TICK, stand_ins
from settlement.metering.unread import day_spans, unread_in
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.export import exported
from settlement.reports.report import Report
from tariffs.calendar import Calendar, Month


class Source(StrEnum):
    METERED = "metered"
    ESTIMATED = "estimated"
    MONTHLY_TOTAL = "monthly_total"
    MISSING = "missing"

    @property
    def label(self) -> str:
        return {
            Source.METERED: _("Metered"),
            Source.ESTIMATED: _("Estimated"),
            Source.MONTHLY_TOTAL: _("From a monthly total"),
            Source.MISSING: _("No reading"),
        }[self]


@dataclass(frozen=True)
class Reading:
    """A real one has its meter's interval. Any other is all of its kind within one clock hour."""

    start: datetime
    minutes: int
    kwh: Decimal | None
    source: Source


@dataclass(frozen=True)
class MonthReadings:
    point: str
    month: Month
    readings: Sequence[Reading]

    def kwh(self, *sources: Source) -> Decimal:
        """Of those sources, or of all."""
        chosen = (each.kwh for each in self.readings if each.kwh and (not sources or each.source in sources))
        return sum(chosen, Decimal("0.000"))

    def minutes(self, *sources: Source) -> int:
        return sum(each.minutes for each in self.readings if each.source in sources)

    def report(self) -> Report:
        labels = {source: source.label for source in Source}
        return Report(
            _("Readings"),
            [_("Point"), _("Start"), _("Minutes"), "kWh", _("Source")],
            [[self.point, f"{r.start:%Y-%m-%d %H:%M}", r.minutes, r.kwh, labels[r.source]] for r in self.readings],
        )

    def export(self, suffix: str) -> tuple[str, bytes]:
        """The file's name and content. `suffix` is `csv` or `xlsx`."""
        name = f"readings-{re.sub(r'[^A-Za-z0-9-]', '_', self.point)}-{self.month}.{suffix}"
        return name, exported(PurePath(name), self.report())


def own_readings(agent: str, point: str, month: Month) -> MonthReadings:
    snapshot = Snapshot.latest()
    own_holding(agent, snapshot, point, month)
    calendar = regime_of(snapshot).calendar
    found = [*_metered(snapshot, calendar, point, month), *_unmetered(snapshot, point, month)]
    readings = [
        Reading(calendar.moment(month.first_day, start), minutes, _kwh(wh), source)
        for start, minutes, wh, source in sorted(found, key=lambda each: each[0])
    ]
    return MonthReadings(point, month, readings)


# Minutes from the month's start, its length, its Wh and its source.
Interval = tuple[int, int, int | None, Source]


def _metered(snapshot: Snapshot, calendar: Calendar, point: str, month: Month) -> Iterator[Interval]:
    spans = day_spans(month, calendar)
    for day in readings_of(meter_days(snapshot, month.first_day, month.last_day).filter(point=point)):
        for index, wh in enumerate(day.wh.tolist()):
            if wh != MISSING:
                yield spans[day.day].start + index * day.minutes, day.minutes, wh, Source.METERED


def _unmetered(snapshot: Snapshot, point: str, month: Month) -> Iterator[Interval]:
    unread = missing = _ticks(unread_in(snapshot, month, point).get(point, ()))
    if stand_in := stand_ins(snapshot, month).get(point):
        missing = _ticks(stand_in.still_unread)
        source = Source.MONTHLY_TOTAL if stand_in.estimation.monthly_total else Source.ESTIMATED
        for start, minutes in _by_hour(unread - missing):
            yield start, minutes, int(stand_in.hourly_wh[start // 60]), source
    for start, minutes in _by_hour(missing):
        yield start, minutes, None, Source.MISSING


def _kwh(wh: int | None) -> Decimal | None:
    return None if wh is None else Decimal(wh).scaleb(-3)


def _ticks(spans: Iterable[range]) -> set[int]:
    return {tick for span in spans for tick in span[::TICK]}


def _by_hour(ticks: Iterable[int]) -> list[tuple[int, int]]:
    """For each clock hour, its first minute among them and how many minutes they cover."""
    hours = defaultdict(list)
    for tick in ticks:
        hours[tick // 60].append(tick)
    return [(min(within), len(within) * TICK) for within in hours.values()]
