from contextlib import suppress

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.jobs.kinds import JobContext, JobResult, job
from settlement.jobs.models import Job
from settlement.jobs.queue import SCHEDULER, submit
from settlement.log.writer import moved_since
from settlement.protocol.in_force import regime_of, today
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import TariffRun
from settlement.rates.operations import calculate_tariff
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal


@job("tariff", gettext_noop("Calculate the tariff"))
def tariff_job(context: JobContext, *, year: int) -> JobResult:
    context.report(_("Tracing the year's scenarios"))
    run = calculate_tariff(year, actor=context.actor, spread=context.spread)
    return JobResult(str(run), run.warnings, {"run": run.run})


def submit_draft_tariffs() -> list[Job]:
    """For this year and the next, while no tariff of its own is in force: once its inputs are complete or change."""
    snapshot = Snapshot.latest()
    day, regime = today(snapshot), regime_of(snapshot)
    current, jobs = regime.calendar.year_of(Month.of(day)), []
    for year in (current, current + 1):
        latest = TariffRun.objects.filter(year=year).order_by("run").last()
        with suppress(Refusal):
            in_force = rates_in_force(snapshot, year)
            if (in_force is None or in_force.provisional) and (latest is None or moved_since(latest.as_of)):
                regime.check_tariff_inputs(snapshot, year)
                jobs.append(submit("tariff", actor=SCHEDULER, occasion=f"tariff {year} on {day}", year=year))
    return jobs
