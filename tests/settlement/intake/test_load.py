"""What a load records, and what it refuses."""

import json

import pytest
from django.core.management import call_command

from settlement.files.problems import LoadRefused
from settlement.intake.table import Tally
from settlement.log import blobs
from settlement.log.models import Blob, LogEntry
from settlement.log.writer import head
from settlement.metering.models import MeterDay
from settlement.regimes.panama.scenario_table import forecast_scenarios
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tests.support.market import SMALL_MARKET, WORKED, load_tables

pytestmark = pytest.mark.django_db

READINGS = "start,G\n2024-07-01 00:00,1\n2024-07-01 01:00,2"


def stored():
    return [model.objects.count() for model in (LogEntry, Blob, Record, MeterDay)]


def refused(**tables):
    before = stored()
    with pytest.raises(LoadRefused) as refusal:
        load_tables(**tables)
    assert stored() == before
    return [str(problem) for problem in refusal.value.problems]


def test_every_bad_row_is_named_in_one_report_and_nothing_is_stored():
    bad = {
        "capacity": "point,date,capacity_mw\nG,2020-01-01,100\n\nG,31/13/2024,-5\nD,2020-01-01,5",
        "forecast": "year,point,energy_mwh\n2024,X,1\n2024,G,",
        "readings": READINGS + "\n2024-07-01 02:00,n/a",
    }
    assert refused(**SMALL_MARKET | bad) == [
        "capacity.csv, row 4, column date: «31/13/2024» is not a date like 2024-07-31",
        "capacity.csv, row 4, column capacity_mw: «-5» cannot be negative",
        "capacity.csv, row 5, column point: D is not a generator",
        "forecast.csv, row 2, column point: «X» is not in the table points",
        "forecast.csv, row 3, column energy_mwh: it cannot be empty",
        "readings.csv, row 4, column G: «n/a» is not a number",
    ]


def test_rows_that_refer_to_a_bad_row_are_not_blamed_too():
    nodes = "node,name,zone\nWEST,Oeste,one\nEAST,Este,5"
    assert refused(**SMALL_MARKET | {"nodes": nodes}, readings=READINGS) == [
        "nodes.csv, row 2, column zone: «one» is not a number"
    ]


def test_a_long_report_is_cut_and_says_how_much():
    with pytest.raises(LoadRefused) as refusal:
        load_tables(agents="agent,name\n" + "\n".join(f"A{number}," for number in range(205)))
    assert refusal.value.causes[200:] == ("And 5 more problems.", "Nothing was stored.")


def test_the_same_facts_in_other_words_record_nothing():
    load_tables(**SMALL_MARKET, readings=READINGS)
    before = stored()
    report = load_tables(
        capacity="capacity_mw,point,date\n100.00, G ,2020-01-01",
        readings="point,end,mwh\nG,2024-07-01 02:00,0.002\nG,2024-07-01 01:00,0.001",
    )
    assert report.tables == [Tally("capacity", unchanged=1), Tally("readings", unchanged=2)]
    assert (report.events, stored()) == (0, before)


def test_a_dry_run_counts_as_the_load_does_and_stores_nothing():
    rehearsal = load_tables(**SMALL_MARKET, readings=READINGS, dry_run=True)
    assert stored() == [0, 0, 0, 0]
    real = load_tables(**SMALL_MARKET, readings=READINGS)
    assert (rehearsal.tables, rehearsal.events) == (real.tables, head()[0])


def test_a_row_points_to_its_file_and_row():
    load_tables(agents="agent,name\nA,Una\nB,Otra")
    origin = LogEntry.objects.get(stream="agents/B").origin
    file = LogEntry.objects.get(position=origin["file"]).recorded().event
    assert (file.name, origin["row"], blobs.fetch(file.blob)) == ("agents.csv", 3, b"agent,name\nA,Una\nB,Otra\n")


def test_a_key_may_come_twice_only_with_the_same_content():
    assert refused(agents="agent,name\nA,Una", agents_2="agent,name\nA,Otra") == [
        "agents_2.csv, row 2, column name: «A» is also in row 2 of agents.csv, with another value"
    ]
    assert load_tables(agents="agent,name\nA,Una\nA,Una").tables == [Tally("agents", new=1)]


def test_an_unknown_parameter_and_a_bad_value_are_refused():
    unknown, bad = refused(parameters="name,value\ndue_day,15\ndue_days,soon")
    assert unknown.startswith("parameters.csv, row 2, column name: «due_day» is not a parameter")
    assert bad == "parameters.csv, row 3, column value: due_days: «soon» is not a number"


