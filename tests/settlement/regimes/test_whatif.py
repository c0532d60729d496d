"""On the small market, line L costs 1,200,000 and carries 40 of its 80 MW from plant G to load D."""

import json
from decimal import Decimal

import pytest
from django.core.management import call_command
from openpyxl import load_workbook

from settlement.log.writer import head
from tests.support.market import SMALL_MARKET, load_small_network, load_tables
from tests.support.worked import EXPECTED, load_worked_case, rate_table

LINE = "from=WEST to=EAST kv=230 km=100 reactance=0.1 rating=80"


@pytest.fixture
def small(db):
    load_tables(**SMALL_MARKET)
    load_small_network()


@pytest.fixture
def whatif(db, capsys):
    def run(line, status=0):
        start, code = head(), 0
        try:
            call_command("study", "whatif", "2024", *line.split(), "--json")
        except SystemExit as exit:
            code = exit.code
        output = capsys.readouterr()
        assert (code, head()) == (status, start), output.err
        return output.err if status else json.loads(output.out)

    return run


def rates(study, when="after"):
    return rate_table({**row, "rate": row[when]} for row in study["rates"] if Decimal(row[when]))


def bills(study, service="use", when="after"):
    return {row["agent"]: round(Decimal(row[when][service]), -1) for row in study["agents"]}


def energy(study):
    return {row["point"]: Decimal(row["difference"]) for row in study["energy_mwh"]}


def test_a_plant_beside_the_load_displaces_the_far_one(small, whatif, tmp_path):
    study = whatif(f"--add-plant P node=EAST mw=20 factor=0.5 --xlsx {tmp_path}/study.xlsx")
    assert energy(study) == {"G": -87_600, "P": 87_600}
    # L carries 30 MW: 840,000 x 30/80 goes by 262,800 MWh, and 525,000 by 120 MW.
    assert rates(study)["use_energy", "generation", 1] == Decimal("1.198630")
    assert rates(study)["use_stamp", "generation", None] == Decimal("0.364583")
    assert bills(study) == {"DIS": 360_000, "GEN": 315_000 + 437_500, "P": 87_500}
    assert bills(study, "soi", "before") == {"DIS": 90_000, "GEN": 180_000, "P": 0}
    assert bills(study, when="difference")["GEN"] == -87_500
    sheet = load_workbook(tmp_path / "study.xlsx")["Yearly bill of each agent"]
    assert [cell.value for cell in sheet[6]][:3] == ["P", 0, float(study["agents"][2]["after"]["total"])]


def test_a_wind_farm_pays_as_a_sporadic_user(small, whatif):
    study = whatif("--add-plant W node=WEST mw=40 factor=0.25 technology=wind agent=AIR")
    # A quarter of the zone's 420,000, and no stamp. For SOI the same again, and 40 of 190 MW of 270,000.
    assert (bills(study)["AIR"], bills(study, "soi")["AIR"]) == (105_000, 105_000 + 56_840)
    assert "taken as new: AIR" in study["warnings"][0]


def test_a_load_is_met_from_spare_capacity_and_a_removed_plant_too(small, whatif):
    load_tables(
        points="point,agent,node,kind,start\nH,GEN,EAST,generator,2020-01-01",
        capacity="point,date,capacity_mw\nH,2020-01-01,40",
        connections="year,asset,point,annual_charge\n2024,YARD,D,9000\n2024,YARD,H,9000",
    )
    # G has 60 MW to spare, and H 40.
    added = whatif("--add-load E node=EAST mw=10 factor=1")
    assert energy(added) == {"E": 87_600, "G": 52_560, "H": 35_040}
    assert bills(added)["E"] == 180_000 * 46 / 40 / 5 + (360_000 - 207_000) / 6
    assert energy(whatif("--remove-point G")) == {"G": -350_400, "H": 350_400}
    assert bills(whatif("--remove-point H"), "connection", "difference") == {"DIS": 4000, "GEN": -4000}


