"""Looking at stored days again, after a change that is not a load of readings."""

from datetime import date

import polars as pl
from django.db.models import QuerySet

from settlement.log.writer import Writer
from settlement.metering.meters import meter_days, readings_of
from settlement.metering.models import MeterDay
from settlement.metering.validation.context import POINT_DAY, rated
from settlement.metering.validation.events import SYSTEM, Kind
from settlement.metering.validation.operations import open_findings
from settlement.metering.validation.review import days_of, review
from settlement.metering.validation.shapes import shapes_of
from settlement.metering.validation.wording import as_warnings
from settlement.protocol.in_force import regime_of
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot

CAPACITY_KINDS = (Kind.ABOVE_CAPACITY, Kind.NO_CAPACITY)


def recheck_after_withdrawal(log: Writer, before: Snapshot) -> None:
    after = Snapshot.latest()
    _review(log, after, _frame(_all_days(after).filter(position__gt=before.position)), set(Kind))
    recheck_against_register(log, before)


def recheck_against_register(log: Writer, before: Snapshot) -> list[str]:
    """A late capacity, peak or date can settle a finding, and a corrected capacity can raise one. Gives warnings."""
    after = Snapshot.latest()
    rows = Record.objects.filter(table__in=[table.name for table in regime_of(after).tables])
    changed = rows.filter(position__gt=before.position) | rows.filter(superseded_at__gt=before.position)
    # Newer days were inspected against this register already.
    days = _all_days(after).filter(position__lte=before.position)
    if not changed.exists() or not days.exists():
        return []
    numbers = []
    if since := _capacity_changes(before, after):
        resized = days.filter(point__in=since, day__gte=min(since.values()))
        numbers += _review(log, after, _frame(resized), set(CAPACITY_KINDS))
    if len(doubted := days_of(open_findings().exclude(kind=Kind.STUCK))):
        numbers += _review(log, after, _doubted_days(days, doubted), set(Kind) - {Kind.STUCK})
    return as_warnings(open_findings().filter(number__in=numbers))


def _all_days(snapshot: Snapshot) -> QuerySet[MeterDay]:
    return meter_days(snapshot, date.min, date.max)


def _capacity_changes(before: Snapshot, after: Snapshot) -> dict[str, date]:
    """By point, the first day whose capacity may differ."""
    was, now = (regime_of(each).ratings(each) for each in (before, after))
    steps = {point: now[point].capacity_mw.items() ^ was[point].capacity_mw.items() for point in now.keys() & was}
    return {point: min(day for day, _mw in differing) for point, differing in steps.items() if differing}


def _doubted_days(days: QuerySet[MeterDay], doubted: pl.DataFrame) -> pl.DataFrame:
    """Any one point's day brings the whole system's balance up for review."""
    own = doubted.filter(pl.col("point") != SYSTEM)
    balance = days.filter(day__in=set(doubted.filter(point=SYSTEM)["day"])).order_by("day", "point").distinct("day")
    of_points = _frame(days.filter(point__in=set(own["point"]), day__in=set(own["day"])))
    return pl.concat([of_points.join(own, on=POINT_DAY, how="semi"), _frame(balance)]).unique(POINT_DAY)


def _frame(days: QuerySet[MeterDay]) -> pl.DataFrame:
    read = list(readings_of(days))
    return pl.DataFrame(
        {name: [getattr(each, name) for each in read] for name in ("point", "day", "minutes", "wh")},
        schema={"point": pl.String, "day": pl.Date, "minutes": pl.Int16, "wh": pl.List(pl.Int64)},
    )


def _review(log: Writer, snapshot: Snapshot, days: pl.DataFrame, kinds: set[Kind]) -> list[int]:
    return review(log, snapshot, rated(shapes_of([days]), snapshot), kinds) if len(days) else []
