"""Every route of the URL configuration, as each kind of visitor."""

import io
import re
import zipfile

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, reverse

from billing.access.logins import PortalLogin
from billing.access.models import Token
from billing.agents.tokens import create_own_token
from billing.claims.operations import file_claim
from billing.declarations.operations import request_peaks
from settlement.log.writer import head
from tests.support.closed_year import shared_by_tests
from tests.support.collection import pay
from tests.support.market import flat_readings, issue, load_tables
from tests.support.page_text import words
from tests.support.portal import MARKUP, agent_client, busy_market

pytestmark = pytest.mark.django_db

ROUTES = {each.name: each for each in get_resolver().namespace_dict["portal"][1].url_patterns if each.name}
DOORS = {"login", "logout"}
# Those that hold nothing of one agent in their address. Any other, a new one too, must be a 404 to the wrong agent.
EVERY_AGENTS = {
    *("home", "password", "documents", "claims", "statement", "points", "peaks", "tokens"),
    *("tariffs", "tariff", "tariff-pdf", "true-ups", "true-up", "true-up-pdf", "statement-pdf"),
    *("statement-xlsx", "statement-confirmation"),
}
FORM = {"once": "key", "reason": "Too high", "peak_mw": "60"}


@pytest.fixture(scope="module")
def urls(django_db_setup, django_db_blocker):
    """By name, for DIS's things."""
    with shared_by_tests(django_db_blocker):
        arguments, found = busy_market(), {}
        pay("2024-08-19", 1, reference="ACH/1?")
        for name, route in ROUTES.items():
            values = arguments | ({"year": 2030} if name == "declare-peak" else {})
            kwargs = {key: values[key] for key in route.pattern.converters}
            found[name] = reverse(f"portal:{name}", kwargs=kwargs, query={"point": "D", "reference": "ACH/1?"})
        yield {name: url for name, url in found.items() if name not in DOORS}


def content_of(response):
    """Nothing for a PDF, whose text is compressed."""
    content = b"".join(response) if response.streaming else response.content
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as workbook:
            content = b"".join(map(workbook.read, workbook.namelist()))
    return "" if content.startswith(b"%PDF") else content.decode()


def test_its_own_agent_opens_every_route(urls):
    client = agent_client("DIS")
    for name, url in urls.items():
        response = client.get(url)
        assert response.status_code == 200, name
        assert "no-store" in response["Cache-Control"], name
        content = content_of(response)
        assert not re.search(r"\bGEN\b|Generadora|F-00000002|F-00000004", content), name
        if not response.streaming:
            assert not re.search(r'<script|/admin/|\son\w+="|(src|href|action)="(https?:)?//', content), name
    for name in ("document", "claim", "statement", "tokens"):
        assert MARKUP in words(client.get(urls[name])).partition("Log out")[2]


def test_the_wrong_agent_finds_nothing_and_changes_nothing(urls):
    client, before = agent_client("GEN"), head()
    for name, url in urls.items():
        got, posted = client.get(url), client.post(url, FORM)
        assert got.status_code == (200 if name in EVERY_AGENTS else 404), name
        assert posted.status_code in ((200, 405) if name in EVERY_AGENTS else (404, 405)), name
        for response in (got, posted):
            assert not re.search(r"\bDIS\b|Distribuidora|F-0000000[13]|R-0000|alert\(1\)", content_of(response)), name
    assert head() == before
    assert [token.revoked_at for token in Token.objects.all()] == [None]


def test_anothers_thing_looks_like_one_that_never_existed(urls):
    client = agent_client("GEN")
    for name, never in {"document": "invoices/F-9/", "claim": "claims/R-9/", "readings": "readings/?point=X"}.items():
        assert words(client.get(urls[name]), 404) == words(client.get(f"/portal/{never}"), 404)


@pytest.mark.parametrize("who", [None, {}, {"is_staff": True}, {"is_staff": True, "is_superuser": True}], ids=str)
def test_whoever_is_no_agent_is_sent_to_the_login(urls, who):
    client, before = Client(), head()
    if who is not None:
        user = User.objects.create_user("someone", **who)
        client.force_login(user)
        if who:  # not even with a login of the portal's
            PortalLogin.objects.create(user=user, agent="DIS", password_is_temporary=False)
    for url in [*urls.values(), "/portal/nowhere/"]:
        for response in (client.get(url), client.post(url, FORM)):
            assert response.status_code == 302 and response.url.startswith("/portal/login/?next="), url
    assert head() == before


def test_an_agent_has_no_way_into_the_admin(urls):
    client = agent_client("DIS")
    lists = [f"/admin/{model._meta.app_label}/{model._meta.model_name}/" for model in admin.site._registry]
    for url in ["/admin/", "/admin/password_change/", *lists]:
        assert client.get(url).url.startswith("/admin/login/"), url


def test_no_form_is_taken_from_another_site(urls):
    client = agent_client("DIS")
    client.handler.enforce_csrf_checks = True
    for url in [*urls.values(), "/portal/login/", "/portal/logout/"]:
        assert client.post(url, FORM).status_code == 403, url


def test_bad_addresses_are_no_server_error(urls):
    client, huge = agent_client("DIS"), "9" * 30
    missing = ["invoices/a%00b/", "claims/%00/", "invoices/F-00000001/lines/0/", f"invoices/F-00000001/lines/{huge}/"]
    missing += [f"{part}/{huge}/" for part in ("tariffs", "trueups")] + [f"tokens/{huge}/revoke/", "nowhere/"]
    missing += [f"peaks/{huge}/declare/?point=D", "peaks/2030/declare/?point=%00", "readings/?point=%00"]
    missing += ["readings/?point=D&month=x", "readings/csv/?point=D&month=2031-01", "readings/xlsx/"]
    for path in missing:
        response = client.get(f"/portal/{path}")
        assert "Not found" in words(response, 404) and "/admin/" not in response.text, path
    for path in ("invoices/?month=%00", "invoices/?kind=x", "statement/?as_of=30/02/2024", "statement/?as_of=1/1/9999"):
        assert "errorlist" in client.get(f"/portal/{path}").text, path
    for page in ("x", "-1", huge):
        assert "F-00000001" in words(client.get(f"/portal/invoices/?page={page}"))


def test_lists_take_no_more_queries_for_more_rows(urls):
    client = agent_client("DIS")

    def queries():
        counts = {}
        for name in ("home", "documents", "claims", "statement", "points", "true-ups", "peaks", "tokens"):
            with CaptureQueriesContext(connection) as captured:
                client.get(urls[name])
            counts[name] = len(captured)
        return counts

    before = queries()
    load_tables(readings=flat_readings("2024-09", "2024-10", G=40, D=40))
    for month in ("2024-09", "2024-10"):
        file_claim(issue(month)["DIS"].number, "Too high", actor="test")
        create_own_token("DIS", month, actor="test")
        pay(f"{month}-20", 1)
    load_tables(points="point,agent,node,kind,start\nN,DIS,EAST,demand,2030-01-01")
    request_peaks(2030, actor="test")
    assert queries() == before
