"""Whoever prepared something cannot approve it in the admin, by any road."""

from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import User

from billing.documents.models import Document
from billing.invoicing.manual import cancel_document
from billing.invoicing.models import DraftRun
from billing.invoicing.operations import draft_month
from billing.invoicing.proposals.models import Proposal
from billing.invoicing.proposals.operations import approve_proposal, propose_cancellation, propose_note, reject_proposal
from peaje.web.kit.cells import page_url
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.jobs import queue
from settlement.jobs.models import Job
from settlement.log.models import LogEntry
from settlement.protocol.parameters import ParameterSet
from settlement.rates.models import TariffApproval, TariffRun
from settlement.rates.operations import approve_tariff, calculate_tariff
from settlement.register.models import Record
from settlement.roles import forbidden_to, may_record
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.jobs import job_page
from tests.support.market import issue, load_small_market, load_small_network, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in

JULY = Month("2024-07")
WHY = "You took part in preparing this"


@pytest.fixture(autouse=True)
def market(db):
    load_small_market()


def run_job(kind, actor, **arguments):
    job = queue.submit(kind, actor=actor, **arguments)
    queue.run(job.id)
    return Job.objects.get(id=job.id)


def set_revenue(amount):
    load_tables(revenue=f"year,stage,component,kv,amount\n2024,preliminary,shared,230,{amount}")


def test_not_even_a_superuser_approves_a_tariff_that_they_only_calculated_again(admin_client):
    load_small_network()
    calculate_tariff(2024, actor="scheduler")
    job_page(admin_client, page_url(TariffRun, "calculate"), year="2024")
    approve = page_url(TariffRun, "approve", TariffRun.objects.get(actor="scheduler").pk)

    page = admin_client.get(approve)
    assert WHY in words(page) and 'name="reference"' not in page.text
    assert admin_client.post(approve, {"reference": "AN-9"}).status_code == 403
    assert not TariffApproval.objects.exists()
    logged_in("approver").post(approve, {"reference": "AN-9"})
    assert TariffApproval.objects.get().actor == "approver"


def test_the_same_rates_in_another_persons_run_are_still_ones_own():
    load_small_network()
    for actor, revenue in (("ana", 1_300_000), ("luis", 1_400_000), ("luis", 1_300_000)):
        set_revenue(revenue)
        calculate_tariff(2024, actor=actor)
    with pytest.raises(Refusal, match=WHY):
        approve_tariff(2024, "AN-9", actor="ana", run=3, four_eyes=True)
    assert approve_tariff(2024, "AN-9", actor="ana", run=2, four_eyes=True).run.run == 2


def test_drafting_again_frees_nobody_and_the_job_checks_too():
    ana = logged_in("approver", "ana")
    for actor in ("ana", "luis", "scheduler"):
        run = draft_month(JULY, actor=actor).run
    assert WHY in words(ana.get(page_url(DraftRun, "issue", run.pk)))
    assert ana.post(page_url(DraftRun, "issue", run.pk), {"issued": "05/08/2024"}).status_code == 403
    assert WHY in run_job("issue", "ana", month=JULY, reviewed=run.pk).outcome
    assert not Document.objects.exists()

    assert run_job("issue", "eva", month=JULY, reviewed=run.pk).state == Job.State.DONE
    entry = LogEntry.objects.get(type="DraftsApproved")
    assert (entry.actor, entry.payload["prepared_by"]) == ("eva", ["ana", "luis", "scheduler"])


def test_a_trial_lets_one_person_do_both_only_while_it_is_on(admin_client):
    run = draft_month(JULY, actor="admin").run
    url = page_url(DraftRun, "issue", run.pk)
    load_tables(parameters="name,value\none_person_trial,yes")
    assert admin_client.post(url, {"issued": "05/08/2024"}).status_code == 302
    load_tables(parameters="name,value\none_person_trial,no")
    queue.run(Job.objects.get().id)
    assert WHY in Job.objects.get().outcome

    load_tables(parameters="name,value\none_person_trial,yes")
    job_page(admin_client, url, issued="05/08/2024")
    assert Document.objects.filter(actor="admin").count() == 2


