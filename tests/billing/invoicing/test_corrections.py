"""The figures come from the table in tests/support/closed_year.py."""

from datetime import date
from decimal import Decimal

import pytest

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim
from billing.documents.models import Document
from billing.invoicing.manual import cancel_document, issue_manual_note
from settlement.log.audit import verify
from settlement.rates.operations import approve_tariff, carry_rates_forward
from tariffs.refusal import Refusal
from tests.support.closed_year import (
    MONTHS,
    TRUE_UP,
    YEAR_TOTAL,
    amounts,
    approve,
    bill,
    carried,
    lines,
    load_bank_rates,
    load_plan,
    load_year,
    open_next_year,
    shared_by_tests,
    statement_of,
    year_totals,
)
from tests.support.market import issue, load_tables

pytestmark = pytest.mark.django_db

# 29,760 MWh x 3.5, 100,000 kW x (1.022 + 1.68), and 10,000.
GENS_JULY = 384_360


def cancel(document, day):
    return cancel_document(document.number, "Issued in error", actor="test", day=date.fromisoformat(day))


def manual_note(amount, agent="GEN", reason="Agreed", **options):
    return issue_manual_note(agent, Decimal(amount), reason, actor="test", **{"day": date(2024, 8, 9), **options})


def test_changed_capacity_corrects_the_months_that_it_counts_for():
    load_year("2024-08")
    invoices = {(doc.agent, doc.month): doc for doc in bill(MONTHS[:2])}
    load_tables(capacity="point,date,capacity_mw\nG,2024-07-16,150")
    assert issue("2024-07", "2024-09-10") == {}
    notes = issue("2024-08", "2024-09-10")
    # 50,000 kW more, and three quarters of the connection in place of two thirds.
    assert lines(notes["GEN"]) == {"use_stamp": 51_100, "soi_cnd": 70_000, "soi_hydromet": 14_000, "connection": 1250}
    assert (notes["GEN"].kind, notes["GEN"].due) == ("debit_note", date(2024, 9, 25))
    assert (notes["DIS"].kind, notes["DIS"].total) == ("credit_note", -1250)
    assert notes["GEN"].corrects == invoices["GEN", "2024-08"].number
    assert Document.objects.get(number=notes["GEN"].corrects).content == invoices["GEN", "2024-08"].content


def test_a_late_tariff_corrects_the_provisional_months_by_exactly_the_difference():
    load_year("2025-07")
    load_tables(forecast="year,point,energy_mwh,peak_mw\n2025,D,350400,50")
    carry_rates_forward(2025, "The resolution is late", actor="test")
    invoice = issue("2025-07")["GEN"]
    assert (invoice.total, invoice.content.provisional) == (GENS_JULY, True)

    load_plan(2025)
    load_tables(indices="series,month,value\ncpi,2023-12,100\ncpi,2024-12,110")
    approve_tariff(2025, "AN-25", actor="test")
    note = issue("2025-07", "2026-02-01")["GEN"]
    # Every charge rises by k = 1.067.
    assert (note.total, note.content.provisional) == (GENS_JULY * Decimal("0.067"), False)
    assert issue("2025-07", "2026-02-02") == {}
    assert verify().differences == []


def test_cancelling_goes_from_the_notes_back_to_the_invoice():
    load_year("2024-07")
    invoice = issue("2024-07")["GEN"]
    load_tables(readings="start,G\n2024-07-10 10:00,30000")
    note = issue("2024-07", "2024-08-08")["GEN"]
    with pytest.raises(Refusal, match=f"first: {note.number}"):
        cancel(invoice, "2024-08-09")
    with pytest.raises(Refusal, match="cannot be dated before 2024-08-08"):
        cancel(note, "2024-08-07")
    mirror = cancel(note, "2024-08-09")
    for undone in (note, mirror):
        with pytest.raises(Refusal, match="was cancelled, or is itself"):
            cancel(undone, "2024-08-09")
    cancel(invoice, "2024-08-09")
    assert statement_of("GEN").balance == 0
    assert issue("2024-07", "2024-08-10")["GEN"].total == GENS_JULY - 35


def test_a_bad_manual_note_is_refused():
    load_year("2024-07")
    number = issue("2024-07")["GEN"].number
    for cause, amount, options in (
        ("whole cents", "0.001", {}),
        ("not zero", 0, {}),
        ("The reason: it cannot be empty", 1, {"reason": " "}),
        ("NOBODY", 1, {"agent": "NOBODY"}),
        ("not one of", 1, {"charge": "gift"}),
        ("not a document of DIS", 1, {"agent": "DIS", "corrects": number}),
        ("cannot be dated before", 1, {"corrects": number, "day": date(2024, 8, 4)}),
    ):
        with pytest.raises(Refusal, match=cause):
            manual_note(amount, **options)
    assert Document.objects.count() == 2


@pytest.fixture(scope="class")
def billed_year(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker):
        load_year()
        yield bill()


class TestAroundATrueUp:
    def test_after_approval_only_connection_gives_notes(self, billed_year):
        july = billed_year[0]
        approve()
        load_tables(capacity="point,date,capacity_mw\nG,2025-06-01,150", readings="start,G,D\n2025-06-10 10:00,0,0")
        notes = issue("2025-06", "2025-07-20")
        assert {agent: lines(note) for agent, note in notes.items()} == {
            "GEN": {"connection": 1250},
            "DIS": {"connection": -1250},
        }
        with pytest.raises(Refusal, match="An approved true-up counts"):
            cancel(july, "2025-07-21")
        assert cancel(notes["GEN"], "2025-07-21").total == -1250

    def test_a_cancelled_invoice_is_billed_again_with_what_it_carried(self, billed_year):
        approve()
        open_next_year()
        load_bank_rates()
        first = issue("2025-07")["GEN"]
        assert lines(first).keys() >= {"true_up_use", "interest"}
        mirror = cancel(first, "2025-08-05")
        assert (mirror.kind, lines(mirror)) == (
            "credit_note",
            {charge: -amount for charge, amount in lines(first).items()},
        )
        (again,) = issue("2025-07").values()
        assert (again.kind, lines(again)) == ("invoice", lines(first))
        assert again.number != first.number
        assert year_totals()["GEN"] == YEAR_TOTAL["GEN"]
        assert verify().differences == []

    def test_a_true_up_bills_a_cancelled_month_whole_and_says_so(self, billed_year):
        july = next(doc for doc in billed_year if doc.agent == "GEN")
        cancel(july, "2025-07-10")
        assert "Nothing was billed to GEN (2024-07)" in approve().run.warnings[-1]
        assert issue("2024-07", "2025-07-20")["GEN"].own_charges == 10_000
        open_next_year()
        issue("2025-07")
        assert year_totals() == YEAR_TOTAL

    def test_a_manual_note_and_a_claim_award_survive_billing_and_a_true_up(self, billed_year):
        july = next(doc for doc in billed_year if doc.agent == "GEN")
        manual_note(-700, charge="use_energy", corrects=july.number)
        claim = file_claim(july.number, "The meter ran fast", actor="test", line=1, day=date(2024, 8, 10))
        resolve_claim(str(claim), Outcome.UPHELD, "Proved", actor="test", award=Decimal(300), day=date(2024, 8, 12))
        assert issue("2024-07", "2024-08-15") == {}
        approved = approve().run
        open_next_year()
        assert amounts(approved) == carried(issue("2025-07")) == TRUE_UP
        assert year_totals()["GEN"] == YEAR_TOTAL["GEN"] - 1000
