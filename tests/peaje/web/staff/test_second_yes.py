"""A doubt in each channel. Besides the bank rate's own, one is planted in whatever appends to the log."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.claims.models import Claim
from billing.documents.models import Document
from billing.invoicing.models import DraftRun
from billing.invoicing.operations import draft_month
from peaje.web.kit.cells import page_url
from settlement.jobs import queue
from settlement.jobs.models import Job
from settlement.log.writer import Writer, head
from settlement.register.models import Record
from tariffs.calendar import Month
from tariffs.refusal import Doubt
from tests.support.api import Caller
from tests.support.jobs import job_page
from tests.support.market import issue, load_small_market
from tests.support.page_text import words
from tests.support.portal import agent_client, filled
from tests.support.staff import logged_in, saying_yes, yes_on

pytestmark = pytest.mark.django_db

PLANTED = "Is <b>this</b> right?"
LOW_RATE = "is read as 0.063 percent a year"


@pytest.fixture
def plant(monkeypatch):
    append_all = Writer.append_all

    def doubting(log, *arguments):
        log.weigh([Doubt(PLANTED), "A plain warning."])
        return append_all(log, *arguments)

    return lambda: monkeypatch.setattr(Writer, "append_all", doubting)


def test_a_form_records_a_doubt_only_with_a_yes_to_that_very_doubt():
    clerk, url, before = logged_in("clerk"), page_url(Record, "enter", table="indices"), head()
    typed = {"series": "bank_rate", "month": "2024-07", "value": "0.063"}
    asked = clerk.post(url, typed)
    assert LOW_RATE in words(asked) and LOW_RATE in words(clerk.post(url, typed))
    assert "is read as 0.064" in words(clerk.post(url, typed | yes_on(asked) | {"value": "0.064"}))
    assert head() == before
    assert clerk.post(url, typed | yes_on(asked)).status_code == 302
    assert Record.objects.get(table="indices").data["value"] == "0.063"


def test_an_upload_shows_its_doubts_once_and_is_confirmed_only_with_the_yes():
    clerk, before = logged_in("clerk"), head()
    file = SimpleUploadedFile("indices.csv", b"series,month,value\nbank_rate,2024-07,0.063")
    preview = job_page(clerk, page_url(Record, "upload"), files=[file])
    assert words(preview).count(LOW_RATE) == 1
    url = page_url(Record, "confirm_load", job=Job.objects.get().pk)
    assert "tick its box" in words(job_page(clerk, url)) and head() == before
    assert "The files were recorded" in words(job_page(clerk, url, **yes_on(preview)))
    assert Record.objects.filter(table="indices").exists()


def test_a_job_that_meets_a_new_doubt_is_refused_until_whoever_started_it_says_yes(plant):
    load_small_market()
    run, approver = draft_month(Month("2024-07"), actor="clerk").run, logged_in("approver")
    url, typed = page_url(DraftRun, "issue", run.pk), {"issued": "05/08/2024"}
    shown = approver.get(url, typed)
    typed |= yes_on(shown) | {"seen": str(shown.context["view"].seen)}
    plant()
    refused = job_page(approver, url, **typed)
    assert words(refused).count(PLANTED) == 1 and not Document.objects.exists()
    yes = page_url(Job, "yes", Job.objects.get().pk)
    job_page(approver, yes)
    job_page(logged_in("approver", "other"), yes, **yes_on(refused))
    assert Job.objects.count() == 1
    for _click in range(2):
        assert "Documents issued: 2" in words(job_page(approver, yes, **yes_on(refused)))
    assert Job.objects.filter(kind="issue").count() == 2


def test_figures_and_doubts_are_confirmed_together(plant):
    load_small_market()
    invoice, clerk = issue("2024-07")["GEN"], logged_in("clerk")
    plant()
    url = page_url(Document, "claim", invoice.pk)
    typed = {each.name: each.value() or "" for each in clerk.get(url).context["form"]}
    typed |= {"reason": "Too high", "seen": ""}
    asked = clerk.post(url, typed)
    typed["seen"] = str(asked.context["view"].seen)
    assert words(asked).count(PLANTED) == 1
    assert "tick its box" in words(clerk.post(url, typed)) and not Claim.objects.exists()
    assert clerk.post(url, typed | yes_on(asked)).status_code == 302 and Claim.objects.exists()


def test_the_scheduler_leaves_drafts_and_says_why(plant):
    load_small_market()
    plant()
    job = queue.submit("issue", actor=queue.SCHEDULER, month="2024-07")
    queue.run(job.pk)
    page = logged_in("approver").get(page_url(Job, "change", job.pk))
    assert "2024-07 was not issued automatically" in words(page) and PLANTED in words(page)
    assert page_url(DraftRun, "issue", DraftRun.objects.get().pk) in page.text
    assert not Document.objects.exists() and not yes_on(page)


def test_the_portal_asks_and_the_api_warns(plant):
    load_small_market()
    invoices, agent, api = issue("2024-07"), agent_client("GEN"), Caller.of("DIS")
    plant()
    url = f"/portal/invoices/{invoices['GEN'].number}/claim/"
    typed = filled(agent, url, amount="10", reason="Too high")
    assert PLANTED in words(agent.post(url, typed)) and not Claim.objects.exists()
    assert saying_yes(agent, url, typed).status_code == 302 and Claim.objects.count() == 1
    body = json.dumps({"document": invoices["DIS"].number, "amount": "10", "reason": "Too high"})
    answer = api.send("post", "claims/", body)
    assert answer.status_code == 201 and PLANTED in answer.json()["warnings"]
