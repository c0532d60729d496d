"""From the planning tables to a curve, a policy and a tariff. The market is worked out in tests/support/planning.py."""

import json
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from django.core.management import call_command

from settlement.intake.void import void
from settlement.log.audit import rebuild, verify
from settlement.log.writer import head, moved_since
from settlement.planning.dispatch import risk_plan as risk_module
from settlement.planning.dispatch.demand import weekly_energy
from settlement.planning.dispatch.weekly_case import WeeklyOptions, weekly_case
from settlement.planning.models import PlanRun
from settlement.planning.operations import confirm_plan, plan_workbook
from settlement.rates.operations import calculate_tariff
from settlement.regimes.panama.scenario_table import forecast_scenarios
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.market import SMALL_MARKET, flat_readings, load_small_network, load_tables
from tests.support.planning import START, load_planning, risk_plan, saturdays, weekly_demand, weekly_plan
from tests.support.spreadsheet import Spreadsheet

pytestmark = pytest.mark.django_db

# With no rivers to load, it is quicker.
THERMAL = {
    "generating_units": "unit,point,kind,variable_cost\nG1,G,thermal,20\nT1,T,thermal,90",
    **dict.fromkeys(["inflows", "hydro_plants", "reservoir_levels"]),
}


def prepared(start=START, weeks=2, **options):
    return weekly_case(Snapshot.latest(), WeeklyOptions(start=start, weeks=weeks, **options))


def test_the_curve_is_drawn_reproduced_and_redone_only_for_a_cause(monkeypatch):
    load_planning()
    run = risk_plan()
    result = run.result()
    # Weeks 1 to 20 of the dry year need 6,720 x 1.05 - 30 x 168 x 0.9 - 6 x 168 = 1,512 MWh each, above 100 x 240.
    assert (run.first_day, result.reference_week, result.dry_year) == (date(2024, 10, 5), 40, 2021)
    assert result.curve[12:34] == (*(24000 + 1512 * left for left in range(20, -1, -1)), 24000)
    assert risk_plan() == run

    book = Spreadsheet(plan_workbook(run))
    assert (book.stale(), book.value("Curve", "J16")) == ([], 54240)
    book.set("Curve", "B20", 8056)
    assert book.value("Curve", "J16") == 55240

    # The plan's floor is that part of 360 hm3, above 40; a year earlier, the curve is repeated.
    inputs = prepared(weeks=28)
    assert inputs.case.hydros[0].floor_hm3[[0, 26]] == pytest.approx([40 + 360 * 0.24, 40 + 360 * 0.5424])
    assert f"that of plan {run.run} is repeated" in " ".join(inputs.warnings)

    with pytest.raises(Refusal, match="curve of plan 1 stands"):
        risk_plan(date(2025, 2, 5))
    load_tables(unit_events="unit,start,kind,end,mw\nT1,2025-02-01,forced,2025-03-07,10")
    again = risk_plan(date(2025, 2, 5)).result()
    assert (again.replaces, again.causes, again.curve[:18]) == (1, ("long_outage",), result.curve[:18])
    assert again.curve[18] == result.curve[18] + 3 * 1512
    with pytest.raises(Refusal, match="cannot be drawn as of an earlier day"):
        risk_plan()

    assert verify().differences == []
    monkeypatch.setattr(risk_module.risk, "LEAST_HOURS", 241)
    assert verify().differences[0] == "Plan 1: Risk-aversion curve does not recalculate to what was stored."


