"""From loaded tables to Panama's rules."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from settlement.protocol.regime import Life
from settlement.rates.in_force import rates_in_force
from settlement.rates.operations import approve_tariff, carry_rates_forward
from settlement.regimes.panama.inputs import indexation_for
from settlement.regimes.panama.parameters import rules_for
from settlement.regimes.panama.regime import REGIME
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Doubt, Refusal
from tests.support.market import flat_readings, load_tables

pytestmark = pytest.mark.django_db

PARAMETERS = "name,from,value\n"
POINTS = "point,from,agent,node,kind,technology,start,end,exempt_mw,exempt_until\n"
LINES = "line,from_node,to_node,kv,length_km,reactance_pu,rating_mw,assigned_to,in_service\n"
SHARED_LINE = LINES + "L,WEST,EAST,230,100,0.1,80,shared,2020-01-01"
CPI = "series,month,value\ncpi,2022-12,100\ncpi,2023-12,110\ncpi,2026-12,125\ncpi,2027-12,150"
CONNECTION = "year,asset,point,annual_charge\n2024,YARD,D,12000"

# A 100 MW plant in zone 6 sends 40 MW to a load in zone 5, whose peak is 50 MW. In 2024, k is 1.067.
MARKET = {
    "parameters": PARAMETERS + "period_start,,2023\ncpi_base_month,,2022-12",
    "indices": CPI,
    "agents": "agent,name\nGEN,Generadora\nDIS,Distribuidora\nNEW,Compradora",
    "nodes": "node,name,zone\nWEST,Oeste,6\nEAST,Este,5",
    "points": POINTS + "G,,GEN,WEST,generator,hydro,2020-01-01,,,\nD,,DIS,EAST,demand,,2020-01-01,,,",
    "capacity": "point,date,capacity_mw\nG,2020-01-01,100",
    "forecast": "year,point,energy_mwh,peak_mw\n2024,G,350000,\n2024,D,350000,50",
}
NETWORK = {
    "lines": SHARED_LINE,
    "scenarios": "year,month,scenario,point,hours,mw\n"
    + "\n".join(f"2024,{month},flat,{point},730,40" for month in REGIME.calendar.months(2024) for point in "GD"),
    "revenue": """
        year,stage,component,kv,amount
        2024,preliminary,shared,230,1200000
        2024,preliminary,cnd,,180000
        2024,preliminary,hydromet,,0""",
}
PUBLISHED = """year,charge,side,zone,rate,reference
2024,use_energy,generation,6,2,AN-1
2024,use_stamp,generation,,1,AN-1
2024,use_stamp,demand,,0.5,AN-1"""
ADDITIONAL = "\n2024,use_additional,demand,,0.2,AN-1"


def load_market(**tables):
    load_tables(**{**MARKET, **tables})


def july_readings(mw=40):
    return flat_readings("2024-07", "2024-07", G=mw, D=mw)


def charges(month="2024-07"):
    snapshot = Snapshot.latest()
    rates = rates_in_force(snapshot, REGIME.calendar.year_of(Month(month)))
    result = REGIME.monthly_charges(snapshot, Month(month), rates)
    # These markets publish only the rates that a test is about.
    warnings = [text for text in result.warnings if not isinstance(text, Doubt)]
    return {(line.agent, line.charge): line.amount for line in result.lines}, warnings


def calculate(year=2024):
    return REGIME.calculate_tariff(Snapshot.latest(), year)


def k(year):
    return indexation_for(Snapshot.latest(), year).factor


def test_a_tariff_from_the_tables():
    """Half of the line is used, and with no demand-only line the year is in the transition."""
    load_market(**NETWORK)
    tariff = calculate()
    assert [(rate.charge, rate.side, rate.zone, str(rate.rate)) for rate in tariff.rates] == [
        ("use_energy", "generation", 6, "1.280400"),  # 420,000 / 350,000 x k
        ("use_energy", "demand", 5, "0.548743"),  # 180,000 / 350,000 x k
        ("use_stamp", "generation", None, "0.373450"),  # 420,000 / 1,200,000 x k
        ("use_stamp", "demand", None, "0.320100"),  # 180,000 / 600,000 x k
        ("use_additional", "demand", None, "1.493800"),  # 840,000 / 600,000 x k
        ("soi_cnd", "generation", None, "0.106700"),  # 180,000 / 1,800,000 x k
        ("soi_cnd", "demand", None, "0.106700"),
    ]
    (reconciliation,) = REGIME.summary_reports(tariff.workings)
    assert reconciliation.rows[-1] == ["Allowed revenue", 1_280_400, 192_060, 0, 1_472_460]
    assert REGIME.working_reports(tariff.workings)[0].rows[-1] == ["k", Decimal("1.067")]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"parameters": MARKET["parameters"] + "\nsoi_method,,levelised"}, "the table soi lacks"),
        ({"parameters": PARAMETERS + "cpi_base_month,,2022-12"}, "No tariff period holds 2024"),
        ({"indices": "series,month,value\ncpi,2022-12,100\nbank_rate,2023-12,7"}, "index of 2023-12 is missing"),
        ({"revenue": NETWORK["revenue"].replace("preliminary,cnd", "final,cnd")}, "amount of 2024 for cnd"),
        ({"forecast": "year,point,energy_mwh\n2024,G,1\n2024,D,1"}, "No declared peak for the active demand points D"),
        ({"scenarios": "year,month,scenario,point,hours,mw\n2025,2025-07,flat,G,1,1"}, "no scenarios for 2024"),
    ],
)
def test_a_tariff_is_refused_by_cause(tables, cause):
    load_market(**{**NETWORK, **tables})
    with pytest.raises(Refusal, match=cause):
        calculate()


def test_a_second_period_leaves_the_first_as_it_was():
    load_market()
    with pytest.raises(Refusal, match="2027 is outside the tariff period 2023-2026"):
        k(2027)
    load_tables(parameters=PARAMETERS + "period_start,2027-07-01,2027\ncpi_base_month,2027-07-01,2026-12")
    assert [k(year) for year in (2023, 2024, 2027, 2028)] == [1, Fraction("1.067"), 1, Fraction("1.134")]


@pytest.mark.parametrize("since", ["2027-07-01", ""])
@pytest.mark.parametrize("year", [2027, 2028])
def test_a_new_period_is_refused_on_the_old_base_month(since, year):
    load_market()
    load_tables(parameters=PARAMETERS + f"period_start,{since},2027")
    with pytest.raises(Refusal, match="cpi_base_month is still 2022-12"):
        k(year)


def test_an_undated_new_base_month_does_not_reprice_the_old_period():
    load_market()
    load_tables(parameters=PARAMETERS + "period_start,2027-07-01,2027\ncpi_base_month,,2026-12")
    with pytest.raises(Refusal, match="cpi_base_month is 2026-12, later than"):
        k(2024)


def test_a_year_uses_the_parameters_of_its_first_month():
    load_tables(parameters=PARAMETERS + "generation_percent,2024-07-15,60\ngeneration_percent,2024-07-16,50")
    assert [rules_for(Snapshot.latest(), year).generation_percent for year in (2023, 2024, 2025)] == [70, 60, 50]


ORDINARY = {("GEN", "use_energy"): 59_520, ("GEN", "use_stamp"): 100_000, ("DIS", "use_stamp"): 25_000}
TRANSITIONAL = {("DIS", "use_stamp"): 25_000, ("DIS", "use_additional"): 10_000}


@pytest.mark.parametrize(
    ("additional", "tables", "amounts", "warning"),
    [
        ("", {}, ORDINARY, None),
        (ADDITIONAL, {}, TRANSITIONAL, "transition_end is not set"),
        (ADDITIONAL, {"parameters": PARAMETERS + "transition_end,,2024-07"}, ORDINARY, None),
        (ADDITIONAL, {"parameters": PARAMETERS + "transition_end,,2024-08"}, TRANSITIONAL, None),
        (ADDITIONAL, {"lines": SHARED_LINE}, TRANSITIONAL, None),
        (ADDITIONAL, {"lines": SHARED_LINE.replace("shared", "demand_only")}, ORDINARY, None),
        ("", {"lines": SHARED_LINE}, {("DIS", "use_stamp"): 25_000}, "published rates have no use_additional"),
    ],
)
def test_published_rates_with_and_without_a_network(additional, tables, amounts, warning):
    load_market(published_rates=PUBLISHED + additional, readings=july_readings(), **tables)
    billed, warnings = charges()
    assert billed == amounts
    assert [warning in text for text in warnings] == ([True] if warning else [])


def test_a_transition_that_the_approved_tariff_did_not_foresee_warns():
    load_market(**NETWORK, parameters=MARKET["parameters"] + "\ntransition_end,,2024-07")
    approve_tariff(2024, "AN-1", actor="test")
    assert charges()[1] == []
    load_tables(parameters=PARAMETERS + "transition_end,,2024-09")
    (warning,) = charges()[1]
    assert "the approved tariff has no use_additional" in warning


def test_an_approved_tariff_fixes_k_for_connections():
    load_market(**NETWORK, connections=CONNECTION)
    approve_tariff(2024, "AN-1", actor="test")
    load_tables(indices="series,month,value\ncpi,2023-12,120")
    assert charges()[0]["DIS", "connection"] == 1_067


def test_published_rates_take_k_from_the_indices_and_carry_it_forward():
    load_market(published_rates=PUBLISHED, connections=CONNECTION)
    load_tables(indices="series,month,value\ncpi,2023-12,120", forecast="year,point,energy_mwh,peak_mw\n2025,D,1,50")
    carry_rates_forward(2025, "late", actor="test")
    assert [charges(month)[0]["DIS", "connection"] for month in ("2024-07", "2025-07")] == [1_134, 1_134]


@pytest.mark.parametrize(
    ("plant", "amounts"),
    [
        # 12 MW for 744 hours: 1,488 MWh above the allowance, at 2. The stamp is on 15 - 10 MW.
        ("hydro,2020-01-01,,10,2030-01-01", {"use_energy": 2_976, "use_stamp": 5_000}),
        ("wind,2020-01-01,,,", {"sporadic_use": 2_976, "sporadic_soi": 2_976}),
    ],
)
def test_a_sale_that_names_only_the_buyer_keeps_the_exemption_and_the_technology(plant, amounts):
    load_market(
        points=MARKET["points"].replace("hydro,2020-01-01,,,", plant)
        + "\nG,2024-07-15,NEW,WEST,generator,,2020-01-01,,,",
        capacity="point,date,capacity_mw\nG,2020-01-01,15",
        published_rates=PUBLISHED,
        readings=july_readings(12),
    )
    assert charges()[0] == {("DIS", "use_stamp"): 25_000} | {("NEW", code): due for code, due in amounts.items()}


def test_regional_energy_comes_off_its_own_month():
    regional = "month,point,energy_mwh\n2024-07,G,9760\n2024-08,G,5"
    load_market(published_rates=PUBLISHED, readings=july_readings(), regional_energy=regional)
    assert charges()[0]["GEN", "use_energy"] == 40_000


def test_energy_metered_before_any_capacity_warns():
    load_market(
        published_rates=PUBLISHED, readings=july_readings(), capacity="point,date,capacity_mw\nG,2024-08-01,100"
    )
    assert charges() == (
        {("DIS", "use_stamp"): 25_000},
        ["G metered energy with no installed capacity in force, and so count as exempt."],
    )


def test_a_plant_may_pass_20_mw_only_after_its_exemption():
    load_market(
        points=MARKET["points"].replace("hydro,2020-01-01,,,", "hydro,2020-01-01,,10,2030-01-01"),
        capacity="point,date,capacity_mw\nG,2020-01-01,20\nG,2030-01-01,40",
    )
    with pytest.raises(Refusal, match=r"G has 20\.001 MW, and an exemption is for plants of at most 20 MW"):
        load_tables(capacity="point,date,capacity_mw\nG,2029-12-31,20.001")
    with pytest.raises(Refusal, match="G has 40 MW"):
        load_tables(points=POINTS + "G,,GEN,WEST,generator,hydro,2020-01-01,,10,")


def test_a_point_is_metered_through_its_sale_until_its_end():
    load_market(points=MARKET["points"] + "\nG,2024-10-20,NEW,WEST,generator,hydro,2020-01-01,2025-03-01,,")
    assert REGIME.lives(Snapshot.latest())["G"] == [
        Life(date(2020, 1, 1), date(2024, 10, 20)),
        Life(date(2024, 10, 20), date(2025, 3, 1)),
    ]
