"""What is asked of a day's plan, and what is stored of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from django.utils.translation import gettext_noop as _

from settlement.register.columns import Choice, Day, Text, Whole, YesNo
from tariffs.dispatch.daily.plan import Cause, DayPlan
from tariffs.dispatch.daily.review import WaterUse
from tariffs.dispatch.demand.weeks import HOURS_IN_DAY

DAILY = "daily"


@dataclass(frozen=True, kw_only=True)
class DailyOptions:
    day: Annotated[date, Day(_("day to plan"))]
    from_hour: Annotated[int | None, Whole(_("re-dispatch from this hour, 1 to 24"), least=1, most=HOURS_IN_DAY)] = None
    cause: Annotated[Cause | None, Choice(_("cause of the re-dispatch"), options=Cause)] = None
    reason: Annotated[str | None, Text(_("what happened"))] = None
    no_network: Annotated[bool, YesNo(_("plan without the network"))] = False
    allow_deficit: Annotated[bool, YesNo(_("shed load where supply falls short"))] = False


@dataclass(frozen=True)
class Redispatch:
    from_hour: int
    cause: Cause
    reason: str | None
    # The run whose earlier hours it keeps.
    follows: int


@dataclass(frozen=True, kw_only=True)
class DailyResult:
    day: date
    weekly_run: int
    # Of each plant: a unit's kind, `reservoir` or `run_of_river` for a hydro plant, or `import`.
    kinds: Mapping[str, str]
    plan: DayPlan
    # The storage at midnight as it was known to this run, which may be later than the plan's first hours.
    midnight_hm3: Mapping[str, float]
    water: Sequence[WaterUse]
    # All that led to this plan, the first first.
    redispatches: Sequence[Redispatch] = ()