def test_a_payment_can_be_repeated_but_not_changed():
    payment = "reference,agent,date,amount\nACH-1,GEN,2024-08-15,"
    load_tables(**SMALL_MARKET, payments=payment + "100")
    assert load_tables(payments=payment + "100.00").events == 0
    (problem,) = refused(payments=payment + "100.01")
    assert problem.startswith("payments.csv, row 2, column amount: «ACH-1» is already recorded with other content")


def test_scenarios_replace_their_own_year_only():
    header = "year,month,scenario,point,hours,mw\n"
    first = "2024,2024-07,day,G,372,10\n2024,2024-07,night,G,372,5\n2025,2025-07,day,G,744,20"
    load_tables(**SMALL_MARKET, scenarios=header + first)
    earlier = Snapshot.latest()
    assert load_tables(scenarios=header + "\n".join(reversed(first.split()))).events == 0
    load_tables(scenarios=header + "2024,2024-07,flat,G,744,7")

    def july(snapshot, year):
        month = forecast_scenarios(snapshot, year)(Month(f"{year}-07"))
        return dict(zip(month.names, month.mw[:, 0], strict=True))

    assert july(Snapshot.latest(), 2024) == {"flat": 7}
    assert july(Snapshot.latest(), 2025) == {"day": 20}
    assert july(earlier, 2024) == {"day": 10, "night": 5}


def test_the_command_loads_the_worked_folder_once(capsys):
    def run(*options):
        call_command("load", str(WORKED / "input"), "--json", *options)
        return json.loads(capsys.readouterr().out)

    first, again = run(), run("--dry-run")
    counts = {tally["table"]: tally["new"] for tally in first["tables"]}
    for file in (WORKED / "input").iterdir():
        rows = [line.split(",") for line in file.read_text().splitlines()[1:]]
        expected = sum(bool(cell) for row in rows for cell in row[1:]) if file.stem == "readings" else len(rows)
        assert counts[file.stem] == expected, file.name
    assert (again["events"], again["dry_run"]) == (0, True)


def test_the_command_exits_with_1_and_names_the_cause(tmp_path, capsys):
    (tmp_path / "list.csv").write_text("agent,name\nA,\n")
    with pytest.raises(SystemExit) as stop:
        call_command("load", str(tmp_path / "list.csv"), "--table", "agents")
    assert stop.value.code == 1
    assert capsys.readouterr().err == "list.csv, row 2, column name: it cannot be empty\nNothing was stored.\n"


def test_rows_that_refer_to_a_refused_row_neither_count_nor_hide_a_real_problem():
    capacities = [f"G,{year}-{month:02}-01,100" for year in range(2001, 2021) for month in range(1, 13)]
    tables = {
        "points": "point,agent,node,kind,start\nG,GEN,WEST,windmill,2020-01-01",
        "capacity": "\n".join(["point,date,capacity_mw", *capacities, "G,2024-01-01,-5"]),
    }
    with pytest.raises(LoadRefused) as refused:
        load_tables(agents=SMALL_MARKET["agents"], nodes=SMALL_MARKET["nodes"], **tables)
    places = [(problem.file, problem.row, problem.column) for problem in refused.value.problems]
    assert places == [("points.csv", 2, "kind"), ("capacity.csv", 242, "capacity_mw")]
    assert refused.value.unlisted == 0


def test_a_file_with_exactly_a_tables_own_header_needs_no_name():
    report = load_tables(**SMALL_MARKET, export="month,point,energy_mwh\n2024-07,G,10")
    assert Tally("regional_energy", new=1) in report.tables
    assert any("export.csv" in warning and "monthly_readings" in warning for warning in report.warnings)


def test_billed_history_and_sales_tax_take_charges_by_their_spanish_names():
    def tables(*charges):
        history = "\n".join(f"GEN,2024-07,{charge},10" for charge in charges)
        return {
            "billed_history": f"agent,month,charge,amount\n{history}",
            "sales_tax": f"charge,tax_percent\n{charges[0]},7",
        }

    load_tables(agents=SMALL_MARKET["agents"], **tables("Conexión", "USO ESPORADICO", "SOI CND", "Intereses por mora"))
    assert load_tables(**tables("connection", "sporadic_use", "soi_cnd", "interest")).events == 0
