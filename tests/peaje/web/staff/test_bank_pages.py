"""DIS owes 59,760 on F-00000001 and GEN 169,520 on F-00000002."""

import re
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.bank.models import BankLine, BankLink
from billing.bank.operations import apply_line
from billing.bank.payers import payer_shown
from billing.bank.shares import Share
from billing.bank.tables import PayerKnown
from peaje.web.kit.cells import page_url
from settlement.log.writer import head
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from tests.support.bank import import_lines, line
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in, yes_on

OPEN = "/admin/billing/bankline/open/"


@pytest.fixture
def clerk(db):
    load_small_market("2024-08")
    issue("2024-07")
    return logged_in("clerk")


def statement(day, opening):
    text = (
        f":20:A\n:25:0412345678\n:28C:8\n:60F:C2408{day}USD{opening},00\n"
        f":61:2408{day}C100,00NTRFNONREF\n:86:ACH FACT 1\n:62F:C2408{day}USD{opening + 100},00\n"
    )
    return SimpleUploadedFile("agosto.sta", text.encode())


def seen(page):
    return {"seen": re.search(r'name="seen" value="([^"]*)"', page.text)[1]}


def links():
    return list(BankLink.objects.order_by("pk").values_list("line", "agent", "invoice", "amount"))


def test_the_preview_asks_for_the_account_and_for_a_yes_to_a_missing_statement(clerk):
    load_tables(bank_accounts="account,name\nBG,General\nBN,Nacional")
    before, url = head(), clerk.post(page_url(BankLine, "upload"), {"files": statement(12, 0)}).url
    assert "does not show which account" in words(clerk.get(url))
    shown = clerk.post(url, {"account": "BN", "seen": ""})
    assert "New lines 1" in words(shown) and head() == before
    assert clerk.post(url, {"account": "BG", **seen(shown)}).status_code == 200 and head() == before
    assert clerk.post(url, {"account": "BN", **seen(shown)}).url == OPEN

    url = clerk.post(page_url(Record, "upload"), {"files": statement(20, 500)}).url
    shown = clerk.post(url, {"account": "BN", "seen": ""})
    assert "jumps by 400.00" in words(clerk.post(url, {"account": "BN", **seen(shown)}))
    clerk.post(url, {"account": "BN", **seen(shown), **yes_on(shown)})
    assert list(BankLine.objects.values_list("account", flat=True)) == ["BN", "BN"]
    assert "Not reconciled" in words(clerk.get(page_url(BankLine, "reconcile")))


def test_a_broken_or_mixed_upload_is_refused_with_its_cause(clerk):
    before, agents = head(), SimpleUploadedFile("agents.csv", b"agent,name\nA,B")
    assert "apart from" in words(clerk.post(page_url(Record, "upload"), {"files": [statement(12, 0), agents]}))
    broken = SimpleUploadedFile("a.sta", statement(12, 0).read().replace(b"C100,", b"C90,"))
    shown = clerk.post(page_url(BankLine, "upload"), {"files": broken}, follow=True)
    assert "closing balance" in words(shown) and "Confirm and record" not in words(shown) and head() == before
    assert "does not exist" in words(clerk.get(page_url(BankLine, "preview", staging="x")))


def test_only_the_certain_lines_that_were_shown_are_applied(clerk):
    import_lines(line("2024-08-12", 100, "F-00000001"))
    shown, url = clerk.get(OPEN), page_url(BankLine, "apply_certain")
    import_lines(line("2024-08-13", 200, "F-00000002"))
    again = clerk.post(url, seen(shown))
    assert "not the figures that you saw" in words(again) and links() == []
    assert "Lines applied: 2." in words(clerk.post(url, seen(again), follow=True))


def test_confirming_remembers_the_payer_and_leads_back_to_the_same_search(clerk):
    import_lines(line("2024-08-12", 59_760, "ACH 0012 GRUPO ISTMO"), line("2024-08-13", 5, "ACH 77 GRUPO ISTMO"))
    shown = clerk.get(OPEN, {"q": "59,760.00"})
    assert "Likely DIS" in words(shown) and "Remember “GRUPO ISTMO”" in words(shown) and "line-2" not in shown.text
    url = page_url(BankLine, "confirm", 1, q="istmo")
    values = {"agent": "DIS", "invoices": ["F-00000001"], "payer": "GRUPO ISTMO"}
    assert clerk.post(url, values).url == f"{OPEN}?q=istmo"
    assert "already applied" in clerk.post(url, values).text
    assert links() == [(1, "DIS", "F-00000001", 59_760)] and "Certain DIS" in words(clerk.get(OPEN))

    asked = clerk.post(page_url(BankLine, "confirm", 2), {"agent": "GEN", "payer": "ISTMO"})
    assert "is also on lines of DIS" in words(asked) and len(list(Snapshot.latest().rows(PayerKnown))) == 1
    assert clerk.post(page_url(BankLine, "undo", 1)).url == OPEN and links() == []


