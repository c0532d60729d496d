"""What the pages say and do. DIS's July is 29,760 MWh x 1.5 + 50,000 kW x (0.876 + 1.68) + 5,000 = 177,440.00.

Its August adds 150,000 MWh x 1.5, which makes 402,440.00.
"""

import json
from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.test import Client

from billing.access.models import Token
from billing.claims.events import Outcome
from billing.claims.models import Claim
from billing.claims.operations import resolve_claim, rule_on_claim
from billing.declarations.models import PeakRequest
from billing.invoicing.manual import cancel_document, issue_manual_note
from peaje.web.portal import frame
from settlement.reports.report import written
from tariffs.collection.claims import Ruling
from tests.support.closed_year import sell_plant, shared_by_tests
from tests.support.collection import AUGUST, JULY, on, pay
from tests.support.market import load_tables
from tests.support.page_text import words
from tests.support.portal import agent_client, busy_market, filled
from tests.support.tax import export, load_tax_settings

pytestmark = pytest.mark.django_db

CLAIM = "R-00000001"


@pytest.fixture(scope="module", autouse=True)
def market(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker):
        yield busy_market()


@pytest.fixture
def client():
    return agent_client("DIS")


def read(client, path):
    return words(client.get(f"/portal/{path}"))


def test_home_says_what_is_owed_and_what_is_pending(client):
    text = read(client, "")
    assert "Balance B/. 579,780.00" in text and "B/. 20,000.00 is suspended by a claim" in text
    assert "In arrears B/. 559,780.00 Since 20/08/2024" in text
    assert f"Latest invoice B/. 402,440.00 {AUGUST}" in text
    assert f"tariff year 2030 by {written(PeakRequest.objects.get().deadline)}" in text
    assert "Projected true-up of 2024" in text and f"Open claims {CLAIM}" in text


@pytest.mark.parametrize(
    ("day", "says"),
    [
        ("04/08/2024", "Balance B/. 0.00 As of 04/08/2024 Next payment Nothing to pay"),
        ("20/08/2024", "Next payment B/. 177,340.00 Due on 20/08/2024"),
        ("21/08/2024", "In arrears B/. 177,340.00"),
    ],
)
def test_the_statement_as_of_a_day(client, day, says):
    assert says in read(client, f"statement/?as_of={day}")


def test_an_advance_is_in_the_agents_favour(client):
    pay("2024-08-21", 177_350)
    assert "Balance in your favour B/. 10.00" in read(client, "statement/?as_of=21/08/2024")


def test_an_agent_with_nothing_sees_why_each_page_is_empty():
    load_tables(agents="agent,name\nNEW,Nueva")
    client = agent_client("NEW")
    empty = {"": "Nothing has been billed", "invoices/": "no documents", "claims/": "no claims", "points/": "no points"}
    empty |= {"trueups/": "no true-up", "peaks/": "not been asked", "tokens/": "no tokens"}
    for path, says in empty.items():
        assert says in read(client, path)


def test_documents_are_filtered_and_paged(client, monkeypatch):
    def listed(query):
        return [number for number in (JULY, AUGUST) if number in read(client, f"invoices/?{query}")]

    pay("2024-08-21", 177_340, JULY)
    assert listed("") == listed("kind=invoice") == [JULY, AUGUST]
    assert (listed("month=2024-07"), listed("unpaid=1"), listed("kind=credit_note")) == ([JULY], [AUGUST], [])
    monkeypatch.setattr(frame, "PER_PAGE", 1)
    assert (listed(""), listed("page=2")) == ([AUGUST], [JULY])
    assert 'href="?kind=invoice&amp;page=2"' in client.get("/portal/invoices/?kind=invoice").text


def test_a_document_has_its_lines_and_files_and_each_line_opens(client):
    text = read(client, f"invoices/{JULY}/")
    assert "B/. 44,640.00 D 29,760 MWh × B/. 1.5" in text and "Still to pay B/. 177,340.00" in text
    document = json.loads(b"".join(client.get(f"/portal/invoices/{JULY}/json/")))
    assert document["total"] == "177440.00"
    for number, line in enumerate(document["lines"], 1):
        response = client.get(f"/portal/invoices/{JULY}/lines/{number}/")
        assert written(Decimal(line["amount"])) in words(response).partition("Calculation")[2]
        assert f"/claim/?line={number}" in response.text and "/admin/" not in response.text


def test_an_exported_document_shows_its_cufe(client):
    load_tax_settings()
    note = issue_manual_note("DIS", Decimal(10), "A fee", actor="test")
    assert "CUFE" not in read(client, f"invoices/{note.number}/")
    (file,) = export(note)
    text = read(client, f"invoices/{note.number}/")
    assert f"CUFE {file.cufe}" in text and "Not authorised yet" in text


def test_a_cancelled_document_says_so_and_takes_no_claim(client):
    note = cancel_document(JULY, "Wrong meter", actor="test")
    response, url = client.get(f"/portal/invoices/{JULY}/"), f"/portal/invoices/{JULY}/claim/"
    assert f"by {note.number}: Wrong meter" in words(response) and url not in response.text
    assert "was cancelled" in words(client.post(url, filled(client, url, reason="Too high")))


