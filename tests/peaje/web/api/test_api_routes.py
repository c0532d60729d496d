"""Every route that the URL configuration has, as each kind of caller, and then as schemathesis."""

import io
import re
import zipfile
from decimal import Decimal
from types import SimpleNamespace

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from billing.access.tokens import create_metering_token, create_token, token_of
from billing.agents.documents import own_claim, own_document
from billing.agents.peaks import own_declaration
from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim, rule_on_claim
from billing.claims.presentation import claim_json
from billing.declarations.operations import declare_peak, request_peaks
from billing.declarations.presentation import declaration_json
from billing.explanation import explain_line, explanation_json
from billing.invoicing.manual import issue_manual_note
from billing.year_close.billed import billed_so_far
from peaje.web.api.agent_view import TokenView
from peaje.web.api.urls import urlpatterns
from settlement.log.writer import head
from settlement.rates.operations import approve_tariff
from settlement.true_up.operations import approve_true_up, calculate_true_up
from tariffs.collection.claims import Ruling
from tariffs.panama.rules import CALENDAR
from tests.support.api import API, Caller, assert_as_described, assert_error
from tests.support.closed_year import load_plan, shared_by_tests
from tests.support.market import SMALL_MARKET, flat_readings, issue, load_tables
from tests.support.printed import pages_in

pytestmark = pytest.mark.django_db

# What is DIS's and nobody else's: its code, name, point and words.
SECRETS = ["DIS", "Distribuidora", "dis@example.com", "PRIVATE"]
PUBLIC = {"", "schema/", "docs/"}
BODIES = {
    "claims/": {"invoice": "F-00000001", "reason": "Again", "line": 2},
    "tokens/": {"name": "Accounts"},
    "declarations/{year}/{point}/": {"peak_mw": "51"},
}


@pytest.fixture(scope="module")
def market(django_db_setup, django_db_blocker):
    """DIS has something on every route. 2024 is trued up, 2025 projected, and 2026's peaks requested."""
    with shared_by_tests(django_db_blocker):
        private = {name: re.sub(r"\bD,", "PRIVATE,", text) for name, text in SMALL_MARKET.items()}
        load_tables(**private, readings=flat_readings("2024-07", "2025-06", G=40, PRIVATE=40))
        with pytest.MonkeyPatch.context() as patch:
            for module in ("closed_year", "market"):
                patch.setattr(f"tests.support.{module}.load_tables", load_privately)
            load_plan(2024)
            load_plan(2025)
        history = (f"{agent},{month},soi_cnd,10" for month in CALENDAR.months(2024)[1:] for agent in ("DIS", "GEN"))
        load_tables(
            agents="agent,name\nNEW,Nueva",
            indices="series,month,value\ncpi,2023-12,100\ncpi,2024-12,100",
            billed_history="agent,month,charge,amount\nDIS,2024-06,soi_cnd,10\n" + "\n".join(history),
        )
        for year in (2024, 2025):
            approve_tariff(year, "AN-1", actor="test")
        issue("2024-07")
        claim = file_claim("F-00000001", "PRIVATE reason", actor="test", line=1, amount=Decimal(5))
        rule_on_claim(claim.number, Ruling.WAIT, "AN-9", actor="test")
        resolve_claim(claim.number, Outcome.REJECTED, "PRIVATE outcome", actor="test")
        approve_true_up(2024, "AN-2", billed_so_far, actor="test")
        calculate_true_up(2025, billed_so_far, actor="test", projected=True)
        request_peaks(2026, actor="test")
        declare_peak("DIS", 2026, "PRIVATE", Decimal(55), actor="test")
        spare = token_of(create_token("DIS", actor="test", name="PRIVATE token"))
        yield SimpleNamespace(token=create_token("DIS", actor="test"), spare=spare.pk)


def load_privately(**tables):
    return load_tables(**{name: re.sub(r"\bD,", "PRIVATE,", text) for name, text in tables.items()})