def test_a_split_that_cannot_be_is_refused_and_keeps_what_was_typed(clerk):
    import_lines(line("2024-08-12", 1_000, "DEPOSITO"), line("2024-08-12", 59_760, "DEPOSITO"))
    url = page_url(BankLine, "apply", 1) + "?agent=DIS&agent=GEN"
    assert "Say how much" in words(clerk.post(url))
    assert "Mend what is marked" in words(clerk.post(url, {"rest-GEN": "mil"}))
    too_much = clerk.post(url, {"amount-F-00000001": "600", "rest-GEN": "500"})
    assert "add up to 1,100.00" in words(too_much) and 'value="600"' in too_much.text
    apply_line(2, [Share("DIS")], actor="test")
    assert "No longer open: F-00000001" in words(clerk.post(url, {"amount-F-00000001": "600"}))
    clerk.post(url, {"amount-F-00000002": "400.25"})
    assert links()[1:] == [(1, "DIS", None, Decimal("599.75")), (1, "GEN", "F-00000002", Decimal("400.25"))]


def test_a_hurried_treasurers_slips_are_stopped(clerk):
    import_lines(line("2024-08-12", 1_000, "F-00000001"))
    url = page_url(BankLine, "apply", 1) + "?agent=DIS&agent=GEN"
    assert "Nothing of the line is left for GEN" in words(clerk.post(url, {"pay-F-00000001": "on"}))
    assert "seems to be a payment of DIS" in words(clerk.post(page_url(BankLine, "classify", 1), {"kind": "other"}))
    assert BankLine.waiting().count() == 1
    assert "reach only to 12/08/2024" in words(clerk.get(page_url(BankLine, "reconcile", as_of="30/09/2024")))


def test_a_fee_goes_with_the_debt_that_falls_short(clerk):
    import_lines(line("2024-08-12", 229_255, "DEPOSITO"))
    values = {"amount-F-00000001": "59,735", "pay-F-00000002": "on", "fee": "25"}
    assert clerk.post(page_url(BankLine, "apply", 1) + "?agent=DIS&agent=GEN", values).url == OPEN
    assert "F-00000001 From this line B/. 59,735.00 B/. 25.00" in words(clerk.get(page_url(BankLine, "change", 1)))


def test_a_returned_cheque_in_a_csv_is_confirmed_as_its_payments_reversal(clerk):
    text = (
        "Fecha,Referencia,Descripción,Débito,Crédito,Saldo\n"
        "13/08/2024,771,CHEQUE F-00000001,,500.00,500.00\n15/08/2024,771,CHEQUE DEVUELTO,500.00,,0.00\n"
    )
    url = clerk.post(page_url(Record, "upload"), {"files": SimpleUploadedFile("a.csv", text.encode())}).url
    clerk.post(url, seen(clerk.get(url)))
    assert "undo the payment EXT-1" in words(
        clerk.post(page_url(BankLine, "confirm", 1), {"agent": "DIS"}, follow=True)
    )
    assert "Reconciled" in words(clerk.post(page_url(BankLine, "confirm", 2), {"agent": "DIS"}, follow=True))
    assert links() == [(1, "DIS", None, 500), (2, "DIS", None, -500)]


def test_a_long_list_has_pages_and_an_auditor_only_looks(clerk):
    import_lines(*(line("2024-08-12", amount, "F-00000001") for amount in range(1, 103)))
    last = words(clerk.get(OPEN, {"page": "9"}))
    assert "Lines 101 to 102 of 102" in last and "Review all the certain lines" in last
    assert "Lines still to apply or classify: 102." in words(clerk.get("/admin/"))
    looked = logged_in("auditor").get(OPEN, {"page": "2"})
    assert "Certain DIS" in words(looked) and not re.search("/(confirm|apply|classify|upload)", looked.text)


@pytest.mark.parametrize(
    ("description", "payer"), [("ACH 0012 HIDRO CALDERA FACT 9", "HIDRO CALDERA"), ("DEPOSITO 44", "")]
)
def test_the_payer_that_is_offered_has_no_word_of_the_banks(description, payer):
    assert payer_shown(BankLine(description=description)) == payer
