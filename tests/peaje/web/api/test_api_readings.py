"""An agent's points and readings."""

import csv
import io
from decimal import Decimal
from urllib.parse import quote

import openpyxl
import pytest

from settlement.metering.estimation.operations import estimate
from tariffs.calendar import Month
from tests.support.api import Caller, assert_error
from tests.support.closed_year import sell_plant
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db

JULY = "points/D/readings/2024-07/?page_size=9000"


@pytest.mark.parametrize(("sold", "august"), [("2024-08-15", "NEW"), ("2024-08-16", "GEN")])
def test_each_owner_of_a_sold_plant_sees_the_months_that_it_is_billed_for(sold, august):
    load_small_market("2024-09")
    sell_plant(sold)
    owners = {"2024-07": "GEN", "2024-08": august, "2024-09": "NEW"}
    assert set(issue("2024-08")) == {"DIS", august}
    for agent in ("GEN", "NEW"):
        caller = Caller.of(agent)
        (point,) = caller.results("points/")
        own = [month for month, owner in owners.items() if owner == agent]
        assert (point["point"], point["months"], point["current"]) == ("G", own, agent == "NEW")
        for month in owners:
            statuses = {caller.get(f"points/G/readings/{month}/{end}").status_code for end in ("", "csv/", "xlsx/")}
            assert statuses == {200 if month in own else 404}


def load_july_without(*starts):
    rows = flat_readings("2024-07", "2024-07", minutes=15, G=40, D=40).splitlines()
    kept = (row.rpartition(",")[0] + "," if row.startswith(starts) else row for row in rows)
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES, readings="\n".join(kept))
    return Caller.of("DIS")


def unmetered(readings):
    return [tuple(each.values()) for each in readings if each["source"] != "metered"]


def test_a_gap_shows_as_missing_and_then_as_estimated():
    agent = load_july_without("2024-07-10 10:30", "2024-07-10 10:45", "2024-07-10 11:")
    half, whole = "2024-07-10T10:30:00-05:00", "2024-07-10T11:00:00-05:00"
    assert unmetered(agent.results(JULY)) == [(half, 30, None, "missing"), (whole, 60, None, "missing")]
    estimate(Month("2024-07"), [], "Meter down", actor="test")
    readings = agent.results(JULY)
    assert readings[0] == {"start": "2024-07-01T00:00:00-05:00", "minutes": 15, "kwh": "10000.000", "source": "metered"}
    assert unmetered(readings) == [(half, 30, "20000.000", "estimated"), (whole, 60, "40000.000", "estimated")]
    assert [each["start"] for each in readings] == sorted(each["start"] for each in readings)
    assert sum(each["minutes"] for each in readings) == 744 * 60
    assert sum(Decimal(each["kwh"]) for each in readings) == issue("2024-07")["DIS"].content.lines[0].quantity * 1000


def test_a_month_known_only_by_its_total_is_listed():
    load_tables(**SMALL_MARKET, monthly_readings="month,point,energy_mwh,peak_mw\n2024-07,D,7440,12")
    agent = Caller.of("DIS")
    assert agent.results("points/")[0]["months"] == ["2024-07"]
    readings = agent.results(JULY)
    assert ({each["source"] for each in readings}, len(readings)) == ({"monthly_total"}, 744)
    assert sum(Decimal(each["kwh"]) for each in readings) == 7_440_000


@pytest.mark.parametrize("code", ["=A/B ñ", "007"])
def test_an_odd_code_reaches_its_readings_and_stays_text_in_exports(code):
    load_tables(**SMALL_MARKET)
    load_tables(
        points=f"point,agent,node,kind,start\n{code},DIS,EAST,demand,2024-07-31",
        readings=f"point,start,kwh\n{code},2024-07-31 00:00,1.5\n{code},2024-07-31 01:00,2",
    )
    agent, route = Caller.of("DIS"), f"points/{quote(code, safe='')}/readings/2024-07/"
    assert [each["kwh"] for each in agent.results(route)] == ["1.500", "2.000", *[None] * 22]
    rows = list(csv.reader(io.StringIO(agent.get(f"{route}csv/").content.decode("utf-8-sig"))))
    assert rows[1] == [code.replace("=", "'="), "2024-07-31 00:00", "60", "1.500", "Metered"]
    sheet = openpyxl.load_workbook(io.BytesIO(agent.get(f"{route}xlsx/").content)).active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["D2"].value) == (code, "s", 1.5)
    assert_error(agent.get("points/D/readings/2024-13/"), 400, "«2024-13»")
    assert_error(agent.get("points/%00/readings/2024-07/"), 404)
    for month in ("1900-01", "2200-12"):
        assert agent.get(f"points/D/readings/{month}/").status_code == 200
