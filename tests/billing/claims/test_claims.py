"""Art. 229. A spike makes August 80,000, issued 5 September and due on the 20th: 16.00 of interest a day."""

from decimal import Decimal

import pytest

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim, rule_on_claim
from billing.documents.models import Document
from billing.invoicing.manual import cancel_document
from billing.receivables.operations import set_off_guarantee
from settlement.log.audit import verify
from tariffs.collection.claims import Ruling
from tariffs.refusal import Refusal
from tests.support.collection import AUGUST, JULY, accrued, load_bank_rates, on, pay, read_demand, stated, still_open
from tests.support.market import issue, load_small_market, load_tables

CLAIM = "R-00000001"


@pytest.fixture(autouse=True)
def july_is_paid(db):
    load_small_market("2024-09")
    load_bank_rates()
    issue("2024-07")
    pay("2024-08-20", 59_760)


def issue_august(total=80_000):
    read_demand("2024-08-10", Decimal(total) - 59_760)
    assert issue("2024-08")["DIS"].total == Decimal(total)


def claim(amount=20_000, **more):
    return file_claim(AUGUST, "spike", amount=amount and Decimal(amount), **more, **on("2024-09-10"))


def uphold(number=CLAIM, **more):
    resolved = resolve_claim(number, Outcome.UPHELD, "bad meter", **more, **on("2024-10-20"))
    return Document.objects.get(number=resolved.history.resolution[1].note)


@pytest.mark.parametrize(
    ("total", "state", "interest"), [("71712", "open", "430.27"), ("71712.01", "awaiting_ruling", "310.27")]
)
def test_only_more_than_20_percent_suspends_payment(total, state, interest):
    issue_august(total)
    assert (claim().state, accrued("2024-10-20")) == (state, {AUGUST: Decimal(interest)})


def test_the_first_invoice_is_never_extraordinary_unless_another_system_billed_before():
    assert file_claim(JULY, "high", amount=Decimal(1), **on("2024-08-10")).state == "open"
    with pytest.raises(Refusal, match="nothing to rule on"):
        rule_on_claim(CLAIM, Ruling.WAIT, "AN-2", **on("2024-08-11"))
    load_tables(billed_history="agent,month,charge,amount\nDIS,2024-06,use_stamp,100\nDIS,2024-06,interest,90000")
    assert file_claim(JULY, "high", **on("2024-08-10")).history.filed.test.earlier == (100,)


def test_the_test_compares_own_charges_without_interest():
    issue_august()
    september = issue("2024-09")["DIS"]
    test = file_claim(september.number, "high", **on("2024-10-06")).history.filed.test
    assert (september.total, test.charges, test.earlier, test.mean) == (59_040, 58_800, (59_760, 80_000), 69_880)


@pytest.mark.parametrize(
    ("ruling", "part", "suspended", "interest"),
    [(Ruling.PAY_IN_FULL, None, 0, 80), (Ruling.PAY_PART, Decimal(5_000), 15_000, 20), (Ruling.WAIT, None, 20_000, 0)],
)
def test_a_ruling_decides_what_bears_interest_and_what_a_payment_pays(ruling, part, suspended, interest):
    issue_august()
    claim()
    pay("2024-09-20", 60_000)
    assert rule_on_claim(CLAIM, ruling, "AN-2", pay=part, **on("2024-09-30")).state == ruling
    assert [item.suspended for day in ("09-29", "09-30") for item in stated(f"2024-{day}").open_items] == [
        20_000,
        suspended,
    ]
    assert accrued("2024-10-20").get(AUGUST, 0) == interest
    issue("2024-09")
    pay("2024-10-20", 20_000)
    assert still_open("2024-10-20").get(AUGUST, 0) == suspended


@pytest.mark.parametrize("outcome", [Outcome.REJECTED, Outcome.WITHDRAWN])
def test_a_claim_that_fails_bears_interest_only_from_its_end(outcome):
    issue_august()
    claim()
    pay("2024-09-20", 60_000)
    assert resolve_claim(CLAIM, outcome, "meter is sound", **on("2024-10-20")).state == outcome
    assert (accrued("2024-10-20"), accrued("2024-10-30"), stated().balance) == ({}, {AUGUST: 40}, 20_000)


