"""The small market, with what a dispatch plan needs.

G is a 100 MW reservoir of 100,000 MWh, T a 30 MW thermal plant beside the load, and D takes 6,720 MWh a week.
"""

from datetime import date, timedelta

from settlement.planning.dispatch.risk_plan import RISK_PLAN, RiskOptions
from settlement.planning.dispatch.weekly_case import WeeklyOptions
from settlement.planning.dispatch.weekly_plan import WEEKLY_PLAN
from settlement.planning.operations import calculate_plan
from tests.support.market import SMALL_MARKET, load_tables

START = date(2024, 6, 29)
WETNESS = {2020: 1, 2021: 0.8, 2022: 1.2, 2023: 1}


def saturdays(first, count):
    return [first + timedelta(weeks=number) for number in range(count)]


def weekly_demand(mwh, first=START, count=66):
    return "point,week,energy_mwh\n" + "\n".join(f"D,{week},{mwh}" for week in saturdays(first, count))


def usual_flow(week):
    return 5 if week <= 20 else 90 if week == 40 else 60


PLANNING = {
    "parameters": """
        name,value
        plan_discount_percent,10
        deficit_cost,1000
        spinning_reserve_percent,0
        losses_percent,5""",
    "points": "point,agent,node,kind,start\nT,GEN,EAST,generator,2020-01-01",
    "capacity": "point,date,capacity_mw\nT,2020-01-01,30",
    "fuel_prices": "fuel,date,price\nbunker,2024-01-01,50",
    "generating_units": """
        unit,point,kind,variable_cost,fuel,heat_rate,outage_percent
        G1,G,hydro,,,,0
        T1,T,thermal,10,bunker,2,10""",
    "inflows": "station,calendar_year,week_number,flow_m3s\n"
    + "\n".join(f"RIO,{y},{w},{usual_flow(w) * wet:g}" for y, wet in WETNESS.items() for w in range(1, 53)),
    "hydro_plants": """
        unit,production_factor,station,min_storage_hm3,max_storage_hm3,long_regulation
        G1,1,RIO,40,400,yes""",
    "reservoir_levels": f"unit,date,storage_hm3\nG1,{START},200",
    "weekly_demand": weekly_demand(6720),
    "block_shares": "block,share_percent\n1,4\n2,22\n3,27\n4,19\n5,28",
}


def load_planning(*, market=True, **changed):
    """A table that is changed to None is left out."""
    if market:
        load_tables(**SMALL_MARKET)
    load_tables(**{name: text for name, text in (PLANNING | changed).items() if text})


def risk_plan(day=None, year=2025, actor="test"):
    return calculate_plan(RISK_PLAN, RiskOptions(year=year, date=day), actor=actor)


def weekly_plan(actor="test", **options):
    sizes = {"start": START, "weeks": 53, "series": 2, "openings": 2, "iterations": 2}
    return calculate_plan(WEEKLY_PLAN, WeeklyOptions(**sizes | options), actor=actor)


def one_week_plan(name):
    """The least that stores a plan of the small market, whose one unit and whose author have this name."""
    load_tables(
        parameters=PLANNING["parameters"],
        generating_units=f"unit,point,kind,variable_cost\n{name},G,thermal,20",
        weekly_demand=weekly_demand(6720, count=1),
        block_shares=PLANNING["block_shares"],
    )
    return weekly_plan(name, weeks=1, iterations=1)
