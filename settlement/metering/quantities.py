"""The energy and peaks that are settled: real readings, and whatever stands in for the missing ones."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

import numpy as np
from django.db.models import Max
from numpy.typing import NDArray

from settlement.metering.meters import meter_days, metered_totals, readings_of
from settlement.metering.stand_ins import stand_ins
from settlement.metering.unread import day_spans
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Calendar, Month, days_between


class StoredMeters:
    """A gap counts as nothing here; `gaps` is what refuses to bill one."""

    def __init__(self, snapshot: Snapshot, calendar: Calendar) -> None:
        self.snapshot, self.calendar = snapshot, calendar

    def total_wh(self, point: str, month: Month) -> int:
        stand_in = stand_ins(self.snapshot, month).get(point)
        return metered_totals(self.snapshot, month).get(point, 0) + (stand_in.wh if stand_in else 0)

    def hourly_wh(self, point: str, month: Month) -> NDArray[np.int64]:
        return self.hourly_table([point], month)[:, 0]

    def hourly_table(self, points: Collection[str], month: Month) -> NDArray[np.int64]:
        """Clock hours x points."""
        column, spans = {point: index for index, point in enumerate(points)}, day_spans(month, self.calendar)
        table = np.zeros((len(column), spans[month.last_day].stop // 60), dtype=np.int64)
        days = meter_days(self.snapshot, month.first_day, month.last_day).filter(point__in=column)
        for each in readings_of(days):
            hours = slice(spans[each.day].start // 60, spans[each.day].stop // 60)
            table[column[each.point], hours] = np.maximum(each.wh, 0).reshape(-1, 60 // each.minutes).sum(axis=1)
        for point, stand_in in stand_ins(self.snapshot, month).items():
            if point in column:
                table[column[point]] += stand_in.hourly_wh
        return table.T

    def peaks_mw(self, first: date, last: date) -> dict[str, Decimal]:
        """Over whole months."""
        metered = meter_days(self.snapshot, first, last).values_list("point").annotate(Max("peak_w"))
        peaks = {point: Decimal(watts).scaleb(-6) for point, watts in metered}
        for month in sorted(set(map(Month.of, days_between(first, last)))):
            for point, stand_in in stand_ins(self.snapshot, month).items():
                if stand_in.peak_mw is not None:
                    peaks[point] = max(stand_in.peak_mw, peaks.get(point, stand_in.peak_mw))
        return peaks
