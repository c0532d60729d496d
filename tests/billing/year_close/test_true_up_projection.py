"""The figures come from the table in tests/support/closed_year.py."""

from decimal import Decimal

import pytest

from billing.documents.models import Document
from tariffs.refusal import Refusal
from tests.support.closed_year import (
    MONTHS,
    TRUE_UP,
    amounts,
    approve,
    bill,
    calculate,
    carried,
    load_year,
)
from tests.support.market import flat_readings, issue, load_tables

pytestmark = pytest.mark.django_db


def test_a_projection_bills_nothing_and_ends_as_the_real_one():
    load_year("2024-09")
    bill(MONTHS[:2])
    # D may yet reach its declared 50 MW, so SOI stands.
    early = calculate(projected=True)
    assert amounts(early).keys() == {("GEN", "true_up_use"), ("DIS", "true_up_use")}
    # July to September ran 18 hours over the forecast's 3 x 730, which bills 720 MWh x 3.5 in advance.
    assert round(amounts(early)["GEN", "true_up_use"]) == 245_280 - 2520
    assert any("forecast stands in for 2024-10" in warning for warning in early.warnings)
    with pytest.raises(Refusal, match="no run 1 of 2024"):
        approve(run=early.run)
    with pytest.raises(Refusal, match="neither issued"):
        approve()
    assert carried(issue("2024-09")) == {}

    # The months not yet invoiced will be billed on the declared peak, not on the measured one.
    load_tables(readings=flat_readings("2024-10", "2025-06", G=40, D=40))
    assert amounts(calculate(projected=True)) == TRUE_UP
    bill(MONTHS[3:])
    assert amounts(calculate(projected=True)) == amounts(calculate()) == TRUE_UP
    assert Document.objects.count() == 24


def test_a_point_that_has_ended_is_projected_on_its_measured_peak():
    load_year("2024-09")
    load_tables(
        points="point,agent,node,kind,start,end\nB,DIS,EAST,demand,2020-01-01,2024-08-01",
        forecast="year,point,energy_mwh,peak_mw\n2024,B,744,9",
        readings=flat_readings("2024-07", "2024-07", B=1),
    )
    peaks = calculate(projected=True).workings()["peaks_mw"]
    assert {point: Decimal(mw) for point, mw in peaks.items()} == {"B": 1, "D": 50}


def test_a_month_with_neither_readings_nor_scenarios_cannot_be_projected():
    load_year("2025-05")
    load_tables(scenarios="year,month,scenario,hours,point,mw\n2024,2024-07,s,8760,G,40\n2024,2024-07,s,8760,D,40")
    with pytest.raises(Refusal, match="2025-06 have neither"):
        calculate(projected=True)
