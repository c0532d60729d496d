"""`plan daily` and `plan deviations` on a market that can be worked by hand.

D takes 100 MW at EAST. STEAM gives 40 at 50 a MWh, and WIND 10. The lake, across the line, has too little water for the
rest, so the weekly plan values it as GAS, at 100. GAS then falls to 90.
"""

import io
import json

import pytest
from django.core.management import call_command

from settlement.planning.models import PlanRun
from tariffs.refusal import Refusal
from tests.support.market import SMALL_MARKET, flat_readings, load_tables

DAY, NEXT = "2024-08-03", "2024-08-04"
UNITS = "unit,point,kind,capacity_mw,variable_cost,startup_cost,minimum_mw,slow_start\n"


def plan(*arguments):
    out = io.StringIO()
    try:
        call_command("plan", *arguments, "--json", stdout=out, stderr=io.StringIO())
    except SystemExit as refused:
        assert refused.code == 1
    return json.loads(out.getvalue())


def generation(found, hour):
    return {name: float(mw) for name, mw in found["hours"][hour - 1]["generation_mw"].items() if float(mw)}


@pytest.fixture
def market(db):
    points = [
        "G,GEN,WEST,generator",
        "T,GEN,EAST,generator",
        "D,DIS,EAST,demand",
        "I,DIS,EAST,import",
        "X,GEN,WEST,export",
    ]
    settings = "plan_discount_percent,0\ndeficit_cost,1000\nspinning_reserve_percent,0\nlosses_percent,0"
    load_tables(
        parameters=f"{SMALL_MARKET['parameters']}\n{settings}",
        agents=SMALL_MARKET["agents"],
        nodes=SMALL_MARKET["nodes"],
        points="point,agent,node,kind,start\n" + "\n".join(f"{point},2020-01-01" for point in points),
        capacity="point,date,capacity_mw\nG,2020-01-01,60\nT,2020-01-01,160",
        lines="""
            line,from_node,to_node,kv,length_km,reactance_pu,rating_mw,assigned_to,in_service
            L,WEST,EAST,230,100,0.1,80,shared,2020-01-01""",
        generating_units=f"""{UNITS}LAKE,G,hydro,,,,,\nWIND,T,renewable,20,,,,
            STEAM,T,thermal,40,50,9000,20,yes\nGAS,T,thermal,100,100,500,10,""",
        unit_profiles="unit,output_percent\nWIND,50",
        hydro_plants="unit,production_factor,max_storage_hm3,long_regulation\nLAKE,1,100,yes",
        reservoir_levels=f"unit,date,storage_hm3\nLAKE,{DAY},9",
        weekly_demand=f"point,week,energy_mwh\nD,{DAY},16800",
        block_shares="block,share_percent\n"
        + "\n".join(f"{n},{h / 1.68:.6f}" for n, h in enumerate((5, 32, 43, 34, 54), 1)),
    )
    assert "refused" not in plan("weekly", DAY, "--weeks", "1", "--series", "2", "--openings", "1", "--iterations", "1")
    load_tables(generating_units=UNITS + "GAS,T,thermal,100,90,500,10,")


def test_a_day_follows_the_weekly_plan_and_hands_on_to_the_next(market):
    first = plan("daily", DAY)
    assert generation(first, 1) == pytest.approx({"STEAM": 40, "WIND": 10, "GAS": 50})
    assert float(first["costs"]["running"]) == pytest.approx(24 * (40 * 50 + 50 * 90), abs=0.02)
    # The week was to use all 9 hm3, and this day uses none of its seventh.
    assert (first["water"][0]["departure_percent"], first["water"][0]["flagged"]) == ("-14.3", True)
    assert "more than 5 percent off the weekly plan at: LAKE" in first["warnings"][0]
    assert "The weekly plan 1 ends soon after this day" in first["warnings"][1]
    assert plan("daily", DAY)["run"] == first["run"]

    load_tables(generating_units=UNITS + "GAS,T,thermal,100,110,500,10,")
    first = plan("daily", DAY)
    assert generation(first, 24) == pytest.approx({"STEAM": 40, "WIND": 10, "LAKE": 50})
    assert float(first["costs"]["water"]) == pytest.approx(24 * 50 * 100, abs=0.02)

    load_tables(predispatch_demand=f"point,date,hour,forecast_mw\nD,{NEXT},,50\nD,{NEXT},1,130")
    second = plan("daily", NEXT)
    assert second["cycling"] == [{"plant": "GAS", "starts": 1, "start_cost": "500.00", "must_run_cost": "0.00"}]
    assert float(second["hours"][0]["storage_hm3"]["LAKE"]) == pytest.approx(9 - (24 * 50 + 60) * 0.0036, abs=1e-3)
    assert second["water"][0]["days"] == 2


