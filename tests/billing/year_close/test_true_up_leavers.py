"""GEN sells its plant to NEW from January, and so leaves. July to December have 4,416 hours, of 8,760."""

from datetime import date
from decimal import Decimal

import pytest

from billing.documents.content import Purpose
from billing.invoicing.manual import cancel_document
from billing.invoicing.operations import draft_month, issue_unprinted
from billing.receivables.operations import refund
from settlement.log.audit import verify
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.closed_year import (
    MONTHS,
    YEAR_TOTAL,
    amounts,
    approve,
    bill,
    lines,
    load_bank_rates,
    load_year,
    open_next_year,
    pay_on_issue,
    revenue,
    sell_plant,
    shared_by_tests,
    statement_of,
    year_totals,
)
from tests.support.market import issue, load_tables

pytestmark = pytest.mark.django_db

# 176,640 MWh x 0.35 + 600,000 kW-months x 0.1022, and the same kW-months x 0.12.
SELLERS_TRUE_UP = {"true_up_use": 123_144, "true_up_soi": 72_000}
# 176,640 x 3.85 + 600,000 x (1.1242 + 1.8) + 60,000.
SELLERS_YEAR = 2_494_584
YEAR_AFTER_SALE = YEAR_TOTAL | {"GEN": SELLERS_YEAR, "NEW": YEAR_TOTAL["GEN"] - SELLERS_YEAR}


@pytest.fixture(scope="class")
def invoices(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker):
        load_year("2025-09")
        sell_plant("2024-12-16")
        open_next_year()
        yield bill()


@pytest.fixture(scope="class")
def billed_year(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker):
        load_year()
        yield bill()


class TestASaleKnownInTime:
    def test_each_owner_is_trued_up_for_its_own_months(self, invoices):
        found = amounts(approve().run)
        assert {charge: found["GEN", charge] for charge in SELLERS_TRUE_UP} == SELLERS_TRUE_UP
        assert (found["NEW", "true_up_use"], found["NEW", "true_up_soi"]) == (245_280 - 123_144, 72_000)
        # Billing a month again gives only notes, so the seller waits for the next invoices like the others.
        assert issue("2025-06", "2025-07-20") == {}
        july = issue("2025-07")
        assert (july["GEN"].content.purpose, lines(july["GEN"])) == (Purpose.CLOSING, SELLERS_TRUE_UP)
        assert july["NEW"].content.purpose == Purpose.MONTH

        cancel_document(july["GEN"].number, "Wrong address", actor="test", day=date(2025, 8, 6))
        assert lines(issue("2025-07", "2025-08-06")["GEN"]) == SELLERS_TRUE_UP
        assert "GEN" not in issue("2025-08")
        assert year_totals() == YEAR_AFTER_SALE
        assert verify().differences == []

    def test_a_leavers_credit_is_held_for_refund(self, invoices):
        pay_on_issue(invoices)
        load_tables(
            revenue=revenue("final", shared=3_153_600), guarantees="reference,agent,date,amount\nB,GEN,2024-07-01,9"
        )
        approve()
        assert issue("2025-07")["GEN"].total == -123_144 + 72_000
        held = statement_of("GEN")
        assert (held.advance, held.guarantees[0].amount) == (51_144, 9)
        assert refund("GEN", "T-1", actor="test", day=date(2025, 8, 9)).amount == 51_144
        assert statement_of("GEN").balance == 0

    def test_a_leavers_debit_takes_its_guarantee_and_the_rest_bears_interest(self, invoices):
        december = next(doc for doc in invoices if (doc.agent, doc.month) == ("GEN", "2024-12"))
        pay_on_issue(doc for doc in invoices if doc != december)
        load_bank_rates()
        load_tables(
            payments="reference,agent,date,amount\nLATE,GEN,2025-03-01,384360",
            guarantees="reference,agent,date,amount\nBOND,GEN,2024-07-01,100000",
        )
        approve()
        # December's invoice fell due on 20 January, 40 days before it was paid.
        closing = issue("2025-07")["GEN"]
        assert lines(closing) == SELLERS_TRUE_UP | {"interest": Decimal("3074.88")}
        left = statement_of("GEN", "2025-08-05")
        assert (left.balance, left.guarantees) == (Decimal("98218.88"), [])

        # No interest is due yet on 1 September, so the drafts lack the document that bills nothing else.
        august = Month("2025-08")
        run = draft_month(august, actor="ana", issued=date(2025, 9, 1)).run
        with pytest.raises(Refusal, match=r"GEN: reviewed at 0.00, and would be issued at 314.30"):
            issue_unprinted(august, actor="eva", issued=date(2025, 9, 5), reviewed=run.pk)

        # 16 days from 20 August to 5 September. The guarantee paid the interest first, so all the rest is principal.
        assert lines(issue("2025-08")["GEN"]) == {"interest": Decimal("314.30")}
        assert issue("2025-08", "2025-09-25") == {}
        load_tables(payments="reference,agent,date,amount\nLAST,GEN,2025-09-05,98533.18")
        assert "GEN" not in issue("2025-09")
        assert statement_of("GEN").balance == 0
        assert verify().differences == []


class TestASaleRecordedLate:
    @pytest.mark.parametrize("recorded", ["before approval", "after approval"])
    def test_the_year_ends_the_same(self, billed_year, recorded):
        if recorded == "after approval":
            approve()
        sell_plant("2025-01-15")
        january = issue("2025-01", "2025-07-20")
        assert (january["GEN"].kind, january["NEW"].kind) == ("credit_note", "invoice")
        moved = 10_000 if recorded == "after approval" else 384_360
        assert (january["GEN"].total, january["NEW"].total) == (-moved, moved)
        bill(MONTHS[7:], "2025-07-20")
        approve("AN-3")
        open_next_year()
        issue("2025-07")
        assert year_totals() == YEAR_AFTER_SALE
