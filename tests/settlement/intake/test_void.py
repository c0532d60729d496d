from decimal import Decimal

import pytest
from django.core.management import call_command

from settlement.intake.void import void
from settlement.log.audit import verify
from settlement.log.models import LogEntry
from settlement.log.writer import head
from settlement.regimes.panama.scenario_table import forecast_scenarios
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.market import flat_readings, issue, load_small_market, load_tables

SCENARIOS = "year,month,scenario,point,hours,mw\n2024,2024-07,flat,X,744,7"
SPARE_POINT = "point,agent,node,kind,start\nX,DIS,EAST,export,2024-08-01"


@pytest.fixture(autouse=True)
def market(db):
    load_small_market()


def withdraw(table, *key):
    void(table, key, "mistake", actor="test")


@pytest.mark.parametrize("key", [["G,2024-07-01"], ["G", "2024-07-01"]])
def test_a_withdrawn_row_stops_counting_stays_in_the_log_and_can_be_loaded_again(key, capsys):
    capacity = "point,date,capacity_mw\nG,2024-07-01,110"
    load_tables(capacity=capacity)
    issue("2024-07")
    call_command("void", "capacity", *key, "--reason", "another plant's")
    assert capsys.readouterr().out == "G,2024-07-01 was withdrawn from capacity.\n"
    assert issue("2024-07")["GEN"].total == -11_000
    history = LogEntry.objects.filter(stream="capacity/G,2024-07-01").order_by("position")
    assert [entry.payload.get("reason") for entry in history] == [None, "another plant's"]
    load_tables(capacity=capacity)
    assert issue("2024-07")["GEN"].total == 11_000
    assert not verify().differences


def test_withdrawing_a_sale_leaves_the_point_with_its_seller():
    load_tables(points="point,from,agent,node,kind,start\nG,2024-07-01,DIS,WEST,generator,2020-01-01")
    withdraw("points", "G", "2024-07-01")
    assert issue("2024-07")["GEN"].total == Decimal(169_520)


@pytest.mark.parametrize(
    ("period", "gap"), [("2024-07-09", "from 2024-07-09 00:00 to 2024-07-10 00:00"), ("2024-07", "")]
)
def test_withdrawn_readings_are_a_gap_until_they_are_loaded_again(period, gap):
    withdraw("readings", "D", period)
    with pytest.raises(Refusal, match=f"^D has no readings in 2024-07.*{gap}"):
        issue("2024-07")
    with pytest.raises(Refusal, match="no row has the key"):
        withdraw("readings", "D", period)
    load_tables(readings=flat_readings("2024-07", "2024-07", minutes=15, D=40))
    assert issue("2024-07")["DIS"].total == 59_760
    assert not verify().differences


def test_a_point_goes_only_after_its_scenarios_and_readings():
    load_tables(points=SPARE_POINT, scenarios=SCENARIOS, readings=flat_readings("2024-08", "2024-08", X=1))
    with pytest.raises(Refusal, match=r"still refer to it: scenarios, readings\."):
        withdraw("points", "X")
    withdraw("scenarios", "2024")
    with pytest.raises(Refusal, match="no scenarios for 2024"):
        forecast_scenarios(Snapshot.latest(), 2024)
    withdraw("readings", "X", "2024-08")
    withdraw("points", "X")
    assert Snapshot.latest().subjects("points") == {"G", "D"}


def test_a_code_with_a_comma_is_quoted():
    load_tables(agents='agent,name\n"A, S.A.",Una')
    call_command("void", "agents", '"A, S.A."')
    assert Snapshot.latest().subjects("agents") == {"GEN", "DIS"}


def test_refusals_name_their_cause_and_store_nothing():
    load_tables(payments="reference,agent,date,amount\nP,DIS,2024-08-01,5")
    before = head()
    for arguments, cause in [
        (("plants", "G"), "«plants» is not a table"),
        (("capacity", "G"), "its key is point,date"),
        (("agents", "DIS", "more"), "its key is agent"),
        (("capacity", "G", "01/01/2020"), "not a date"),
        (("capacity", "G", "2020-01-02"), "no row has the key «G,2020-01-02»"),
        (("readings", "G", "2024-13"), "not a month"),
        (("scenarios", "2024"), "no row has the key «2024»"),
        (("refunds", "P"), "is not a table"),
        (("nodes", "WEST"), "still refer to it: points"),
        (("agents", "DIS"), "still refer to it: points, payments"),
    ]:
        with pytest.raises(Refusal, match=cause):
            withdraw(*arguments)
    assert head() == before
