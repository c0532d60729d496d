"""Finance's reports, against the small market's figures worked out separately (see tests/support/closed_year.py)."""

import io
import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.receivables.write_offs import write_off
from settlement.rates.operations import approve_tariff
from tests.support import closed_year, uruguay
from tests.support.collection import pay, posted
from tests.support.market import SMALL_MARKET, flat_readings, issue, load_small_market, load_tables
from tests.support.printed import pages_in
from tests.support.spreadsheet import Spreadsheet
from tests.support.staff import logged_in

pytestmark = pytest.mark.django_db


def report(*arguments):
    out = io.StringIO()
    try:
        call_command("report", *map(str, arguments), "--json", stdout=out, stderr=io.StringIO())
    except SystemExit as stopped:
        return {"status": stopped.code, **json.loads(out.getvalue() or "{}")}
    return json.loads(out.getvalue())


def numbers(texts):
    return {key: Decimal(text) for key, text in texts.items()}


def causes(found):
    return [numbers(each["causes"]) for each in found["against_allowed"]]


def ledger_income():
    return sum(map(closed_year.income, ("transmission", "cnd", "hydromet", "regional", "interest")))


def test_a_year_from_its_first_month_to_its_true_up(tmp_path):
    closed_year.load_year()
    assert report("revenue", 2024)["warnings"] == ["Nothing is billed for tariff year 2024."]
    closed_year.bill()
    # July's use: 29,760 MWh x (3.5 + 1.5) + 102,200 + 43,800 = 294,800, where a twelfth of the year is 292,000.
    assert causes(report("revenue", "--as-of", "2024-08-31")) == [
        {"months_not_billed": -3_212_000, "revenue_revised": -350_400, "volumes": 2_800},
        {"months_not_billed": -2_772_000},
    ]
    assert "no approved true-up" in report("regulator", 2024)["warnings"][0]

    load_tables(regional_income="reference,month,kind,amount\nR-1,2024-09,income,1000")
    closed_year.calculate()
    closed_year.approve()
    assert causes(report("revenue", 2024)) == [{"true_up_not_invoiced": -350_400}, {}]
    closed_year.open_next_year()
    issue("2025-07")
    found = report("revenue", "--year", 2024)
    assert causes(found) == [{}, {}]
    year = closed_year.YEAR_TOTAL
    assert numbers(found["by_agent"]) == {"DIS": year["DIS"] - 950, "GEN": year["GEN"], "": 1000}
    assert Decimal(found["total"]) + Decimal(report("revenue", 2025)["total"]) == ledger_income()

    pack = report("regulator", 2024)
    assert [[each["income"], *map(Decimal, list(each.values())[1:])] for each in pack["activities"]] == [
        ["transmission", 3_854_400, 3_504_000, 350_400, 0],
        ["cnd", 2_520_000, 2_520_000, 0, 0],
        ["hydromet", 504_000, 504_000, 0, 0],
    ]
    assert pack["credits"][0] == {"charge": "regional_credit", "approved": "-950.00", "invoiced": "-950.00"}

    auditor = logged_in("auditor")
    load_tables(guarantees="reference,agent,date,amount\nB-1,DIS,2024-07-01,50000")
    for name in ("revenue", "collections", "guarantees", "regulator"):
        url, query = f"/admin/billing/posting/reports/{name}/", {"year": 2024, "first": "2024-07", "last": "2025-08"}
        assert "picture-bar" in auditor.get(url, query).text
        workbook = Spreadsheet(auditor.get(url, query | {"as": "xlsx"}).getvalue())
        assert workbook.book.worksheets[0].cell(workbook.book.worksheets[0].max_row, 2).data_type == "f"
        assert workbook.stale() == []
    report("regulator", 2024, "--pdf", tmp_path / "pack.pdf")
    assert "3,854,400.00" in "".join(pages_in((tmp_path / "pack.pdf").read_bytes()))


