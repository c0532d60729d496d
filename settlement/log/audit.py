"""`verify` and `rebuild`: proof that the log is whole, and that all else follows from it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import msgspec
from django.db import DatabaseError, connection, transaction
from django.db.models import AutoField
from django.utils.translation import gettext as _

from settlement.log import blobs
from settlement.log.models import GENESIS_HASH, Blob, LogEntry, Projection
from settlement.log.projections import BATCH, projection_models, replay
from settlement.log.recalculation import RulesChanged
from settlement.log.writer import head, lock_log
from settlement.wired import wired
from tariffs.refusal import Refusal, refuse_if_any

# It yields a sentence for each difference that it finds.
Check = Callable[[], Iterable[str]]


@dataclass(frozen=True)
class Verdict:
    events: int
    head_hash: str
    differences: list[str]
    rules_changed: list[str]


@contextmanager
def one_view() -> Iterator[None]:
    """A transaction that sees the database as it was at its start, and stops no writer."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


def verify(heads: Sequence[str] = ()) -> Verdict:
    """Changes nothing. A log cut short is still a whole chain, so only a hash kept elsewhere, in `heads`, shows it."""
    with one_view():
        position, head_hash = head()
        # Recalculating from a broken log or broken projections would only bury the cause.
        found = [*_run(_log_differences), *_unreached(heads)] or _run(_projection_differences)
        found = found or [each for check in wired("AUDITS") for each in _run(check)]
    return Verdict(
        position,
        head_hash,
        differences=[each for each in found if not isinstance(each, RulesChanged)],
        rules_changed=[str(each) for each in found if isinstance(each, RulesChanged)],
    )


def rebuild() -> int:
    """Empty the projections and replay the log into them, in one transaction."""
    with transaction.atomic(), connection.cursor() as cursor:
        lock_log()
        refuse_if_any(_log_differences())
        # DELETE, not TRUNCATE: readers keep seeing the old rows until the new ones are committed.
        for model in projection_models():
            cursor.execute(f'DELETE FROM "{model._meta.db_table}"')
        replay()
        return head()[0]


def _run(check: Check) -> list[str]:
    found: list[str] = []
    try:
        with transaction.atomic():
            found.extend(check())
            transaction.set_rollback(True)
    except Refusal as refusal:
        found.extend(refusal.causes)
    except (msgspec.ValidationError, DatabaseError) as error:
        found.append(_("A check could not finish: %(error)s") % {"error": error})
    return found


def _unreached(heads: Sequence[str]) -> Iterator[str]:
    reached = {GENESIS_HASH, *LogEntry.objects.filter(hash__in=heads).values_list("hash", flat=True)}
    for each in heads:
        if each not in reached:
            cause = _("No event has the hash %(hash)s: the log was cut short or rewritten, or this is another log.")
            yield cause % {"hash": each}


def chain_differences(on_event: Callable[[LogEntry], None] = lambda _entry: None) -> Iterator[str]:
    """`on_event` sees each event that matches its own hash."""
    expected, previous = 1, GENESIS_HASH
    for entry in LogEntry.objects.order_by("position").iterator(BATCH):
        if entry.position != expected:
            yield _("Events %(first)d to %(last)d are missing.") % {
                "first": expected,
                "last": entry.position - 1,
            }
        elif entry.previous_hash != previous:
            yield _("Event %(position)d is not chained to the one before it.") % {"position": entry.position}
        if entry.calculate_hash() != entry.hash:
            yield _("Event %(position)d was altered: its hash does not match.") % {"position": entry.position}
        else:
            on_event(entry)
        expected, previous = entry.position + 1, entry.hash


def _log_differences() -> Iterator[str]:
    named: set[str] = set()
    yield from chain_differences(lambda entry: named.update(entry.recorded().event.blobs))
    for digest in sorted(named | set(Blob.objects.values_list("digest", flat=True))):
        try:
            blobs.fetch(digest)
        except Refusal as refusal:
            yield from refusal.causes


def _projection_differences() -> Iterator[str]:
    """Replay into temporary tables, which hide the real ones from this session alone, and compare."""
    models = projection_models()
    with connection.cursor() as cursor:
        cursor.execute("SELECT quote_ident(current_schema())")
        (schema,) = cursor.fetchone()
        for model in models:
            table = model._meta.db_table
            cursor.execute(f'CREATE TEMPORARY TABLE "{table}" (LIKE {schema}."{table}" INCLUDING ALL)')
        replay()
        for model in models:
            table = model._meta.db_table
            real, replayed = (f'SELECT {_columns(model)} FROM {where}."{table}"' for where in (schema, "pg_temp"))
            cursor.execute(
                f"SELECT (SELECT count(*) FROM ({real} EXCEPT ALL {replayed}) AS extra),"
                f" (SELECT count(*) FROM ({replayed} EXCEPT ALL {real}) AS missing)"
            )
            extra, missing = cursor.fetchone()
            if extra or missing:
                yield _(
                    "The table %(table)s differs from a replay of the log: %(extra)d rows should not be there, "
                    "and %(missing)d are missing. Run rebuild."
                ) % {"table": table, "extra": extra, "missing": missing}


def _columns(model: type[Projection]) -> str:
    """Serial ids carry no meaning, and a replay numbers them anew."""
    fields = (field for field in model._meta.fields if field.column and not isinstance(field, AutoField))
    return ", ".join(f'"{field.column}"' for field in fields)
