"""Finding stored plans."""

from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from settlement.planning.models import PlanRun
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal


def plans_of(kind: str, snapshot: Snapshot) -> QuerySet[PlanRun]:
    """Those that were stored by then, newest first."""
    return PlanRun.objects.filter(kind=kind, position__lte=snapshot.position).order_by("-run")


def plan_covering(kind: str, snapshot: Snapshot, day: date) -> PlanRun | None:
    return plans_of(kind, snapshot).filter(first_day__lte=day, last_day__gte=day).first()


def require_plan(number: int) -> PlanRun:
    if run := PlanRun.objects.filter(run=number).first():
        return run
    raise Refusal(_("There is no plan %(run)d.") % {"run": number})