def test_what_is_declared_for_the_day_prevails(market):
    load_tables(
        parameters="name,value\nlosses_percent,10",
        predispatch_demand=f"punto;fecha;hora;Pronóstico (MW)\nD;{DAY};;80",
        predispatch_availability=f"unit,date,hour,available_mw\nWIND,{DAY},12,18",
        predispatch_commitment=f"unit,date,hour,committed\nSTEAM,{DAY},24,no",
        predispatch_exchanges=f"point,date,hour,agreed_mw\nI,{DAY},3,25\nX,{DAY},4,15",
        predispatch_inflows=f"unit,date,hour,flow_m3s\nLAKE,{DAY},4,500",
        predispatch_limits=f"line,date,hour,limit_mw\nL,{DAY},4,5\nL,{DAY},5,0",
        reservoir_levels=f"unit,date,storage_hm3\nLAKE,{DAY},100",
    )
    found = plan("daily", DAY)
    hours = found["hours"]
    assert hours[0]["demand_mw"] == "88.000"
    assert (generation(found, 12)["WIND"], generation(found, 3)["I"]) == (18, 25)
    assert "STEAM" not in generation(found, 24)
    assert (hours[3]["flow_mw"], hours[3]["lines_at_limit"], hours[4]["flow_mw"]) == ({"L": "5.000"}, ["L"], {})
    assert hours[3]["assigned_exports_mw"] == {"LAKE": "15.000"}


def test_a_redispatch_records_its_cause_and_keeps_the_hours_before(market):
    assert "has no pre-dispatch" in plan("daily", DAY, "--from-hour", "9", "--cause", "outage")["refused"][0]
    first = plan("daily", DAY)
    load_tables(
        unit_events=f"unit,start,kind\nGAS,{DAY},forced",
        predispatch_availability=f"unit,date,available_mw\nGAS,{DAY},100",
        reservoir_levels=f"unit,date,storage_hm3\nLAKE,{DAY},8.5",
    )
    assert "its cause" in plan("daily", DAY, "--from-hour", "9")["refused"][0]
    asked = ("daily", DAY, "--from-hour", "9", "--cause", "outage", "--reason", "GAS tripped")
    second = plan(*asked)
    assert "moves no unit" not in " ".join(second["warnings"])
    assert second["hours"][:8] == first["hours"][:8]
    assert generation(second, 9) == pytest.approx({"STEAM": 40, "WIND": 10, "LAKE": 50})
    assert second["redispatches"] == [
        {"from_hour": 9, "cause": "outage", "reason": "GAS tripped", "follows": first["run"]}
    ]
    assert plan(*asked)["run"] == second["run"]
    # The lower level counts once, whether the next one starts after this one or before it.
    for hour, hours_of_water in ((20, 16), (5, 20)):
        later = plan("daily", DAY, "--from-hour", str(hour), "--cause", "demand")
        assert float(later["hours"][-1]["storage_hm3"]["LAKE"]) == pytest.approx(8.5 - hours_of_water * 0.18, abs=1e-3)
    assert [each["from_hour"] for each in later["redispatches"]] == [9, 20, 5]
    # The next day GAS is still out, and STEAM runs a test.
    load_tables(unit_events=f"unit,start,kind,end,mw\nSTEAM,{NEXT},test,{NEXT},35")
    tested = plan("daily", NEXT)
    assert generation(tested, 1) == pytest.approx({"STEAM": 35, "WIND": 10, "LAKE": 55})
    assert tested["costs"]["running"] == "0.00"


def test_a_day_that_cannot_be_planned_stores_nothing(market):
    assert "No weekly plan covers 2024-08-10" in plan("daily", "2024-08-10")["refused"][0]
    load_tables(
        predispatch_demand=f"point,date,hour,forecast_mw\nD,{DAY},15,200",
        predispatch_limits=f"line,date,limit_mw\nL,{DAY},30",
    )
    assert plan("daily", DAY)["refused"][1:] == ["Hour 15 (14:00-15:00): the line L would be 20 MW over its limit."]
    assert PlanRun.objects.count() == 1
    assert generation(plan("daily", DAY, "--no-network"), 15)["LAKE"] == 50
    assert plan("daily", DAY, "--allow-deficit")["hours"][14]["deficit_mw"] == {"EAST": "20.000"}
    with pytest.raises(Refusal, match="GAS is not slow to start"):
        load_tables(predispatch_commitment=f"unit,date,committed\nGAS,{DAY},yes")


def test_readings_shape_the_day_and_check_the_forecast(market):
    assert "No demand point has a week" in plan("deviations", DAY)["refused"][0]
    readings = flat_readings("2024-07", "2024-07", D=92).replace("20:00,92000", "20:00,284000")
    load_tables(readings=readings, weekly_demand="point,week,energy_mwh\nD,2024-07-13,16464\nD,2024-07-20,16800")
    assert [hour["demand_mw"] for hour in plan("daily", DAY, "--allow-deficit")["hours"][19:21]] == [
        "92.000",
        "284.000",
    ]
    (zone,) = plan("deviations", DAY)["zones"]
    assert (zone["zone"], [week["deviation_percent"] for week in zone["weeks"]]) == ("D", ["2.000", "0.000"])
