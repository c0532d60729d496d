import io
import json
import re
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from django.core.management import call_command
from pypdf import PdfReader

from billing.access.tokens import create_token, find_token, revoke_token
from billing.documents.models import Document
from billing.documents.presentation import document_json
from billing.invoicing.manual import cancel_document
from billing.invoicing.operations import draft_month
from billing.year_close.billed import billed_so_far
from settlement.true_up.operations import approve_true_up, calculate_true_up
from tariffs.calendar import Month
from tests.support.api import API, assert_as_described, assert_error
from tests.support.collection import load_bank_rates
from tests.support.market import flat_readings, issue, load_small_market, load_tables
from tests.support.printed import load_year_billed_elsewhere

pytestmark = pytest.mark.django_db

# Agents are billed in the order of their codes: DIS, then GEN.
THEIRS, JULY, AUGUST, NOTE = "F-00000001", "F-00000002", "F-00000004", "NC-00000001"
ROUTES = ["invoices/", f"invoices/{JULY}/", f"invoices/{JULY}/pdf/", "statement/"]


@pytest.fixture
def token():
    """GEN has two invoices, and a credit note for one hour of July read at 30 MWh instead of 40."""
    load_small_market(last="2024-08")
    issue("2024-07")
    issue("2024-08")
    load_tables(readings="point,start,kwh\nG,2024-07-10 10:00,30000")
    issue("2024-07", "2024-09-10")
    return create_token("GEN", actor="test")


@pytest.fixture
def get(client, token):
    def get(route, **headers):
        url = route if route.startswith("http") else API + route
        return client.get(url, headers={"Authorization": f"Bearer {token}", **headers})

    return get


def numbers(response):
    return [document["number"] for document in response.json()["results"]]


def test_an_agent_lists_its_own_issued_documents(get):
    load_tables(readings="point,start,kwh\nG,2024-08-10 10:00,30000")
    assert draft_month(Month("2024-08"), actor="test").documents
    assert numbers(get("invoices/")) == [JULY, AUGUST, NOTE]
    assert numbers(get("invoices/?month=2024-07")) == [JULY, NOTE]
    assert numbers(get("invoices/?month=2023-01")) == []


def test_next_leads_through_the_pages_and_keeps_the_filter(get):
    first = get("invoices/?month=2024-07&page_size=1")
    second = get(first.json()["next"])
    assert (numbers(first), numbers(second), second.json()["next"]) == ([JULY], [NOTE], None)


def test_a_document_has_exact_figures_as_strings(get):
    invoice = get(f"invoices/{JULY}/").json()
    heading = {"kind": "invoice", "agent": "GEN", "month": "2024-07", "issued": "2024-08-05", "due": "2024-08-20"}
    assert invoice.items() >= (heading | {"currency": "PAB", "total": "169520.00"}).items()
    energy = {"charge": "use_energy", "point": "G", "quantity": "29760.000000", "unit": "MWh", "amount": "59520.00"}
    assert invoice["lines"][0].items() >= energy.items()
    assert get("invoices/").json()["results"][0] == invoice
    note = get(f"invoices/{NOTE}/").json()
    assert (note["kind"], note["total"], note["corrects"]) == ("credit_note", "-20.00", JULY)


def test_only_a_live_token_is_let_in(client, admin_client, token):
    revoked = create_token("GEN", actor="test")
    revoke_token(find_token(revoked))
    refused = ["", "Bearer", f"Bearer {revoked}", f"Bearer {token}x", f"Basic {token}", token, "Bearer ñ\x00"]
    for route in ROUTES:
        assert client.get(API + route, headers={"Authorization": f"bearer {token}"}).status_code == 200
        responses = [client.get(API + route, headers={"Authorization": header}) for header in refused]
        for response in [*responses, client.get(API + route), admin_client.get(API + route)]:
            assert_error(response, 401)
            assert response["WWW-Authenticate"].startswith("Bearer")


