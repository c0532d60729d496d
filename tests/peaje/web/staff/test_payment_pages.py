"""DIS owes 59,760 on F-00000001, and GEN 169,520."""

import io
import json
from decimal import Decimal

import pytest
from django.core.management import call_command
from pypdf import PdfReader

from billing.bank.operations import apply_line
from billing.bank.shares import Share
from billing.receivables.models import Payment
from peaje.web.kit.cells import page_url
from settlement.log.writer import head
from settlement.register.models import Record
from tests.support.bank import import_lines, line
from tests.support.collection import JULY, pay, stated
from tests.support.market import issue, load_small_market
from tests.support.page_text import words
from tests.support.portal import agent_client
from tests.support.staff import logged_in


@pytest.fixture(autouse=True)
def july(db):
    load_small_market()
    issue("2024-07")


def url_of(page, reference="P 1"):
    return page_url(Payment, page, Record.objects.current().get(table="payments", subject=reference).pk)


def printed(response):
    return " ".join(PdfReader(io.BytesIO(b"".join(response))).pages[0].extract_text().split())


def command(*arguments):
    call_command(*arguments, "--json", stdout=(out := io.StringIO()), stderr=io.StringIO())
    return json.loads(out.getvalue())


def test_a_correction_and_a_withdrawal_show_their_effect_first_and_are_an_approvers():
    pay("2024-08-20", 5_976, JULY, reference="P 1")
    approver, url, before = logged_in("approver"), url_of("correct"), head()
    assert url in approver.get(url_of("reverse")).text
    assert 'value="5,976.00"' in approver.get(url).text
    typed = {"agent": "DIS", "amount": "59,760", "day": "20/08/2024", "invoice": JULY, "reason": "A digit"}
    shown = approver.post(url, typed | {"seen": ""})
    assert "DIS 53,784.00 0.00" in words(shown) and head() == before
    confirmed = typed | {"seen": str(shown.context["view"].seen)}
    page = words(approver.post(url, confirmed, follow=True))
    assert "was corrected" in page and "A digit" in page and stated().balance == 0
    assert approver.post(url, confirmed | {"amount": "1"}).status_code == 403

    as_any_row = page_url(Record, "withdraw", Record.objects.current().get(table="payments").pk)
    assert logged_in("clerk").post(as_any_row, {"reason": "Slip"}).status_code == 403
    shown = approver.post(url := url_of("withdraw"), {"reason": "Slip", "seen": ""})
    assert "DIS 0.00 59,760.00" in words(shown) and stated().balance == 0
    page = words(approver.post(url, {"reason": "Slip", "seen": str(shown.context["view"].seen)}, follow=True))
    assert "no longer counts" in page and stated().balance == 59_760


def test_the_commands_correct_and_withdraw():
    pay("2024-08-20", 520, JULY, reference="P")
    answer = command("account", "correct", "P", "--agent", "GEN", "--invoice", "", "--reason", "Not theirs")
    assert {each["agent"]: each["balance"] for each in answer["accounts"]} == {"DIS": "59760.00", "GEN": "169000.00"}
    command("void", "payments", "P")
    assert stated(agent="GEN").balance == 169_520


def test_staff_and_the_agent_see_the_fee_the_tax_and_the_line_but_the_agent_no_other_share():
    import_lines(line("2024-08-19", 60_111, "PAGO DIS Y GEN", reference="778899"))
    shares = [Share("DIS", JULY, Decimal("59000.00")), Share("GEN")]
    apply_line(1, shares, fee=Decimal(25), withheld=Decimal(735), actor="test")
    auditor, agent, query = logged_in("auditor"), agent_client("DIS"), {"reference": "EXT-1"}
    for text in (
        words(auditor.get(url_of("change", "EXT-1"))),
        printed(auditor.get(url_of("receipt", "EXT-1"))),
        words(agent.get("/portal/payment/", query)),
        printed(agent.get("/portal/payment/pdf/", query)),
    ):
        assert all(part in text for part in ("59,000.00", "25.00", "735.00", "59,760.00", "778899", JULY)), text
        assert "60,111" not in text and "GEN" not in text
    for text in (words(agent.get("/portal/statement/")), printed(agent.get("/portal/statement/pdf/"))):
        assert "Bank fee EXT-1 1 -25.00" in text.replace("−", "-")
    assert [each["bank_line"] for each in command("statement", "DIS")["entries"]] == [None, 1, 1, 1]
