"""Hands events to the functions that keep the projections, on append and on replay alike."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, islice
from typing import TypeVar

from django.apps import apps

from settlement.log.events import Event, Recorded
from settlement.log.models import LogEntry, Projection
from settlement.wired import wired

E = TypeVar("E", bound=Event)
Projector = Callable[[Sequence[Recorded[E]]], None]

BATCH = 1000


def projects(kind: type[E]) -> Callable[[Projector[E]], Projector[E]]:
    """Marks a function that takes each run of consecutive events of this type, or of a subtype.

    It may read only the events, their blobs and other projections, and must give the same rows
    however the events are batched.
    """

    def mark(projector: Projector[E]) -> Projector[E]:
        vars(projector)["kind"] = kind
        return projector

    return mark


def project(events: Iterable[Recorded[Event]]) -> None:
    projectors = wired("PROJECTIONS")
    for kind, run in groupby(events, key=lambda recorded: type(recorded.event)):
        while batch := list(islice(run, BATCH)):
            for projector in projectors:
                if issubclass(kind, projector.kind):
                    projector(batch)


def replay() -> None:
    project(entry.recorded() for entry in LogEntry.objects.order_by("position").iterator(BATCH))


def projection_models() -> list[type[Projection]]:
    return [model for model in apps.get_models() if issubclass(model, Projection) and not model._meta.proxy]
