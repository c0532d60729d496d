from collections.abc import Sequence
from typing import Any

from settlement.log.codec import to_json
from settlement.log.events import Recorded
from settlement.log.projections import projects
from settlement.rates.events import (
    RatesCarriedForward,
    ReferenceCorrected,
    RunCalculated,
    RunSetAside,
    TariffApproved,
    TariffCalculated,
    TariffReferenceCorrected,
    TariffSetAside,
)
from settlement.rates.models import Approval, CarriedRates, Run, TariffApproval, TariffRun


def run_fields(recorded: Recorded[RunCalculated]) -> dict[str, Any]:
    event = recorded.event
    copied = {name: getattr(event, name) for name in ("run", "year", "as_of", "rules_version", "workings_blob")}
    return copied | recorded.stamp | {"stored_rates": to_json(event.rates), "warnings": list(event.warnings)}


def mark_set_aside(model: type[Run], recorded: Recorded[RunSetAside]) -> None:
    run = model._default_manager.filter(run=recorded.event.run)
    run.update(set_aside_at=recorded.position, set_aside_reason=recorded.event.reason)


def bring_back(model: type[Run], run: int) -> None:
    model._default_manager.filter(run=run).update(set_aside_at=None, set_aside_reason=None)


def replace_reference(model: type[Approval], recorded: Recorded[ReferenceCorrected]) -> None:
    event = recorded.event
    found = model._default_manager.filter(position=event.approval)
    was, earlier = found.values_list("reference", "corrections").get()
    correction = {"position": recorded.position, "actor": recorded.actor, "reason": event.reason, "was": was}
    found.update(reference=event.reference, corrections=[*(earlier or ()), correction])


@projects(TariffCalculated)
def keep_runs(batch: Sequence[Recorded[TariffCalculated]]) -> None:
    TariffRun.objects.bulk_create(TariffRun(**run_fields(recorded)) for recorded in batch)


@projects(TariffApproved)
def keep_approvals(batch: Sequence[Recorded[TariffApproved]]) -> None:
    for recorded in batch:
        event = recorded.event
        TariffApproval.objects.create(year=event.year, run_id=event.run, reference=event.reference, **recorded.stamp)
        bring_back(TariffRun, event.run)


@projects(TariffReferenceCorrected)
def correct_references(batch: Sequence[Recorded[TariffReferenceCorrected]]) -> None:
    for recorded in batch:
        replace_reference(TariffApproval, recorded)


@projects(TariffSetAside)
def set_runs_aside(batch: Sequence[Recorded[TariffSetAside]]) -> None:
    for recorded in batch:
        mark_set_aside(TariffRun, recorded)


@projects(RatesCarriedForward)
def keep_carried_rates(batch: Sequence[Recorded[RatesCarriedForward]]) -> None:
    for recorded in batch:
        CarriedRates.objects.create(year=recorded.event.year, reason=recorded.event.reason, **recorded.stamp)
