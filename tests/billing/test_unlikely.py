"""Each doubt fires on its slip, is quiet on its ordinary neighbour, and under `--strict` stores nothing."""

from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.invoicing.manual import issue_manual_note
from billing.invoicing.proposals.operations import propose_note
from billing.receivables.operations import reverse_payment
from settlement.intake.void import void
from settlement.log.doubts import Doubted, receipt_of, scrutiny
from settlement.log.writer import head
from tests.support.collection import JULY, on, pay
from tests.support.market import SMALL_MARKET, SMALL_RATES, WORKED, issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db

FORECAST = "year,point,energy_mwh,peak_mw\n"


@pytest.fixture
def market():
    with scrutiny(strict=True):
        load_small_market("2024-09")
        yield


def doubted(match, step, *arguments, **keywords):
    before = head()
    with pytest.raises(Doubted, match=match) as raised:
        step(*arguments, **keywords)
    assert head() == before
    return raised.value.causes


@pytest.mark.parametrize(
    ("table", "text", "doubt"),
    [
        ("forecast", FORECAST + "2024,D,350400,25000", "D is given 25,000 MW, far from the 50 MW"),
        ("forecast", FORECAST + "2025,D,350400,500\n2026,D,350400,500", "D is given 500 MW"),
        ("peaks", "year,point,peak_mw,reason\n2024,D,5,Audit", "D is given 5 MW"),
        ("capacity", "point,date,capacity_mw\nG,2024-09-01,1000", "G is given 1,000 MW, far from the 100 MW"),
        ("agents", "agent,name\ndis,Otra", "dis.* differs from .*DIS"),
        ("agents", "agent,name\nACERO,Una\nacéro,Otra", "only in case or accents"),
        ("agents", "agent,name\nDIS,Distribuidora", "erases the e-mail of DIS"),
        ("payments", "reference,agent,date,amount\nA,DIS,2024-08-01,5\nB,DIS,2024-08-01,5.00", "several payments"),
        ("published_rates", "year,charge,side,rate,reference\n2025,use_stamp,demand,1,AN-2", "no use_energy for gen"),
    ],
)
def test_a_slip_in_a_table_is_doubted_until_someone_says_yes(market, table, text, doubt):
    tables = {table: text} | ({"forecast": FORECAST + "2025,D,350400,50"} if table == "published_rates" else {})
    doubts = doubted(doubt, load_tables, **tables)
    with scrutiny(strict=True, accepted=[receipt_of(each) for each in doubts]):
        assert set(doubts) <= set(load_tables(**tables).warnings)


def test_ordinary_changes_raise_no_doubt(market):
    report = load_tables(
        forecast=FORECAST + "2025,D,400000,60",
        capacity="point,date,capacity_mw\nG,2025-01-01,250\nG,2026-01-01,0",
        agents="agent,name,email\nDIS,Nueva Distribuidora,dis@example.com\nDIS2,Otra,",
        payments="reference,agent,date,amount\nA,DIS,2024-08-01,5\nB,DIS,2024-08-02,5\nC,GEN,2024-08-01,5",
    )
    assert (sum(each.new + each.corrected for each in report.tables), report.warnings) == (8, [])


def test_the_worked_case_loads_under_strict():
    call_command("load", WORKED / "input", "--strict")
    assert head()[0] > 100


def test_putting_a_slip_right_is_no_doubt(market):
    with scrutiny():
        load_tables(forecast=FORECAST + "2024,D,350400,25000")
    assert load_tables(forecast=FORECAST + "2024,D,350400,50").events


def test_a_first_peak_is_held_against_its_own_energy():
    with scrutiny(strict=True):
        tables = SMALL_MARKET | {"forecast": FORECAST + "2024,D,350400,50000"}
        doubted(r"a peak of 50,000 MW and a mean of 40\.000 MW", load_tables, **tables)


def test_a_payment_in_place_of_a_reversed_one_is_no_repeat(market):
    pay("2024-08-01", 5, reference="A")
    doubted("A, B", pay, "2024-08-01", 5, reference="B")
    reverse_payment("A", "Wrong invoice", **on("2024-08-01"))
    pay("2024-08-01", 5, reference="B")


def test_a_credit_above_its_invoice_is_doubted_when_proposed_and_when_issued(market):
    issue("2024-07")
    issue_manual_note("DIS", Decimal(-760), "Agreed", corrects=JULY, **on("2024-08-10"))
    above = ("DIS", Decimal("-59000.01"), "Agreed")
    for step in (propose_note, issue_manual_note):
        doubted(r"above the 59,000\.00 that is left of F-00000001", step, *above, corrects=JULY, actor="test")
    doubted("above the largest invoice of DIS", issue_manual_note, "DIS", Decimal(-60_000), "Agreed", actor="test")
    assert issue_manual_note("DIS", Decimal(-59_000), "Agreed", corrects=JULY, actor="test").total == -59_000


def test_a_month_is_not_issued_out_of_turn_unremarked(market):
    doubted("2024-08 would be issued while 2024-07 is not", issue, "2024-08")
    issue("2024-07")
    doubted("2024-09 would be issued while 2024-08 is not", issue, "2024-09")
    assert len(issue("2024-08")) == 2


def test_a_month_is_not_issued_with_no_issuer_unremarked(market, capsys):
    void("parameters", ["issuer_tax_id"], None, actor="test")
    with pytest.raises(SystemExit, match="1"):
        call_command("bill", "2024-07", "--issue", "--strict")
    assert "no tax id of their issuer" in capsys.readouterr().err
    call_command("bill", "2024-07", "--issue")
    assert capsys.readouterr().err.count("Warning: The documents would carry no tax id") == 1


def test_a_missing_rate_is_doubted_when_it_is_billed_and_a_printed_zero_is_not(market):
    assert ",0,AN-1" in SMALL_RATES
    issue("2024-07")
    with scrutiny():
        void("published_rates", ["2024", "use_stamp", "generation"], None, actor="test")
    doubted("no use_stamp for generation at G", issue, "2024-07", "2024-08-10")
