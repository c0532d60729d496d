"""The kinds of job. Each calls one operation, which must have one effect however often it runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from settlement.wired import WiredDict, wired

# Does one part of a kind for each set of arguments, on any workers, and gives the results as JSON values, in order.
Spread = Callable[[str, Sequence[Mapping[str, Any]]], list[Any]]


@dataclass(frozen=True)
class JobContext:
    actor: str
    # Tells whoever is watching what the job is doing now.
    report: Callable[[str], None]
    spread: Spread
    # What the job stores after this call commits together with its result, and progress no longer shows. For work
    # whose second run would answer differently: "nothing left to issue", say.
    commit_with_result: Callable[[], None]


@dataclass(frozen=True)
class JobResult:
    summary: str
    warnings: Sequence[str] = ()
    data: Mapping[str, Any] = field(default_factory=dict)
    # For a refusal that has more to show than its cause, which is then the summary.
    refused: bool = False


@dataclass(frozen=True)
class JobKind:
    title: str
    work: Callable[..., Any]
    # A preview or a draft: it shows its doubts, and the step that follows it asks for the yes.
    tentative: bool = False


Work = TypeVar("Work", bound=Callable[..., Any])

JOB_KINDS = WiredDict[JobKind](lambda: dict(work.kind for work in wired("JOBS")))
PART_KINDS = WiredDict[JobKind](lambda: dict(work.kind for work in wired("JOB_PARTS")))


def job(name: str, title: str, *, tentative: bool = False) -> Callable[[Work], Work]:
    """Names a function of a `JobContext` and JSON keyword arguments. `title` is a message for gettext."""

    def mark(work: Work) -> Work:
        vars(work)["kind"] = name, JobKind(title, work, tentative)
        return work

    return mark


# A part takes no context and only reads, so it can run anywhere, any number of times.
part = job
