"""The kind of plan: a pre-dispatch, or a re-dispatch of the day's latest plan."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch.daily.case import DayInputs
from settlement.planning.dispatch.daily.data import daily_data
from settlement.planning.dispatch.daily.reports import daily_reports
from settlement.planning.dispatch.daily.result import DAILY, DailyOptions, DailyResult, Redispatch
from settlement.planning.dispatch.water import long_reservoirs
from settlement.planning.dispatch.weekly_result import WEEKLY, WeeklyResult
from settlement.planning.kinds import PlanKind, Planned, Progress
from settlement.planning.models import PlanRun
from settlement.planning.queries import plan_covering, require_plan
from settlement.register.snapshot import Snapshot
from tariffs.calendar import ONE_DAY
from tariffs.dispatch.daily.case import DayCase
from tariffs.dispatch.daily.plan import DayPlan, Opening
from tariffs.dispatch.daily.review import water_use
from tariffs.dispatch.demand.weeks import days_of_week, week_start
from tariffs.refusal import Refusal, listing

# Less than this is round-off.
LEAST_MW = 1e-3


def calculate_day(snapshot: Snapshot, options: DailyOptions, progress: Progress) -> Planned[DailyResult]:
    # Imported here, so that pages that only show plans do not load the solver.
    from tariffs.dispatch.daily.commitment import plan_day, redispatch

    day, change = options.day, _redispatch_asked(snapshot, options)
    if (weekly_run := plan_covering(WEEKLY, snapshot, day)) is None:
        cause = gettext("No weekly plan covers %(day)s, and a day needs its water values. Calculate one first.")
        raise Refusal(cause % {"day": day})
    weekly: WeeklyResult = weekly_run.result()
    inputs, yesterday = DayInputs(snapshot, day, weekly), _plan_of(snapshot, day - ONE_DAY)
    case = inputs.case(options)
    opening = inputs.opening(case, yesterday.closing if yesterday else Opening())

    progress(gettext("Choosing the units of each hour"))
    if change is None:
        plan, changes = plan_day(case, opening), []
    else:
        earlier: DailyResult = require_plan(change.follows).result()
        hour = change.from_hour - 1
        plan = redispatch(case, earlier.plan, hour, _storage_then(earlier, hour, opening, case))
        changes = [*earlier.redispatches, change]

    regulating = long_reservoirs(snapshot)
    weekly_hm3 = {each.name: each.turbined_hm3[inputs.week] for each in weekly.hydros if each.name in regulating}
    week = [plan if other == day else _plan_of(snapshot, other) for other in days_of_week(week_start(day))]
    result = DailyResult(
        day=day,
        weekly_run=weekly_run.run,
        kinds={**(earlier.kinds if change else {}), **inputs.kinds(case)},
        plan=plan,
        midnight_hm3=opening.storage_hm3,
        water=water_use(weekly_hm3, [each for each in week if each]),
        redispatches=changes,
    )
    warnings = [*_warnings(result, weekly, earlier.plan if change else None), *inputs.warnings]
    return Planned(result=result, first_day=day, last_day=day, warnings=warnings)


def _plan_of(snapshot: Snapshot, day: date) -> DayPlan | None:
    run = plan_covering(DAILY, snapshot, day)
    return run.result().plan if run else None


def _redispatch_asked(snapshot: Snapshot, options: DailyOptions) -> Redispatch | None:
    if options.from_hour is None and options.cause is None and options.reason is None:
        return None
    if options.from_hour is None or options.cause is None:
        raise Refusal(gettext("A re-dispatch needs its first hour (--from-hour) and its cause (--cause)."))
    latest: PlanRun | None = plan_covering(DAILY, snapshot, options.day)
    if latest is None:
        raise Refusal(gettext("%(day)s has no pre-dispatch to change. Plan the day first.") % {"day": options.day})
    if latest.options() == options:
        # Asked for again, it takes its own place instead of following itself.
        again: Redispatch = latest.result().redispatches[-1]
        return again
    return Redispatch(options.from_hour, options.cause, options.reason, follows=latest.run)


def _storage_then(earlier: DailyResult, hour: int, midnight: Opening, case: DayCase) -> dict[str, float]:
    """Where the earlier plan had each reservoir, moved by whatever has since been learnt of its level at midnight."""
    planned = earlier.plan.opening.after(earlier.plan.hours[:hour]).storage_hm3
    known, storage = _midnight_known(earlier, hour), {}
    for name, level in midnight.storage_hm3.items():
        moved = planned[name] + level - known[name] if name in known else level
        storage[name] = min(max(moved, case.waters[name].min_hm3), case.waters[name].max_hm3)
    return storage


def _midnight_known(result: DailyResult, hour: int) -> dict[str, float]:
    """The levels at midnight, as the run that planned the last of the kept hours knew them."""
    if not hour:
        return dict(result.plan.opening.storage_hm3)
    while result.redispatches and (last := result.redispatches[-1]).from_hour > hour:
        result = require_plan(last.follows).result()
    return dict(result.midnight_hm3)


def _moves_a_unit(plan: DayPlan, earlier: DayPlan) -> bool:
    return any(
        now.plants.keys() != before.plants.keys()
        or any(abs(plant.mw - before.plants[name].mw) > LEAST_MW for name, plant in now.plants.items())
        for now, before in zip(plan.hours, earlier.hours, strict=True)
    )


def _warnings(result: DailyResult, weekly: WeeklyResult, earlier: DayPlan | None) -> Iterator[str]:
    if earlier and not _moves_a_unit(result.plan, earlier):
        yield gettext("This re-dispatch moves no unit. Its cause changes no input: load what changed first.")
    hours = list(enumerate(result.plan.hours, 1))
    if shed := [number for number, hour in hours if sum(hour.deficit_mw.values()) > LEAST_MW]:
        yield gettext("Load is shed in these hours: %(hours)s.") % {"hours": listing(shed, most=len(hours))}
    if short := [number for number, hour in hours if hour.reserve_needed_mw - hour.reserve_mw > LEAST_MW]:
        yield gettext("The reserve is short in these hours: %(hours)s.") % {"hours": listing(short, most=len(hours))}
    if flagged := [use.plant for use in result.water if use.flagged]:
        warning = gettext("The week's water use is more than 5 percent off the weekly plan at: %(names)s (MPD.3.6.14).")
        yield warning % {"names": listing(flagged)}
    if weekly.ends_soon_after(result.day):
        warning = gettext("The weekly plan %(run)d ends soon after this day, which understates its water values.")
        yield warning % {"run": result.weekly_run}
    if result.plan.gap:
        warning = gettext("The solver ran out of time. A plan up to %(amount).2f balboas cheaper may exist.")
        yield warning % {"amount": result.plan.gap}


DAILY_PLAN = PlanKind(
    name=DAILY,
    title=_("Daily pre-dispatch"),
    explanation=_(
        "Choose each hour's units at least cost, with the weekly plan's water values. "
        "Given an hour and a cause, plan the rest of the day again."
    ),
    options=DailyOptions,
    result=DailyResult,
    calculate=calculate_day,
    reports=daily_reports,
    data=daily_data,
)
