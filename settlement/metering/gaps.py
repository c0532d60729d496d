"""Where a point should have readings, and has neither them nor anything in their place."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from settlement.metering.stand_ins import stand_ins
from settlement.metering.unread import unread_in
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import listing

MOST_POINTS_NAMED = 50


@dataclass(frozen=True)
class Gap:
    """Local times; the gap stops just before `end`."""

    start: datetime
    end: datetime

    def __str__(self) -> str:
        return _("%(start)s to %(end)s") % {
            "start": f"{self.start:%Y-%m-%d %H:%M}",
            "end": f"{self.end:%Y-%m-%d %H:%M}",
        }


def gaps_in(snapshot: Snapshot, month: Month) -> dict[str, list[Gap]]:
    calendar, filled = regime_of(snapshot).calendar, stand_ins(snapshot, month)
    left = {
        point: filled[point].still_unread if point in filled else spans
        for point, spans in unread_in(snapshot, month).items()
    }
    return {
        point: [Gap(*(calendar.moment(month.first_day, edge) for edge in (span.start, span.stop))) for span in spans]
        for point, spans in left.items()
        if spans
    }


def gap_causes(snapshot: Snapshot, month: Month) -> list[str]:
    """Why the month cannot be settled. Points that lack the same hours share a sentence."""
    alike: defaultdict[tuple[Gap, ...], list[str]] = defaultdict(list)
    for point, spans in gaps_in(snapshot, month).items():
        alike[tuple(spans)].append(point)
    causes = [
        ngettext(
            "%(points)s has no readings in %(month)s from %(gaps)s.",
            "%(points)s have no readings in %(month)s from %(gaps)s.",
            len(points),
        )
        % {"points": listing(points, MOST_POINTS_NAMED), "month": month, "gaps": listing(spans)}
        for spans, points in list(alike.items())[:MOST_POINTS_NAMED]
    ]
    if others := [point for points in list(alike.values())[MOST_POINTS_NAMED:] for point in points]:
        causes.append(
            _("Readings of %(month)s are also missing for %(points)s.") % {"month": month, "points": listing(others)}
        )
    return causes
