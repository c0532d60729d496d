"""Users, throttling and the second step."""

import base64
import hmac
import io
import json
import re
import time
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import Group, Permission, User
from django.core.management import call_command
from django.db.models import F
from django.test import Client
from django.utils import translation

from peaje.accounts.throttle import client_address
from peaje.accounts.users import role_of
from peaje.demo.stage import new_logins
from tests.support.market import load_tables
from tests.support.page_text import words

LOGIN, CODE, ENROL = "/admin/login/", "/admin/second-step/code/", "/admin/second-step/enrol/"
PAGE = "/admin/settlement/agent/"


def user_command(*arguments):
    out = io.StringIO()
    try:
        call_command("user", *arguments, "--json", stdout=out, stderr=io.StringIO())
    except SystemExit as stop:
        assert stop.code == 1
    return json.loads(out.getvalue())


@pytest.fixture
def password(db):
    return user_command("ana", "--role", "clerk")["password"]


def log_in(password, name="ana", client=None, **request):
    return (client or Client()).post(LOGIN, {"username": name, "password": password}, **request)


def session(password):
    client = Client()
    assert log_in(password, client=client).status_code == 302
    return client


def totp(secret, steps_ahead=0):
    """RFC 6238, as a phone would work it out from the key on the page."""
    digest = hmac.digest(base64.b32decode(secret), (int(time.time()) // 30 + steps_ahead).to_bytes(8), "sha1")
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def shown_key(client):
    return re.search(r'<code class="console-code">([A-Z2-7 ]+)<', client.get(ENROL).text)[1].replace(" ", "")


def enrol(client):
    secret = shown_key(client)
    return secret, re.findall(r"<li><code>(\w+)<", client.post(ENROL, {"code": totp(secret)}).text)


def test_the_command_creates_changes_and_resets(password):
    assert session(password).get(PAGE).status_code == 200
    User.objects.get().user_permissions.add(Permission.objects.get(codename="add_document"))
    changed = user_command("ana", "--role", "auditor")
    assert (changed["role"], changed["password"]) == ("auditor", None)
    assert not User.objects.get().has_perm("billing.add_document")

    before = session(password)
    new = user_command("ana", "--reset-password")["password"]
    assert [log_in(password).status_code, log_in(new).status_code, before.get(PAGE).status_code] == [200, 302, 302]


def test_the_command_refuses_what_would_confuse_two_people(password):
    User.objects.create_user("agent")
    for name in ("ANA", "scheduler", "a b", "x" * 151, "agent"):
        assert user_command(name, "--role", "approver")["refused"], name
    assert "--role creates one" in user_command("luis", "--unlock")["refused"][0]
    assert list(User.objects.filter(is_staff=True).values_list("username", flat=True)) == ["ana"]


def test_migrating_makes_the_groups(db):
    assert set(Group.objects.values_list("name", flat=True)) == {"clerk", "approver", "auditor"}


def test_the_demo_has_a_login_for_each_working_role(db):
    load_tables(agents="agent,name\nGEN,Generadora")
    logins = new_logins("GEN")
    for login, role in zip((logins, *logins.colleagues), ("administrator", "clerk", "approver"), strict=True):
        assert log_in(login.password, login.username).status_code == 302
        assert role_of(User.objects.get(username=login.username)) == role


def test_five_wrong_passwords_lock_that_name_at_that_address_for_a_while(password):
    assert [log_in("wrong").status_code for _attempt in range(5)] == [200, 200, 200, 200, 429]
    with translation.override("es"):
        locked = log_in(password)
    assert locked.status_code == 429 and "15 minutos" in locked.text
    assert log_in(password, headers={"X-Forwarded-For": "192.0.2.9"}).status_code == 429
    assert log_in(password, REMOTE_ADDR="192.0.2.9").status_code == 302
    assert log_in(user_command("luis", "--role", "clerk")["password"], "luis").status_code == 302

    for minutes, status in ((14, 429), (2, 302)):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))
        assert log_in(password).status_code == status