def routes():
    """Each (method, path as the schema writes it) that is not public."""
    for pattern in urlpatterns[:-1]:
        path, view = re.sub(r"<\w+:(\w+)>", r"{\1}", str(pattern.pattern)), pattern.callback.view_class
        if path not in PUBLIC:
            assert issubclass(view, TokenView), path
            yield from ((method, path) for method in ("get", "post", "put", "patch", "delete") if hasattr(view, method))


AGENTS_ROUTES = [route for route in routes() if route != ("post", "metering/readings/")]


def values_for(path, market):
    """DIS's."""
    year = 2026 if path.startswith("declarations") else 2025 if "projection" in path else 2024
    number = "R-00000001" if path.startswith("claims") else "F-00000001"
    return {"year": year, "number": number, "line": 1, "point": "PRIVATE", "month": "2024-07", "id": market.spare}


def call(caller, method, path, market, **values):
    route = path.format(**values_for(path, market) | values)
    return caller.get(route) if method == "get" else caller.send(method, route, BODIES.get(path))


def everything_in(response):
    """Headers and body as text, whatever the format."""
    if response.content.startswith(b"%PDF"):
        body = " ".join(pages_in(response.content))
    elif response.content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.content)) as workbook:
            body = " ".join(workbook.read(name).decode(errors="replace") for name in workbook.namelist())
    else:
        body = response.text
    return f"{response.headers} {body}"


def secrets_in(response):
    return [secret for secret in SECRETS if re.search(rf"\b{secret}\b", everything_in(response))]


def test_the_schema_has_every_route():
    paths = Caller().get("schema/?format=json").json()["paths"]
    assert {(method, path.removeprefix(API)) for path in paths for method in paths[path]} == set(routes())
    for operation in (operation for methods in paths.values() for operation in methods.values()):
        assert operation["security"] == [{"bearer": []}] and operation["summary"] and operation["description"]


def test_its_owner_gets_what_the_schema_describes(market):
    owner = Caller(market.token)
    for method, path in AGENTS_ROUTES:
        response = call(owner, method, path, market)
        assert response.status_code in (200, 201, 204), (path, response.text)
        assert response["Cache-Control"] == "private, no-store"
        assert_as_described(path, response)
        if response.get("Content-Type") == "application/pdf" or "readings/{month}/xlsx" in path:
            # The control for the next tests: the search does see into files.
            assert secrets_in(response) or path.startswith("tariffs"), path


def test_a_serializer_drops_nothing_that_the_commands_print(market):
    printed = {
        "claims/R-00000001/": claim_json(own_claim("DIS", "R-00000001")),
        "declarations/2026/PRIVATE/": declaration_json(own_declaration("DIS", 2026, "PRIVATE")),
        "invoices/F-00000001/explanation/1/": explanation_json(
            explain_line(own_document("DIS", "F-00000001"), 1, for_agent=True)
        ),
    }
    assert {route: Caller(market.token).get(route).json() for route in printed} == printed


def test_no_token_and_a_metering_token_open_nothing(market):
    metering = Caller(create_metering_token("SMEC", actor="test"))
    for method, path in routes():
        assert_error(call(Caller(), method, path, market), 401)
    for method, path in AGENTS_ROUTES:
        assert_error(call(metering, method, path, market), 403)
    assert_error(Caller(market.token).send("post", "metering/readings/"), 403)


@pytest.mark.parametrize("agent", ["GEN", "NEW"])
def test_another_agent_finds_nothing_and_changes_nothing(market, agent):
    other, before = Caller.of(agent), head()
    for method, path in AGENTS_ROUTES:
        response = call(other, method, path, market)
        its_own = path.startswith("tariffs") or (path.startswith("trueups") and agent == "GEN")
        if ("{" in path and not its_own) or (method, path) == ("post", "claims/"):
            assert_error(response, 404)
            if method == "get" and not path.startswith("trueups"):
                missing = call(other, method, path, market, number="F-9", point="NONE", id=0)
                assert response.content == missing.content
        else:
            assert response.status_code in (200, 201), path
        assert secrets_in(response) == [], path
    assert head() == before
    assert Caller(market.token).get(f"tokens/{market.spare}/").json()["revoked_at"] is None


