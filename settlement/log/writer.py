"""Appending. One lock orders all writers, so position order is commit order and a position is a snapshot."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from settlement.log.codec import to_bytes
from settlement.log.doubts import Written, settle
from settlement.log.events import EVENT_TYPES, Event, Recorded
from settlement.log.models import GENESIS_HASH, LogEntry
from settlement.log.projections import BATCH, project
from settlement.wired import wired
from tariffs.refusal import Doubt, refuse_if_any

LOG_LOCK = int.from_bytes(b"peajelog")


def head() -> tuple[int, str]:
    """The last position and its hash."""
    return LogEntry.objects.order_by("-position").values_list("position", "hash").first() or (0, GENESIS_HASH)


def moved_since(position: int) -> bool:
    """Whether anything that a calculation could read was recorded after this position."""
    inert = [name for name, kind in EVENT_TYPES.items() if not kind.moves_money]
    return LogEntry.objects.filter(position__gt=position).exclude(type__in=inert).exists()


def lock_log() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [LOG_LOCK])


def _as_stored(number: str) -> float | int:
    """jsonb gives 1e22 back as an integer and -0.0 as 0.0, and the hash must be of what comes back."""
    value = float(number) + 0.0
    return int(Decimal(number)) if abs(value) >= 1e16 else value


class Writer:
    def __init__(self, actor: str, outer: "Writer | None" = None) -> None:
        """A write inside another is part of it, and shares what it has to answer for."""
        self.actor = actor
        self.doubts: list[Doubt] = outer.doubts if outer else []
        self.inherited_days: set[date] = outer.inherited_days if outer else set()
        self._unchecked: list[Recorded[Event]] = outer._unchecked if outer else []

    def weigh(self, warnings: Iterable[str]) -> None:
        """The doubts among them are settled when the write ends, and may then undo it."""
        self.doubts += (warning for warning in warnings if isinstance(warning, Doubt))

    def check(self) -> list[Doubt]:
        """Refuse what cannot be true of all that was appended, and give every doubt so far. Each write ends with it."""
        if recorded := self._unchecked[:]:
            self._unchecked.clear()
            wrote = Written(
                before=recorded[0].position - 1,
                last=recorded[-1].position,
                events=[each.event for each in recorded],
                inherited_days=self.inherited_days,
            )
            found = [text for check in wired("PLAUSIBILITY") for text in check(wrote)]
            refuse_if_any(text for text in found if not isinstance(text, Doubt))
            self.weigh(found)
        return list(dict.fromkeys(self.doubts))

    def append(self, event: Event) -> Recorded[Event]:
        return self.append_all([event])[0]

    def append_all(
        self, events: Sequence[Event], origins: Sequence[dict[str, Any] | None] | None = None
    ) -> list[Recorded[Event]]:
        if not events:
            return []
        position, previous = head()
        versions = dict(
            LogEntry.objects.filter(stream__in={event.stream for event in events})
            .values_list("stream")
            .annotate(Max("version"))
        )
        now = timezone.now()
        entries = []
        for event, origin in zip(events, origins or [None] * len(events), strict=True):
            position += 1
            versions[event.stream] = versions.get(event.stream, 0) + 1
            entry = LogEntry(
                position=position,
                stream=event.stream,
                version=versions[event.stream],
                type=type(event).__name__,
                schema_version=event.schema_version,
                payload=json.loads(to_bytes(event), parse_float=_as_stored),
                origin=origin,
                actor=self.actor,
                recorded_at=now,
                previous_hash=previous,
            )
            entry.hash = previous = entry.calculate_hash()
            entries.append(entry)
        LogEntry.objects.bulk_create(entries, batch_size=BATCH)
        # Project what was stored, not what was passed, so that a replay cannot differ.
        recorded = [entry.recorded() for entry in entries]
        project(recorded)
        self._unchecked += recorded
        return recorded


_open_writer: ContextVar[Writer | None] = ContextVar("writer", default=None)


@contextmanager
def writing(actor: str) -> Iterator[Writer]:
    """A transaction that holds the log's lock. All that is appended in it is stored, or none of it."""
    outer = _open_writer.get()
    token = _open_writer.set(writer := Writer(actor, outer))
    unchecked = len(writer._unchecked)
    try:
        with transaction.atomic():
            lock_log()
            yield writer
            if transaction.get_rollback():
                del writer._unchecked[unchecked:]
            if outer is None:
                settle(writer.check())
    except BaseException:
        del writer._unchecked[unchecked:]
        raise
    finally:
        _open_writer.reset(token)


@contextmanager
def rehearsal() -> Iterator[None]:
    """For learning what an operation does by doing it. Nothing of it is stored."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
