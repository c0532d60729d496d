"""The regulation's clock, percentages, thresholds and zone lists."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from tariffs.calendar import Calendar, Month
from tariffs.versions import RULES_VERSION as RULES_VERSION

CALENDAR = Calendar(time_zone="America/Panama", first_month=7, country="PA")
PERIOD_YEARS = 4


class FlowBasis(StrEnum):
    ANNUAL_MAX = "annual_max"
    PER_SCENARIO = "per_scenario"


class SoiMethod(StrEnum):
    YEARLY = "yearly"
    LEVELISED = "levelised"


class TrueUpScenarios(StrEnum):
    TYPICAL = "typical"
    HOURLY = "hourly"


@dataclass(frozen=True, kw_only=True)
class Rules:
    """One tariff year's settings. The defaults are the regulation's; each field is also a parameter."""

    flow_basis: FlowBasis = FlowBasis.ANNUAL_MAX
    soi_method: SoiMethod = SoiMethod.YEARLY
    true_up_scenarios: TrueUpScenarios = TrueUpScenarios.TYPICAL
    transition_end: date | None = None
    month_rule_day: int = 15
    generation_percent: Decimal = Decimal(70)
    indexed_percent: Decimal = Decimal(67)
    credit_percent: Decimal = Decimal(95)
    imbalance_percent: Decimal = Decimal(10)
    trade_warning_percent: Decimal = Decimal(10)
    small_plant_mw: Decimal = Decimal(5)
    exemption_limit_mw: Decimal = Decimal(20)
    sporadic_free_mw: Decimal = Decimal(10)
    sporadic_partial_mw: Decimal = Decimal(20)
    transition_generation_zones: tuple[int, ...] = (6, 7, 9)
    transition_free_demand_zones: tuple[int, ...] = (1, 2, 3, 4)
    valley_hours: tuple[int, ...] = tuple(range(0, 6))
    peak_hours: tuple[int, ...] = tuple(range(9, 17))

    def first_month(self, change: date) -> Month:
        """The month rule (Art. 197 step 1): the first month for which a dated change counts."""
        return Month.of(change).shift(0 if change.day <= self.month_rule_day else 1)

    def counts(self, change: date | None, month: Month) -> bool:
        if change is None:
            return False
        return change <= month.first_day or self.first_month(change) <= month

    def running(self, start: date, end: date | None, month: Month) -> bool:
        return self.counts(start, month) and not self.counts(end, month)
