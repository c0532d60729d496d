"""What a note gives back comes off once, and interest comes off interest. Rates are 0.02% a day."""

from decimal import Decimal

import pytest

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim
from billing.invoicing.manual import cancel_document, issue_manual_note
from settlement.log.audit import verify
from tests.support.collection import AUGUST, JULY, accrued, load_bank_rates, on, pay, read_demand, stated, still_open
from tests.support.market import issue, load_small_market, load_tables

ENERGY, STAMP, INTEREST = 1, 2, 4


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-09")
    load_bank_rates()
    issue("2024-07")
    yield
    assert verify().differences == []


def issue_august(july_paid_on="2024-08-20"):
    """80,000 of its own, which suspends a claim. It is issued on 5 September, and due on the 20th."""
    pay(july_paid_on, 59_760)
    read_demand("2024-08-10", 20_240)
    return issue("2024-08")["DIS"]


def claim(amount=None, day="2024-09-10", **more):
    return file_claim(AUGUST, "Too much", amount=amount and Decimal(amount), **more, **on(day)).number


def correct(less_mwh, day="2024-10-01"):
    read_demand("2024-08-10", 20_240 - less_mwh)
    return issue("2024-08", day)["DIS"]


def end(number, outcome=Outcome.WITHDRAWN, day="2024-10-20"):
    resolve_claim(number, outcome, "Settled", **on(day))


def suspended(day):
    return sum(item.suspended for item in stated(day).open_items)


def test_a_claim_that_a_note_settles_comes_off_once():
    issue_august()
    number = claim(20_000)
    note = correct(20_000)
    assert (suspended("2024-09-30"), suspended("2024-10-01")) == (20_000, 0)
    end(number)
    assert accrued("2024-10-20") == {AUGUST: 60_000 * 30 * Decimal("0.0002")}

    cancel_document(note.number, "Wrong", **on("2024-10-21"))
    assert accrued("2024-10-22") == {AUGUST: (60_000 * 30 + 80_000 * 2) * Decimal("0.0002")}


def test_a_credit_note_on_a_credit_note_answers_a_claim_on_their_invoice():
    issue_august()
    claim(20_000)
    first = correct(5_000)
    issue_manual_note("DIS", Decimal(-3_000), "And this", corrects=first.number, **on("2024-10-02"))
    assert (still_open("2024-10-02"), suspended("2024-10-02")) == ({AUGUST: 72_000}, 12_000)
    claim(day="2024-10-03")
    assert suspended("2024-10-03") == 12_000 + (72_000 - 20_000)


def test_a_note_after_the_withdrawal_settles_it_too():
    issue_august()
    end(claim(20_000))
    correct(15_000, "2024-10-25")
    assert accrued("2024-10-20") == {AUGUST: 360}


def test_a_note_from_before_the_claim_leaves_it_whole():
    issue_august()
    correct(5_000, "2024-09-08")
    claim(10_000)
    assert (suspended("2024-10-20"), accrued("2024-10-20")) == (10_000, {AUGUST: 390})


@pytest.mark.parametrize(("amount", "left"), [(20_000, 0), (None, 60_000)])
def test_a_claim_recorded_after_the_note_that_answered_it(amount, left):
    issue_august()
    correct(20_000)
    claim(amount)
    assert suspended("2024-10-20") == left


@pytest.mark.parametrize(("line", "left"), [(ENERGY, 4_000), (STAMP, 10_000)])
def test_a_claim_on_a_line_is_answered_only_by_that_line(line, left):
    issue_august()
    claim(10_000, line=line)
    correct(6_000)
    assert suspended("2024-10-20") == left


@pytest.mark.parametrize(("charge", "left"), [("adjustment", 4_000), ("use_stamp", 4_000), ("use_energy", 10_000)])
def test_a_manual_note_answers_a_claim_on_its_charge(charge, left):
    issue_august()
    claim(10_000, line=STAMP)
    issue_manual_note("DIS", Decimal(-6_000), "Agreed", charge=charge, corrects=AUGUST, **on("2024-10-01"))
    assert suspended("2024-10-20") == left


def test_claims_that_are_open_together_share_a_note_and_the_withdrawn_one_takes_it():
    issue_august()
    claim(10_000)
    second = claim(20_000)
    correct(20_000)
    assert suspended("2024-10-10") == 10_000
    end(second)
    assert (suspended("2024-10-25"), accrued("2024-10-25")) == (10_000, {AUGUST: 350})


def test_a_claim_that_is_filed_again_and_upheld_comes_off_once():
    issue_august()
    end(claim(20_000), Outcome.REJECTED, "2024-09-30")
    end(claim(20_000, "2024-10-05"), Outcome.UPHELD)
    assert accrued("2024-10-20") == {AUGUST: 360}


def test_a_claim_and_an_award_on_interest_leave_the_principal_alone():
    """July is paid 15 days late, so August carries 179.28."""
    assert issue_august("2024-09-04").content.lines[INTEREST - 1].amount == Decimal("179.28")
    number = claim(line=INTEREST)
    assert (suspended("2024-09-20"), accrued("2024-10-20")[AUGUST]) == (Decimal("179.28"), 480)
    pay("2024-10-10", 80_000)
    assert (suspended("2024-10-10"), accrued("2024-10-20")[AUGUST]) == (Decimal("179.28"), 320)
    end(number, Outcome.UPHELD)
    assert (still_open("2024-10-20"), accrued("2024-10-30")) == ({}, {JULY: Decimal("179.28"), AUGUST: 320})


def test_an_award_on_taxed_interest_takes_its_tax_off_the_principal():
    load_tables(sales_tax="charge,tax_percent\ninterest,7")
    assert issue_august("2024-09-04").total == 80_000 + Decimal("179.28") + Decimal("12.55")
    end(claim(line=INTEREST), Outcome.UPHELD)
    assert (still_open("2024-10-20"), accrued("2024-10-20")[AUGUST]) == ({AUGUST: 80_000}, 480)


def test_a_claim_on_the_whole_invoice_suspends_its_interest_too():
    invoice = issue_august("2024-09-04")
    claim()
    assert suspended("2024-10-20") == invoice.total


def test_a_claim_on_a_charge_never_suspends_interest():
    issue_august("2024-09-04")
    claim(50_000, line=ENERGY)
    issue_manual_note("DIS", Decimal(-40_000), "Agreed", charge="use_stamp", corrects=AUGUST, **on("2024-09-12"))
    assert suspended("2024-09-12") == 40_000


def test_interest_that_is_forgiven_on_the_debt_that_bore_it_does_not_lower_its_principal_backwards():
    issue_august("2024-09-04")
    issue_manual_note("DIS", Decimal("-179.28"), "Forgiven", charge="interest", corrects=JULY, **on("2024-09-10"))
    assert (accrued("2024-09-15"), still_open("2024-09-15")) == ({JULY: Decimal("179.28")}, {AUGUST: 80_000})
