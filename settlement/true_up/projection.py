from collections.abc import Sequence

from settlement.log.codec import to_json
from settlement.log.events import Recorded
from settlement.log.projections import projects
from settlement.rates.projection import bring_back, mark_set_aside, replace_reference, run_fields
from settlement.true_up.events import TrueUpApproved, TrueUpCalculated, TrueUpReferenceCorrected, TrueUpSetAside
from settlement.true_up.models import TrueUpApproval, TrueUpRun


@projects(TrueUpCalculated)
def keep_true_ups(batch: Sequence[Recorded[TrueUpCalculated]]) -> None:
    for recorded in batch:
        event = recorded.event
        TrueUpRun.objects.create(
            projected=event.projected,
            stored_amounts=to_json(event.amounts),
            settles=list(event.settles),
            comparison_blob=event.comparison_blob,
            **run_fields(recorded),
        )


@projects(TrueUpApproved)
def keep_true_up_approvals(batch: Sequence[Recorded[TrueUpApproved]]) -> None:
    for recorded in batch:
        event = recorded.event
        TrueUpApproval.objects.create(year=event.year, run_id=event.run, reference=event.reference, **recorded.stamp)
        bring_back(TrueUpRun, event.run)


@projects(TrueUpReferenceCorrected)
def correct_references(batch: Sequence[Recorded[TrueUpReferenceCorrected]]) -> None:
    for recorded in batch:
        replace_reference(TrueUpApproval, recorded)


@projects(TrueUpSetAside)
def set_runs_aside(batch: Sequence[Recorded[TrueUpSetAside]]) -> None:
    for recorded in batch:
        mark_set_aside(TrueUpRun, recorded)
