"""The decree's values. Later decrees replaced some, so each is a parameter."""

from dataclasses import dataclass
from decimal import Decimal

from tariffs.calendar import Calendar
from tariffs.versions import RULES_VERSION as RULES_VERSION

CALENDAR = Calendar("America/Montevideo", 1, "UY")

# The decree divides by these in leap years too.
HOURS_IN_YEAR, WEEKS_IN_YEAR, MONTHS_IN_YEAR = 8760, 52, 12
MW_PLACES = 6


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The decree gives no value for those without a default."""

    return_percent: Decimal
    correction_percent: Decimal
    loss_factor_500: Decimal
    loss_factor_150: Decimal
    slack_node: str
    dry_percent: Decimal = Decimal(5)
    wet_percent: Decimal = Decimal(25)
    marginal_mw: Decimal = Decimal(1)
    last_stamp_year: int = 2010


@dataclass(frozen=True, kw_only=True)
class PeakPeriod:
    """The clock hours that start inside it (3.4.1)."""

    hours: tuple[int, ...] = (18, 19, 20, 21)
    summer_hours: tuple[int, ...] = (19, 20, 21, 22)
