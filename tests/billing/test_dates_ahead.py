"""Every dated operation and event meets the limit on dates, so a new one cannot skip it."""

import inspect
from dataclasses import fields
from datetime import date, timedelta
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest
from django.db import transaction

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim
from billing.declarations.operations import request_peaks
from billing.documents.models import Document
from billing.invoicing.proposals.operations import propose_note
from billing.receivables.plans import agree_plan
from billing.receivables.write_offs import propose_write_off
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.intake.void import void
from settlement.log.doubts import Doubted, scrutiny
from settlement.log.events import EVENT_TYPES, Event
from settlement.log.writer import head
from settlement.protocol.in_force import today
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.collection.claims import Ruling
from tariffs.refusal import Refusal
from tests.support.collection import AUGUST, JULY, on, pay, read_demand
from tests.support.market import issue, load_small_market, load_tables
from tests.support.tax import export, load_tax_settings

pytestmark = pytest.mark.django_db

ROOT = Path(__file__).parents[2]

# With all that each takes but its actor and its date.
OPERATIONS = {
    "issue_month": (Month("2024-09"),),
    "issue_unprinted": (Month("2024-09"),),
    "issue_manual_note": ("DIS", Decimal(5), "Why"),
    "cancel_document": ("F-00000004", "Why"),
    "approve_proposal": (1,),
    "file_claim": (JULY, "Why"),
    "rule_on_claim": ("R-00000001", Ruling.WAIT, "AN-9"),
    "resolve_claim": ("R-00000001", Outcome.REJECTED, "Why"),
    "correct_payment": ("P-1", "Why"),
    "reverse_payment": ("P-1", "Why"),
    "refund": ("GEN", "R-1"),
    "set_off_guarantee": ("DIS",),
    "return_guarantee": ("DIS",),
    "settle_with_owner": ("DIS", "T-1"),
    "end_plan": ("DIS", "Why"),
    "agree_plan": ("DIS", "Why"),
    "write_off": ("DIS", Decimal(5), "Why"),
    "approve_write_off": ("PW-00000001",),
    "transfer_account": ("DIS", "GEN", "Why"),
    "authorise": (JULY, "123"),
    "request_peaks": (2025,),
    "declare_peak": ("DIS", 2025, "D", Decimal(50)),
}
RECORD_NO_DATE = {"draft_month"}
# Their dates are deadlines, dates of effect, or periods that may lie ahead.
NOT_WHAT_HAPPENED = {
    "CloseEvent",
    "MonthReopened",
    "PackStored",
    "DraftsApproved",
    "FindingRaised",
    "PeakDeadlineExtended",
    "PlanCalculated",
}


def ahead(days):
    return today(Snapshot.latest()) + timedelta(days=days)


def dated_operations():
    """Whatever takes an actor and a date."""
    for package in ("billing", "settlement"):
        for path in (ROOT / package).rglob("*.py"):
            if "actor: str" in path.read_text():
                module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
                for name, function in inspect.getmembers(module, inspect.isfunction):
                    taken = inspect.signature(function).parameters
                    if function.__module__ == module.__name__ and "actor" in taken:
                        yield from ((name, function, word) for word in ("day", "issued") if word in taken)


def test_every_dated_operation_refuses_a_date_over_a_year_ahead():
    load_small_market("2024-09")
    load_tax_settings()
    issue("2024-07")
    read_demand("2024-08-10", 20_240)
    issue("2024-08")
    pay("2024-08-20", 100, reference="P-1")
    load_tables(
        payments="reference,agent,date,amount\nP-2,GEN,2024-08-20,900000",
        guarantees="reference,agent,date,amount\nB-1,DIS,2024-07-01,900000",
        regional_income="reference,month,kind,amount,owner\nA,2024-07,income,100,DIS",
    )
    file_claim(AUGUST, "Why", **on("2024-09-10"))
    agree_plan("DIS", "Why", count=1, first=date(2024, 12, 1), **on("2024-09-10"))
    propose_note("DIS", Decimal(7), "Why", actor="another")
    propose_write_off("DIS", Decimal(7), "Why", actor="another")
    export(Document.objects.get(number=JULY))
    request_peaks(2025, actor="test")

    found = [each for each in dated_operations() if each[0] not in RECORD_NO_DATE]
    assert {name for name, _function, _word in found} == set(OPERATIONS)
    for name, function, word in found:
        before = head()
        with pytest.raises(Refusal, match=r"more than 365 days ahead|cannot be after today"), transaction.atomic():
            function(*OPERATIONS[name], actor="test", **{word: ahead(366)})
        assert head() == before, name


def test_every_event_with_a_day_says_which_days_happened():
    """A row's other dates say from when it holds."""
    silent = {
        name
        for name, kind in EVENT_TYPES.items()
        if kind.dates is Event.dates
        and any(
            field.type in (date, Month) and (not issubclass(kind, Row) or field.name == "day")
            for field in fields(kind)
            if "planning.dispatch" not in kind.__module__
        )
    }
    assert silent == NOT_WHAT_HAPPENED


@pytest.fixture
def market():
    load_small_market()


def test_a_payment_of_a_mistyped_year_is_refused_by_its_cell(market):
    load_tables(agents="agent,name\nALFA,Alfa")
    content = (ROOT / "tests/data/misread/04-pagos.csv").read_bytes()
    with pytest.raises(Refusal, match=r"04-pagos.csv.*2.*Fecha.*15/08/2042 is more than 365 days ahead"):
        load([Upload("04-pagos.csv", content)], actor="test")


@pytest.mark.parametrize(("in_browser", "most"), [(False, 365), (True, 31)])
def test_the_last_day_allowed_is_a_doubt_and_the_next_is_refused(market, in_browser, most):
    with scrutiny(in_browser=in_browser, strict=True):
        pay(ahead(0), 1)
        with pytest.raises(Doubted, match="is in the future"):
            pay(ahead(most), 1)
        with pytest.raises(Refusal, match=f"more than {most} days ahead"):
            pay(ahead(most + 1), 1)


def test_readings_far_ahead_are_refused_unless_it_is_a_rehearsal_and_can_be_withdrawn(market):
    readings = f"point,start,mwh\nD,{ahead(500)} 10:00,40\nD,{ahead(500)} 11:00,40"
    with pytest.raises(Refusal, match=r"Energy metered: .* more than 365 days ahead"):
        load_tables(readings=readings)
    with scrutiny(in_browser=True):
        load_tables(readings=readings, parameters="name,value\nmost_days_ahead,1000")
    void("parameters", ["most_days_ahead"], None, actor="test")
    void("readings", ["D", str(ahead(500))], None, actor="test")


def test_a_claim_that_is_already_far_ahead_can_be_withdrawn(market):
    issue("2024-07")
    load_tables(parameters="name,value\nmost_days_ahead,1000")
    claim = file_claim(JULY, "Why", actor="test", day=ahead(900))
    void("parameters", ["most_days_ahead"], None, actor="test")
    assert resolve_claim(claim.number, Outcome.WITHDRAWN, "Wrong year", actor="test").state == "withdrawn"


def test_a_date_long_before_the_first_readings_is_a_doubt_unless_it_was_brought_over(market):
    with scrutiny(strict=True):
        pay("2023-07-02", 1)
        load_tables(opening_balances="reference,agent,date,amount\nOLD-1,DIS,2014-08-15,1")
        with pytest.raises(Doubted, match="15/08/2014 is over a year before the first readings, of 01/07/2024"):
            pay("2014-08-15", 1)