def test_published_rates_with_notes_a_cancellation_and_history():
    load_small_market("2024-08")
    load_tables(billed_history="agent,month,charge,amount\nDIS,2024-07,use_stamp,700")
    august = issue("2024-08")
    cancel_document(august["GEN"].number, "Wrong", actor="test", day=date(2024, 9, 10))
    issue_manual_note("DIS", Decimal(-60), "Agreed", actor="test", corrects=august["DIS"].number, day=date(2024, 9, 10))
    found = report("revenue", 2024)
    assert numbers(found["by_month"]) == {"2024-07": 700, "2024-08": 59_700}
    assert numbers(found["by_zone"]) == {"5": 59_760, "": 640}
    assert Decimal(found["total"]) - 700 == ledger_income()
    assert found["against_allowed"] == []
    assert "no allowed revenue" in found["warnings"][0]
    assert report("revenue", 2024, "--as-of", "2024-09-09")["by_agent"]["GEN"] == "169520.00"


def test_an_exemption_is_a_cause_and_sales_tax_is_no_revenue():
    points = """
        point,agent,node,kind,technology,start,exempt_mw
        G,GEN,WEST,generator,hydro,2020-01-01,10
        D,DIS,EAST,demand,,2020-01-01,"""
    small_plant = {"points": points, "capacity": "point,date,capacity_mw\nG,2020-01-01,20"}
    load_tables(**SMALL_MARKET | small_plant, readings=flat_readings("2024-07", "2024-07", G=40, D=40))
    closed_year.load_plan()
    approve_tariff(2024, "AN-1", actor="test")
    load_tables(sales_tax="charge,from,tax_percent\nconnection,2024-01-01,7")
    billed = sum(document.total for document in issue("2024-07").values())
    found = report("revenue", 2024)
    # 10 MW for 8,760 hours, at 3.5.
    assert causes(found)[0]["exempt"] == -306_600
    # 7% of the connection's 15,000.
    assert Decimal(found["total"]) == billed - 1_050 == ledger_income()


def test_collections_and_guarantees():
    load_small_market("2024-08")
    load_tables(guarantees="reference,agent,date,amount\nB-1,DIS,2024-07-01,50000")
    closed_year.bill(["2024-07", "2024-08"])
    pay("2024-09-10", 29_880)
    found = report("collections", "--from", "2024-09", "--to", "2024-09")
    # September's 30 days, and half of August's 31.
    assert numbers(found["by_agent"]["DIS"]) == {
        **{"opening": 59_760, "billed": 59_760, "brought": 0, "collected": 29_880, "written_off": 0},
        **{"outstanding": 89_640, "days_outstanding": 46},
    }
    assert Decimal(found["total"]["outstanding"]) == posted("receivables") == 89_640 + 2 * 169_520
    assert report("guarantees", "--as-of", "2024-09-30")["shortfall"] == f"{39_640 + 2 * 169_520}.00"

    write_off("GEN", Decimal(1000), "Lost", actor="test", day=date(2024, 10, 1))
    load_tables(opening_balances="reference,agent,date,amount\nOLD-1,DIS,2024-10-02,300")
    october = numbers(report("collections", 2024)["by_month"]["2024-10"])
    assert (october["written_off"], october["brought"], october["collected"]) == (1000, 300, 0)
    assert october["outstanding"] == posted("receivables")


def test_uruguay():
    uruguay.open_year()
    load_tables(readings=uruguay.readings("2014-01", "2014-01"))
    billed = sum(document.total for document in issue("2014-01").values())
    found = report("revenue", 2014)
    assert 0 < Decimal(found["total"]) == ledger_income() <= billed
    assert [sum(each.values()) for each in causes(found)] == [Decimal(e["gap"]) for e in found["against_allowed"]]
    assert [each["income"] for each in report("regulator", 2014)["activities"]] == ["transmission"]


def test_mistakes_are_answered(tmp_path):
    load_small_market()
    issue("2024-07")
    assert report("regulator", 2042)["refused"] == [
        "Tariff year 2042 has no rates, no allowed revenue and nothing billed.",
        "Tariff years with billing: 2024.",
    ]
    assert report("revenue", 2024, "--year", 2025) == {"status": 2}
    assert report("collections", "--from", "2024-09", "--to", "2024-08")["status"] == 1
    assert "must end in .pdf" in report("guarantees", "--pdf", tmp_path / "report.xlsx")["refused"][0]
    assert "has no rates" in logged_in("clerk").get("/admin/billing/posting/reports/revenue/?year=2042").text
