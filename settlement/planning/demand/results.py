"""What the studies give, rounded as it is shown. The fields are the keys of the commands' JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from settlement.planning.figures import figure
from tariffs.dispatch.demand.checks import Deviations, WeekCheck
from tariffs.dispatch.demand.weeks import ONE_WEEK


def thousandths(value: float) -> Decimal:
    return figure(value, 3)


@dataclass(frozen=True)
class WeekBlocks:
    start: date
    blocks_mwh: Sequence[float]


@dataclass(frozen=True)
class BlocksStudy:
    weeks: Sequence[WeekBlocks]


@dataclass(frozen=True, kw_only=True)
class Indicators:
    weeks: int
    mean_deviation_mwh: Decimal
    mean_deviation_percent: Decimal
    standard_deviation_mwh: Decimal | None

    @classmethod
    def of(cls, found: Deviations) -> "Indicators":
        return cls(
            weeks=found.weeks,
            mean_deviation_mwh=thousandths(found.mean_mwh),
            mean_deviation_percent=thousandths(100 * found.mean_relative),
            standard_deviation_mwh=None if found.standard_mwh is None else thousandths(found.standard_mwh),
        )


@dataclass(frozen=True, kw_only=True)
class CheckedWeek:
    start: date
    real_mwh: Decimal
    forecast_mwh: Decimal
    autoregressive: bool
    atypical: bool
    deviation_mwh: Decimal
    deviation_percent: Decimal
    dpapm_percent: Decimal | None
    alarm: bool
    new_forecast_due: date | None
    overall: Indicators
    last_52_weeks: Indicators

    @classmethod
    def of(cls, check: WeekCheck) -> "CheckedWeek":
        week = check.week
        return cls(
            start=week.start,
            real_mwh=thousandths(week.real_mwh),
            forecast_mwh=thousandths(week.forecast_mwh),
            autoregressive=week.autoregressive,
            atypical=week.atypical,
            deviation_mwh=thousandths(week.deviation_mwh),
            deviation_percent=thousandths(100 * week.relative_deviation),
            dpapm_percent=None if check.moving_deviation is None else thousandths(100 * check.moving_deviation),
            alarm=check.new_forecast_due is not None,
            new_forecast_due=check.new_forecast_due,
            overall=Indicators.of(check.overall),
            last_52_weeks=Indicators.of(check.last_year),
        )


@dataclass(frozen=True, kw_only=True)
class ZoneCheck:
    zone: str | None
    # The weeks that close five typical ones; those of them that ring; and the runs of such weeks.
    eligible_weeks: int
    alarms: int
    alarm_runs: int
    weeks: Sequence[CheckedWeek]

    @classmethod
    def of(cls, zone: str | None, checks: Sequence[WeekCheck]) -> "ZoneCheck":
        ringing = {check.week.start for check in checks if check.new_forecast_due}
        return cls(
            zone=zone,
            eligible_weeks=sum(check.can_ring for check in checks),
            alarms=len(ringing),
            alarm_runs=sum(start - ONE_WEEK not in ringing for start in ringing),
            weeks=[CheckedWeek.of(check) for check in checks],
        )


@dataclass(frozen=True, kw_only=True)
class DayAhead:
    day: date
    atypical: bool
    mwh: Decimal
    hours_mw: Sequence[Decimal]


@dataclass(frozen=True, kw_only=True)
class WeekAhead:
    zone: str | None
    start: date
    mwh: Decimal
    autoregressive: bool
    # None where the history lacks that week of the year.
    blocks_mwh: Sequence[Decimal] | None
    days: Sequence[DayAhead]


@dataclass(frozen=True)
class ForecastStudy:
    zones: Sequence[ZoneCheck]
    ahead: Sequence[WeekAhead] = ()