def test_a_line_changes_the_revenue_only_by_its_cost(small, whatif):
    free = whatif(f"--add-line M {LINE}")
    assert rates(free)["use_energy", "generation", 1] == Decimal("0.599315")  # 840,000 x 20/80 / 350,400
    assert bills(free) == {"DIS": 360_000, "GEN": 840_000}
    assert bills(whatif(f"--add-line M {LINE} cost=100000")) == {"DIS": 390_000, "GEN": 910_000}
    assert bills(whatif(f"--add-line M {LINE} --remove-line L cost=200000")) == {"DIS": 300_000, "GEN": 700_000}
    spur = whatif(f"--add-node N zone=2 --add-line M {LINE.replace('WEST', 'N')} --add-plant P node=N mw=10 factor=1")
    assert rates(spur)["use_energy", "generation", 2] == Decimal("0.599315")  # 420,000 x 10/80 / 87,600


def test_settings_and_tables_are_tried_and_not_kept(small, whatif, tmp_path):
    assert bills(whatif("--set generation_percent=50")) == {"DIS": 600_000, "GEN": 600_000}
    (tmp_path / "revenue.csv").write_text("year,stage,component,kv,amount\n2024,preliminary,shared,230,2400000\n")
    study = whatif(f"--load {tmp_path}/revenue.csv --set generation_percent=25")
    assert (bills(study, when="before")["GEN"], bills(study)["GEN"]) == (840_000, 600_000)
    (tmp_path / "x.csv").write_text("year;stage;component;kv;IMP\n2024;preliminary;shared;230;600.000\n")
    assert bills(whatif(f"--load {tmp_path}/x.csv --decimal comma --column IMP=amount"))["GEN"] == 420_000
    (tmp_path / "nodes.csv").write_text("node,name,zone\nN,Nuevo,north\n")
    assert "is not a number" in whatif(f"--load {tmp_path}/nodes.csv", status=1)


def test_impossible_changes_name_their_cause(small, whatif):
    for line, status, cause in [
        ("--remove-point G", 1, "lack up to 40.000 MW of spare capacity"),
        ("--add-plant P node=EAST mw=100", 1, "20.000 MW still has no demand"),
        ("--remove-line L", 1, "are cut off"),
        ("--remove-line X", 1, "no such line"),
        ("--remove-point X", 1, "no such point"),
        ("--add-load D node=EAST mw=1", 1, "already in use"),
        ("--add-load E node=X mw=1", 1, "there is no node X"),
        ("--add-node N zone=2 --add-load E node=N mw=1", 1, "in an island"),
        (f"--remove-line L --add-line M {LINE.replace('230', '115')}", 1, "no kilometres to carry it"),
        (f"--remove-line L cost=1200001 --add-line M {LINE}", 1, "exceeds the revenue"),
        ("--set true_up_scenarios=hourly", 1, "needs all the readings of 2024"),
        ("--add-plant P node=EAST", 2, "it needs mw="),
        ("--add-plant node=EAST mw=1", 2, "the code comes first"),
        ("--add-plant P node=EAST mw=1 factor=60", 2, "factor: «60» is not between 0 and 1"),
        ("--set due_days=3", 2, "flow_basis"),
        ("--set flow_basis=x", 2, "per_scenario"),
        ("", 2, "at least one change"),
    ]:
        assert cause in whatif(line, status), line


def test_before_is_the_worked_case_s_tariff_or_true_up(whatif):
    load_worked_case()
    study = whatif("--set flow_basis=per_scenario")
    before, after = rates(study, "before"), rates(study)
    assert before == rate_table(EXPECTED["tariffs"]["2024"])
    # No scenario's flow is above the largest, so less goes by energy and more by the stamp.
    assert all(after[key] < rate for key, rate in before.items() if key[0] == "use_energy")
    assert after["use_stamp", "demand", None] > before["use_stamp", "demand", None]

    hourly = whatif("--set true_up_scenarios=hourly")
    assert rates(hourly, "before") == rate_table(EXPECTED["true_up"]["rates"]) != rates(hourly)
    assert (hourly["basis"], energy(hourly)) == ("meters", {})
    assert set(bills(hourly, "connection", "difference").values()) == {0}
