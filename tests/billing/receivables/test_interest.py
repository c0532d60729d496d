"""Interest on invoices. At 0.02% a day, July's 59,760 bears 11.952 a day from 21 August."""

from decimal import Decimal

import pytest

from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.invoicing.operations import issue_unprinted
from billing.receivables.jobs import interest_job
from billing.receivables.models import DailyInterest
from billing.receivables.operations import reverse_payment
from settlement.log.audit import verify
from tariffs.calendar import Month
from tests.support.collection import AUGUST, JULY, accrued, interest_billed, load_bank_rates, on, pay, read_demand
from tests.support.market import issue, load_small_market, load_tables

SIXTEEN_DAYS = Decimal("191.23")


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-10")
    issue("2024-07")


def billed(month, day=None):
    return interest_billed(issue(month, day)["DIS"])


def warnings_of(month, day):
    return " ".join(issue_unprinted(Month(month), actor="test", issued=on(day)["day"]).warnings)


@pytest.mark.parametrize(
    "days",
    [
        ("2024-09-03", "2024-10-05", "2024-11-05"),
        ("2024-09-04", "2024-10-01", "2024-12-01"),
        ("2024-11-05", "2024-11-05", "2024-11-05"),
    ],
)
def test_the_total_is_the_same_at_any_cadence_and_stays_owed_once_the_principal_is_paid(days):
    load_bank_rates()
    pay("2024-10-09", 59_760, JULY)
    lines = [billed(month, day) for month, day in zip(("2024-08", "2024-09", "2024-10"), days, strict=True)]
    assert sum(each.get(JULY, 0) for each in lines) == Decimal("597.60")


def test_each_invoice_has_a_line_and_interest_bears_none():
    load_bank_rates()
    assert billed("2024-08") == {JULY: SIXTEEN_DAYS}
    # 46 days on July are 549.79; August's own 59,760 is 15 days late, and its interest line adds nothing.
    assert billed("2024-09") == {JULY: Decimal("549.79") - SIXTEEN_DAYS, AUGUST: Decimal("179.28")}


def test_a_payment_recorded_late_refunds_interest_and_its_reversal_brings_it_back():
    load_bank_rates()
    assert billed("2024-08") == {JULY: SIXTEEN_DAYS}
    pay("2024-08-20", 59_760, reference="ACH")
    assert billed("2024-09")[JULY] == -SIXTEEN_DAYS
    reverse_payment("ACH", "bounced", **on("2024-10-20"))
    assert billed("2024-10")[JULY] == Decimal("920.30")
    assert not verify().differences


def test_a_fallback_rate_warns_and_is_repriced():
    load_bank_rates("2023-07", "2.65")
    load_bank_rates(months=5)
    assert "from 2024-01 to 2024-06 is missing, so the half-year from 2023-07" in warnings_of("2024-08", "2024-09-05")
    assert accrued("2024-09-05") == {JULY: Decimal("95.62")}
    pay("2024-09-05", 59_760, JULY)
    load_bank_rates()
    assert billed("2024-09")[JULY] == SIXTEEN_DAYS - Decimal("95.62")


def test_with_no_bank_rate_the_invoice_says_so_and_a_later_one_bills_it():
    pay("2024-09-05", 59_760)
    august = issue("2024-08")["DIS"]
    assert (august.content.interest_pending, august.total, accrued("2024-09-05")) == (True, 59_760, {JULY: None})
    assert "Load the bank rates from 2024-01 to 2024-06" in warnings_of("2024-09", "2024-10-05")
    load_bank_rates()
    october = issue("2024-10")["DIS"]
    assert (october.content.interest_pending, interest_billed(october)[JULY]) == (False, SIXTEEN_DAYS)


@pytest.mark.parametrize("noted", ["2024-09-10", "2025-03-01"])
def test_what_was_never_owed_bears_none_whatever_the_notes_date(noted):
    load_bank_rates()
    assert billed("2024-08") == {JULY: SIXTEEN_DAYS}
    pay("2024-08-20", 50_000)
    issue_manual_note("DIS", Decimal(-9_760), "agreed", corrects=JULY, **on(noted))
    assert billed("2024-09")[JULY] == -SIXTEEN_DAYS


def test_an_invoice_cancelled_later_and_issued_again_bears_interest_once():
    load_bank_rates()
    cancel_document(JULY, "wrong name", **on("2025-03-01"))
    again = issue("2024-07")["DIS"]
    assert billed("2024-08") == {again.number: SIXTEEN_DAYS}
    assert not verify().differences


def test_a_debit_note_bears_interest_from_its_own_due_date_until_it_is_taken_back():
    load_bank_rates()
    pay("2024-08-20", 59_760)
    read_demand("2024-07-10", 100_000)
    note = issue("2024-07", "2024-09-01")["DIS"]
    assert accrued("2024-10-01") == {note.number: 15 * 20}
    read_demand("2024-07-10", 0)
    issue("2024-07", "2024-11-01")
    assert accrued("2024-11-01") == {}


def test_a_debt_keeps_the_terms_of_its_issue_date():
    load_bank_rates()
    load_tables(parameters="name,from,value\ninterest_margin,2024-09-01,8.3\ninterest_from_day,2024-09-01,20")
    issue("2024-08")
    assert accrued("2024-09-25") == {JULY: Decimal("430.27"), AUGUST: Decimal("119.52")}


def test_the_daily_job_keeps_only_its_last_figures():
    load_bank_rates()
    for day in ("2024-09-04", "2024-09-05", "2024-09-05"):
        interest_job(None, day=day)
    assert list(DailyInterest.objects.filter(agent="DIS").values_list("reference", "accrued")) == [(JULY, SIXTEEN_DAYS)]