def test_the_command_unlocks(password):
    assert [log_in("wrong").status_code for _attempt in range(5)][-1] == 429
    user_command("ana", "--unlock")
    assert log_in(password).status_code == 302


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (2, "192.0.2.1, 2001:db8::2, 192.0.2.3", "2001:db8::2"),
        (1, "", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (2, "192.0.2.1", "127.0.0.1"),
    ],
)
def test_only_our_own_proxies_are_believed(rf, settings, proxies, forwarded, address):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == address


def test_who_has_enrolled_owes_a_code_and_each_works_once(password, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0
    first = session(password)
    secret, recovery = enrol(first)
    assert len(set(recovery)) == 10 and first.get(PAGE).status_code == 200
    assert recovery[0] not in first.get(ENROL).text

    for code in (totp(secret, 1), recovery[0].upper()):
        client = session(password)
        assert client.get(PAGE).url == f"{CODE}?next={PAGE}"
        assert client.post(ENROL, {"code": "1"}).url.startswith(CODE)
        assert client.post(f"{CODE}?next={PAGE}", {"code": f"{code[:3]} {code[3:]}"}).url == PAGE
        assert client.get(PAGE).status_code == 200
        assert "already used" in words(session(password).post(CODE, {"code": code}))
    assert session(password).post(f"{CODE}?next=//example.org/", {"code": recovery[1]}).url == "/admin/"

    user_command("ana", "--reset-totp")
    assert session(password).get(PAGE).status_code == 200


def test_a_wrong_code_makes_even_a_new_session_wait(password, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 3600
    secret, _recovery = enrol(session(password))
    assert "is wrong" in words(session(password).post(CODE, {"code": "abcdef"}))
    assert "Wait a little" in words(session(password).post(CODE, {"code": totp(secret, 1)}))
    user_command("ana", "--unlock")
    assert session(password).post(CODE, {"code": totp(secret, 1)}).status_code == 302


def test_requiring_it_leads_to_enrolment_and_a_slip_there_changes_nothing(password, settings):
    settings.REQUIRE_TOTP = True
    client = session(password)
    assert client.get(PAGE).url == f"{ENROL}?next={PAGE}"
    assert shown_key(client) == shown_key(client) != shown_key(session(password))
    assert "is wrong" in words(client.post(ENROL, {"code": "abcdef"}))
    assert client.get(PAGE).url.startswith(ENROL)

    _secret, recovery = enrol(client)
    assert "is wrong" in words(client.post(ENROL, {"code": "abcdef"}))
    assert client.get(PAGE).status_code == 200
    assert session(password).post(CODE, {"code": recovery[0]}).url == "/admin/"


def test_an_administrator_sets_a_role_unlocks_and_removes_a_lost_phone(password, admin_client):
    enrol(session(password))
    for _attempt in range(5):
        log_in("wrong")
    assert "Clerk Locked out" in words(admin_client.get("/admin/auth/user/"))
    url = f"/admin/auth/user/{User.objects.get(username='ana').pk}/change/"
    assert "permissions" not in words(admin_client.get(url))

    values = {"username": "other", "role": "approver", "is_active": "on", "unlock": "on", "remove_devices": "on"}
    assert admin_client.post(url, values).status_code == 302
    assert role_of(User.objects.get(username="ana")) == "approver"
    assert session(password).get(PAGE).status_code == 200


def test_the_form_neither_demotes_oneself_nor_promotes_an_agent(admin_user, admin_client):
    agent = User.objects.create_user("agent")
    for user in (admin_user, agent):
        assert admin_client.post(f"/admin/auth/user/{user.pk}/change/", {"role": "auditor"}).status_code == 302
        user.refresh_from_db()
    assert admin_user.is_superuser and admin_user.is_active and not agent.is_staff
