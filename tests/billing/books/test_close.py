"""A month of 31 days earns 229,280: 214,280 of transmission and 15,000 of the CND."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.db.models import Sum

from billing.books.operations import close_month, reopen_month
from billing.invoicing.manual import cancel_document
from billing.ledger.models import Posting
from settlement.intake.void import void
from settlement.log.audit import rebuild, verify
from settlement.log.doubts import Doubted, scrutiny
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.bank import import_lines, line
from tests.support.collection import JULY, accrued, load_bank_rates, on, pay, read_demand
from tests.support.market import flat_readings, issue, load_small_market, load_tables

EARNED = {"unbilled": 229_280, "income_transmission": -214_280, "income_cnd": -15_000}


@pytest.fixture(autouse=True)
def market(db):
    load_small_market("2024-08")
    load_bank_rates()
    yield
    assert verify().differences == []


def close(month):
    return close_month(Month(month), actor="test")


def balances(day):
    return dict(Posting.objects.filter(day__lte=day).values_list("account").annotate(net=Sum("amount")).exclude(net=0))


@pytest.mark.parametrize("issued_first", [True, False])
def test_a_months_income_is_in_that_month_whether_or_not_it_is_issued_yet(issued_first):
    if issued_first:
        issue("2024-07")
    close("2024-07")
    issue("2024-07")
    assert balances("2024-07-31") == EARNED
    assert balances("2024-08-31") == {"receivables": 229_280, "income_transmission": -214_280, "income_cnd": -15_000}
    assert close("2024-07").warnings == ["2024-07 was already closed."]


def test_a_month_that_is_still_not_issued_is_accrued_again_and_so_is_a_cancelled_invoice():
    close("2024-07")
    close("2024-08")
    assert balances("2024-08-31")["unbilled"] == 2 * 229_280
    reopen_month(Month("2024-08"), "To issue July", actor="test")
    issue("2024-07")
    cancel_document(JULY, "Wrong name", **on("2024-08-10"))
    close("2024-08")
    assert [balances("2024-08-31")[each] for each in ("unbilled", "receivables")] == [229_280 + 59_760, 169_520]


def test_demands_share_of_regional_income_is_a_debt():
    load_tables(regional_income="reference,month,kind,amount\nA,2024-07,income,1000.10\nB,2024-08,income,500")
    close("2024-07")
    assert [balances("2024-07-31")[each] for each in ("regional_payable", "income_regional")] == [
        *(Decimal("-950.10"), Decimal("-50.00"))
    ]
    close("2024-08")
    assert balances("2024-08-31")["regional_payable"] == Decimal("-1425.10")


def test_nothing_from_before_go_live_is_income():
    load_tables(
        billed_history="agent,month,charge,amount\nGEN,2024-06,sporadic_use,200",
        regional_income="reference,month,kind,amount\nA,2024-06,income,1000\nB,2024-06,penalty,30",
    )
    close("2024-07")
    close("2024-08")
    old = {"regional_market": 970, "regional_payable": -950 - 190, "opening": -50 + 30 + 190}
    assert balances("2024-08-31") == old | {account: 2 * amount for account, amount in EARNED.items()}


def test_interest_is_accrued_only_with_its_parameter():
    """Both invoices are 41 days late by 30 September, at 0.02% a day."""
    load_tables(parameters="name,value,from\naccrue_interest,yes,2024-09-01")
    issue("2024-07")
    assert {each.kind for each in close("2024-08").close.accruals} == {"unbilled"}
    load_tables(readings=flat_readings("2024-09", "2024-09", G=40, D=40))
    close("2024-09")
    assert balances("2024-09-30")["income_interest"] == -(Decimal("490.03") + Decimal("1390.06"))


def test_a_late_fact_posts_on_the_first_open_day_and_goes_back_if_the_month_is_reopened():
    issue("2024-07")
    load_tables(guarantees="reference,agent,date,amount\nB,DIS,2024-08-02,500")
    close("2024-07")
    close("2024-08")
    closed = balances("2024-08-31")
    pay("2024-08-20", 59_760)
    void("guarantees", ["B"], None, actor="test")
    assert (balances("2024-08-31"), accrued("2024-12-31")) == (closed, {})
    assert set(Posting.objects.filter(account="bank").values_list("day", "own_day")) == {
        (date(2024, 9, 1), date(2024, 8, 20))
    }
    rebuild()
    with pytest.raises(Refusal, match="Only the latest closed month, 2024-08"):
        reopen_month(Month("2024-07"), "Why", actor="test")
    reopen_month(Month("2024-08"), "The payment", actor="test")
    reopened = balances("2024-08-31")
    assert (reopened["bank"], {"unbilled", "guarantees_owed"} & set(reopened)) == (59_760, set())
    assert balances("2024-09-30") == reopened


def test_neither_a_document_nor_the_database_gets_into_a_closed_month():
    close("2024-07")
    with pytest.raises(Refusal, match="the books are closed up to 31/07/2024"):
        issue("2024-07", "2024-07-31")
    in_july = Posting.objects.filter(day="2024-07-31")
    for change in (
        lambda: Posting.objects.create(position=1, day="2024-07-01", account="bank", amount=0, source="x"),
        lambda: in_july.update(day="2024-08-01"),
        in_july.delete,
    ):
        with pytest.raises(DatabaseError, match="are closed"), transaction.atomic():
            change()


def test_months_close_in_order_once_they_can_be_calculated():
    with pytest.raises(Refusal, match="no readings in 2024-09"):
        close("2024-09")
    with pytest.raises(Refusal, match="before it has ended"):
        close("2099-01")
    close("2024-07")
    for month in ("2024-06", "2024-09"):
        with pytest.raises(Refusal, match="the next is 2024-08"):
            close(month)


def test_what_the_checklist_leaves_open_is_a_doubt():
    issue("2024-07")
    read_demand("2024-07-10", 5)
    pay("2024-08-25", 7)
    import_lines(line("2024-08-10", 100))
    with scrutiny(strict=True), pytest.raises(Doubted) as doubted:
        close("2024-08")
    bank, suspense, notes = doubted.value.causes
    assert ("do not agree" in bank, "1, for 100.00" in suspense, "2024-07, for 5.00" in notes) == (True, True, True)
