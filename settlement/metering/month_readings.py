"""One point's month as it was settled, hour by hour, with the events that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from settlement.metering.meters import meter_days
from settlement.metering.quantities import StoredMeters
from settlement.metering.stand_in_rows import EnergyEstimated, MonthMetered, of_month
from settlement.metering.stand_ins import stand_ins
from settlement.metering.unread import day_spans
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Estimation
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


@dataclass(frozen=True, eq=False, kw_only=True)
class MonthReadings:
    # For each clock hour: real readings, and what stands in for the missing ones.
    read_wh: NDArray[np.int64]
    stand_in_wh: NDArray[np.int64]
    hours_of: Mapping[date, slice]
    # The event that last set each day's readings.
    day_positions: Mapping[date, int]
    estimation: Estimation | None
    stand_in_row: EnergyEstimated | MonthMetered | None
    positions: frozenset[int]

    @property
    def wh(self) -> NDArray[np.int64]:
        return self.read_wh + self.stand_in_wh

    def by_day(self, hourly_wh: NDArray[np.int64]) -> dict[date, int]:
        return {day: int(hourly_wh[hours].sum()) for day, hours in self.hours_of.items()}


def month_readings(snapshot: Snapshot, point: str, month: Month) -> MonthReadings:
    return snapshot.keep(("month readings", point, month), lambda: _read(snapshot, point, month))


def _read(snapshot: Snapshot, point: str, month: Month) -> MonthReadings:
    calendar = regime_of(snapshot).calendar
    settled, stand_in = StoredMeters(snapshot, calendar).hourly_wh(point, month), stand_ins(snapshot, month).get(point)
    stand_in_wh = stand_in.hourly_wh if stand_in else np.zeros_like(settled)
    days = dict(
        meter_days(snapshot, month.first_day, month.last_day).filter(point=point).values_list("day", "position")
    )
    row = stand_in_row(snapshot, point, month)
    return MonthReadings(
        read_wh=settled - stand_in_wh,
        stand_in_wh=stand_in_wh,
        hours_of={day: slice(span.start // 60, span.stop // 60) for day, span in day_spans(month, calendar).items()},
        day_positions=days,
        estimation=stand_in.estimation if stand_in else None,
        stand_in_row=row,
        positions=frozenset([*days.values(), *([snapshot.positions(type(row))[row]] if row else [])]),
    )


def stand_in_row(snapshot: Snapshot, point: str, month: Month) -> EnergyEstimated | MonthMetered | None:
    stand_in = stand_ins(snapshot, month).get(point)
    if stand_in is None:
        return None
    if stand_in.estimation.monthly_total:
        return of_month(snapshot, MonthMetered, month)[point]
    return of_month(snapshot, EnergyEstimated, month)[point]
