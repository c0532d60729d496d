"""Staff give a login, and its owner enters with it."""

import re

import pytest
from django.contrib.auth.models import User
from django.test import Client

from billing.access.logins import PortalLogin
from billing.claims.models import Claim
from peaje.demo.stage import new_logins
from peaje.web.portal.logins import create_login
from settlement.intake.void import void
from tests.support.collection import JULY
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.portal import agent_client, filled
from tests.support.races import together
from tests.support.staff import logged_in

ADMIN = "/admin/billing/portallogin/"
OWN_PASSWORD = "a phrase of her own"


@pytest.fixture(autouse=True)
def agent(db):
    load_tables(agents="agent,name\nDIS,Distribuidora")


def enter(client, password, name="ana", **more):
    return client.post("/portal/login/", {"username": name, "password": password, **more})


def password_in(response):
    assert "no-store" in response["Cache-Control"]
    return re.search(r"Temporary password (\S+)", words(response))[1]


def change(client, old, new):
    return client.post("/portal/password/", {"old_password": old, "new_password1": new, "new_password2": new})


def is_in(client):
    return client.get("/portal/").status_code == 200


def test_a_first_password_opens_only_the_page_that_replaces_it(client):
    clerk = logged_in("clerk")
    first = password_in(clerk.post(f"{ADMIN}create/", {"agent": "DIS", "username": "ana"}))
    page = clerk.get("/admin/settlement/agent/find/?code=DIS", follow=True)
    assert "ana Temporary password" in words(page) and f"{ADMIN}create/?agent=DIS" in page.text
    assert first not in page.text

    assert enter(client, first).url == "/portal/"
    assert client.get("/portal/invoices/").url == client.post("/portal/tokens/").url == "/portal/password/"
    assert "must differ" in words(change(client, first, first))
    assert "too short" in words(change(client, first, "abc"))
    assert change(client, first, OWN_PASSWORD).url == "/portal/" and is_in(client)
    assert client.get("/portal/logout/").status_code == 405 and is_in(client)
    assert client.post("/portal/logout/").url == "/portal/login/" and not is_in(client)
    assert [enter(client, each).status_code for each in (first, OWN_PASSWORD)] == [200, 302]


def test_resetting_and_disabling_end_the_sessions(client):
    clerk, (login, password) = logged_in("clerk"), create_login("DIS", "ana", actor="test", temporary=False)
    enter(client, password)
    assert is_in(client)
    second = password_in(clerk.post(f"{ADMIN}{login.pk}/reset/"))
    assert client.get("/portal/").url.startswith("/portal/login/")
    assert [enter(client, each).status_code for each in (password, second)] == [200, 302]
    clerk.post(f"{ADMIN}{login.pk}/disable/")
    assert client.get("/portal/password/").status_code == 302 and enter(client, second).status_code == 200
    assert enter(client, password_in(clerk.post(f"{ADMIN}{login.pk}/reset/"))).status_code == 302


def test_wrong_passwords_lock_a_login_until_it_is_reset(client):
    login, password = create_login("DIS", "ana", actor="test")
    assert [enter(client, "wrong").status_code for _attempt in range(5)][-2:] == [200, 429]
    assert enter(client, password).status_code == 429
    assert enter(client, password_in(logged_in("clerk").post(f"{ADMIN}{login.pk}/reset/"))).status_code == 302


@pytest.mark.parametrize(("name", "cause"), [("CLERK", "is taken"), ("a b", "valid username"), ("x" * 151, "150")])
def test_a_bad_name_creates_nothing(name, cause):
    assert cause in words(logged_in("clerk").post(f"{ADMIN}create/", {"agent": "DIS", "username": name}))
    assert (User.objects.count(), PortalLogin.objects.count()) == (1, 0)


def test_a_user_made_staff_is_no_agent_and_no_clerk_can_take_it_over(client):
    login, password = create_login("DIS", "ana", actor="test", temporary=False)
    User.objects.update(is_staff=True)
    assert words(enter(client, password)) == words(enter(client, "wrong"))
    assert "is now staff" in words(logged_in("clerk").post(f"{ADMIN}{login.pk}/reset/"))
    assert User.objects.get(username="ana").check_password(password)


def test_a_withdrawn_agent_has_no_portal():
    client = agent_client("DIS")
    void("agents", ["DIS"], "A mistake", actor="test")
    assert not is_in(client)


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/portal/claims/", "/portal/claims/"), ("/admin/", "/portal/"), ("//example.com/portal/", "/portal/")],
)
def test_the_login_leads_only_into_the_portal(client, wanted, reached):
    assert enter(client, create_login("DIS", "ana", actor="test")[1], next=wanted).url == reached


def test_each_run_of_the_demo_replaces_its_login(client):
    first, second = new_logins("DIS"), new_logins("DIS")
    assert enter(client, first.portal_password, first.portal_username).status_code == 200
    enter(client, second.portal_password, second.portal_username)
    assert is_in(client)


@pytest.mark.django_db(transaction=True)
def test_a_double_click_files_one_claim():
    load_small_market()
    issue("2024-07")
    url, first, second = f"/portal/invoices/{JULY}/claim/", agent_client("DIS"), Client()
    second.cookies = first.cookies
    form = filled(first, url, amount="1", reason="Too high")
    responses = together(lambda: first.post(url, form), lambda: second.post(url, form))
    assert [response.url for response in responses] == ["/portal/claims/R-00000001/"] * 2
    assert Claim.objects.count() == 1
