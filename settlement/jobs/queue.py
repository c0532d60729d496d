"""Handing jobs to Celery, running them, and finding the ones that were lost."""

import logging
from contextlib import ExitStack
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from settlement.full_disk import full_disk
from settlement.jobs.kinds import JOB_KINDS, JobContext
from settlement.jobs.locks import claim, is_held, is_ours
from settlement.jobs.models import OPEN_STATES, Job
from settlement.jobs.parts import OverWorkers
from settlement.log.codec import storable
from settlement.log.doubts import Doubted, current_scrutiny, scrutiny
from tariffs.refusal import Doubt, Refusal

RUN_JOB_TASK = "settlement.run_job"
SCHEDULER = "scheduler"
LOST_AFTER = timedelta(minutes=2)
# A job that keeps killing its worker must not do so for ever.
MOST_ATTEMPTS = 10

logger = logging.getLogger(__name__)


def submit(kind: str, *, actor: str, occasion: str | None = None, **arguments: Any) -> Job:
    """Store a job, and queue it once the transaction commits. A known `occasion` gives its earlier job."""
    if kind not in JOB_KINDS:
        raise ValueError(f"There is no kind of job named {kind}.")
    asked = current_scrutiny()
    fields: dict[str, Any] = {"kind": kind, "actor": actor, "arguments": arguments}
    fields |= {"in_browser": asked.in_browser, "accepted": list(asked.accepted)}
    if occasion is None:
        job, is_new = Job.objects.create(**fields), True
    else:
        job, is_new = Job.objects.get_or_create(occasion=occasion, defaults=fields)
    if is_new:
        transaction.on_commit(lambda: _send(job.id))
    return job


def _send(job_id: UUID) -> None:
    # Imported here, since most commands queue nothing and Celery is slow to import.
    from celery import current_app
    from kombu.exceptions import OperationalError as QueueDown
    from redis import RedisError

    try:
        current_app.send_task(RUN_JOB_TASK, kwargs={"job_id": str(job_id)}, ignore_result=True, retry=False)
    except (QueueDown, RedisError):
        logger.warning("The queue is down; the sweep will send job %s.", job_id)


def run(job_id: UUID) -> None:
    with claim(job_id) as claimed:
        this = Job.objects.filter(id=job_id, state__in=OPEN_STATES)
        if not claimed or not this.update(
            state=Job.State.RUNNING, attempts=F("attempts") + 1, started_at=timezone.now(), progress=""
        ):
            return
        try:
            with ExitStack() as until_ended:
                _end(job_id, **_work(this.get(), until_ended))
        except Doubted as doubted:
            _end(job_id, state=Job.State.REFUSED, outcome=str(doubted), doubts=list(map(storable, doubted.causes)))
        except Refusal as refusal:
            _end(job_id, state=Job.State.REFUSED, outcome=str(refusal))
        except Exception as error:
            full = full_disk(error)
            if not full and isinstance(error, OperationalError | InterfaceError):
                # The database went away, which is no fault of the job: it stays open for the sweep.
                raise
            logger.exception("Job %s failed.", job_id)
            _end(job_id, state=Job.State.FAILED, outcome=str(full or f"{type(error).__name__}: {error}"))


def _work(job: Job, until_ended: ExitStack) -> dict[str, Any]:
    def report(progress: str) -> None:
        Job.objects.filter(id=job.id).update(progress=progress)

    def commit_with_result() -> None:
        until_ended.enter_context(transaction.atomic())

    # An attempt that was cut short may have left some. They are not reused, since an upgrade may lie between.
    job.parts.all().delete()
    if job.attempts > MOST_ATTEMPTS:
        cause = _("It was cut short %(count)d times, and will not be tried again.") % {"count": MOST_ATTEMPTS}
        return {"state": Job.State.FAILED, "outcome": cause}
    spread = OverWorkers(job, report)
    kind = JOB_KINDS[job.kind]
    needs_yes = job.in_browser and not kind.tentative
    with scrutiny(strict=needs_yes, accepted=job.accepted, in_browser=job.in_browser) as raised:
        result = kind.work(JobContext(job.actor, report, spread, commit_with_result), **job.arguments)
    warnings = [*result.warnings, *raised.doubts]
    return {
        "state": Job.State.REFUSED if result.refused else Job.State.DONE,
        "outcome": result.summary,
        "warnings": list(dict.fromkeys(map(storable, warnings))),
        "doubts": list(dict.fromkeys(storable(each) for each in warnings if isinstance(each, Doubt))),
        "result": {**result.data, "workers": len(spread.workers) or 1},
    }


def _end(job_id: UUID, *, outcome: str, **ending: Any) -> None:
    # Whatever error a lost connection came out as, it is not the job's, and another worker may have the job by now.
    if not is_ours(job_id):
        raise OperationalError(f"The connection that held job {job_id} was lost.")
    this = Job.objects.filter(id=job_id, state__in=OPEN_STATES)
    this.update(**ending, outcome=storable(outcome), progress="", finished_at=timezone.now())


def sweep(now: datetime) -> int:
    """Queue again each open job that has waited too long and that no worker holds. Two sweeps send it once."""
    overdue = Job.objects.filter(state__in=OPEN_STATES, queued_at__lt=now - LOST_AFTER)
    lost = 0
    for job_id in overdue.order_by("requested_at").values_list("id", flat=True):
        if not is_held(job_id) and overdue.filter(id=job_id).update(queued_at=now):
            _send(job_id)
            lost += 1
    return lost
