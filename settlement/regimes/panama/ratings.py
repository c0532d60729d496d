"""What the register says that each point's meter can read."""

from collections import defaultdict
from decimal import Decimal

from settlement.protocol.regime import Rating
from settlement.regimes.panama.market_tables import CapacityRecorded, PointRegistered
from settlement.regimes.panama.year_tables import PeakDeclared, PeakMeasured
from settlement.register.snapshot import Snapshot
from tariffs.charges import Side
from tariffs.panama.market import PointKind
from tariffs.panama.rules import CALENDAR


def point_ratings(snapshot: Snapshot) -> dict[str, Rating]:
    capacity = snapshot.by_subject(CapacityRecorded)
    expected, fixed = defaultdict[str, dict[int, Decimal]](dict), defaultdict[str, set[int]](set)
    for forecast in snapshot.rows(PeakDeclared):
        expected[forecast.point][forecast.year] = forecast.peak_mw or forecast.energy_mwh / CALENDAR.hours(
            forecast.year
        )
    for peak in snapshot.rows(PeakMeasured):
        fixed[peak.point].add(peak.year)
    return {
        point: Rating(
            supplies=versions[-1].kind.side == Side.GENERATION,
            is_plant=versions[-1].kind == PointKind.GENERATOR,
            capacity_mw={row.since: row.capacity_mw for row in capacity.get(point, ())},
            expected_mw=expected[point],
            pays_on_peak=versions[-1].kind == PointKind.DEMAND,
            peak_fixed_in=frozenset(fixed[point]),
        )
        for point, versions in snapshot.by_subject(PointRegistered).items()
    }
