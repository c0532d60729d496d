"""Correcting a regulator's reference, and setting a run aside."""

import json

import pytest
from django.core.management import call_command

from billing.invoicing.pending.queries import outlook
from peaje.web.kit.cells import page_url
from settlement.log.audit import verify
from settlement.log.writer import head
from settlement.rates.amendments import correct_reference, set_aside
from settlement.rates.models import TariffRun
from settlement.rates.operations import approve_tariff, calculate_tariff
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpRun
from tariffs.refusal import Refusal
from tests.support.closed_year import MONTHS, approve, calculate, load_year, revenue
from tests.support.market import issue, load_tables

pytestmark = pytest.mark.django_db


@pytest.fixture
def data(capsys):
    def run(line):
        call_command(*line.split(), "--json")
        return json.loads(capsys.readouterr().out)

    return run


def test_a_corrected_reference_bills_nothing_and_issued_documents_still_verify(data, admin_client):
    load_year("2024-09")
    cited = [issue("2024-07")["DIS"].content.tariff_reference]
    assert data("tariff 2024 --correct-reference AN-10 --reason Typo")["reference"] == "AN-10"
    position = head()
    correct_reference(TariffRun.objects.get(), "AN-10", "Typo", actor="test")
    assert head() == position
    cited.append(issue("2024-08")["DIS"].content.tariff_reference)
    form = {"reference": "AN-100", "reason": "Still short"}
    page = admin_client.post(page_url(TariffRun, "correct_reference", 1), form, follow=True).text
    assert "Typo" in page and "Still short" in page
    cited.append(issue("2024-09")["DIS"].content.tariff_reference)
    assert cited == ["AN-1", "AN-10", "AN-100"]
    assert outlook(Snapshot.latest()).months == [] and verify().differences == []


def test_a_tariff_set_aside_is_not_asked_for_picked_or_stored_again(data, admin_client):
    load_year("2024-07")
    with pytest.raises(Refusal, match="was approved"):
        set_aside(TariffRun.objects.get(), "No", actor="test")
    load_tables(revenue=revenue("preliminary", shared=4_000_000))
    run = calculate_tariff(2024, actor="test")
    with pytest.raises(Refusal, match="no reference to correct"):
        correct_reference(run, "AN-2", "Typo", actor="test")
    assert str(run) in admin_client.get("/admin/").text
    assert data("tariff 2024 --set-aside --run 2 --reason Trial")["set_aside"] == "Trial"
    assert str(run) not in admin_client.get("/admin/").text
    assert calculate_tariff(2024, actor="scheduler") == run
    with pytest.raises(Refusal, match="was set aside: Trial"):
        approve_tariff(2024, "AN-2", actor="test")
    approve_tariff(2024, "AN-2", actor="test", run=2)
    assert TariffRun.objects.get(run=2).set_aside_at is None and verify().differences == []


def test_a_true_up_is_set_aside_and_its_reference_corrected(data, admin_client):
    load_year()
    load_tables(billed_history="agent,month,charge,amount\n" + "\n".join(f"DIS,{m},soi_cnd,10" for m in MONTHS))
    first = calculate()
    load_tables(revenue=revenue("final", shared=4_000_000))
    second = calculate()
    assert admin_client.post(page_url(TrueUpRun, "set_aside", second.pk), {"reason": "Trial"}).status_code == 302
    assert calculate() == second
    assert approve().run == first
    assert data("trueup 2024 --correct-reference AN-20 --reason Typo")["reference"] == "AN-20"
    assert verify().differences == []
