"""Issuing from two connections at once, and around midnight. A `guarded=False` case is the control."""

from datetime import UTC, date, datetime
from threading import Barrier

import pytest
from django.db import IntegrityError

from billing.documents.models import Document
from billing.invoicing import operations
from billing.invoicing.manual import cancel_document
from billing.invoicing.operations import issue_unprinted
from settlement.register import snapshot
from tariffs.calendar import Month
from tests.support.market import issue, load_small_market, load_tables
from tests.support.races import together

JULY = Month("2024-07")


def issue_twice_at_once(monkeypatch, guarded):
    """Both have calculated before either records."""
    compose, both_calculated = operations.compose, Barrier(2, timeout=60)

    def compose_in_step(*arguments):
        composed = compose(*arguments)
        if composed.contents:
            both_calculated.wait()
        return composed

    monkeypatch.setattr(operations, "compose", compose_in_step)
    if not guarded:
        monkeypatch.setattr(snapshot, "moved_since", lambda position: False)
    return together(*[lambda: issue_unprinted(JULY, actor="test", issued=date(2024, 8, 6))] * 2)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("guarded", [True, False])
def test_two_runs_bill_a_correction_once(monkeypatch, guarded):
    load_small_market()
    issue("2024-07")
    load_tables(readings="point,start,kwh\nG,2024-07-10 10:00,41000")
    issue_twice_at_once(monkeypatch, guarded)
    notes = Document.objects.filter(kind="debit_note").order_by("position").values_list("number", "total")
    assert list(notes) == [("ND-00000001", 2), *([] if guarded else [("ND-00000002", 2)])]


@pytest.mark.django_db(transaction=True)
def test_without_the_second_look_the_database_refuses_a_second_invoice(monkeypatch):
    load_small_market()
    (error,) = (each for each in issue_twice_at_once(monkeypatch, False) if isinstance(each, IntegrityError))
    assert "one_invoice_per_agent_and_month" in str(error)
    assert Document.objects.count() == 2


@pytest.mark.django_db
def test_already_billed_and_a_cancellations_date_follow_the_local_day(monkeypatch):
    def at(utc):
        monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.fromisoformat(utc).replace(tzinfo=UTC))

    load_small_market()
    at("2024-08-05 23:00")
    invoices = issue_unprinted(JULY, actor="test").documents
    # Either side of midnight in UTC, and then in Panama.
    for utc, local_day in (("05 23:59", 5), ("06 00:00", 5), ("06 04:59", 5), ("06 05:00", 6)):
        at(f"2024-08-{utc}")
        assert issue_unprinted(JULY, actor="test").documents == []
        assert cancel_document(invoices[0].number, "Wrong", actor="test").issued == date(2024, 8, local_day)
        invoices = issue_unprinted(JULY, actor="test").documents
        assert [invoice.issued for invoice in invoices] == [date(2024, 8, local_day)]
