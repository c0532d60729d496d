"""A point's power through a month, with what stands in for its readings, and its gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from settlement.metering.meters import DayReadings, meter_days, readings_of
from settlement.metering.models import MISSING
from settlement.metering.stand_ins import TICK, stand_ins
from settlement.metering.unread import day_spans, must_be_metered
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month

Floats = NDArray[np.float64]

PEAK_MINUTES = 15
TICKS_AN_HOUR = 60 // TICK


@dataclass(frozen=True, eq=False, kw_only=True)
class MonthCurve:
    """Each array has a value for every `TICK` minutes. Powers are in W, and NaN where there is none."""

    month: Month
    days: dict[date, slice]
    # Averaged as a peak is.
    metered: Floats
    estimated: Floats
    gaps: NDArray[np.bool_]
    # By day, of real readings.
    wh: dict[date, int]
    # A monthly total's, which has no time.
    stated_peak_mw: Decimal | None


def month_curves(snapshot: Snapshot, point: str, months: Sequence[Month]) -> list[MonthCurve]:
    if not months:
        return []
    stored = meter_days(snapshot, min(months).first_day, max(months).last_day).filter(point=point)
    readings = {each.day: each for each in readings_of(stored)}
    return [_month_curve(snapshot, point, month, readings) for month in months]


def _month_curve(snapshot: Snapshot, point: str, month: Month, readings: dict[date, DayReadings]) -> MonthCurve:
    regime, now = regime_of(snapshot), today(snapshot)
    lives = regime.lives(snapshot).get(point, ())
    days = {
        day: slice(span.start // TICK, span.stop // TICK) for day, span in day_spans(month, regime.calendar).items()
    }
    metered, estimated = np.full((2, days[month.last_day].stop), np.nan)
    alive, past = np.zeros((2, len(metered)), dtype=bool)
    for day, ticks in days.items():
        alive[ticks], past[ticks] = must_be_metered(lives, day), day < now
        if day in readings:
            metered[ticks] = _watts(readings[day])
    unread = alive & np.isnan(metered)
    stand_in = stand_ins(snapshot, month).get(point) if unread.any() else None
    if stand_in:
        filled = unread.copy()
        for span in stand_in.still_unread:
            filled[span.start // TICK : span.stop // TICK] = False
        hours = np.maximum(filled.reshape(-1, TICKS_AN_HOUR).sum(axis=1), 1) / TICKS_AN_HOUR
        estimated[filled] = np.repeat(stand_in.hourly_wh / hours, TICKS_AN_HOUR)[filled]
    return MonthCurve(
        month=month,
        days=days,
        metered=metered,
        estimated=estimated,
        gaps=unread & past & np.isnan(estimated),
        wh={day: int(np.maximum(readings[day].wh, 0).sum()) for day in days if day in readings},
        stated_peak_mw=stand_in.peak_mw if stand_in else None,
    )


def _watts(day: DayReadings) -> Floats:
    window = max(day.minutes, PEAK_MINUTES)
    watts = np.maximum(day.wh, 0).reshape(-1, window // day.minutes).sum(axis=1) * (60 // window)
    return np.where(np.repeat(day.wh == MISSING, day.minutes // TICK), np.nan, np.repeat(watts, window // TICK))
