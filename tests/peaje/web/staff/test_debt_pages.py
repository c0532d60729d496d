"""DIS owes 59,760."""

import re

import pytest

from billing.receivables.models import AgentAccount, Succession, WriteOff
from peaje.web.kit.cells import page_url
from tests.support.collection import JULY, stated
from tests.support.market import issue, load_small_market
from tests.support.page_text import words
from tests.support.staff import logged_in, yes_on

pytestmark = pytest.mark.django_db


@pytest.fixture
def account():
    load_small_market()
    issue("2024-07")
    return AgentAccount.objects.get(table="agents", subject="DIS").pk


def confirm(client, url, **values):
    """Gives the page that was shown first."""
    shown = client.post(url, values | {"seen": ""})
    seen = re.search(r'name="seen" value="([^"]*)"', shown.text)[1]
    assert client.post(url, values | {"seen": seen} | yes_on(shown)).status_code == 302
    return words(shown)


def test_one_person_proposes_a_write_off_and_another_approves_what_they_saw(account):
    ana, bea, clerk = logged_in("approver", "ana"), logged_in("approver", "bea"), logged_in("clerk")
    propose = page_url(AgentAccount, "write_off", account)
    assert "59,760.00" in words(clerk.post(propose, {"amount": "60000", "reason": "Bankrupt"}))
    ana.post(propose, {"amount": "760", "reason": "Bankrupt"})
    assert "PW-00000001" in bea.get("/admin/").text
    approve = page_url(WriteOff, "approve", WriteOff.objects.get(table="write_off_proposals").pk)
    assert [each.post(approve, {"day": "2024-09-01"}).status_code for each in (ana, clerk)] == [403, 403]
    shown = confirm(bea, approve, day="2024-09-01")
    assert JULY in shown and "59,000.00" in shown
    assert stated().balance == 59_000 and "PW-00000001" not in bea.get(page_url(WriteOff, "changelist")).text
    confirm(bea, page_url(WriteOff, "undo", WriteOff.objects.get(table="write_offs").pk), reason="Mistake")
    assert stated().balance == 59_760


def test_a_succession_shows_what_moves_and_can_be_undone(account):
    ana = logged_in("approver")
    url = page_url(AgentAccount, "transfer", account)
    shown = confirm(ana, url, successor="GEN", reason="Merger", day="2024-09-01")
    assert JULY in shown and "229,280.00" in shown
    assert stated().balance == 0
    confirm(ana, page_url(Succession, "undo", Succession.objects.get(table="successions").pk), reason="Mistake")
    assert stated().balance == 59_760
