"""Findings in the commands and in the admin."""

import json

import pytest
from django.contrib.auth.models import Permission
from django.core.management import call_command

from peaje.web.kit.cells import page_url
from settlement.metering.validation.models import Finding
from tests.support.market import load_small_market, load_tables

OVERLOAD = "G gave 110 MW on 2024-07-02 06:00, above its 100 MW installed."


@pytest.fixture(autouse=True)
def overload(db, settings):
    settings.LANGUAGE_CODE = "en"
    load_small_market()
    load_tables(readings="point,start,kwh\nG,2024-07-02 06:00,110000")


@pytest.fixture
def data(capsys):
    def run(*words):
        call_command(*words, "--json")
        return json.loads(capsys.readouterr().out)

    return run


def test_listing_and_accepting(data, capsys):
    (finding,) = data("findings")["findings"]
    assert finding == {
        "id": 1,
        "point": "G",
        "kind": "above_capacity",
        "month": "2024-07",
        "days": ["2024-07-02"],
        "state": "open",
        "reason": None,
        "text": OVERLOAD,
    }
    assert data("findings", "--month", "2024-08")["findings"] == []
    data("findings", "--accept", "1", "--reason", "Overload test")
    assert data("findings")["findings"] == []
    assert data("findings", "--all")["findings"] == [finding | {"state": "accepted", "reason": "Overload test"}]
    call_command("findings", "--all")
    assert OVERLOAD in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["--accept", "1"], 2, "go together"),
        (["--accept", "1", "--reason", " "], 1, "reason"),
        (["--accept", "1", "9" * 30, "--reason", "Real"], 1, "There is no finding 999"),
    ],
)
def test_a_bad_acceptance_closes_nothing(capsys, words, status, cause):
    with pytest.raises(SystemExit) as stop:
        call_command("findings", *words)
    assert (stop.value.code, Finding.objects.get().state) == (status, "open")
    assert cause in capsys.readouterr().err


def test_a_finding_warns_of_a_bill_and_does_not_stop_it(data):
    bill = data("bill", "2024-07")
    assert len(bill["documents"]) == 2
    assert f"Finding 1: {OVERLOAD}" in bill["warnings"]


def test_only_those_permitted_accept_in_the_admin(client, django_user_model):
    user = django_user_model.objects.create_user("ana", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="view_finding"))
    client.force_login(user)
    page, accept = page_url(Finding, "change", 1), page_url(Finding, "accept", 1)
    for url in ("/admin/", page_url(Finding, "changelist", state__exact="open", q="G"), page):
        assert OVERLOAD in client.get(url).text
    assert client.post(accept, {"reason": "Real"}).status_code == 403

    user.user_permissions.add(Permission.objects.get(codename="accept_finding"))
    shown = client.post(accept, {"reason": "<b>Real</b>"}, follow=True).text
    assert "&lt;b&gt;Real" in shown and accept not in shown
    assert "already closed" in client.post(accept, {"reason": "Again"}).text
    assert OVERLOAD not in client.get("/admin/").text