def test_an_agents_own_exports_name_no_other_agent(market):
    """GEN shares a line and a connection with DIS."""
    other = Caller.of("GEN")
    for method, path in AGENTS_ROUTES:
        if path.startswith(("invoices/{", "points/{")):
            response = call(other, method, path, market, number="F-00000002", point="G")
            assert (response.status_code, secrets_in(response)) == (200, []), path


def test_a_list_takes_the_same_queries_however_long(market):
    owner = Caller(market.token)
    lists = [path for method, path in AGENTS_ROUTES if method == "get" and re.fullmatch(r"\w+/|.*\{month\}/", path)]
    assert len(lists) == 8

    def queries():
        counts = {}
        for path in lists:
            with CaptureQueriesContext(connection) as captured:
                assert call(owner, "get", path, market).status_code == 200
            counts[path] = sum('last_used_at" = ' not in query["sql"] for query in captured)
        return counts

    few = queries()
    load_tables(
        points="point,agent,node,kind,start\n" + "\n".join(f"P{n},DIS,EAST,demand,2025-07-01" for n in range(4))
    )
    load_tables(readings=flat_readings("2025-07", "2025-08", P0=1, P1=2, P2=3))
    for year in (2026, 2027):
        request_peaks(year, actor="test")
    for number in range(3):
        create_token("DIS", actor="test")
        file_claim(issue_manual_note("DIS", Decimal(10 + number), "More", actor="test").number, "Why", actor="test")
    assert queries() == few


def test_a_projection_is_shown_until_its_year_is_trued_up(market):
    owner = Caller(market.token)
    listed = owner.results("trueups/")
    assert [(each["year"], each["projected"], each["reference"]) for each in listed] == [
        (2024, False, "AN-2"),
        (2025, True, None),
    ]
    assert owner.get("trueups/2025/projection/").json().items() >= listed[1].items()
    assert_error(owner.get("trueups/2025/"), 404)
    calculate_true_up(2024, billed_so_far, actor="test", projected=True)
    assert_error(owner.get("trueups/2024/projection/"), 404)


@pytest.fixture
def application():
    """The real WSGI application, kept from closing the connection that holds the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


CONFORMANCE = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


@pytest.mark.parametrize("mode", GenerationMode)
def test_schemathesis_finds_no_server_error_and_no_undescribed_answer(market, application, mode):
    schema = schemathesis.openapi.from_wsgi(f"{API}schema/?format=json", application)
    tokens = {"post_readings": create_metering_token("SMEC", actor="test")}
    statuses = set()
    for method, path in routes():
        operation = schema[API + path][method]
        token = tokens.get(operation.definition.raw["operationId"], market.token)
        real = {name: value for name, value in values_for(path, market).items() if f"{{{name}}}" in path}
        # With a body, the path is a real one, so that the body is what is tried.
        fixed = {"path_parameters": real} if method == "put" else {}
        if mode == GenerationMode.NEGATIVE and not (real or operation.query or operation.body):
            continue

        @settings(max_examples=8 if method == "get" else 25, phases=[Phase.generate], suppress_health_check=HealthCheck)
        @given(operation.as_strategy(mode, **fixed))
        def check(token, case):
            with transaction.atomic():
                response = case.call(headers={"Authorization": f"Bearer {token}"})
                transaction.set_rollback(True)
            statuses.add(response.status_code)
            case.validate_response(response, checks=CONFORMANCE)

        check(token)
    assert statuses >= {200, 400, 404}
    # Only negative cases leave the token out.
    assert mode == GenerationMode.NEGATIVE or 401 not in statuses
