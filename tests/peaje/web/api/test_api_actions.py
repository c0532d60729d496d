"""Claims, tokens, rates and limits through the API."""

from datetime import UTC, datetime, timedelta

import pytest
from django.utils import translation

from billing.access.request_counts import RequestCount
from billing.access.tokens import create_token
from billing.agents.tokens import MOST_LIVE_TOKENS
from billing.claims.models import Claim
from peaje.addresses import BadSetting
from peaje.api_settings import _limit
from settlement.rates.operations import approve_tariff, calculate_tariff, carry_rates_forward
from tests.support.api import Caller, assert_error
from tests.support.market import SMALL_MARKET, issue, load_small_market, load_small_network, load_tables
from tests.support.printed import assert_shows, pages_in

pytestmark = pytest.mark.django_db

JULY, FORM = "F-00000001", "application/x-www-form-urlencoded"


@pytest.fixture
def agent():
    load_tables(**SMALL_MARKET)
    return Caller.of("DIS")


@pytest.fixture
def billed():
    """DIS owes 29,760 + 25,000 + 5,000."""
    load_small_market()
    issue("2024-07")
    return Caller.of("DIS")


@pytest.fixture
def clock(monkeypatch):
    now = [datetime(2025, 1, 2, 15, tzinfo=UTC)]
    monkeypatch.setattr("django.utils.timezone.now", lambda: now[0])

    def wait(seconds):
        now[0] += timedelta(seconds=seconds)

    return wait


def test_a_claim_is_filed_as_a_script_would_send_it(billed, clock):
    sent = [
        ({"invoice": JULY, "line": 3, "reason": "SOI"}, "application/json", "5000.00"),
        ({"document": JULY, "line": None, "amount": 0.1, "reason": "Año"}, "application/json; charset=utf-8", "0.10"),
        (f"invoice={JULY}&line=1&amount=7.5&reason=A+form", FORM, "7.50"),
        (f'{{"invoice": "{JULY}", "amount": "2", "reason": "curl -d"}}', FORM, "2.00"),
        ({"invoice": JULY, "document": JULY, "reason": "The rest"}, "application/json", "54750.40"),
    ]
    for body, content_type, amount in sent:
        response = billed.send("post", "claims/", body, content_type)
        assert response.status_code == 201, response.text
        assert response.json().items() >= {"amount": amount, "filed": "2025-01-02", "state": "open"}.items()
        assert billed.client.get(response["Location"]).json() | {"warnings": []} == response.json()
    assert [claim["reason"] for claim in billed.results("claims/")] == ["SOI", "Año", "A form", "curl -d", "The rest"]
    assert Claim.objects.first().actor.startswith("api:DIS:peaje_")


def test_a_bad_claim_is_refused_by_its_cause(billed):
    good = {"invoice": JULY, "reason": "Why"}
    for body, cause in [
        ({"reason": "Why"}, "Name one document"),
        (good | {"document": "F-00000002"}, "Name one document"),
        ({"invoice": JULY}, "reason: "),
        (good | {"reason": "\x00"}, "reason: "),
        (good | {"reason": "\ud800"}, "reason: "),
        (good | {"amout": "5"}, "«amout» is not one of the keys"),
        (good | {"day": "2024-08-05"}, "«day» is not one of the keys"),
        (good | {"line": 4}, "lines 1 to 3"),
        (good | {"line": 0}, "line: "),
        (good | {"amount": "0.001"}, "amount: "),
        (good | {"amount": "NaN"}, "amount: "),
        (good | {"amount": "-1"}, "above zero"),
        (good | {"amount": "59760.01"}, "at most 59,760.00"),
        (f'{{"invoice": "{JULY}", "reason": "Why", "amount": 1e99999999999999999999}}', "amount: "),
        ("[1]", "JSON object"),
        ("[" * 50_000, "JSON object"),
        (b"\xff{", "JSON object"),
        (" " * 70_000, "too large"),
    ]:
        assert_error(billed.send("post", "claims/", body), 400, cause)
    assert_error(billed.send("post", "claims/", "<claim/>", "text/xml"), 415)
    assert not Claim.objects.exists()


def test_an_agent_makes_uses_and_revokes_a_token(agent, clock):
    made = agent.send("post", "tokens/", {"name": "Contabilidad"}).json()
    secret, route = made.pop("token"), f"tokens/{made['id']}/"
    assert made.pop("warnings") == []
    assert agent.results("tokens/")[1] == made and made["last_used_at"] is None
    assert secret not in agent.get("tokens/").text
    clock(3600)
    assert Caller(secret).get(route).status_code == 200
    assert agent.get(route).json()["last_used_at"] == "2025-01-02T11:00:00-05:00"
    assert [agent.send("delete", route).status_code for _again in range(2)] == [204, 204]
    assert_error(Caller(secret).get("tokens/"), 401)


