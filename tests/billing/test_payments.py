"""DIS owes 59,760 on F-00000001 and GEN 169,520 on F-00000002, both due on 20 August. Interest is 0.02% a day."""

from datetime import date
from decimal import Decimal

import pytest

from billing.bank.events import LineKind
from billing.bank.models import BankLink
from billing.bank.operations import apply_line, classify_line, undo_line
from billing.bank.shares import Share
from billing.ledger.reconciliation import reconcile
from billing.payments.corrections import correct_payment
from billing.payments.receipt import receipt_of
from billing.receivables.operations import refund, require_payment, reverse_payment
from billing.receivables.transferring import transfer_account
from billing.receivables.write_offs import write_off
from settlement.intake.void import void
from settlement.log.audit import verify
from settlement.log.doubts import Doubted, scrutiny
from settlement.log.writer import head
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.bank import books, import_lines, line
from tests.support.collection import AUGUST, JULY, interest_billed, load_bank_rates, on, pay, stated
from tests.support.market import issue, load_small_market, load_tables

TEST = {"actor": "test"}


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-09")
    load_bank_rates()
    issue("2024-07")
    yield
    assert verify().differences == []


def correct(reference="P", **changes):
    return correct_payment(reference, "Mistyped", **TEST, **changes)


def withdraw(reference="P"):
    void("payments", [reference], "Never came", **TEST)


def test_a_corrected_payment_was_always_right_and_the_next_invoice_gives_its_interest_back():
    pay("2024-08-20", 49_760, reference="P")
    # 10,000 for the 16 days to 5 September.
    assert interest_billed(issue("2024-08")["DIS"]) == {JULY: 32}
    with pytest.raises(Refusal, match="account correct"):
        pay("2024-08-20", 59_760, reference="P")
    before = head()
    for changes, cause in [
        ({}, "changes nothing"),
        ({"amount": Decimal(0)}, "above zero"),
        ({"agent": "NADIE"}, "NADIE"),
        ({"invoice": "F-00000002"}, "not a document of DIS"),
    ]:
        with pytest.raises(Refusal, match=cause):
            correct(**changes)
    assert head() == before
    correct(amount=Decimal(59_760))
    assert [(each.reference, each.balance) for each in stated("2024-08-20").entries] == [(JULY, 59_760), ("P", 0)]
    assert (books()["bank"], interest_billed(issue("2024-09")["DIS"])[JULY]) == (59_760, -32)


def test_a_reversal_follows_its_payment_and_a_withdrawal_frees_the_reference():
    pay("2024-08-20", 100, reference="P")
    reverse_payment("P", "Bounced", **on("2024-08-25"))
    with pytest.raises(Refusal, match="cannot be dated after"):
        correct(day=date(2024, 8, 26))
    with scrutiny(strict=True), pytest.raises(Doubted, match="stays reversed"):
        correct(agent="GEN")
    correct(agent="GEN", amount=Decimal(520))
    assert [stated(day, "GEN").balance for day in ("2024-08-24", "2024-08-25")] == [169_000, 169_520]
    assert len(stated().entries) == 1
    withdraw()
    pay("2024-08-21", 760, reference="P")
    assert (stated().balance, len(stated(agent="GEN").entries), books()["bank"]) == (59_000, 1, 760)


def test_a_refund_that_loses_its_money_is_a_doubt():
    pay("2024-08-20", 60_760, reference="P")
    refund("DIS", "R", amount=Decimal(600), **on("2024-08-21"))
    with scrutiny(strict=True):
        correct(amount=Decimal(60_360))
        with pytest.raises(Doubted, match=r"Refund R then paid DIS 100\.00 more"):
            correct(amount=Decimal(60_260))
        with pytest.raises(Doubted, match=r"600\.00 more"):
            withdraw()


def test_what_the_bank_shows_keeps_its_amount_but_can_change_hands():
    pay("2024-08-18", 700, reference="P")
    import_lines(line("2024-08-19", 700), line("2024-08-20", 500), line("2024-08-22", -500, "CHEQUE DEVUELTO"))
    for number in (1, 2):
        apply_line(number, [Share("DIS")], **TEST)
    classify_line(3, LineKind.REVERSAL, **TEST)
    for refused in (
        withdraw,
        lambda: withdraw("EXT-2"),
        lambda: correct(amount=Decimal(7)),
        lambda: correct("EXT-2", day=date(2024, 8, 19)),
    ):
        with pytest.raises(Refusal, match="Undo that line first"):
            refused()
    with scrutiny(strict=True), pytest.raises(Doubted, match="far from the new date"):
        correct(day=date(2024, 8, 1))
    correct(agent="GEN", day=date(2024, 8, 19))
    correct("EXT-2", agent="GEN")
    assert list(BankLink.objects.values_list("agent", flat=True)) == ["GEN"] * 3
    assert (stated().balance, stated(agent="GEN").balance, books()["bank"]) == (59_760, 168_820, 700)
    assert reconcile().reconciled
    undo_line(1, **TEST)
    withdraw()
    assert books()["suspense"] == -700


def test_a_transfer_that_was_partly_typed_in_bounces_whole():
    pay("2024-08-18", 700, reference="P")
    import_lines(line("2024-08-19", 1_000), line("2024-08-22", -1_000, "CHEQUE DEVUELTO"))
    apply_line(1, [Share("DIS", None, Decimal(700)), Share("GEN")], **TEST)
    classify_line(2, LineKind.REVERSAL, **TEST)
    assert (stated().balance, stated(agent="GEN").balance, reconcile().reconciled) == (59_760, 169_520, True)


def test_a_receipt_has_the_debts_that_its_own_money_paid():
    load_tables(opening_balances="reference,agent,date,amount\nP,DIS,2024-08-06,-760")
    august = issue("2024-08")["DIS"].total
    pay("2024-09-10", 200_000, reference="P")
    receipt = receipt_of(snapshot := Snapshot.latest(), require_payment(snapshot, "P"))
    paid = {debt.reference: part.interest + part.principal for debt, part in receipt.paid}
    assert (paid, receipt.advance) == ({JULY: 59_000, AUGUST: august}, 141_000 - august)


def test_a_receipt_follows_its_money_to_a_successor_and_to_what_was_written_off():
    write_off("GEN", Decimal(520), "Lost", **on("2024-08-21"))
    pay("2024-08-20", 230_000, reference="P")
    transfer_account("DIS", "GEN", "Merged", **on("2024-08-25"))
    receipt = receipt_of(snapshot := Snapshot.latest(), require_payment(snapshot, "P"))
    assert [row[1] for row in receipt.reports()[0].rows] == [59_760, 169_000, 520, 720, 230_000]
