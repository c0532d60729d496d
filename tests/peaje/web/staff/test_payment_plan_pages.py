"""Plans, guarantees and the demand letter, as staff and agents meet them. DIS has owed 59,760 since August 2024."""

import io
import json
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.urls import reverse

from billing.access.tokens import create_token
from billing.receivables.models import AgentAccount, PaymentPlan
from billing.receivables.plans import agree_plan
from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import current_day
from settlement.log.writer import head
from tests.support.collection import JULY, stated
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.portal import agent_client
from tests.support.printed import assert_shows, pages_in
from tests.support.staff import logged_in

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def market():
    load_small_market()
    issue("2024-07")


def ahead(days):
    return current_day() + timedelta(days=days)


def typed(days):
    return f"{ahead(days):%d/%m/%Y}"


def account_url(page):
    return page_url(AgentAccount, page, AgentAccount.objects.get(table="agents", subject="DIS").pk)


def confirmed(client, url, values):
    before, shown = head(), client.post(url, values | {"seen": ""})
    assert head() == before
    return words(shown), words(client.post(url, values | {"seen": str(shown.context["view"].seen)}, follow=True))


def account(*arguments):
    call_command("account", *arguments, "--json", stdout=(printed := io.StringIO()), stderr=io.StringIO())
    return json.loads(printed.getvalue())


def test_a_clerk_agrees_and_ends_a_plan_but_only_an_approver_waives_interest():
    clerk, url, before = logged_in("clerk"), account_url("agree_plan"), head()
    terms = {"instalments": f"{typed(5)} 50,000\n\n{typed(40)}\t9760", "reason": "Agreed", "day": typed(0)}
    assert "Line 2 must have a day" in words(clerk.post(url, terms | {"instalments": f"{typed(5)} 1\n9760"}))
    assert "Only an approver can waive" in words(clerk.post(url, terms | {"waive_interest": "on"}))
    assert head() == before
    shown, done = confirmed(clerk, url, terms)
    assert f"{typed(5)} 50,000.00" in shown and "PP-00000001: kept" in done
    end = page_url(PaymentPlan, "end", PaymentPlan.objects.get(table="payment_plans").pk)
    assert "PP-00000001: ended" in confirmed(clerk, end, {"reason": "Slip", "day": typed(0)})[1]
    confirmed(logged_in("approver"), url, terms | {"waive_interest": "on", "invoices": [JULY]})
    assert stated().plans[-1].waived_until == ahead(40)


def test_the_home_page_shows_missed_instalments_and_guarantees_only_where_they_are_used():
    auditor, home = logged_in("auditor"), reverse("admin:index")
    assert "uarantee" not in words(auditor.get(home)).partition("Overdue accounts")[2]
    agree_plan("DIS", "Agreed", actor="test", count=3, first=ahead(-1), day=ahead(-9))
    rows = (
        f"B-1,DIS,2024-07-01,50000,{ahead(60)}\nB-2,DIS,2024-07-01,7000,{ahead(-1)}\nB-3,DIS,2024-07-01,60,{ahead(61)}"
    )
    load_tables(guarantees=f"reference,agent,date,amount,due\n{rows}")
    shown = words(auditor.get(home))
    assert_shows(
        shown,
        f"DIS PP-00000001 {typed(-1)} 1 B/. 19,920.00",
        f"DIS B-1 {typed(60)} 60 B/. 50,000.00",
        "DIS B/. 59,760.00 B/. 50,060.00 B/. 9,700.00 B/. 7,000.00",
        "Agents with no guarantee: 1",
    )
    assert "B-3" not in shown
    listed = words(auditor.get(page_url(AgentAccount, "guarantees")))
    assert f"DIS 59,760.00 50,060.00 9,700.00 7,000.00 {typed(60)}" in listed


def test_the_agent_sees_its_schedule_and_its_expired_guarantee(client):
    load_tables(guarantees="reference,agent,date,amount,due\nB-1,DIS,2024-07-01,7000,2024-12-31")
    terms = ["plan", "DIS", "--instalment", f"{ahead(5)}=9760", "--instalment", f"{ahead(9)}=50000", "--reason", "Why"]
    before = head()
    assert account(*terms, "--dry-run")["plan"]["state"] == "kept" and head() == before
    plan = account(*terms)["plan"]
    assert account("plan", "DIS")["plans"] == [plan]
    shown = words(agent_client("DIS").get(reverse("portal:statement")))
    assert_shows(shown, f"Due on {typed(5)}", "B/. 9,760.00", f"{typed(9)} 50,000.00", "31/12/2024 Expired")
    assert "In arrears" not in shown
    secret = create_token("DIS", actor="test")
    answer = client.get("/api/v1/statement/", headers={"Authorization": f"Bearer {secret}"}).json()
    assert (answer["plans"], answer["guarantees"][0]["expired"]) == ([plan], True)
    assert (answer["open_items"][0]["planned"], answer["open_items"][0]["days_overdue"]) == ("59760.00", 0)
    assert account("plan", "DIS", "--end", "--reason", "Why")["plan"]["state"] == "ended"


def test_the_letter_comes_from_the_page_and_from_the_command(tmp_path):
    auditor, url = logged_in("auditor"), account_url("demand")
    assert "nothing overdue" in words(auditor.get(url, {"as_of": "20/08/2024", "pdf": 1}))
    pdf = auditor.get(auditor.get(url, {"deadline": typed(3)}).context["buttons"][-1].url).getvalue()
    assert f"pay B/. 59,760.00 by {typed(3)}" in pages_in(pdf)[0]
    answer = account("demand", "DIS", "--deadline", str(ahead(3)), "--pdf", str(path := tmp_path / "letter.pdf"))
    assert answer["overdue"] == "59760.00" and path.read_bytes() == pdf
