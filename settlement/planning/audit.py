from collections.abc import Iterator
from functools import partial

from settlement.log.recalculation import differs, recalculated
from settlement.planning.models import PlanRun
from settlement.register.snapshot import Snapshot


def plans_recalculate() -> Iterator[str]:
    for run in PlanRun.objects.order_by("run"):
        yield from recalculated(run, run.rules_version, partial(_differences, run))


def _differences(run: PlanRun) -> Iterator[str]:
    """A kind that takes minutes, or whose optimum need not be unique, is only read back."""
    kind, stored = run.plan_kind, run.result()
    if kind.agrees:
        again = kind.calculate(Snapshot.of(run), run.options(), lambda _text: None)
        if not kind.agrees(again.result, stored):
            yield differs(run)
