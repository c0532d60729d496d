"""Going live, the true-up's accrual, another regime, and the pack in LibreOffice."""

import io
import shutil
import subprocess
from decimal import Decimal

import openpyxl
import pytest
from django.db.models import Sum

from billing.books.operations import close_month, reopen_month
from billing.books.pack import pack_workbook
from billing.invoicing.manual import cancel_document
from billing.ledger.models import Posting
from settlement.intake.void import void
from settlement.log.audit import verify
from settlement.protocol.active import following
from settlement.protocol.in_force import regime_in_force
from tariffs.calendar import Month
from tests.support import closed_year as year
from tests.support import uruguay
from tests.support.collection import load_bank_rates, on, pay, posted
from tests.support.market import flat_readings, issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db


def close(month):
    return close_month(Month(month), actor="test")


def income(month):
    moved = Posting.objects.filter(day__range=(Month(month).first_day, Month(month).last_day))
    return -moved.filter(account__startswith="income_").aggregate(net=Sum("amount", default=0))["net"]


def accrued(month, kind):
    return sum(each.amount for each in close(month).close.accruals if each.kind == kind)


def go_live():
    load_small_market("2024-08")
    load_tables(
        billed_history="agent,month,charge,amount\nGEN,2024-06,sporadic_use,200",
        opening_balances="reference,agent,date,amount\nOLD,DIS,2024-06-30,7000",
        regional_income="reference,month,kind,amount\nA,2024-06,income,1000",
    )


def test_closing_the_previous_systems_last_month_keeps_it_out_of_every_months_income():
    go_live()
    close("2024-06")
    close("2024-07")
    assert (income("2024-06"), income("2024-07"), posted("opening")) == (0, 229_280, -7000 - 50 + 190)


def test_history_that_is_withdrawn_leaves_the_opening_account():
    go_live()
    close("2024-07")
    void("billed_history", ["GEN", "2024-06", "sporadic_use"], None, actor="test")
    close("2024-08")
    assert posted("opening") == -7000


def test_an_invoice_that_an_issued_month_lacks_is_a_doubt():
    """The plant of 10 MW owes 11,000 for its capacity, and 1,488 for 744 MWh."""
    load_small_market()
    issue("2024-07")
    load_tables(
        agents="agent,name\nNEW,Nueva",
        points="point,agent,node,kind,technology,start\nN,NEW,WEST,generator,thermal,2024-07-01",
        capacity="point,date,capacity_mw\nN,2024-07-01,10",
        readings=flat_readings("2024-07", "2024-07", N=1),
    )
    assert close("2024-07").warnings == [
        "Invoices of 2024-07 are missing, for 12,488.00 in all. Issue them, or they are not accrued."
    ]


def test_interest_on_an_invoice_that_is_cancelled_after_the_month_is_not_income_twice():
    """July's invoices are 41 days late by 30 September, at 0.02% a day."""
    load_small_market("2024-09")
    load_bank_rates()
    load_tables(parameters="name,value\naccrue_interest,yes")
    issue("2024-07")
    for document in issue("2024-08", "2024-09-25").values():
        cancel_document(document.number, "Wrong name", **on("2024-10-02"))
    close("2024-09")
    assert posted("income_interest", "2024-09-30") == -(Decimal("490.03") + Decimal("1390.06"))


@pytest.mark.parametrize("billed, projected", [(12, False), (11, True)])
def test_the_true_up_is_accrued_beside_the_months_own_charges(billed, projected):
    """The final revenue is 350,400 above the preliminary one."""
    year.load_year()
    load_tables(parameters="name,value\naccrue_true_up,yes")
    year.bill(year.MONTHS[:billed])
    year.calculate(projected=projected)
    assert accrued("2025-06", "true_up") == 350_400
    assert sum(map(income, year.MONTHS)) == sum(year.YEAR_TOTAL.values())


def test_a_month_with_nothing_to_bill_closes():
    load_small_market()
    load_tables(
        points="point,agent,node,kind,technology,start\n"
        "G,GEN,WEST,generator,hydro,2024-08-01\nD,DIS,EAST,demand,,2024-08-01",
        readings=flat_readings("2024-07", "2024-07", G=0, D=0),
    )
    closed = close("2024-07").close
    assert closed.accruals == ()
    assert pack_workbook(closed, actor="test")


def test_uruguay_accrues_what_it_then_invoices():
    uruguay.load_market()
    with following(regime_in_force()):
        uruguay.open_year()
        load_tables(readings=uruguay.readings("2014-01", "2014-01"), parameters="name,value\naccrue_true_up,yes")
        uruguay.load_tariff_income()
        calculated = close("2014-01").close
        invoiced = sum(each.total for each in issue("2014-01").values())
        assert (income("2014-01"), income("2014-02")) == (invoiced, 0)
        assert pack_workbook(calculated, actor="test")
        reopen_month(Month("2014-01"), "From its invoices", actor="test")
        assert close("2014-01").close.accruals == calculated.accruals
        assert verify().differences == []


def values(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook), data_only=True)
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "n")
    return {(cell.parent.title, cell.coordinate): round(cell.value, 2) for cell in cells if cell.value is not None}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_a_pack_to_the_same_values(tmp_path):
    load_small_market("2024-08")
    load_tables(regional_income="reference,month,kind,amount\nA,2024-08,income,1000.10")
    issue("2024-07")
    close("2024-07")
    pay("2024-08-20", "1000.55")
    stored = pack_workbook(close("2024-08").close, actor="test")
    # Saving drops the formulas' stored values, so LibreOffice must work them out.
    openpyxl.load_workbook(io.BytesIO(stored)).save(tmp_path / "pack.xlsx")
    assert len(values((tmp_path / "pack.xlsx").read_bytes())) < len(values(stored))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "pack.xlsx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    assert values((tmp_path / "out" / "pack.xlsx").read_bytes()) == values(stored)


def test_a_first_close_after_the_previous_systems_last_month_is_a_doubt():
    go_live()
    assert [text[:20] for text in close("2024-07").warnings] == ["Close 2024-06 first."]
    assert close("2024-08").warnings == []


def test_interest_that_cannot_be_accrued_is_a_doubt():
    load_small_market("2024-09")
    load_tables(parameters="name,value\naccrue_interest,yes")
    issue("2024-07")
    assert close("2024-09").warnings == [
        "The interest on F-00000001, F-00000002 is not accrued, since a bank rate is missing."
    ]
