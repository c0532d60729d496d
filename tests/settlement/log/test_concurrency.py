"""Writers and readers on their own connections, with real commits."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import DatabaseError, connection

from settlement.intake import readings as table
from settlement.log import writer
from settlement.log.audit import verify
from settlement.log.models import Blob, LogEntry
from settlement.log.writer import head, writing
from settlement.metering.models import MeterDay
from settlement.register.snapshot import Snapshot, calculate_then_record
from settlement.register.tables import AgentRegistered
from tests.support.market import SMALL_MARKET, load_tables

pytestmark = pytest.mark.django_db(transaction=True)

READINGS = "point,start,kwh\nG,2024-07-01 00:00,7\nG,2024-07-01 01:00,8"


@pytest.fixture
def elsewhere():
    """Starts a function on another connection."""

    def run(work, *arguments):
        try:
            return work(*arguments)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        yield lambda work, *arguments: pool.submit(run, work, *arguments)


def register(code):
    with writing("test") as log:
        return log.append(AgentRegistered(agent=code, name=code)).position


def known_agents():
    snapshot = Snapshot.latest()
    return snapshot.position, [row.agent for row in snapshot.rows(AgentRegistered)]


def until_someone_waits():
    with connection.cursor() as cursor:
        for _attempt in range(3000):
            cursor.execute("SELECT 1 FROM pg_locks WHERE NOT granted")
            if cursor.fetchone():
                return
            time.sleep(0.01)
    pytest.fail("The second writer never waited.")


def test_a_reader_misses_nothing_while_a_writer_is_open(elsewhere):
    register("A")
    with writing("slow") as log:
        log.append(AgentRegistered(agent="B", name="B"))
        later = elsewhere(register, "C")
        until_someone_waits()
        assert elsewhere(known_agents).result() == (1, ["A"])
    assert later.result() == 3
    assert [row.agent for row in Snapshot(1).rows(AgentRegistered)] == ["A"]
    assert known_agents() == (3, ["A", "B", "C"])


def test_without_the_lock_two_writers_collide(elsewhere, monkeypatch):
    monkeypatch.setattr(writer, "lock_log", lambda: None)
    with writing("slow") as log:
        log.append(AgentRegistered(agent="B", name="B"))
        later = elsewhere(register, "C")
        until_someone_waits()
    with pytest.raises(DatabaseError, match="duplicate key"):
        later.result()


def test_concurrent_writers_make_one_chain(elsewhere):
    start = Barrier(4)

    def write(prefix):
        start.wait(30)
        return [register(f"{prefix}{number}") for number in range(5)]

    writers = [elsewhere(write, prefix) for prefix in "ABCD"]
    assert sorted(position for each in writers for position in each.result()) == list(range(1, 21))
    assert verify().differences == []


def test_one_file_loaded_twice_at_once_is_recorded_once(elsewhere):
    load_tables(**SMALL_MARKET)
    start = Barrier(2)

    def load():
        start.wait(30)
        return load_tables(readings=READINGS).tables[0].new

    assert sorted(each.result() for each in [elsewhere(load), elsewhere(load)]) == [0, 2]
    assert MeterDay.objects.get().total_wh == 15_000


def test_a_failed_write_and_a_retry_store_each_reading_once(monkeypatch):
    load_tables(**SMALL_MARKET)
    before, record_days = (head(), Blob.objects.count()), table.record_days

    def record_and_fail(*arguments):
        record_days(*arguments)
        raise OSError("disk full")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="disk full"):
        patch.setattr(table, "record_days", record_and_fail)
        load_tables(readings=READINGS)
    assert (head(), Blob.objects.count()) == before

    assert load_tables(readings=READINGS).tables[0].new == 2
    assert LogEntry.objects.filter(type="EnergyMetered").count() == 1
    assert MeterDay.objects.get().wh[:3] == [7000, 8000, -1]


@pytest.mark.parametrize("interruptions", [0, 1, 2])
def test_a_result_is_recorded_only_on_inputs_that_still_stand(elsewhere, interruptions):
    arrivals = [f"A{number}" for number in range(interruptions)]

    def count_agents(snapshot):
        if arrivals:
            elsewhere(register, arrivals.pop()).result()
        return len(snapshot.rows(AgentRegistered))

    assert calculate_then_record("test", count_agents, lambda _log, _snapshot, count: count) == interruptions
