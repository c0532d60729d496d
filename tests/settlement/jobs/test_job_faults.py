"""Jobs that are cut short, delivered twice or lost, with real commits. A `guarded=False` case is the control."""

from contextlib import nullcontext, suppress
from dataclasses import replace
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from billing.documents.models import Document
from peaje.celery import app
from peaje.schedule import BEAT_SCHEDULE
from settlement.jobs import queue
from settlement.jobs.kinds import JOB_KINDS, JobContext, JobKind, JobResult
from settlement.jobs.models import Job, JobPart
from tariffs.refusal import Refusal
from tests.support.market import load_small_market
from tests.support.races import together

pytestmark = pytest.mark.django_db(transaction=True)
guarded_or_not = pytest.mark.parametrize("guarded", [True, False])


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def sent(monkeypatch):
    ids = []
    monkeypatch.setattr(queue, "_send", ids.append)
    return ids


@pytest.fixture
def job_of(monkeypatch):
    def create(work, **fields):
        monkeypatch.setitem(JOB_KINDS, "test", JobKind("Test", work))
        return Job.objects.create(kind="test", arguments={}, **fields)

    return create


def after_running(job):
    queue.run(job.id)
    job.refresh_from_db()
    return job


@guarded_or_not
def test_an_issue_cut_short_before_its_result_still_names_its_documents(monkeypatch, guarded):
    def die(*arguments, **ending):
        raise Killed

    if not guarded:
        monkeypatch.setattr(queue, "JobContext", lambda *a: replace(JobContext(*a), commit_with_result=lambda: None))
    load_small_market()
    job = queue.submit("issue", actor="ana", month="2024-07", issued="2024-08-05")
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(queue, "_end", die)
        queue.run(job.id)

    numbers = ["F-00000001", "F-00000002"]
    assert after_running(job).result["documents"] == (numbers if guarded else [])
    assert sorted(Document.objects.values_list("number", flat=True)) == numbers
    assert Job.objects.filter(kind="print").count() == (1 if guarded else 2)


@guarded_or_not
def test_a_lost_connection_leaves_the_job_open_whatever_error_it_becomes(job_of, monkeypatch, guarded):
    def work(context):
        with transaction.atomic():
            # As in a COPY, whose errors are psycopg's own and not Django's.
            connection.connection.execute("SELECT pg_terminate_backend(pg_backend_pid())")

    if not guarded:
        monkeypatch.setattr(queue, "is_ours", lambda job_id: True)
    job = job_of(work)
    with suppress(OperationalError):
        queue.run(job.id)
    assert Job.objects.get().state == ("running" if guarded else "failed")


@guarded_or_not
def test_a_message_delivered_again_during_its_job_does_nothing(job_of, monkeypatch, guarded):
    runs = []

    def work(context):
        runs.append(context)
        if len(runs) == 1:
            together(lambda: queue.run(job.id))
        return JobResult("")

    if not guarded:
        monkeypatch.setattr(queue, "claim", lambda job_id: nullcontext(True))
        monkeypatch.setattr(queue, "is_ours", lambda job_id: True)
    job = job_of(work)
    queue.run(job.id)
    assert (after_running(job).state, len(runs)) == ("done", 1 if guarded else 2)


@guarded_or_not
def test_a_worker_that_is_quicker_than_the_commit_still_finds_its_job(job_of, monkeypatch, guarded):
    job_of(lambda context: JobResult("")).delete()
    monkeypatch.setattr(queue, "_send", lambda job_id: together(lambda: queue.run(job_id)))
    if not guarded:
        monkeypatch.setattr(transaction, "on_commit", lambda send: send())
    with transaction.atomic():
        queue.submit("test", actor="ana")
    assert Job.objects.get().state == ("done" if guarded else "queued")


@pytest.mark.parametrize(("occasion", "jobs"), [("interest on 2024-09-01", 1), (None, 2)])
def test_two_schedulers_make_one_job_of_one_occasion(sent, occasion, jobs):
    start = Barrier(2, timeout=60)

    def fire():
        start.wait()
        return queue.submit("interest", actor=queue.SCHEDULER, occasion=occasion).id

    assert len(set(together(fire, fire))) == len(sent) == Job.objects.count() == jobs


def test_two_sweeps_send_a_lost_job_once(job_of, sent, monkeypatch):
    now, both_found_it = timezone.now(), Barrier(2, timeout=60)
    lost = job_of(None, queued_at=now - timedelta(hours=1))
    job_of(None, queued_at=now - timedelta(minutes=1))
    monkeypatch.setattr(queue, "is_held", lambda job_id: both_found_it.wait() < 0)
    assert sorted(together(lambda: queue.sweep(now), lambda: queue.sweep(now))) == [0, 1]
    assert sent == [lost.id]


def test_a_sweep_expires_before_the_jobs_that_were_queued_behind_it_look_lost():
    assert BEAT_SCHEDULE["sweep-jobs"]["options"]["expires"] < queue.LOST_AFTER.total_seconds()


def test_a_job_that_keeps_killing_its_worker_fails_and_leaves_no_parts(job_of):
    def work(context):
        JobPart.objects.create(job=job, kind="test", arguments=b"{}")
        raise Killed

    job = job_of(work)
    for _attempt in range(10):
        with pytest.raises(Killed):
            queue.run(job.id)
    assert (after_running(job).state, JobPart.objects.count()) == ("failed", 0)
    assert "cut short 10 times" in job.outcome


def test_an_ending_that_cannot_be_stored_as_it_is_still_ends_the_job(job_of):
    def refuse(context):
        raise Refusal("a\0b")

    assert after_running(job_of(refuse)).outcome == "a\N{REPLACEMENT CHARACTER}b"
    assert after_running(job_of(lambda context: JobResult("", data={"set": {1}}))).state == "failed"


def test_a_writer_reads_what_is_committed_whatever_the_servers_default():
    def level():
        with connection.cursor() as cursor:
            cursor.execute("SET default_transaction_isolation = 'repeatable read'")
            with transaction.atomic():
                return cursor.execute("SHOW transaction_isolation").fetchone()[0]

    assert together(level) == ["read committed"]


def test_nothing_waits_for_a_result_in_redis():
    assert not app.conf.result_backend