def test_paying_everything_under_a_suspension_leaves_no_interest():
    issue_august()
    file_claim(AUGUST, "spike", **on("2024-09-25"))
    pay("2024-09-30", 80_000)
    resolve_claim(CLAIM, Outcome.REJECTED, "meter is sound", **on("2024-11-20"))
    assert accrued("2024-12-01") == {}


def test_an_award_is_a_credit_note_that_no_billing_run_takes_back():
    issue_august()
    claim(line=1)
    note = uphold(award=Decimal(15_000))
    (line,) = note.content.lines
    assert (note.kind, note.corrects, line.point, line.income) == (
        "credit_note",
        AUGUST,
        "D",
        {"transmission": -15_000},
    )
    # 60,000 was never in dispute and is 30 days late; the other 5,000 was suspended.
    assert accrued("2024-10-20") == {AUGUST: 360}
    assert [(item.open, item.suspended) for item in stated("2024-10-19").open_items] == [(80_000, 20_000)]
    assert still_open("2024-10-20") == {AUGUST: 65_000}
    assert issue("2024-08", "2024-10-25") == {}
    assert not verify().differences


def test_an_award_on_a_whole_invoice_comes_out_of_each_income():
    issue_august()
    claim(8_000)
    assert uphold().content.lines[0].income == {"transmission": -7_500, "cnd": -500}


def test_nothing_is_claimed_or_given_back_twice():
    issue_august()
    assert [claim(None, line=3).amount, claim(None).amount] == [5_000, 75_000]
    with pytest.raises(Refusal, match="Nothing is left"):
        claim(1, line=1)
    note = uphold()
    resolve_claim("R-00000002", Outcome.WITHDRAWN, "too much", **on("2024-10-20"))
    with pytest.raises(Refusal, match="Nothing is left"):
        claim(1, line=3)
    cancel_document(note.number, "wrong", **on("2024-10-21"))
    assert claim(None, line=3).amount == 5_000


def test_an_award_leaves_out_what_a_correction_already_gave_back():
    issue_august()
    assert claim(None, line=1).amount == 50_000
    read_demand("2024-08-10", 0)
    assert issue("2024-08", "2024-10-01")["DIS"].total == -20_240
    assert uphold().total == -29_760


def test_a_guarantee_is_not_called_for_a_suspended_amount():
    issue_august()
    claim()
    load_tables(guarantees="reference,agent,date,amount\nB,DIS,2024-07-01,100000")
    assert set_off_guarantee("DIS", **on("2024-10-01")) == 60_000


def test_refusals_name_their_cause():
    issue_august()
    claim()
    late = on("2024-10-01")
    for step, cause in [
        (lambda: file_claim("F-9", "x", **late), "no document «F-9»"),
        (lambda: file_claim(AUGUST, " ", **late), "cannot be empty"),
        (lambda: file_claim(AUGUST, "x", **on("2024-09-04")), "before 2024-09-05"),
        (lambda: claim(line=0), "lines 1 to 3"),
        (lambda: claim(line=4), "lines 1 to 3"),
        (lambda: claim(60_001), r"at most 60,000\.00"),
        (lambda: rule_on_claim("R-9", Ruling.WAIT, "AN", **late), "no claim «R-9»"),
        (lambda: rule_on_claim(CLAIM, Ruling.PAY_PART, "AN", **late), "An amount goes with"),
        (lambda: rule_on_claim(CLAIM, Ruling.WAIT, "AN", **on("2024-09-09")), "before 2024-09-10"),
        (lambda: resolve_claim(CLAIM, Outcome.REJECTED, "x", award=Decimal(1), **late), "Only an upheld"),
        (lambda: uphold(award=Decimal(20_001)), r"at most 20,000\.00"),
    ]:
        with pytest.raises(Refusal, match=cause):
            step()
    uphold()
    with pytest.raises(Refusal, match="already resolved"):
        uphold()
