import re
from datetime import date

import pytest

from billing.access.models import Token
from billing.access.tokens import find_token
from billing.documents.models import Document
from billing.invoicing.models import Draft, DraftRun
from billing.invoicing.operations import draft_month
from peaje.web.kit.cells import page_url
from settlement.jobs.models import Job
from settlement.log import blobs
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tests.support.jobs import job_page
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in, staff

RUNS = "/admin/billing/draftrun/"


@pytest.fixture(autouse=True)
def market(db):
    load_small_market()


@pytest.fixture
def run():
    return draft_month(Month("2024-07"), actor="test").run


def halve_capacity():
    load_tables(capacity="point,date,capacity_mw\nG,2020-01-01,50")


def test_a_month_is_drafted_reviewed_and_issued(admin_client):
    drafted = job_page(admin_client, f"{RUNS}draft/", month="2024-07")
    run = DraftRun.objects.get()
    assert f'href="{RUNS}{run.pk}/change/"' in drafted.text
    assert "B/. 229,280.00" in words(admin_client.get(RUNS))

    draft = Draft.objects.get(agent="GEN")
    lines = words(admin_client.get(page_url(Draft, "change", draft.pk)))
    assert "G Use of system, energy Art. 197.7 29,760 MWh 2.000000 B/. 59,520.00" in lines
    assert admin_client.get(page_url(Draft, "pdf", draft.pk)).getvalue().startswith(b"%PDF")

    approver = logged_in("approver")
    confirmation = approver.get(f"{RUNS}{run.pk}/issue/")
    assert "GEN Generadora Invoice B/. 169,520.00" in words(confirmation)
    assert f'value="{today(Snapshot.latest()):%d/%m/%Y}"' in confirmation.text
    assert not Document.objects.exists()

    issued = job_page(approver, f"{RUNS}{run.pk}/issue/", issued="05/08/2024")
    assert "Invoice GEN 2024-07 05/08/2024 20/08/2024 B/. 169,520.00" in words(issued)
    assert set(Document.objects.values_list("issued", "actor")) == {(date(2024, 8, 5), "approver")}

    again = admin_client.post(f"{RUNS}{run.pk}/issue/", {"issued": "05/08/2024"}, follow=True)
    assert "These drafts no longer exist" in words(again)
    assert "nothing left to bill for 2024-07" in words(job_page(admin_client, f"{RUNS}draft/", month="2024-07"))


def test_only_what_was_reviewed_is_issued(run, admin_client):
    halve_capacity()
    assert "More has been recorded" in words(admin_client.get(f"{RUNS}{run.pk}/change/"))
    page = job_page(admin_client, f"{RUNS}{run.pk}/issue/", issued="05/08/2024")
    assert "The month has changed since these drafts were made" in words(page)
    assert not Document.objects.exists()


def test_a_bad_month_or_date_starts_no_job(run, admin_client):
    assert "is not a month like" in words(admin_client.post(f"{RUNS}draft/", {"month": "2024-13"}))
    for day in ("", "12/31/2024", "31/12/9999"):
        assert admin_client.post(f"{RUNS}{run.pk}/issue/", {"issued": day}).context["form"].errors
    assert not Job.objects.exists()


def test_drafting_and_issuing_are_separate_permissions(run):
    clerk, approver = staff("view_draftrun", "add_draftrun"), staff("view_draftrun", "add_document")
    draft, confirm = f"{RUNS}draft/", f"{RUNS}{run.pk}/issue/"
    values = {"month": "2024-07", "issued": "05/08/2024"}
    assert [clerk.post(url, values).status_code for url in (draft, confirm)] == [302, 403]
    assert [approver.post(url, values).status_code for url in (draft, confirm)] == [403, 302]
    assert clerk.get(page_url(Draft, "change", run.drafts.first().pk)).status_code == 200


def test_an_invoice_and_its_note_link_to_each_other(admin_client):
    invoice = issue("2024-07")["GEN"]
    halve_capacity()
    note = issue("2024-07", "2024-08-10")["GEN"]
    invoice_url, note_url = (page_url(Document, "change", each.number) for each in (invoice, note))
    assert f'href="{note_url}"' in admin_client.get(invoice_url).text
    page = admin_client.get(note_url)
    assert f'href="{invoice_url}"' in page.text
    assert "B/. 100,000.00 100,000 kW × 1.000000 B/. 50,000.00 50,000 kW × 1.000000 B/. -50,000.00" in words(page)
    assert "Total B/. -55,000.00" in words(page)


@pytest.mark.parametrize(
    ("query", "agents"), [("q=distribuidora", ["DIS"]), ("agent=GEN", ["GEN"]), ("month=2024-08", [])]
)
def test_documents_are_searched_and_filtered(admin_client, query, agents):
    issue("2024-07")
    listed = admin_client.get(f"/admin/billing/document/?{query}").context["cl"].result_list
    assert [document.agent for document in listed] == agents


def test_the_pdf_is_the_stored_one(admin_client):
    number = issue("2024-07")["GEN"].number
    response = admin_client.get(page_url(Document, "pdf", number))
    assert response["Content-Disposition"] == f'attachment; filename="{number}.pdf"'
    assert response.getvalue() == blobs.fetch(Document.objects.get(number=number).pdf_blob)


def test_an_agents_page_has_its_own_documents_for_those_who_may_see_them():
    documents = issue("2024-07")
    url = "/admin/settlement/agent/find/?code=GEN"
    page = words(staff("view_agent", "view_document").get(url, follow=True))
    assert documents["GEN"].number in page and documents["DIS"].number not in page
    assert documents["GEN"].number not in words(staff("view_agent").get(url, follow=True))


def test_a_token_is_shown_once_and_revoked_by_a_post(admin_client):
    create = page_url(Token, "create")
    assert admin_client.post(create, {"agent": "NOBODY"}).context["form"].errors
    created = admin_client.post(create, {"agent": "GEN"})
    (secret,) = re.findall(r"peaje_[\w-]{40,}", created.text)
    token = find_token(secret)
    assert (token.agent, token.actor) == ("GEN", "admin") and "no-store" in created["Cache-Control"]
    for url in (
        page_url(Token, "changelist"),
        page_url(Token, "change", token.pk),
        page_url(Token, "revoke", token.pk),
    ):
        assert secret not in words(admin_client.get(url))
    assert staff("view_token", "add_token").post(page_url(Token, "revoke", token.pk)).status_code == 403
    assert find_token(secret)
    admin_client.post(page_url(Token, "revoke", token.pk))
    assert find_token(secret) is None