def test_a_plan_becomes_a_tariff(capsys):
    load_tables(**SMALL_MARKET)
    load_small_network()
    before = head()[0]
    load_planning(market=False)
    sizes = ["--weeks=53", "--series=2", "--openings=2", "--iterations=2", "--seed=7"]
    call_command("plan", "weekly", str(START), *sizes, "--network", "--json")
    printed = capsys.readouterr()
    assert "Iteration 2 of 2: lower bound" in printed.err
    assert {"run": 1, "seed": 7, "as_of": head()[0] - 1}.items() <= json.loads(printed.out).items()
    run = PlanRun.objects.get()
    assert moved_since(before)
    assert not moved_since(run.as_of)

    with pytest.raises(Refusal, match="does not cover 2025-07-01 to 2026-06-30"):
        confirm_plan(run, 2025, actor="ana")
    load_tables(
        fuel_prices="fuel,date,price\nbunker,2024-01-01,51", predispatch_demand="point,date,forecast_mw\nD,2024-07-01,9"
    )
    with pytest.raises(Refusal, match=r"inputs have changed .* since: fuel_prices\.$"):
        confirm_plan(run, 2024, actor="ana")
    # What it does not read may change.
    load_tables(
        fuel_prices="fuel,date,price\nbunker,2024-01-01,50",
        reservoir_levels="unit,date,storage_hm3\nG1,2024-07-06,90",
        forecast="year,point,energy_mwh,peak_mw\n2024,D,1,55.125",
    )
    before = head()
    confirm_plan(run, 2024, actor="ana", dry_run=True)
    assert head() == before
    assert "empties its reservoirs" in confirm_plan(run, 2024, actor="ana").warnings[0]
    after = head()
    call_command("plan", "confirm", "1", "2024")
    assert "The methodology asks for" in capsys.readouterr().err
    assert head() == after

    forecast = {row.point: row for row in Snapshot.latest().rows(PeakDeclared)}
    mwh = {point: float(row.energy_mwh) for point, row in forecast.items()}
    # So rough a policy leaves a few MWh unsupplied.
    assert (mwh["D"], forecast["D"].peak_mw) == (pytest.approx(40 * 8760, rel=0.01), Decimal("55.125"))
    assert mwh["G"] + mwh["T"] == pytest.approx(1.05 * mwh["D"], abs=1)
    july = forecast_scenarios(Snapshot.latest(), 2024)(Month("2024-07"))
    assert july.hours.sum() == pytest.approx(744)
    assert july.mw[0, july.points.index("D")] == pytest.approx(6720 * 0.04 / 5)
    assert calculate_tariff(2024, actor="ana").rates

    rebuild()
    assert verify().differences == []
    assert [(each.year, each.actor) for each in PlanRun.objects.get().confirmations.all()] == [(2024, "ana")]


def test_the_case_has_the_registers_supply_and_water():
    load_planning(
        points="point,agent,node,kind,start\nT,GEN,EAST,generator,2020-01-01\n"
        "IN,GEN,WEST,import,2020-01-01\nOUT,GEN,WEST,export,2020-01-01",
        fuel_indices="fuel,month,price_index\nbunker,2024-06,100\nbunker,2024-07,170",
        unit_events="unit,start,kind,end,mw\nT1,2024-06-29,maintenance,2024-06-30,\nT1,2024-07-06,test,2024-07-12,12",
        exchanges="point,start,end,exchange_mw,price\nIN,2024-07-06,2024-07-31,5,300\nOUT,2024-06-29,2024-06-29,14,",
        climate_events="start,end,analogue_years\n2024-07-06,2024-08-31,2021",
    )
    load_tables(inflows="station,calendar_year,week_number,flow_m3s\nRIO,2024,25,30")
    case = prepared().case
    thermal, on_test, imported = case.units
    assert thermal.available_mw[:, 0] == pytest.approx([30 * 0.9 * 5 / 7, 0])
    assert thermal.cost == pytest.approx([(2 * 110 + 5 * 180) / 7, 180])
    assert (list(on_test.available_mw[:, 0]), on_test.cost) == ([0, 12], 0)
    assert (list(imported.available_mw), imported.cost[1]) == ([0, 5], 300)
    assert case.risk_cost == pytest.approx([160, 1000])
    assert case.demand_mw["WEST"][:, 4] == pytest.approx([2, 0])
    assert case.inflows.mean_m3s[:, 0] == pytest.approx([60, 48])
    assert (case.initial_wetness, case.hydros[0].initial_hm3, case.losses) == ({"RIO": pytest.approx(0.5)}, 200, 0.05)

    void("reservoir_levels", ["G1", str(START)], None, actor="test")
    with pytest.raises(Refusal, match="no level of G1 from 2024-06-22 to 2024-06-29"):
        prepared()
    for row, cause in [("G1,1,G1", "would come back to it"), ("T1,1,", "T1 is not a hydro unit")]:
        with pytest.raises(Refusal, match=cause):
            load_tables(hydro_plants=f"unit,production_factor,downstream\n{row}")