def test_another_agents_document_looks_like_a_missing_one(get):
    assert Document.objects.get(number=THEIRS).agent == "DIS"
    for suffix in ("", "pdf/"):
        theirs, missing = get(f"invoices/{THEIRS}/{suffix}"), get(f"invoices/F-00009999/{suffix}")
        assert_error(theirs, 404)
        del theirs["X-Request-ID"], missing["X-Request-ID"]
        assert (theirs.content, dict(theirs.headers)) == (missing.content, dict(missing.headers))


def test_odd_input_is_answered_in_json(get, client, token):
    for month in ("2024-13", "2024-7", "julio", "", "2024-07%00", "2024-07%0A", "%FF"):
        assert_error(get(f"invoices/?month={month}"), 400)
    assert "«2024-13»" in get("invoices/?month=2024-13").json()["detail"]
    assert_error(get("invoices/?" + "a=1&" * 1001), 400)
    for page in ("0", "-1", "2", "x", "%00", "9" * 30, "9" * 5000):
        assert_error(get(f"invoices/?page={page}"), 404)
    for route in ("invoices/%00/", "invoices/%00/pdf/", "invoices/%FF%0A/", f"invoices/{'9' * 5000}/", "a/b/"):
        assert_error(get(route, Accept="application/pdf"), 404)
    for query in ("page_size=0", "page_size=x", f"page_size={'9' * 30}", "format=%00"):
        assert numbers(get(f"invoices/?{query}", Accept="text/html")) == [JULY, AUGUST, NOTE]
    assert_error(client.delete(f"{API}invoices/{JULY}/", headers={"Authorization": f"Bearer {token}"}), 405)
    assert get("invoices")["Location"] == f"{API}invoices/"


def test_a_failure_is_logged_and_not_shown(get, monkeypatch, caplog):
    def fail(document):
        raise OSError("disk full")

    monkeypatch.setattr("billing.pdf.printing.render_document", fail)
    response = get(f"invoices/{JULY}/pdf/")
    assert_error(response, 500)
    assert "disk full" in caplog.text and "disk full" not in response.text


def test_nothing_may_be_cached(get, client):
    for response in [*map(get, [*ROUTES, "invoices/none/"]), client.get(f"{API}invoices/")]:
        assert response["Cache-Control"] == "private, no-store"


def test_the_pdf_is_one_file_whatever_the_client_accepts(get):
    responses = [get(f"invoices/{JULY}/pdf/", Accept=kind) for kind in ("application/pdf", "*/*", "application/json")]
    assert {(response.status_code, response["Content-Type"]) for response in responses} == {(200, "application/pdf")}
    assert responses[0]["Content-Disposition"] == f'attachment; filename="{JULY}.pdf"'
    assert len({response.content for response in responses}) == 1


def test_an_agent_downloads_its_pdf_over_http(live_server, token):
    request = Request(f"{live_server.url}{API}invoices/{JULY}/pdf/", headers={"Authorization": f"Bearer {token}"})
    with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
        text = PdfReader(io.BytesIO(response.read())).pages[0].extract_text()
    for expected in (JULY, "Generadora", "B/. 169,520.00", "20/08/2024"):
        assert expected in text


def test_the_schema_is_valid_openapi_without_warnings(tmp_path):
    file = tmp_path / "schema.json"
    call_command("spectacular", validate=True, fail_on_warn=True, format="openapi-json", file=str(file))
    assert f"{API}invoices/" in json.loads(file.read_text())["paths"]


def test_real_responses_have_exactly_the_schemas_keys_and_types(get):
    load_bank_rates("2024-01")
    load_tables(
        guarantees="reference,agent,date,amount\nG-1,GEN,2024-07-01,5000",
        readings=flat_readings("2024-09", "2024-09", G=40, D=40),
    )
    assert issue("2024-09")["GEN"].content.lines[-1].stretches
    cancel_document(NOTE, "Wrong meter", actor="test")
    for path, route in [
        ("invoices/", "invoices/"),
        ("invoices/", "invoices/?page_size=1&page=2"),
        ("invoices/", "invoices/?month=x"),
        ("invoices/{number}/", f"invoices/{NOTE}/"),
        ("invoices/{number}/pdf/", "invoices/none/pdf/"),
        ("statement/", "statement/"),
        ("statement/", "statement/?as_of=x"),
        ("trueups/{year}/", "trueups/2024/"),
    ]:
        assert_as_described(path, get(route))
    printed = {each.number: document_json(each) for each in Document.objects.filter(agent="GEN")}
    assert {each["number"]: each for each in get("invoices/").json()["results"]} == printed


