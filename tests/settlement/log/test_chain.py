"""The hash chain, the database's guards, and reading old events."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction

from settlement.log import blobs
from settlement.log.audit import verify
from settlement.log.events import EVENT_TYPES, Event, decode
from settlement.log.models import Blob, LogEntry
from settlement.log.writer import head, moved_since, writing
from settlement.register.tables import AgentRegistered
from tariffs.refusal import Refusal

pytestmark = pytest.mark.django_db


def append(*events):
    with writing("ana") as log:
        return log.append_all(events)


def agent(code, name="Compañía"):
    return AgentRegistered(agent=code, name=name)


@pytest.fixture
def sampled(monkeypatch):
    """An event in its third schema, known only for the length of the test."""

    @dataclass(frozen=True, kw_only=True)
    class Sampled(Event):
        schema_version = 3
        moves_money = False
        stream = "samples"

        wh: Decimal
        ratios: tuple[float, ...]

        @classmethod
        def upcast(cls, payload, version):
            return {"wh": str(Decimal(payload["kwh"]) * 1000)} if version == 1 else {**payload, "ratios": []}

    monkeypatch.setitem(EVENT_TYPES, "Sampled", Sampled)
    return Sampled


def test_events_are_numbered_chained_and_versioned_by_stream():
    append(agent("A"), agent("B"))
    append(agent("A", "Otra"))
    entries = list(LogEntry.objects.order_by("position"))
    assert [(e.position, e.stream, e.version) for e in entries] == [
        (1, "agents/A", 1),
        (2, "agents/B", 1),
        (3, "agents/A", 2),
    ]
    assert [e.previous_hash for e in entries] == ["0" * 64, entries[0].hash, entries[1].hash]
    assert head() == (3, entries[2].hash)
    assert entries[2].recorded().event == agent("A", "Otra")


def test_the_hash_is_of_the_stored_format(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2024, 7, 1, 5, tzinfo=UTC))
    canonical = (
        f'["{"0" * 64}",1,"agents/A",1,"AgentRegistered",1,'
        '{"address":null,"agent":"A","distributor":null,"email":null,"name":"Compañía","tax_id":null},'
        'null,"ana","2024-07-01T05:00:00.000000+00:00"]'
    )
    assert append(agent("A"))[0].hash == hashlib.sha256(canonical.encode()).hexdigest()


def test_floats_that_postgresql_respells_keep_their_hash(sampled):
    event = sampled(wh=Decimal("1.50"), ratios=(1e22, 1.5e16, -0.0, 1e-7, 2.0, 0.1))
    append(event)
    assert verify().differences == []
    assert LogEntry.objects.get().recorded().event == event


@pytest.mark.parametrize("model", [LogEntry, Blob])
@pytest.mark.parametrize("statement", ["UPDATE {table} SET {key} = {key}", "DELETE FROM {table}", "TRUNCATE {table}"])
def test_the_database_refuses_to_change_the_past(model, statement):
    append(agent("A"))
    blobs.store(b"evidence")
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement.format(table=model._meta.db_table, key=model._meta.pk.column))
    assert model.objects.count() == 1


@pytest.mark.parametrize(("position", "follows"), [(2, "f" * 64), (2, "0" * 64), (3, "head"), (0, "head")])
def test_the_database_refuses_an_unchained_event(position, follows):
    append(agent("A"))
    entry = LogEntry.objects.get()
    entry.position, entry.version = position, 2
    entry.previous_hash = entry.hash if follows == "head" else follows
    entry.hash = entry.calculate_hash()
    with pytest.raises(DatabaseError, match="does not follow the head"), transaction.atomic():
        entry.save(force_insert=True)


@pytest.mark.parametrize(
    ("version", "payload"), [(1, {"kwh": "1.5"}), (2, {"wh": "1500"}), (3, {"wh": "1500", "ratios": []})]
)
def test_old_payloads_are_upcast_step_by_step(sampled, version, payload):
    entry = LogEntry(type="Sampled", schema_version=version, payload=payload)
    assert entry.recorded().event == sampled(wh=Decimal(1500), ratios=())


@pytest.mark.parametrize(("name", "version"), [("AgentRegistered", 2), ("NotInventedYet", 1)])
def test_an_event_of_a_later_release_is_refused(name, version):
    with pytest.raises(Refusal, match=f"{name} event of version {version}.*Upgrade"):
        decode(name, version, {})


def test_only_events_that_move_money_make_a_calculation_stale(sampled):
    append(agent("A"), sampled(wh=Decimal(1), ratios=()))
    assert moved_since(0)
    assert not moved_since(1)


def test_a_blob_is_stored_once_under_its_digest():
    content = bytes(range(256))
    assert blobs.store(content) == blobs.store(content) == hashlib.sha256(content).hexdigest()
    assert blobs.fetch(Blob.objects.get().digest) == content


def test_no_session_can_switch_a_guard_off():
    append(agent("A"))
    with connection.cursor() as cursor:
        cursor.execute("SELECT array_agg(tgname::text) FROM pg_trigger WHERE tgname LIKE 'pgtrigger%'")
        cursor.execute("SELECT set_config('pgtrigger.ignore', %s::text[]::text, true)", cursor.fetchone())
    with pytest.raises(DatabaseError), transaction.atomic():
        LogEntry.objects.update(actor="eva")
    assert LogEntry.objects.get().actor == "ana"
