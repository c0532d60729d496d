"""Whose each point is in a month, and where its declared peak is kept."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal

from settlement.protocol.regime import Holding
from settlement.regimes.panama.inputs import market_for, market_of_points, of_year
from settlement.regimes.panama.market_tables import PointRegistered
from settlement.regimes.panama.month import KIND_LABELS
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.market import PointKind
from tariffs.panama.rules import CALENDAR

# Art. 189 n.
DAYS_TO_DECLARE = 10


def holdings(snapshot: Snapshot, month: Month, only: frozenset[str] | None = None) -> Mapping[str, Holding]:
    year = CALENDAR.year_of(month)
    market = market_for(snapshot, year) if only is None else market_of_points(snapshot, year, only)

    def holding(code: str) -> Holding:
        point = market.point(code, month)
        node = market.node(point.node, month)
        return Holding(
            point=code,
            agent=point.agent,
            kind=KIND_LABELS[point.kind],
            node=node.name,
            zone=node.zone,
            active=market.is_active(code, month),
            declares_peak=point.kind == PointKind.DEMAND,
        )

    return snapshot.keep(("holdings", month, only), lambda: {code: holding(code) for code in sorted(market.points)})


def points_ever_of(snapshot: Snapshot, agent: str) -> Collection[str]:
    return {row.point for row in snapshot.rows_with(PointRegistered, "agent", [agent])}


def forecast_peaks(snapshot: Snapshot, year: int) -> Mapping[str, Decimal | None]:
    return {row.point: row.peak_mw for row in of_year(snapshot, PeakDeclared, year)}


def forecast_with_peak(snapshot: Snapshot, year: int, point: str, peak_mw: Decimal) -> Row:
    (row,) = (row for row in of_year(snapshot, PeakDeclared, year) if row.point == point)
    return replace(row, peak_mw=peak_mw)
