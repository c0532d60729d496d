"""Merging readings into the stored days, and recording the days that change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from django.db.models import QuerySet
from numpy.typing import NDArray

from settlement.log.writer import Writer
from settlement.metering.meters import DayReadings, meter_days, readings_of
from settlement.metering.models import MISSING, MeterDay
from settlement.metering.projection import METER_DAYS, EnergyMetered
from settlement.register.snapshot import Snapshot


@dataclass
class Merged:
    """The changed days, and how many readings were new, corrected or already there."""

    days: list[pl.DataFrame]
    new: int = 0
    corrected: int = 0
    unchanged: int = 0


def merge(days: pl.DataFrame, wh: NDArray[np.int64], snapshot: Snapshot) -> Merged:
    """`days` is in order of day, and has `point`, `day`, `minutes`, `slots`, and `first`: where they start in `wh`."""
    overlapping = meter_days(snapshot, days["day"][0], days["day"][-1]).filter(point__in=set(days["point"]))
    stored = {(each.point, each.day): each for each in readings_of(overlapping)}
    merged = Merged([])
    for alike in days.partition_by("minutes", "slots"):
        given = wh[alike["first"].to_numpy()[:, None] + np.arange(alike["slots"][0])]
        _merge_alike(alike.select("point", "day", pl.col("minutes").cast(pl.Int16)), given, stored, merged)
    return merged


def _merge_alike(
    days: pl.DataFrame, given: NDArray[np.int64], stored: Mapping[tuple[str, date], DayReadings], merged: Merged
) -> None:
    minutes = days["minutes"][0]
    before = np.full_like(given, MISSING)
    replaced = np.zeros((len(days), 1), dtype=bool)
    for row, key in enumerate(days.select("point", "day").iter_rows() if stored else ()):
        if earlier := stored.get(key):
            if earlier.minutes == minutes:
                before[row] = earlier.wh
            else:
                replaced[row] = True
    differs = (given != MISSING) & (given != before)
    corrects = differs & ((before != MISSING) | replaced)
    merged.corrected += int(corrects.sum())
    merged.new += int(differs.sum() - corrects.sum())
    merged.unchanged += int((given != MISSING).sum() - differs.sum())
    if (changed := differs.any(axis=1)).any():
        wh = pl.Series(np.where(differs, given, before)[changed]).arr.to_list()
        merged.days.append(days.filter(changed).with_columns(wh=wh))


def record_days(log: Writer, days: Sequence[pl.DataFrame], files: Sequence[int], reason: str | None = None) -> None:
    frame = pl.concat(days)
    dates = frame["day"].unique().sort()
    log.append(
        EnergyMetered(
            blob=METER_DAYS.store(frame),
            first_day=dates[0],
            last_day=dates[-1],
            days=len(frame),
            files=tuple(files),
            reason=reason,
        )
    )


def blank_days(log: Writer, days: QuerySet[MeterDay], reason: str | None) -> int:
    """Record these days as having no readings. Gives how many had any."""
    rows = [
        (each.point, each.day, each.minutes, [MISSING] * len(each.wh))
        for each in readings_of(days.order_by("day", "point"))
        if (each.wh != MISSING).any()
    ]
    if rows:
        record_days(log, [pl.DataFrame(rows, schema=METER_DAYS.columns, orient="row")], (), reason)
    return len(rows)