def test_the_statement_is_the_agents_own_and_the_commands(get):
    load_tables(payments="reference,agent,date,amount\nP-1,GEN,2024-08-15,100000\nP-2,DIS,2024-08-15,7")
    august = get("statement/?as_of=2024-08-31&agent=DIS").json()
    assert (august["agent"], august["balance"]) == ("GEN", "69520.00")
    assert [entry["reference"] for entry in august["entries"]] == [JULY, "P-1"]
    # Two invoices of 169,520, less the payment and the note of 20.
    assert get("statement/").json()["balance"] == "239020.00"
    printed = io.StringIO()
    call_command("statement", "GEN", "--as-of", "2024-08-31", "--json", stdout=printed)
    assert json.loads(printed.getvalue()) == august | {"warnings": []}
    for day in ("", "2024-02-30", "2024-08", "31/08/2024", "0001-01-01", "%00"):
        assert_error(get(f"statement/?as_of={day}"), 400)


def test_an_agent_reads_its_own_part_of_the_latest_approved_true_up(client):
    load_year_billed_elsewhere()
    load_tables(agents="agent,name\nNEW,Nueva")
    tokens = {agent: create_token(agent, actor="test") for agent in ("DIS", "NEW")}

    def get(route, agent="DIS"):
        return client.get(f"{API}trueups/{route}", headers={"Authorization": f"Bearer {tokens[agent]}"})

    calculate_true_up(2024, billed_so_far, actor="test")
    for route in ("2024/", "2024/pdf/"):
        assert_error(get(route), 404)
        assert_error(client.get(f"{API}trueups/{route}"), 401)

    approve_true_up(2024, "AN-2", billed_so_far, actor="test")
    first = get("2024/").json()
    assert first.items() >= {"agent": "DIS", "reference": "AN-2", "regional_credit": "-712.50"}.items()
    assert "GEN" not in json.dumps(first) and "237.50" not in json.dumps(first)
    assert_as_described("trueups/{year}/", get("2024/"))

    load_tables(regional_income="reference,month,kind,amount\nR-2,2024-09,income,400")
    calculate_true_up(2024, billed_so_far, actor="test")
    assert get("2024/").json() == first
    approve_true_up(2024, "AN-3", billed_so_far, actor="test")
    # Three quarters of 95% of 400.
    second = {
        "run": 2,
        "reference": "AN-3",
        "true_up_use": "0.00",
        "total": "-285.00",
        "approved_before": first["total"],
    }
    assert get("2024/").json().items() >= second.items()

    pdf = get("2024/pdf/")
    assert pdf["Content-Disposition"] == 'attachment; filename="trueup-2024-run2-DIS.pdf"'
    assert "AN-3" in PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
    for route, agent in [("2024/", "NEW"), ("2024/pdf/", "NEW"), ("2023/", "DIS"), (f"{'9' * 30}/", "DIS")]:
        assert_error(get(route, agent), 404)


def test_the_reference_needs_no_token_and_no_other_host(client):
    page = client.get(API, follow=True).text
    assert "//" not in " ".join(re.findall(r'(?:src|href)="([^"]+)"', page))
    files = re.findall(r'(?:src|href)="(/static/[^"]+)"', page)
    assert len(files) >= 3
    assert {client.get(file).status_code for file in files} == {200}
    schema_url = re.search(r'data-schema="(.+?)"', page)[1]
    assert "<script>" not in page
    assert "/invoices/" in client.get(schema_url).text
    for route in ("schema/", "docs/", "schema/?lang=%00&version=a%0Ab", "docs/?lang=%00&format=x"):
        assert client.get(API + route, headers={"Authorization": "Bearer stale"}).status_code == 200
