"""Calculating a true-up, and recording the regulator's approval."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from settlement.four_eyes import calculators_of, require_another_person
from settlement.jobs.kinds import Spread
from settlement.log.writer import moved_since, writing
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import ClosedYear, CloseRequest
from settlement.rates.in_force import no_rates_cause, rates_in_force
from settlement.rates.runs import next_run_number, run_to_approve, stale_run_warning, unless_set_aside
from settlement.register.columns import required_text
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approved_amounts
from settlement.true_up.comparison import COMPARISON, Comparison
from settlement.true_up.difference import Billed, BilledSoFar, compare
from settlement.true_up.events import TrueUpApproved, TrueUpCalculated
from settlement.true_up.models import TrueUpRun
from tariffs.money import still_to_bill
from tariffs.refusal import Refusal, listing


@dataclass(frozen=True)
class TrueUp:
    closed: ClosedYear
    comparison: Comparison
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ApprovedTrueUp:
    run: TrueUpRun
    reference: str
    warnings: list[str]


def close_request(
    snapshot: Snapshot, year: int, billed: Billed, *, projected: bool, earlier_workings: Any = None
) -> CloseRequest:
    """Refuses a year that billing has not finished."""
    in_force = rates_in_force(snapshot, year)
    unbilled = [month for month in regime_of(snapshot).calendar.months(year) if month not in billed.months]
    if unbilled and not projected:
        raise Refusal(
            _(
                "The months %(months)s were neither issued here nor loaded as billed history, "
                "so the year cannot be trued up."
            )
            % {"months": listing(unbilled)}
        )
    if unbilled and in_force is None:
        raise Refusal(no_rates_cause(year))
    return CloseRequest(
        year=year,
        projected=projected,
        in_force=in_force,
        billed_months=billed.months,
        billed=billed.charges,
        earlier_workings=earlier_workings,
    )


def work_out(
    snapshot: Snapshot,
    year: int,
    billed_so_far: BilledSoFar,
    *,
    projected: bool,
    earlier_workings: Any = None,
    spread: Spread | None = None,
) -> TrueUp:
    regime, billed = regime_of(snapshot), billed_so_far(snapshot, year)
    request = close_request(snapshot, year, billed, projected=projected, earlier_workings=earlier_workings)
    closed = regime.close_year(snapshot, replace(request, spread=spread))
    comparison = compare(regime, closed, billed, approved_amounts(snapshot, year))
    return TrueUp(closed, comparison, (*closed.warnings, *_never_billed(comparison)))


def _never_billed(comparison: Comparison) -> Iterator[str]:
    billed = {(owed.agent, owed.month) for owed in comparison.billed if owed.month}
    if missing := sorted({(owed.agent, owed.month) for owed in comparison.due if owed.month} - billed):
        yield _("Nothing was billed to %(agents)s, so the true-up bills those months whole.") % {
            "agents": listing(f"{agent} ({month})" for agent, month in missing)
        }


def calculate_true_up(
    year: int, billed_so_far: BilledSoFar, *, actor: str, projected: bool = False, spread: Spread | None = None
) -> TrueUpRun:
    """Store a run, unless the year's latest one already says the same. It bills nothing."""
    snapshot = Snapshot.latest()
    result = work_out(snapshot, year, billed_so_far, projected=projected, spread=spread)
    with writing(actor) as log:
        latest = TrueUpRun.objects.filter(year=year, projected=projected).order_by("run").last()
        same = latest and _same_workings(latest, result) and COMPARISON.holds(latest.comparison_blob, result.comparison)
        # A run that approval would refuse must give way, even to one with the same figures.
        if latest and same and (projected or not _billed_since(latest, billed_so_far)):
            return latest
        event = TrueUpCalculated(
            year=year,
            run=next_run_number(TrueUpRun),
            as_of=snapshot.position,
            rules_version=snapshot.rules_version,
            rates=result.closed.rates,
            warnings=result.warnings,
            workings_blob=regime_of(snapshot).close_workings.store(result.closed.workings),
            projected=projected,
            amounts=result.comparison.differences(),
            settles=tuple(result.closed.settles),
            comparison_blob=COMPARISON.store(result.comparison),
        )
        log.append(event)
    return TrueUpRun.objects.get(run=event.run)


def _same_workings(run: TrueUpRun, now: TrueUp) -> bool:
    return run.workings_format.holds(run.workings_blob, now.closed.workings)


def true_up_preparers(run: TrueUpRun) -> set[str]:
    """Everyone who calculated these figures for this year, in whichever run."""
    runs, figures = TrueUpRun.objects.filter(year=run.year, projected=False), run.comparison()
    alike = [digest for digest in {each.comparison_blob for each in runs} if COMPARISON.holds(digest, figures)]
    return calculators_of(runs.filter(comparison_blob__in=alike), "true_up", "true_up")


@transaction.atomic
def approve_true_up(
    year: int,
    reference: str,
    billed_so_far: BilledSoFar,
    *,
    actor: str,
    run: int | None = None,
    four_eyes: bool = False,
) -> ApprovedTrueUp:
    """Approve a stored run: the one named, else the latest, else a new one. Its amounts go on the next invoices."""
    reference = required_text(reference, _("the regulator's reference"))
    chosen = run_to_approve(TrueUpRun.objects.filter(projected=False), year, reference, run)
    warnings = _staleness(chosen, billed_so_far) if chosen and not chosen.approvals.exists() else []
    chosen = chosen or unless_set_aside(calculate_true_up(year, billed_so_far, actor=actor))
    with writing(actor) as log:
        if earlier := chosen.approvals.first():
            return ApprovedTrueUp(chosen, earlier.reference, [_("%(run)s was already approved.") % {"run": chosen}])
        if four_eyes:
            require_another_person(actor, true_up_preparers(chosen))
        if _billed_since(chosen, billed_so_far):
            cause = _(
                "What was billed for %(year)d has changed since run %(run)d was calculated. "
                "Calculate the true-up again."
            )
            raise Refusal(cause % {"year": year, "run": chosen.run})
        log.weigh(warnings)
        log.append(TrueUpApproved(year=year, run=chosen.run, reference=reference))
    return ApprovedTrueUp(chosen, reference, warnings)


def _billed_since(run: TrueUpRun, billed_so_far: BilledSoFar) -> bool:
    """A run's amounts are differences, and would bill twice what a note or another true-up has billed since."""

    def taken(snapshot: Snapshot) -> list[tuple[tuple[str, str], Decimal]]:
        monthly = [owed for owed in billed_so_far(snapshot, run.year).charges if owed.charge in run.settles]
        return [((owed.agent, owed.charge), owed.amount) for owed in (*monthly, *approved_amounts(snapshot, run.year))]

    return moved_since(run.as_of) and bool(still_to_bill(taken(Snapshot.latest()), taken(Snapshot(run.as_of))))


def hands_on_another_result(snapshot: Snapshot, now: TrueUp, run: TrueUpRun) -> bool:
    """A close that bills nobody has no amounts to compare: its workings are its result."""
    return not regime_of(snapshot).true_up_charges and not _same_workings(run, now)


def _staleness(run: TrueUpRun, billed_so_far: BilledSoFar) -> list[str]:
    def unchanged() -> bool:
        snapshot = Snapshot.latest()
        now = work_out(snapshot, run.year, billed_so_far, projected=False)
        return now.comparison.due == run.comparison().due and not hands_on_another_result(snapshot, now, run)

    return stale_run_warning(run, unchanged)
