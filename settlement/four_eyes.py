"""Whoever prepared something does not approve it. The admin asks for this; the command line cannot know who types."""

from collections.abc import Collection

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.jobs.models import Job
from settlement.protocol.in_force import today
from settlement.protocol.parameters import Parameter
from settlement.register.columns import YesNo
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal

ONE_PERSON_TRIAL = Parameter(
    "one_person_trial", YesNo(gettext_noop("let whoever prepared something approve it too")), False
)


def trial_is_on() -> bool:
    snapshot = Snapshot.latest()
    return bool(ONE_PERSON_TRIAL.on(snapshot, today(snapshot)))


def require_another_person(actor: str, preparers: Collection[str]) -> None:
    if actor in preparers and not trial_is_on():
        raise Refusal(
            _(
                "You took part in preparing this, so another approver must approve it. "
                "To try Peaje alone, an administrator can set the parameter one_person_trial to yes."
            )
        )


def calculators_of(runs: QuerySet, kind: str, result_key: str) -> set[str]:
    """A calculation that changes nothing stores no run, so only its job tells who asked for it."""
    actors = dict(runs.values_list("run", "actor"))
    jobs = Job.objects.filter(kind=kind, **{f"result__{result_key}__in": list(actors)})
    return {*actors.values(), *jobs.values_list("actor", flat=True)}
