"""A stored run's workings, beside the inputs that they do not repeat."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from settlement.regimes.panama.inputs import connection_assets, declared_peaks, market_for
from settlement.regimes.panama.levelised import CND_SHARE, DISCOUNT, SoiPlanned, period_years
from settlement.regimes.panama.parameters import period_for, setting_day
from settlement.regimes.panama.stored import FinalWorkings, typed_workings
from settlement.register.snapshot import Snapshot
from tariffs.panama.levelised_soi import SoiYear
from tariffs.panama.market import ConnectionAsset
from tariffs.panama.rules import CALENDAR, Rules, SoiMethod
from tariffs.panama.standing import Standing, standings
from tariffs.panama.tariff import Workings


@dataclass(frozen=True, kw_only=True)
class LevelisedStudy:
    years: range
    figures: Sequence[SoiYear]
    discount_percent: Decimal
    cnd_percent: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Basis:
    workings: Workings
    rules: Rules
    zones: Sequence[int]
    standings: Sequence[Standing]
    connections: Sequence[ConnectionAsset]
    levelised: LevelisedStudy | None


def basis_of(snapshot: Snapshot, year: int, stored_workings: Any) -> Basis:
    market, months = market_for(snapshot, year), CALENDAR.months(year)
    workings = typed_workings(stored_workings)
    if isinstance(workings, FinalWorkings):
        # A true-up stores no peak of zero, and leaves the connection charges as they were.
        peaks, connections = dict.fromkeys(market.points, Decimal(0)) | workings.peaks_mw, []
    else:
        peaks, connections = declared_peaks(snapshot, year), connection_assets(snapshot, year)
    is_levelised = market.rules.soi_method == SoiMethod.LEVELISED and not isinstance(workings, FinalWorkings)
    return Basis(
        workings=workings,
        rules=market.rules,
        zones=sorted({market.node(node, month).zone for node in market.nodes for month in months}),
        standings=standings(market, peaks, months),
        connections=connections,
        levelised=_levelised_study(snapshot, year) if is_levelised else None,
    )


def _levelised_study(snapshot: Snapshot, year: int) -> LevelisedStudy:
    period = period_for(snapshot, year)
    day = setting_day(period.start)
    discount = DISCOUNT.on(snapshot, day)
    assert discount is not None, "the run could not have been calculated"
    return LevelisedStudy(
        years=period.years,
        figures=period_years(snapshot.rows(SoiPlanned), period.years),
        discount_percent=discount,
        cnd_percent=CND_SHARE.on(snapshot, day),
    )
