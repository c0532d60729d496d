from collections.abc import Sequence

from settlement.log.events import Recorded
from settlement.log.projections import projects
from settlement.planning.events import PlanCalculated, PlanConfirmed
from settlement.planning.models import PlanConfirmation, PlanRun

COPIED = ("run", "kind", "first_day", "last_day", "as_of", "rules_version", "seed", "result_blob")


@projects(PlanCalculated)
def keep_plans(batch: Sequence[Recorded[PlanCalculated]]) -> None:
    for recorded in batch:
        event = recorded.event
        copied = {name: getattr(event, name) for name in COPIED}
        PlanRun.objects.create(stored_options=event.options, warnings=list(event.warnings), **copied, **recorded.stamp)


@projects(PlanConfirmed)
def keep_confirmations(batch: Sequence[Recorded[PlanConfirmed]]) -> None:
    for recorded in batch:
        PlanConfirmation.objects.create(run_id=recorded.event.run, year=recorded.event.year, **recorded.stamp)
