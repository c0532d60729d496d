"""A close that one person has prepared for another. It records no fact, so it is kept only as its job's result."""

from dataclasses import dataclass
from typing import Self

from django.db.models import Max
from django.db.models.functions import Coalesce

from billing.books.checklist import Item
from billing.ledger.events import Accrual
from billing.ledger.models import MonthClose
from settlement.jobs.models import Job
from settlement.log.codec import from_json
from settlement.seen import Seen
from tariffs.calendar import Month
from tariffs.refusal import Doubt

PREPARE_CLOSE = "prepare_close"


@dataclass(frozen=True, kw_only=True)
class Preparation:
    month: Month
    # Of the log, when it was worked out.
    position: int
    accruals: tuple[Accrual, ...]
    checklist: tuple[Item, ...]

    @classmethod
    def of(cls, job: Job) -> Self:
        return from_json(job.result["prepared"], cls)

    @property
    def seen(self) -> Seen:
        return Seen.of(self.accruals, self.position)

    @property
    def doubts(self) -> list[Doubt]:
        return [Doubt(item.text) for item in self.checklist if not item.done]


@dataclass(frozen=True)
class Waiting:
    job: Job
    preparation: Preparation
    # Preparing the month again takes nobody off this list, unless its accruals have changed.
    preparers: list[str]


def waiting_close() -> Waiting | None:
    """The latest preparation, unless a month has been closed or reopened since."""
    since = MonthClose.objects.aggregate(last=Max(Coalesce("reopened_at", "position"), default=0))["last"]
    done = Job.objects.filter(kind=PREPARE_CLOSE, state=Job.State.DONE, result__prepared__position__gte=since)
    if not (found := [(job, Preparation.of(job)) for job in done.order_by("finished_at")]):
        return None
    job, latest = found[-1]
    same = {each.actor for each, its in found if (its.month, its.accruals) == (latest.month, latest.accruals)}
    return Waiting(job, latest, sorted(same))
