"""An earlier date does not get round what is recorded, and a date far ahead can be undone today."""

from contextlib import contextmanager
from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.invoicing.operations import issue_unprinted
from billing.ledger.models import Posting
from billing.receivables.operations import refund, reverse_payment, set_off_guarantee, settle_with_owner
from settlement.intake.void import void
from settlement.log.audit import verify
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support import closed_year as year
from tests.support.collection import AUGUST, JULY, interest_billed, load_bank_rates, on, pay, read_demand, stated
from tests.support.market import issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db

FAR = date.today().replace(month=9, day=5, year=date.today().year + 16).isoformat()  # noqa: DTZ011


@contextmanager
def no_limit_on_dates():
    """As an installation that never had one."""
    load_tables(parameters="name,value\nmost_days_ahead,36500")
    yield
    void("parameters", ["most_days_ahead"], None, actor="test")


@pytest.fixture
def july():
    load_small_market("2024-09")
    load_bank_rates()
    issue("2024-07")


def test_a_refund_cannot_be_dated_before_the_reversal_of_what_it_pays(july):
    pay("2024-08-10", 60_000, reference="GOOD")
    pay("2024-08-11", 10_000, reference="BOUNCED")
    reverse_payment("BOUNCED", "No funds", **on("2024-08-20"))
    with pytest.raises(Refusal, match=r"240\.00 in its favour.*dated later"):
        refund("DIS", "R-1", amount=Decimal(10_240), **on("2024-08-15"))
    assert refund("DIS", "R-1", **on("2024-08-15")).amount == 240


def test_a_refund_cannot_be_dated_before_the_cancellation_of_the_credit_that_it_pays(july):
    pay("2024-08-10", 59_760)
    note = issue_manual_note("DIS", Decimal(-500), "Wrong agent", **on("2024-08-11"))
    cancel_document(note.number, "Wrong agent", **on("2024-08-20"))
    with pytest.raises(Refusal, match=r"has 0\.00 in its favour"):
        refund("DIS", "R-1", **on("2024-08-15"))


def test_a_refund_that_is_recorded_after_the_next_invoice_still_goes_through(july):
    pay("2024-08-10", 60_000)
    issue("2024-08")
    assert refund("DIS", "R-1", **on("2024-08-15")).amount == 240


def test_a_set_off_cannot_be_dated_before_the_note_that_took_the_debt_away(july):
    load_tables(guarantees="reference,agent,date,amount\nB-1,DIS,2024-07-01,100000")
    issue_manual_note("DIS", Decimal(-50_000), "Agreed", corrects=JULY, **on("2024-09-01"))
    issue("2024-08")
    assert set_off_guarantee("DIS", **on("2024-08-25")) == 9_760


def test_an_owner_is_not_paid_the_income_of_a_month_to_come(july):
    load_tables(regional_income="reference,month,kind,amount,owner\nA,2024-07,income,100,DIS\nB,2024-09,income,900,DIS")
    assert settle_with_owner("DIS", "T-1", **on("2024-08-10")).amount == 100


def test_an_invoice_far_ahead_is_named_cancelled_today_and_replaced(july):
    with no_limit_on_dates():
        issue("2024-08", FAR)
    september = issue_unprinted(Month("2024-09"), actor="test", issued=date(2024, 10, 5))
    assert interest_billed(september.documents[0]) == {}
    assert f"No interest is billed to DIS, GEN, since these invoices are dated later: {AUGUST} ({FAR})" in " ".join(
        september.warnings
    )
    read_demand("2024-08-10", 1)
    with pytest.raises(Refusal, match="cancel the document today"):
        issue("2024-08", "2024-10-06")

    now = today(Snapshot.latest())
    notes = [cancel_document(number, "Wrong year", actor="test") for number in (AUGUST, "F-00000004")]
    assert notes[0].issued == now
    unpaid = 59_760 + 58_800
    assert (stated().as_of, stated().balance, [entry.date for entry in stated().entries[-2:]]) == (
        now,
        unpaid,
        [now] * 2,
    )
    posted = Posting.objects.filter(account="receivables", agent="DIS")
    assert [posted.filter(day__lte=day).aggregate(net=Sum("amount"))["net"] for day in (now, FAR)] == [unpaid] * 2

    again = issue_unprinted(Month("2024-08"), actor="test", issued=date(2024, 10, 9))
    # 50 days on 59,760, at 0.02% a day.
    assert (interest_billed(again.documents[0]), again.warnings) == ({JULY: Decimal("597.60")}, [])
    assert verify().differences == []


def test_a_document_of_the_past_is_not_cancelled_before_it_was_issued(july):
    with pytest.raises(Refusal, match="cannot be dated before 2024-08-05"):
        cancel_document(JULY, "Wrong", **on("2024-08-04"))


def test_a_payment_far_ahead_that_was_reversed_does_not_move_the_statements_day(july):
    with no_limit_on_dates():
        pay(FAR, 100, reference="TYPO")
    reverse_payment("TYPO", "Wrong year", actor="test")
    assert stated().as_of == today(Snapshot.latest())


def test_an_invoice_far_ahead_is_replaced_whole_in_a_closed_year():
    year.load_year()
    year.bill(year.MONTHS[:-1])
    with no_limit_on_dates():
        wrong = issue(year.MONTHS[-1], FAR)["DIS"]
    year.calculate()
    year.approve("AN-9")
    cancel_document(wrong.number, "Wrong year", actor="test")
    (replacement,) = issue(year.MONTHS[-1]).values()
    assert replacement.own_charges == wrong.own_charges
    assert issue(year.MONTHS[-1]) == {}
    with pytest.raises(Refusal, match="An approved true-up counts"):
        cancel_document(replacement.number, "Again", actor="test")
    assert verify().differences == []
