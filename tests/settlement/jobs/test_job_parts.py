import time

import pytest

from settlement.jobs import parts, queue
from settlement.jobs.models import Job, JobPart
from settlement.rates.models import TariffRun
from settlement.rates.operations import calculate_tariff
from tests.support.market import SMALL_MARKET, load_small_network, load_tables


def tariff_job():
    load_tables(**SMALL_MARKET)
    load_small_network()
    job = Job.objects.create(kind="tariff", arguments={"year": 2024})
    queue.run(job.id)
    job.refresh_from_db()
    return job


def test_other_workers_do_the_months_and_the_tariff_is_the_same(worker, monkeypatch):
    offer = parts._offer

    def offer_and_stand_back(offered):
        offer(offered)
        deadline = time.monotonic() + 120
        while JobPart.objects.filter(result=None).exists():
            assert time.monotonic() < deadline, "the workers did not take the parts"
            time.sleep(0.05)

    monkeypatch.setattr(parts, "_offer", offer_and_stand_back)
    job = tariff_job()
    assert job.state == "done", job.outcome
    assert not JobPart.objects.exists()
    # An identical result is not stored twice.
    assert calculate_tariff(2024, actor="test") == TariffRun.objects.get()


@pytest.mark.django_db
def test_the_job_does_every_month_itself_when_the_messages_are_lost(monkeypatch):
    monkeypatch.setattr(parts, "_offer", lambda offered: None)
    job = tariff_job()
    assert (job.state, job.result["workers"]) == ("done", 1)
    assert calculate_tariff(2024, actor="test") == TariffRun.objects.get()
