"""True-ups of variations on the market of tests/support/closed_year.py."""

from decimal import Decimal

import pytest

from settlement.rates.operations import approve_tariff
from settlement.true_up.models import TrueUpRun
from tariffs.refusal import Refusal
from tests.support.closed_year import (
    MONTHS,
    TRUE_UP,
    amounts,
    approve,
    bill,
    calculate,
    income,
    load_plan,
    load_year,
    open_next_year,
    rates,
    revenue,
)
from tests.support.market import SMALL_MARKET, flat_readings, issue, load_tables

pytestmark = pytest.mark.django_db


def test_an_unbilled_month_a_gap_and_missing_revenue_are_refused():
    load_tables(**SMALL_MARKET, readings=flat_readings("2024-07", "2025-05", G=40, D=40))
    history = "agent,month,charge,amount\n" + "\n".join(f"GEN,{month},use_stamp,1" for month in MONTHS[:10])
    load_tables(billed_history=history)
    with pytest.raises(Refusal, match=r"2025-05.*2025-06 were neither issued"):
        approve()
    load_tables(billed_history=f"{history}\nGEN,2025-05,use_stamp,1\nGEN,2025-06,use_stamp,1")
    with pytest.raises(Refusal, match="no readings in 2025-06"):
        approve()
    load_tables(readings=flat_readings("2025-06", "2025-06", G=40, D=40), revenue=revenue("preliminary"))
    with pytest.raises(Refusal, match="no final amount of 2024 for shared"):
        approve()
    assert not TrueUpRun.objects.exists()


def test_the_regional_credit_is_95_percent_of_the_companys_own_income():
    load_year()
    load_tables(
        agents="agent,name\nBIG,Gran cliente",
        points="point,agent,node,kind,start\nB,BIG,EAST,demand,2020-01-01",
        forecast="year,point,energy_mwh,peak_mw\n2024,B,8760,1",
        readings=flat_readings("2024-07", "2025-06", B=1),
        regional_energy="month,point,energy_mwh\n2024-08,D,8760",
        regional_income="""
            reference,month,kind,amount,owner
            A,2024-07,income,3000,
            B,2025-06,income,1000,
            C,2025-07,income,500,
            D,2024-09,penalty,700,
            E,2024-09,income,900,DIS""",
    )
    bill()
    # 3,800, by national energy: 39 parts to 1.
    credits = {agent: amount for (agent, charge), amount in amounts(calculate()).items() if "credit" in charge}
    assert credits == {"DIS": -3705, "BIG": -95}


def test_sporadic_income_is_credited_and_split_between_the_cnd_and_hydrometeorology():
    load_year("2024-07")
    load_tables(
        agents="agent,name\nEOL,Eólica",
        points="point,agent,node,kind,technology,start\nW,EOL,WEST,generator,wind,2020-01-01",
        capacity="point,date,capacity_mw\nW,2020-01-01,28",
        readings=flat_readings("2024-07", "2025-07", G=30, W=10, D=40),
    )
    bill()
    run = approve().run
    # The wind farm owes 87,600 MWh x 3.85 = 337,260, twice. 168 MW pay 1.25 and 0.25, before the credit.
    assert amounts(run)["DIS", "sporadic_credit"] == -320_397
    assert (rates(run)["soi_cnd", "demand"], rates(run)["soi_hydromet", "demand"]) == (0.693755, 0.138751)
    assert amounts(run)["EOL", "true_up_use"] == 87_600 * Decimal("0.35")

    open_next_year()
    july = issue("2025-07").values()
    own = [line for document in july for line in document.content.lines if line.period == "2025-07"]
    cnd, hydromet = (income(name) - sum(line.income.get(name, 0) for line in own) for name in ("cnd", "hydromet"))
    # Each has its revenue, and the CND the other 5%, to the rounding of the demand rates.
    assert (cnd, hydromet) == (2_520_000 + 16_863 - Decimal("0.10"), 504_000 - Decimal("0.02"))


def test_a_first_year_begun_on_another_system():
    load_year()
    history = """
        agent,month,charge,amount
        GEN,2024-07,use_energy,{energy}
        GEN,2024-07,use_stamp,{stamp}
        GEN,2024-07,soi_cnd,168000
        GEN,2024-07,connection,9999
        GEN,2024-07,true_up_use,5555
        DIS,2024-07,use_energy,88440
        DIS,2024-07,soi_cnd,84000"""
    load_tables(billed_history=history.format(energy=200_000, stamp=0))
    with pytest.raises(Refusal, match="previous system"):
        issue("2024-07")
    bill(MONTHS[1:])
    calculate()
    # The same total under other charges must not leave a run that can be neither approved nor replaced.
    load_tables(billed_history=history.format(energy=100_000, stamp=100_000))
    calculate()
    # July's use would have been 104,160 + 102,200 here.
    assert amounts(approve().run) == TRUE_UP | {("GEN", "true_up_use"): 245_280 + 6360}


def test_a_second_period_has_its_own_base_and_leaves_the_first_as_it_was():
    load_tables(
        **SMALL_MARKET | {"parameters": SMALL_MARKET["parameters"].replace("2024", "2021").replace("2023", "2020")},
        indices="series,month,value\ncpi,2020-12,100\ncpi,2023-12,110\ncpi,2024-12,120",
        readings=flat_readings("2024-07", "2026-06", G=40, D=40),
    )
    for year in (2024, 2025):
        load_plan(year)
    approve_tariff(2024, "AN-1", actor="test")
    bill()
    load_tables(parameters="name,from,value\nperiod_start,2025-07-01,2025\ncpi_base_month,2025-07-01,2024-12")
    # A revised index does not move the k of an approved tariff.
    load_tables(indices="series,month,value\ncpi,2023-12,115")
    approve_tariff(2025, "AN-25", actor="test")

    first = approve().run
    assert (rates(first)["use_energy", "generation"], rates(first)["soi_cnd", "demand"]) == (4.10795, 1.6005)
    assert amounts(first)["GEN", "true_up_soi"] == 144_000 * Decimal("1.067")
    bill(month.shift(12) for month in MONTHS)
    assert amounts(calculate(2025)) == TRUE_UP