def test_a_claim_sent_twice_is_filed_once(client):
    url = f"/portal/invoices/{JULY}/claim/"
    form = filled(client, url, line="1", amount="1,000.50", reason="Too high")
    assert "at most 44,640.00" in words(client.post(url, form | {"amount": "44640.01"}))
    assert client.post(url, form).url == client.post(url, form).url == "/portal/claims/R-00000002/"
    (claim,) = Claim.objects.filter(document=JULY)
    assert (claim.amount, claim.history.filed.line, claim.actor) == (Decimal("1000.50"), 1, "user0")
    assert "Payment is not suspended" in read(client, "claims/R-00000002/")
    # The browser's Back keeps the form's key, but another claim is another claim.
    assert client.post(url, form | {"line": "2"}).url == "/portal/claims/R-00000003/"


def test_a_claim_says_at_each_step_what_is_suspended(client):
    assert "B/. 20,000.00 is suspended until the regulator rules" in read(client, f"claims/{CLAIM}/")
    rule_on_claim(CLAIM, Ruling.PAY_PART, "AN-7", pay=Decimal(5_000), **on("2024-09-15"))
    assert "B/. 15,000.00 is suspended until the outcome" in read(client, f"claims/{CLAIM}/")
    rule_on_claim(CLAIM, Ruling.PAY_IN_FULL, "AN-8", **on("2024-09-16"))
    assert "Payment is not suspended" in read(client, f"claims/{CLAIM}/")
    note = resolve_claim(CLAIM, Outcome.UPHELD, "Bad meter", **on("2024-09-17")).history.resolution[1].note
    text = read(client, f"claims/{CLAIM}/")
    assert "suspends no payment" in text and f"Credit note {note}" in text and "Bad meter" in text
    assert "Open claims" not in read(client, "")


def test_readings_by_month(client):
    assert "Metered 179,760.000 MWh 744 hours" in read(client, "readings/?point=D")
    assert "Metered 29,760.000 MWh" in read(client, "readings/?point=D&month=2024-07")
    rows = b"".join(client.get("/portal/readings/csv/?point=D&month=2024-07")).decode().splitlines()
    assert len(rows) == 745 and rows[1] == "D,2024-07-01 00:00,60,40000.000,Metered"


def test_a_sold_point_shows_each_owner_its_own_months():
    sell_plant("2024-08-01")
    for agent, own, other in (("GEN", "2024-07", "2024-08"), ("NEW", "2024-08", "2024-07")):
        client = agent_client(agent)
        assert other not in client.get(f"/portal/readings/?point=G&month={own}").text
        for path in ("readings", "readings/csv", "readings/xlsx"):
            assert client.get(f"/portal/{path}/?point=G&month={other}").status_code == 404


def test_the_tariff_names_the_agents_zones(client):
    text = read(client, "tariffs/")
    assert "Tariff year 2024" in text and "Your points Zone 5 D Rates in your zones" in text


def test_a_projection_is_shown_as_one_with_its_pdf(client):
    text = read(client, "trueups/2024/")
    assert "Projected true-up of 2024" in text and "It bills nothing" in text
    assert client.get("/portal/trueups/2024/pdf/").filename == "projection-2024-run1-DIS.pdf"
    assert client.get("/portal/trueups/2023/").status_code == 404


def test_a_peak_is_declared_until_its_deadline(client, monkeypatch):
    url = "/portal/peaks/2030/declare/?point=D"
    for bad in ("60,5", "-1", "0", "NaN", ""):
        assert "errorlist" in client.post(url, filled(client, url, peak_mw=bad)).text
    assert "60.5 MW" in words(client.post(url, filled(client, url, peak_mw="60.5"), follow=True))
    assert "Declare your peak" not in read(client, "")
    late = filled(client, url, peak_mw="70")
    monkeypatch.setattr(
        "settlement.protocol.in_force.timezone", SimpleNamespace(now=lambda: datetime(2099, 1, 1, tzinfo=UTC))
    )
    assert "can no longer be declared" in words(client.post(url, late))
    assert PeakRequest.objects.get().peak_mw == Decimal("60.5")


def test_a_token_is_shown_once_and_works_until_it_is_revoked(client):
    form = filled(client, "/portal/tokens/", name="ERP")
    secret = words(client.post("/portal/tokens/", form)).partition("Bearer ")[2].partition("'")[0]
    again = words(client.post("/portal/tokens/", form, follow=True))
    assert "already created" in again and secret not in again

    def api_status():
        return Client().get("/api/v1/invoices/", headers={"Authorization": f"Bearer {secret}"}).status_code

    url = f"/portal/tokens/{Token.objects.get(name='ERP').pk}/revoke/"
    confirmation = filled(client, url)
    assert api_status() == 200
    client.post(url, confirmation)
    assert api_status() == 401
