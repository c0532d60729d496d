"""What tariffs and true-ups share: numbered runs, of which the regulator approves one."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from django.db.models import Max, Model, QuerySet
from django.utils.translation import gettext as _

from settlement.log.writer import moved_since
from settlement.rates.models import Run
from tariffs.refusal import Doubt, Refusal

R = TypeVar("R", bound=Run)


def next_run_number(model: type[Model]) -> int:
    return (model._default_manager.aggregate(last=Max("run"))["last"] or 0) + 1


def stored_run(model: type[R], year: int, number: int) -> R:
    if run := model._default_manager.filter(year=year, run=number).first():
        return run
    raise Refusal(_("There is no run %(run)d of %(year)d.") % {"run": number, "year": year})


def last_approved_run(model: type[R], year: int) -> R:
    if run := model._default_manager.filter(year=year, approvals__isnull=False).order_by("approvals__position").last():
        return run
    raise Refusal(_("No run of %(year)d is approved.") % {"year": year})


def set_aside_warnings(run: Run) -> list[str]:
    if run.set_aside_at is None:
        return []
    return [_("%(run)s was set aside: %(reason)s") % {"run": run, "reason": run.set_aside_reason}]


def unless_set_aside(run: R) -> R:
    """A calculation that changes nothing gives back the latest run, which nobody may have meant to approve."""
    if causes := set_aside_warnings(run):
        advice = _("The inputs still give its figures. To approve it after all, name it with --run %(run)d.")
        raise Refusal(*causes, advice % {"run": run.run})
    return run


def run_to_approve(runs: QuerySet[R], year: int, reference: str, number: int | None) -> R | None:
    """The run named, else the latest not set aside. None asks for a new one: a new resolution has new figures."""
    of_year = runs.filter(year=year).order_by("run")
    if number is not None:
        if named := of_year.filter(run=number).first():
            return named
        raise Refusal(_("There is no run %(run)d of %(year)d to approve.") % {"run": number, "year": year})
    latest = of_year.filter(set_aside_at=None).last()
    references = [approval.reference for approval in latest.approvals.all()] if latest else []
    return latest if not references or reference in references else None


def stale_run_warning(run: Run, unchanged: Callable[[], bool]) -> list[str]:
    """The regulator approved the stored figures, so they stand even if the inputs have moved on."""
    with suppress(Refusal):
        if not moved_since(run.as_of) or unchanged():
            return []
    cause = _("The inputs have changed since run %(run)d was calculated. Its stored figures are the ones approved.")
    return [Doubt(cause % {"run": run.run})]
