"""Telling which table a file is, and reading it right or not at all."""

import pytest

from settlement.files.options import LoadOptions
from settlement.files.readers import Upload, uploads_at
from settlement.intake.load import load
from settlement.intake.table import Tally
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from tariffs.refusal import Refusal
from tests.support.market import SMALL_MARKET, load_tables

pytestmark = pytest.mark.django_db

AGENTS = 'agent,name\n007,"Compañía, S.A."\n'
PEAK = "year,point,energy_mwh,peak_mw,reason\n2025,D,1,2,storm"
MOVEMENT = "reference,agent,date,amount\nB-1,GEN,2024-07-01,5"
MOVEMENT_DUE = "reference,agent,date,amount,due\nB-1,GEN,2024-07-01,5,"


def load_file(name, content, **options):
    content = content if isinstance(content, bytes) else content.encode()
    return load([Upload(name, content)], actor="test", options=LoadOptions(**options))


@pytest.mark.parametrize(
    ("name", "content", "options", "table"),
    [
        ("Peaks.CSV", PEAK, {}, "peaks"),
        ("forecast 2025.csv", PEAK, {}, "forecast"),
        ("forecast.csv", PEAK, {"table": "peaks"}, "peaks"),
        ("export.csv", AGENTS, {}, "agents"),
        ("export.csv", "name,value\nflow_basis,per_scenario", {}, "parameters"),
        ("export.csv", "point,agent,node,kind,start\nP,GEN,WEST,demand,2020-01-01", {}, "points"),
        ("guarantees.csv", MOVEMENT, {}, "guarantees"),
        ("Opening balances (June).csv", MOVEMENT_DUE, {}, "opening_balances"),
        ("payments-2024-08.csv", MOVEMENT_DUE, {}, "payments"),
        ("bank.csv", MOVEMENT, {"table": "payments"}, "payments"),
        ("bank.csv", "reference,agent,date,amount,invoice\nB-1,GEN,2024-07-01,5,", {}, "payments"),
        ("export.csv", "agent,month,charge,amount\nGEN,2024-07,use_stamp,5", {}, "billed_history"),
        ("july.csv", "end,G\n2024-07-01 01:00,1", {"interval": 60}, "readings"),
    ],
)
def test_a_table_is_known_by_option_name_or_header(name, content, options, table):
    load_tables(**SMALL_MARKET)
    assert load_file(name, content, **options).tables == [Tally(table, new=1)]


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("export.csv", PEAK, {}, "row 1: .* give --table, as one of: forecast, peaks"),
        ("lista.csv", "sigla,titular\nA,Una", {}, "do not say which table"),
        ("export.csv", AGENTS, {"table": "agency"}, "«agency» is not a table"),
        ("bank.csv", MOVEMENT, {}, "bank.csv, row 1: .* as one of: opening_balances, guarantees, payments"),
        ("bank.csv", MOVEMENT_DUE, {}, "as one of: opening_balances, guarantees\n"),
        ("payments and guarantees.csv", MOVEMENT, {}, "as one of: guarantees, payments"),
    ],
)
def test_a_table_is_never_guessed(name, content, options, cause):
    with pytest.raises(Refusal, match=cause):
        load_file(name, content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "\ufeff" + AGENTS,
        AGENTS.replace("\n", "\r\n"),
        AGENTS.replace("\n", "\r"),
        AGENTS.replace("\n", ",,\n") + ",,,\n",
        '\n name , agent \n\n"Compañía, S.A.", 007',
    ],
)
def test_harmless_differences_give_the_same_row(content):
    load_file("agents.csv", content)
    assert Snapshot.latest().rows(AgentRegistered) == [AgentRegistered(agent="007", name="Compañía, S.A.")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", ": the file is empty"),
        ("\n,,\n", ": the file is empty"),
        ("agent,name,name\nA,Una,Otra", "row 1, column name: this header is there twice"),
        ("agent,email\nA,a@example.com", "row 1, column name: this column is missing"),
        ("agent,name\nA,Una, S.A.", "row 2: «S.A.» stands under no header"),
        ("agent,name,tax_id\nA,Una, S.A.,", "row 2: the row has 4 cells, and the header has 3"),
        ("agent,name,tax_id\nA,Un", "row 2, column tax_id: the row has 2 cells"),
    ],
)
def test_a_file_that_is_not_clean_csv_is_refused_with_one_cause(content, cause):
    with pytest.raises(Refusal) as refusal:
        load_file("agents.csv", content)
    (problem,) = refusal.value.problems
    assert problem.file == "agents.csv"
    assert cause in str(problem)


@pytest.mark.parametrize("header", ["form", "frm", "dsede", "applies from", "fecha"])
def test_a_misspelt_optional_column_is_not_passed_over(header):
    with pytest.raises(Refusal, match=f"row 1, column from: it is headed «{header}»"):
        load_tables(nodes=f"node,{header},name,zone\nN,2025-01-01,Norte,2")


def test_other_columns_are_left_out_with_a_warning():
    report = load_tables(
        **SMALL_MARKET | {"capacity": "point,date,capacity_mw,notes\nG,2020-01-01,100,new"},
        readings="point,start,kwh,quality\nG,2024-07-01 00:00,1,good\nG,2024-07-01 01:00,1,good",
    )
    assert report.warnings == [
        "capacity.csv: the columns «notes» are not part of this table, and were not read.",
        "readings.csv: the columns «quality» are not part of this table, and were not read.",
    ]


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("agents", "agent,name"),
        ("scenarios", "year,month,scenario,point,hours,mw"),
        ("readings", "point,start,kwh"),
        ("readings", "end,G,D"),
    ],
)
def test_a_header_alone_records_nothing(table, header):
    report = load_tables(**{table: header})
    assert (report.tables, report.events) == ([Tally(table)], 0)


def test_a_folder_gives_its_tables_and_workbooks(tmp_path):
    with pytest.raises(Refusal, match="holds no table"):
        uploads_at([tmp_path])
    for name in ("agents.CSV", "nodes.xlsx", "README.md", "._agents.csv", "~$nodes.xlsx"):
        (tmp_path / name).touch()
    assert [upload.name for upload in uploads_at([tmp_path])] == ["agents.CSV", "nodes.xlsx"]
    with pytest.raises(Refusal, match=r"absent\.csv cannot be read"):
        uploads_at([tmp_path / "absent.csv"])
