"""What a year left in the database, and how two such years differ."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

from django.utils import timezone

from billing.documents.events import DocumentPrinted
from billing.documents.models import Document
from settlement.jobs.models import Job, JobPart
from settlement.jobs.queue import SCHEDULER
from settlement.log import blobs
from settlement.log.audit import verify
from settlement.log.models import LogEntry


@dataclass(frozen=True)
class Books:
    # All that each says, by its number.
    documents: dict[str, Any]
    # What staff were told of each issue that they asked for.
    answers: dict[str, Any]
    # What is wrong whatever another year says.
    flaws: list[str]
    jobs: int
    repeated_jobs: int
    usual_seconds: dict[str, float]


def read_books() -> Books:
    documents, jobs = list(Document.objects.order_by("position")), list(Job.objects.all())
    seconds: dict[str, list[float]] = {}
    for job in jobs:
        if job.started_at and job.finished_at:
            seconds.setdefault(job.kind, []).append((job.finished_at - job.started_at).total_seconds())
    return Books(
        documents={document.number: document.stored_content for document in documents},
        answers={str(job.occasion): [job.outcome, job.result.get("documents")] for job in jobs if job.kind == "issue"},
        flaws=[*_document_flaws(documents), *_job_flaws(jobs), *verify().differences],
        jobs=sum(job.actor != SCHEDULER for job in jobs),
        repeated_jobs=sum(job.attempts > 1 for job in jobs),
        usual_seconds={kind: median(each) for kind, each in seconds.items()},
    )


def _document_flaws(documents: list[Document]) -> Iterator[str]:
    printed = Counter(LogEntry.objects.filter(type=DocumentPrinted.__name__).values_list("payload__number", flat=True))
    issued: Counter[str] = Counter()
    for document in documents:
        issued[document.kind] += 1
        if document.counter != issued[document.kind]:
            yield f"{document} is number {issued[document.kind]} of its series."
        if printed[document.number] != 1 or not blobs.fetch(str(document.pdf_blob)).startswith(b"%PDF"):
            yield f"{document} has {printed[document.number]} PDFs, or one that is not a PDF."


def _job_flaws(jobs: list[Job]) -> Iterator[str]:
    for job in jobs:
        # The scheduler drafts the month before today, for which this market has no tariff.
        expected = Job.State.REFUSED if (job.actor, job.kind) == (SCHEDULER, "draft") else Job.State.DONE
        if job.state != expected:
            yield f"The job '{job}' is {job.state}. {job.outcome}".strip()
    # What is left to bill is checked again after each change. The others are started once a day.
    started = Counter(
        (str(job), job.occasion if job.kind == "pending" else timezone.localdate(job.requested_at))
        for job in jobs
        if job.actor == SCHEDULER
    )
    yield from (f"The schedulers started '{name}' {count} times." for (name, _), count in started.items() if count > 1)
    if left := JobPart.objects.count():
        yield f"{left} parts of jobs were left behind."


def differences(found: Books, expected: Books) -> list[str]:
    return [*found.flaws, *_unequal(found.documents, expected.documents), *_unequal(found.answers, expected.answers)]


def _unequal(found: dict[str, Any], expected: dict[str, Any]) -> Iterator[str]:
    for name in sorted(found.keys() | expected.keys()):
        if name not in found:
            yield f"{name} is missing."
        elif name not in expected:
            yield f"{name} is one too many."
        elif found[name] != expected[name]:
            yield f"{name} differs."