def test_readings_stand_in_for_missing_shares_and_forecasts():
    load_planning(**THERMAL, block_shares=None, weekly_demand=weekly_demand(100, count=1))
    with pytest.raises(Refusal, match="no energy for D in the week of 2024-07-06"):
        prepared()
    load_tables(readings=flat_readings("2023-07", "2023-08", D=40))
    inputs = prepared(date(2024, 7, 6))
    assert np.ptp(inputs.case.demand_mw["EAST"], axis=1) == pytest.approx([0, 0])
    assert "D (2)" in inputs.warnings[-1]
    # A later gap follows from the forecasts before it too.
    load_tables(weekly_demand=weekly_demand(9000, date(2024, 7, 13), count=4))
    mwh = weekly_energy(Snapshot.latest(), saturdays(date(2024, 7, 6), 6))[0]["D"]
    assert mwh[0] < 6720 < mwh[5]


def test_no_plan_is_stored_if_its_workbook_cannot_be_saved(tmp_path, capsys):
    load_planning(**THERMAL, weekly_demand=weekly_demand(6720, count=1))
    with pytest.raises(SystemExit, match="1"):
        call_command("plan", "weekly", str(START), "--weeks=1", "--xlsx", str(tmp_path))
    assert "is not a file that can be written" in capsys.readouterr().err
    assert not PlanRun.objects.exists()


def test_a_deficit_is_not_forecast_as_supplied():
    load_planning(**THERMAL, weekly_demand=weekly_demand(168 * 500))
    run = weekly_plan(weeks=1)
    assert run.result().load_mw["D"] == [pytest.approx([130 / 1.05] * 5, abs=1e-3)]
    assert "expects not to supply 63,200 MWh" in run.warnings[-1]


@pytest.mark.parametrize(
    ("changed", "start", "cause"),
    [
        ({}, date(2024, 7, 1), "starts on a Saturday"),
        ({"parameters": None}, START, "(?s)plan_discount_percent.*deficit_cost.*losses_percent"),
        ({"generating_units": "unit,point,kind,variable_cost\nT1,T,thermal,90"}, START, "have no unit .*: G"),
        ({"generating_units": "unit,point,kind\nG1,G,hydro\nT1,T,hydro"}, START, "not in the table hydro_plants"),
        ({"block_shares": "block,share_percent\n1,100"}, START, "five blocks that add up to 100"),
        ({"block_shares": None}, START, "Load its readings, or the table block_shares"),
        ({"weekly_demand": "point,week,energy_mwh\nD,2024-07-01,5"}, START, "row 2, column week: .*Saturday"),
        ({"generating_units": "unit,point,kind\nT1,T,thermal"}, START, "needs a fuel or a variable cost"),
        ({"generating_units": "unit,point,kind\nT1,D,hydro"}, START, "D is not a generator"),
    ],
)
def test_what_a_plan_lacks_is_named(changed, start, cause):
    with pytest.raises(Refusal, match=cause):
        load_planning(**THERMAL | {"weekly_demand": weekly_demand(6720, count=2)} | changed)
        weekly_plan(start=start, weeks=2)
    assert not PlanRun.objects.exists()
