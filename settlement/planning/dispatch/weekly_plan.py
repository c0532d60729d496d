"""`plan weekly`: the medium-term policy (DMP.3)."""

from collections.abc import Iterator

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch import weekly_reports
from settlement.planning.dispatch.demand import days_of
from settlement.planning.dispatch.handover import hand_over
from settlement.planning.dispatch.weekly_case import WeeklyOptions, weekly_case
from settlement.planning.dispatch.weekly_result import WEEKLY, WeeklyResult, weekly_result
from settlement.planning.figures import figure
from settlement.planning.kinds import PlanKind, Planned, Progress
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.dispatch.weekly import Sampling, solve_weekly
from tariffs.dispatch.weekly.policy import Bounds
from tariffs.refusal import listing

# DMP.3.1.8.
MOST_ITERATIONS = 10


def calculate(snapshot: Snapshot, options: WeeklyOptions, progress: Progress) -> Planned[WeeklyResult]:
    def report(bounds: Bounds) -> None:
        text = gettext("Iteration %(done)d of %(all)d: lower bound %(lower)s, upper bound %(upper)s ± %(margin)s")
        money = {name: written(figure(getattr(bounds, name))) for name in ("lower", "upper", "margin")}
        progress(text % {"done": bounds.iteration, "all": options.iterations, **money})

    inputs = weekly_case(snapshot, options)
    progress(gettext("Solving %(weeks)d weeks for %(series)d series") % vars(options))
    sampling = Sampling(options.series, options.openings, options.iterations, options.seed)
    result = weekly_result(inputs, solve_weekly(inputs.case, sampling, progress=report))
    return Planned(
        result=result,
        first_day=options.start,
        last_day=days_of(inputs.weeks)[-1],
        warnings=[*inputs.warnings, *_doubts(options, result)],
        seed=options.seed,
    )


def _doubts(options: WeeklyOptions, result: WeeklyResult) -> Iterator[str]:
    least = WeeklyOptions(start=options.start)
    smaller = any(
        getattr(options, name) < getattr(least, name) for name in ("weeks", "series", "openings", "iterations")
    )
    if smaller or options.iterations > MOST_ITERATIONS:
        yield gettext("The methodology asks for 156 weeks, 50 series each way, and 7 to 10 iterations (DMP.3.1).")
    if not result.bounds[-1].converged:
        yield gettext("The bounds have not met: the lower is still under the upper's margin. Try more iterations.")
    if result.critical:
        warning = gettext("These reservoirs are more than 70 percent likely to spill within five weeks: %(names)s.")
        yield warning % {"names": listing(result.critical)}
    if deficit := figure(weekly_reports.weekly_mwh(result.deficit_mw).sum()):
        yield gettext("The plan expects not to supply %(energy)s MWh.") % {"energy": written(deficit)}


WEEKLY_PLAN = PlanKind(
    name=WEEKLY,
    title=_("Weekly policy"),
    explanation=_(
        "Finds the use of water that costs least over many series of inflows, week by week. "
        "At its full size it takes some minutes."
    ),
    options=WeeklyOptions,
    result=WeeklyResult,
    calculate=calculate,
    reports=weekly_reports.reports,
    sheets=weekly_reports.sheets,
    data=weekly_reports.data,
    hand_over=hand_over,
)