def test_only_approvers_record_or_withdraw_what_skips_the_second_person():
    clients = {role: logged_in(role) for role in ("clerk", "approver")}
    clerk, approver = (User.objects.get(username=role) for role in clients)
    for name, allowed in (("auto_issue", False), ("demonstration", True)):
        row = ParameterSet(name=name, value="yes")
        assert (may_record(clerk, row), may_record(approver, row)) == (allowed, True)

    load_tables(parameters="name,from,value\none_person_trial,,yes\none_person_trial,2024-01-01,no")
    rows = (Record.objects.get(key="one_person_trial"), Record.objects.filter(table="published_rates")[0])
    for row in rows:
        url = page_url(Record, "withdraw", row.pk)
        assert "Only an approver may change" in words(clients["clerk"].get(url))
        assert [client.post(url, {"reason": "Why"}).status_code for client in clients.values()] == [403, 302]


def test_only_an_administrator_turns_the_trial_on_and_the_home_page_shows_it(admin_client, admin_user):
    client = logged_in("approver")
    approver = User.objects.get(username="approver")
    for value, allowed in (("yes", False), ("no", True)):
        row = ParameterSet(name="one_person_trial", value=value)
        assert (may_record(approver, row), may_record(admin_user, row)) == (allowed, True)

    with pytest.raises(Refusal, match="Only an administrator"):
        upload = Upload("parameters.csv", "name,value\nprueba con una sola persona,Sí\n".encode())
        load([upload], actor="approver", forbidden=forbidden_to(approver))

    # Withdrawing the later row brings the earlier one back.
    load_tables(parameters="name,from,value\none_person_trial,,yes\none_person_trial,2024-01-01,no")
    assert "one_person_trial is on" not in words(client.get("/admin/"))
    url = page_url(Record, "withdraw", Record.objects.get(key="one_person_trial,2024-01-01").pk)
    assert "Only an administrator" in words(client.get(url))
    assert [each.post(url, {"reason": "Why"}).status_code for each in (client, admin_client)] == [403, 302]
    assert "one_person_trial is on" in words(client.get("/admin/"))


def test_a_note_submitted_and_approved_twice_is_issued_once_with_both_names():
    invoice = issue(JULY)["GEN"]
    ana, eva = logged_in("approver", "ana"), logged_in("approver", "eva")
    for _click in range(2):
        ana.post(page_url(Document, "note", invoice.pk), {"amount": "-40", "charge": "adjustment", "reason": "Agreed"})
    approve, day = page_url(Proposal, "approve", Proposal.objects.get().pk), {"day": "10/09/2024"}
    assert ana.post(approve, day).status_code == 403
    with pytest.raises(Refusal, match=WHY):
        approve_proposal(1, actor="ana")
    with pytest.raises(Refusal, match="by ana, already asks for this"):
        propose_note("GEN", Decimal(-40), "Agreed", actor="eva", corrects=invoice.pk)
    assert not Document.objects.filter(corrects=invoice.pk).exists()

    assert eva.post(approve, day).url == eva.post(approve, day).url
    note = Document.objects.get(corrects=invoice.pk)
    assert (note.total, note.issued, note.actor) == (-40, date(2024, 9, 10), "eva")
    logged = LogEntry.objects.filter(stream="proposals/1").order_by("position").values_list("type", "actor")
    assert list(logged) == [("NoteProposed", "ana"), ("ProposalApproved", "eva")]
    with pytest.raises(Refusal, match="already decided by eva"):
        reject_proposal(1, "Too late", actor="luis")


def test_a_rejected_proposal_issues_nothing():
    invoice = issue(JULY)["GEN"]
    propose_cancellation(invoice.pk, "Wrong agent", actor="ana")
    page = logged_in("approver").post(page_url(Proposal, "reject", 1), {"reason": "It is right"}, follow=True)
    assert "Rejected Decided by approver Reason for rejecting It is right" in words(page)
    with pytest.raises(Refusal, match="already decided by approver"):
        approve_proposal(1, actor="eva")
    assert Document.objects.get(pk=invoice.pk).cancelled_at is None


def test_a_proposal_is_checked_when_made_and_again_when_approved():
    invoice = issue(JULY)["GEN"]
    with pytest.raises(Refusal, match="not a document of DIS"):
        propose_note("DIS", Decimal(5), "Agreed", actor="ana", corrects=invoice.pk)
    propose_cancellation(invoice.pk, "Wrong agent", actor="ana")
    with pytest.raises(Refusal, match=invoice.pk):
        approve_proposal(1, actor="eva", day=date(2024, 7, 1))
    cancel_document(invoice.pk, "Meanwhile", actor="test")
    with pytest.raises(Refusal, match="cancel"):
        approve_proposal(1, actor="eva")
    assert Proposal.objects.get().state == "pending" and Document.objects.filter(cancels=True).count() == 1