def test_only_live_tokens_count_towards_the_cap(agent):
    create_token("GEN", actor="test")
    made = [agent.send("post", "tokens/", {"name": "Script"}) for _each in range(MOST_LIVE_TOKENS)]
    assert {response.status_code for response in made[:-1]} == {201}
    assert_error(made[-1], 400, "Revoke one first")
    agent.send("delete", f"tokens/{made[0].json()['id']}/")
    assert agent.send("post", "tokens/", {"name": "Script"}).status_code == 201


def test_only_rates_in_force_are_shown(agent):
    load_small_network()
    run = calculate_tariff(2024, actor="test")
    for route in ("2024/", "2024/pdf/", "0/", f"{'9' * 30}/"):
        assert_error(agent.get(f"tariffs/{route}"), 404)
    approve_tariff(2024, "AN-1", actor="test", run=run.run)
    load_tables(revenue="year,stage,component,kv,amount\n2024,preliminary,cnd,,360000")
    calculate_tariff(2024, actor="test")
    tariff = agent.get("tariffs/2024/").json()
    assert tariff.items() >= {"reference": "AN-1", "provisional": False, "first_day": "2024-07-01"}.items()
    # 180,000 a year over 150,000 kW, for twelve months.
    assert {"charge": "soi_cnd", "side": "demand", "zone": None, "rate": "0.100000"} in tariff["rates"]
    carry_rates_forward(2025, "Late resolution", actor="test")
    assert agent.get("tariffs/2025/").json().items() >= {"provisional": True, "rates": tariff["rates"]}.items()
    assert_shows(pages_in(agent.get("tariffs/2025/pdf/").content)[0], "AN-1", "0.100000", "The rates of 2024 apply")


def test_a_token_is_limited_for_the_rest_of_its_minute(agent, clock, settings):
    settings.API_REQUESTS_PER_MINUTE = 2
    assert agent.get("tokens/").status_code == 200
    clock(20.5)
    assert agent.get("claims/").status_code == 200
    refused = agent.send("post", "tokens/", {"name": "One too many"})
    assert_error(refused, 429, "in 40 s")
    assert refused["Retry-After"] == "40"
    assert len(Caller.of("DIS").results("tokens/")) == 2
    clock(39)
    assert agent.get("tokens/")["Retry-After"] == "1"
    clock(1)
    assert [agent.get("tokens/").status_code for _each in range(3)] == [200, 200, 429]
    settings.API_REQUESTS_PER_MINUTE = 0
    assert agent.get("tokens/").status_code == 200


def test_failures_are_limited_by_address_and_lock_no_good_token_out(agent, clock, settings):
    settings.API_FAILURES_PER_MINUTE = 2
    assert [Caller(token).get("invoices/").status_code for token in (None, "a", "b")] == [401, 401, 429]
    claimed = Caller().get("invoices/", headers={"X-Forwarded-For": "192.0.2.7"})
    assert (claimed.status_code, claimed["Retry-After"]) == (429, "60")
    assert agent.get("invoices/").status_code == 200
    assert Caller().get("invoices/", REMOTE_ADDR="192.0.2.1").status_code == 401
    clock(60)
    assert Caller().get("invoices/").status_code == 401
    assert RequestCount.objects.count() == 1


def test_the_api_never_needs_redis(agent, monkeypatch):
    def down(*arguments, **options):
        raise ConnectionError("Redis is down")

    monkeypatch.setattr("redis.Redis.execute_command", down)
    assert (agent.get("invoices/").status_code, Caller().get("invoices/").status_code) == (200, 401)


@pytest.mark.parametrize("text", ["60/min", "-1", "1.5", "²"])
def test_a_bad_limit_names_its_variable(monkeypatch, text):
    monkeypatch.setenv("PEAJE_LIMIT", text)
    with pytest.raises(BadSetting, match="PEAJE_LIMIT"):
        _limit("PEAJE_LIMIT", 5)


def texts_in(node):
    if isinstance(node, dict):
        for key, value in node.items():
            is_text = key in ("summary", "description") and isinstance(value, str)
            yield from [value] if is_text else texts_in(value)
    elif isinstance(node, list):
        for item in node:
            yield from texts_in(item)


def test_the_reference_is_in_the_installations_language():
    english = set(texts_in(Caller().get("schema/?format=json").json()))
    with translation.override("es"):
        spanish = set(texts_in(Caller().get("schema/?format=json").json()))
        assert '<html lang="es">' in Caller().get("docs/").text
    assert english & spanish <= {"ISO 4217.", "claim", "peak"}
