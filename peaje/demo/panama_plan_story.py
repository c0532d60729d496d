"""The Panama demo, with scenarios that come from a dispatch plan instead of a file."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from peaje.demo import panama_story, steps
from peaje.demo.panama.planning import plan_start, write_planned_market
from peaje.demo.stage import ACTOR, Stage
from settlement.planning.dispatch.risk_plan import RISK_PLAN, RiskOptions
from settlement.planning.dispatch.supply_tables import UnitRegistered
from settlement.planning.dispatch.weekly_case import WeeklyOptions
from settlement.planning.dispatch.weekly_plan import WEEKLY_PLAN
from settlement.planning.kinds import Options, PlanKind
from settlement.planning.models import PlanConfirmation
from settlement.planning.operations import confirm_plan
from settlement.planning.queries import plan_covering, plans_of, require_plan
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.snapshot import Snapshot
from tariffs.panama.rules import CALENDAR
from tariffs.refusal import Refusal

INVENTED = gettext_noop("The network, the line revenue, the readings, the costs and the rivers' flows are invented.")
CAST = panama_story.CAST
# The methodology's 50 each way take minutes.
SERIES, OPENINGS = 12, 8


def play(stage: Stage) -> int:
    """Gives the tariff year that was closed."""
    snapshot = Snapshot.latest()
    loaded = [row.year for row in snapshot.rows(PeakDeclared)]
    if loaded and not snapshot.rows(UnitRegistered):
        raise Refusal(
            _("This installation holds the demo without a plan. Unset PEAJE_HOME, or point it at an empty folder.")
        )
    year = min(loaded) if loaded else steps.load_market(stage, CALENDAR, write_planned_market)
    run = _plan(stage, year)
    # The third year only keeps the first two from emptying the reservoirs (DMP.3.1.5).
    for each in (year, year + 1):
        if not PlanConfirmation.objects.filter(year=each).exists():
            stage.say(_("Confirming the plan's scenarios for tariff year %(year)d") % {"year": each})
            confirm_plan(require_plan(run), each, actor=ACTOR)
    return panama_story.play(stage)


def _plan(stage: Stage, year: int) -> int:
    start = plan_start(year)
    if stored := plans_of(WEEKLY_PLAN.name, Snapshot.latest()).filter(first_day=start).first():
        return stored.run
    for each in (year, year + 1):
        if not plan_covering(RISK_PLAN.name, Snapshot.latest(), date(each, 7, 1)):
            _calculate(stage, RISK_PLAN, RiskOptions(year=each))
    options = WeeklyOptions(start=start, series=SERIES, openings=OPENINGS, network=True)
    return _calculate(stage, WEEKLY_PLAN, options)


def _calculate(stage: Stage, plan: PlanKind[Options, Any], options: Options) -> int:
    job = stage.run_job("plan", plan=plan.name, options=plan.options_format.dump(options))
    stage.say(f"  {job.outcome}")
    return int(job.result["run"])
