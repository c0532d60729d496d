from datetime import UTC, datetime, timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from billing.documents.models import Document
from billing.invoicing.jobs import submit_last_months_draft
from billing.invoicing.models import DraftRun
from peaje.celery import app
from settlement.jobs import queue
from settlement.jobs.kinds import JOB_KINDS, JobKind, JobResult
from settlement.jobs.models import Job
from settlement.rates.operations import approve_tariff
from tests.support.jobs import finished
from tests.support.market import SMALL_MARKET, flat_readings, issue, load_small_market, load_small_network, load_tables
from tests.support.races import together


@pytest.fixture
def sent(monkeypatch):
    ids = []
    monkeypatch.setattr(queue, "_send", ids.append)
    return ids


def test_a_real_worker_prices_and_bills(worker):
    load_tables(**SMALL_MARKET, readings=flat_readings("2024-07", "2024-07", G=40, D=40))
    load_small_network()
    too_soon = finished(queue.submit("issue", actor="ana", month="2024-07"))
    assert too_soon.state == "refused"
    assert "no approved tariff" in too_soon.outcome

    tariff = finished(queue.submit("tariff", actor="ana", year=2024))
    approve_tariff(2024, "AN-1", actor="test", run=tariff.result["run"])
    billing = queue.submit("issue", actor="ana", month="2024-07", issued="2024-08-05")
    app.send_task(queue.RUN_JOB_TASK, kwargs={"job_id": str(billing.id)})
    assert (finished(billing).state, billing.attempts) == ("done", 1)

    finished(Job.objects.get(kind="print"))
    # GEN: 29,760 MWh x 420,000 / 350,400, and 100,000 kW x (0.35 + 0.1 + 0.05).
    invoice = Document.objects.get(agent="GEN")
    assert (str(invoice.total), invoice.actor, bool(invoice.pdf_blob)) == ("85671.23", "ana", True)

    lost = Job.objects.create(
        kind="draft", arguments={"month": "2024-07"}, queued_at=timezone.now() - timedelta(hours=1)
    )
    app.send_task("settlement.sweep_jobs")
    assert finished(lost).state == "done"


def test_a_job_is_sent_only_after_its_commit(transactional_db, sent):
    with transaction.atomic():
        job = queue.submit("tariff", actor="test", year=2024)
        assert sent == []
    assert sent == [job.id]


def test_the_sweep_leaves_a_job_that_a_worker_holds(transactional_db, sent, monkeypatch):
    later = timezone.now() + timedelta(hours=1)

    def work(context):
        return JobResult(str(together(lambda: queue.sweep(later), lambda: queue.run(job.id))))

    monkeypatch.setitem(JOB_KINDS, "slow", JobKind("Slow", work))
    job = Job.objects.create(kind="slow", arguments={})
    queue.run(job.id)
    job.refresh_from_db()
    assert (job.outcome, job.attempts, sent) == ("[0, None]", 1, [])


def test_a_crash_is_kept_as_the_jobs_cause(db, monkeypatch):
    monkeypatch.setitem(JOB_KINDS, "broken", JobKind("Broken", lambda context: 1 / 0))
    job = Job.objects.create(kind="broken", arguments={})
    queue.run(job.id)
    job.refresh_from_db()
    assert (job.state, job.outcome) == ("failed", "ZeroDivisionError: division by zero")


def test_the_schedule_drafts_last_month_once(transactional_db, sent, monkeypatch):
    # Already September in UTC, and still August in Panama.
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2024, 9, 1, 3, tzinfo=UTC))
    assert submit_last_months_draft() is None
    load_small_market()
    first, second = together(submit_last_months_draft, submit_last_months_draft)
    assert sent == [first.id] == [second.id]
    queue.run(first.id)
    assert (DraftRun.objects.get().month, Document.objects.count()) == ("2024-07", 0)
    assert submit_last_months_draft() is None
    issue("2024-07")
    assert submit_last_months_draft() is None
