"""What counts in place of a month's missing readings.

Nothing here is stored. It is laid over the real readings each time, so a real reading displaces it by arriving.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from settlement.metering.meters import metered_totals
from settlement.metering.models import INTERVALS
from settlement.metering.stand_in_rows import EnergyEstimated, MonthMetered, of_month
from settlement.metering.unread import day_spans, runs, unread_in
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Estimation
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.money import mwh, whole_wh

# The shortest interval divides all the others, so real readings may come at another interval than their estimate.
TICK = min(INTERVALS)


@dataclass(frozen=True, eq=False, kw_only=True)
class StandIn:
    hourly_wh: NDArray[np.int64]
    minutes: int
    still_unread: Sequence[range] = ()
    # Only a monthly total has one. An estimate never sets a peak.
    peak_mw: Decimal | None = None

    @property
    def wh(self) -> int:
        return int(self.hourly_wh.sum())

    @property
    def estimation(self) -> Estimation:
        return Estimation(minutes=self.minutes, energy_mwh=mwh(self.wh), monthly_total=self.peak_mw is not None)


def stand_ins(snapshot: Snapshot, month: Month) -> Mapping[str, StandIn]:
    return snapshot.keep(("stand_ins", month), lambda: dict(_stand_ins(snapshot, month)))


def _stand_ins(snapshot: Snapshot, month: Month) -> Iterator[tuple[str, StandIn]]:
    totals, estimated = of_month(snapshot, MonthMetered, month), of_month(snapshot, EnergyEstimated, month)
    if not totals and not estimated:
        return
    days, unread = day_spans(month, regime_of(snapshot).calendar), unread_in(snapshot, month)
    for point in sorted(unread.keys() & {*totals, *estimated}):
        missing = np.zeros(days[month.last_day].stop // TICK, dtype=bool)
        for span in unread[point]:
            missing[span.start // TICK : span.stop // TICK] = True
        # A total was measured, so it comes before an estimate, unless later readings have already passed it.
        total = totals.get(point)
        if total and (left := whole_wh(total.energy_mwh) - metered_totals(snapshot, month).get(point, 0)) >= 0:
            wh = np.zeros(len(missing), dtype=np.int64)
            wh[missing] = _evenly(np.array([left]), int(missing.sum()))
            yield point, StandIn(hourly_wh=_by_hour(wh), minutes=int(missing.sum()) * TICK, peak_mw=total.peak_mw)
        elif point in estimated and (stand_in := _estimated(estimated[point], missing, days)).minutes:
            yield point, stand_in


def _estimated(row: EnergyEstimated, missing: NDArray[np.bool_], days: Mapping[date, range]) -> StandIn:
    wh, covered = np.zeros(len(missing), dtype=np.int64), np.zeros_like(missing)
    for each in row.estimates:
        midnight = days[each.day].start
        ticks = slice((midnight + each.start) // TICK, (midnight + each.end) // TICK)
        wh[ticks], covered[ticks] = _evenly(np.array(each.wh), each.minutes // TICK), True
    return StandIn(
        hourly_wh=_by_hour(wh * missing),
        minutes=int((missing & covered).sum()) * TICK,
        still_unread=list(runs(missing & ~covered, TICK)),
    )


def _evenly(wh: NDArray[np.int64], parts: int) -> NDArray[np.int64]:
    """Each value as whole parts that add up to it."""
    return np.diff(wh[:, None] * np.arange(parts + 1) // parts).ravel()


def _by_hour(wh: NDArray[np.int64]) -> NDArray[np.int64]:
    return wh.reshape(-1, 60 // TICK).sum(axis=1)
