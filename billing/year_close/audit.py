from collections.abc import Iterator
from functools import partial

from django.utils.translation import gettext as _

from billing.year_close.billed import billed_so_far
from settlement.log.recalculation import differs, recalculated, since_corrected
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from settlement.true_up.operations import hands_on_another_result, work_out


def true_ups_recalculate() -> Iterator[str]:
    """Projections bill nothing, and are left out."""
    last_approved = dict(TrueUpApproval.objects.order_by("position").values_list("year", "run"))
    for run in TrueUpRun.objects.filter(projected=False).order_by("run"):
        yield from recalculated(run, run.rules_version, partial(_differences, run))
        if last_approved.get(run.year) == run.run:
            yield from since_corrected(run, run.rules_version, partial(_changes, run))


def _differences(run: TrueUpRun) -> Iterator[str]:
    if not _agrees(run, Snapshot.of(run)):
        yield differs(run)


def _changes(run: TrueUpRun) -> Iterator[str]:
    if not _agrees(run, Snapshot(run.as_of)):
        yield _("Its result would now differ. Another true-up of the year bills the difference.")


def _agrees(run: TrueUpRun, snapshot: Snapshot) -> bool:
    again = work_out(snapshot, run.year, billed_so_far, projected=False, earlier_workings=run.workings())
    same = (again.closed.rates, again.comparison.differences()) == (run.rates, run.amounts)
    return same and not hands_on_another_result(snapshot, again, run)
