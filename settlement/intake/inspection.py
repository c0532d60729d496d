"""What a load does with the days that it is about to record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl
from django.utils.translation import gettext as _

from settlement.intake.table import Loading
from settlement.metering.validation import checks, thresholds
from settlement.metering.validation.context import rated
from settlement.metering.validation.operations import open_findings
from settlement.metering.validation.review import review
from settlement.metering.validation.shapes import shapes_of
from settlement.metering.validation.wording import as_warnings, millions, moment
from settlement.register.snapshot import Snapshot

MOST_POINTS_REFUSED = 50

# Point, day, slot (0 is the day's first interval) and a translated cause.
Refuse = Callable[[str, date, int, str], None]


def inspect_days(days: Sequence[pl.DataFrame], snapshot: Snapshot, loading: Loading, refuse: Refuse) -> None:
    """Refuse the impossible readings, and see that the suspicious ones get findings once the load is recorded.

    Call it before recording `days`: frames of `point`, `day`, `minutes` and `wh` (a list of Wh, -1 for a missing
    reading), each changed day whole. It may be called many times in one load, each time with whole days of some points.
    `refuse` is called a bounded number of times, and must add a problem to the load. The slot that it is given may be
    one that was stored before, which the file does not hold: blame any row of that point and day then.
    Findings and their warnings need nothing more from the caller: they come from `loading.last_checks`.
    """
    if not any(len(frame) for frame in days):
        return
    shapes = rated(shapes_of(days), snapshot)
    _refuse_impossible(shapes, loading, refuse)
    pending = next((check for check in loading.last_checks if isinstance(check, _PendingReview)), None)
    if pending is None:
        loading.last_checks.append(pending := _PendingReview(loading, snapshot))
    pending.shapes.append(shapes)


@dataclass
class _PendingReview:
    loading: Loading
    # Readings come after the register, which this snapshot has already read.
    snapshot: Snapshot
    shapes: list[pl.DataFrame] = field(default_factory=list)

    def __call__(self, _whole: Snapshot) -> None:
        if not self.loading.problems:
            days = pl.concat(self.shapes).unique(["point", "day"], keep="last")
            if numbers := review(self.loading.log, self.snapshot, days):
                self.loading.warnings += as_warnings(open_findings().filter(number__in=numbers))


def _refuse_impossible(shapes: pl.DataFrame, loading: Loading, refuse: Refuse) -> None:
    """Once for each point, on its first such day."""
    days = checks.impossible(shapes).with_columns(days=pl.len().over("point"))
    first = days.sort("day", "point").unique("point", keep="first", maintain_order=True)
    for day in first.head(MOST_POINTS_REFUSED).iter_rows(named=True):
        refuse(day["point"], day["day"], day["top_slot"], _why_impossible(day))
    loading.problems.unlisted += max(len(first) - MOST_POINTS_REFUSED, 0)


def _why_impossible(day: dict[str, Any]) -> str:
    times, per_hour = day["peak"] / day["largest"], 60 // day["minutes"]
    cause = _("%(point)s cannot give %(found)s MW on %(when)s with %(capacity)s MW installed") % {
        "point": day["point"],
        "found": millions(day["peak"]),
        "when": moment(day["day"], day["peak_at"]),
        "capacity": millions(day["largest"]),
    }
    if day["days"] > 1:
        cause += " " + _("(%(count)d days are like this)") % {"count": day["days"]}
    if times > thresholds.TOO_LARGE:
        advice = _("check the unit, since kWh read as MWh are 1,000 times too large")
    elif times <= per_hour * thresholds.ABOVE_CAPACITY:
        advice = _("check whether the values are power and not energy; if the plant has grown, load its capacity first")
    else:
        advice = _("check the value and its unit; if the plant has grown, load its capacity first")
    return f"{cause}; {advice}"
