"""What Uruguay's tables refuse, and what a tariff refuses to go without."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from peaje.web.staff.loading.entry_fields import field_for
from peaje.web.staff.loading.entry_forms import form_for
from settlement.protocol.active import following
from settlement.protocol.parameters import ParameterSet
from settlement.regimes.uruguay.regime import REGIME
from settlement.register.columns import Number
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.closed_year import shared_by_tests
from tests.support.market import load_tables
from tests.support.uruguay import load_market

pytestmark = pytest.mark.django_db

POINT = "point,agent,node,second_node,kind,start\n"
CONTRACT = "point,from,peak_mw,off_peak_mw\n"


@pytest.fixture(scope="module", autouse=True)
def market(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker), following(REGIME):
        load_market()
        yield


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("contracts", CONTRACT + "PULP,2013-12,31,50", "cannot change before 2014-01"),
        ("contracts", CONTRACT + "PULP,2014-01,30,29", "cannot be below the peak power"),
        ("contracts", CONTRACT + "TOWN,2014-01,250,260", "only its peak power"),
        ("contracts", CONTRACT + "DAM,2014-01,5,", "only a consumer, a station or a firm export"),
        ("points", POINT + "NEW,GEN,NORTH,SOUTH,free_generator,2014-01-01", "only an import can have a second node"),
        ("points", POINT + "NEW,GEN,NORTH,,generator,2014-01-01", "technology"),
        ("points", POINT + "NEW,DIS,NORTH,,station,2014-01-01", "on a 150 kV node"),
        ("access", "month,point,hours,reason\n2014-10,DAM,744,Works", "2014-10 has 743 hours"),
        ("simulation", "year,point,weeks\n2014,FARM,52", "only a dispatched generator or a firm import"),
        ("connections", "year,asset,point,annual_charge\n2014,BAY,OIL,1", "belongs to the whole asset"),
        ("corrections", "year,correction,amount,reference\n2014,performance,1,R", "has a sub-stage"),
    ],
)
def test_a_row_against_the_decree_is_refused(table, rows, cause):
    with pytest.raises(Refusal, match=cause):
        load_tables(**{table: rows})


def test_a_consumers_power_can_change_after_twelve_months():
    load_tables(contracts=CONTRACT + "PULP,2014-01,31,50")
    with pytest.raises(Refusal, match="from 2014-01 cannot change before 2015-01"):
        load_tables(contracts=CONTRACT + "PULP,2014-12,32,50")


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"hydrology": "year,record,point,energy_mwh\n2014,odd,DAM,1"}, "OIL has no energy under .* odd"),
        ({"parameters": "name,value\nslack_node,MOON"}, "MOON, is at the end of no line"),
        ({"nodes": "node,name,kv\nISLE,Isla,150", "peak_demand": "year,node,demand_mw\n2014,ISLE,1"}, "no line .*ISLE"),
        (
            {"forecast": "year,losses_mw,tariff_income,index_month\n2014,5,0,2013-11"},
            "weight_us_ppi.*\n.*no value up to 2013-11",
        ),
        (
            {"forecast": "year,losses_mw,tariff_income\n2014,5,0", "parameters": "name,value\nlast_stamp_year,2014"},
            "needs energy_mwh",
        ),
    ],
)
def test_a_tariff_names_the_input_that_it_lacks(tables, cause):
    load_tables(**tables)
    with pytest.raises(Refusal, match=cause):
        REGIME.check_tariff_inputs(Snapshot.latest(), 2014)


def test_a_form_takes_a_number_as_the_pages_write_it_and_refuses_one_in_doubt():
    field = field_for(Number("MW"), required=True)
    typed = {"25,500": "25.5", "1.234,5": "1234.5", "1.234.567": "1234567", "25.5": "25.5", "0.125": "0.125"}
    assert {text: field.clean(text) for text in typed} == {text: Decimal(value) for text, value in typed.items()}
    for text, cause in [("25.500", "Write 25500 or 25,500"), ("1,234.5", "not a number")]:
        with pytest.raises(ValidationError, match=cause):
            field.clean(text)
    assert form_for(ParameterSet, {"name": "loss_factor_500", "value": "1.004"})["value"].value() == "1,004"
