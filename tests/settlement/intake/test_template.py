"""The blank workbook loads as it is, and gives the same rows as CSV files once it is filled in."""

import csv
import io
import re
from datetime import date

import pytest
from django.core.management import call_command
from django.utils import translation
from openpyxl import load_workbook

from settlement.files.readers import Upload, uploads_at
from settlement.intake.catalogue import tables_of
from settlement.intake.grid_file import JOINED_TABLES
from settlement.intake.load import load
from settlement.intake.template import template_workbook
from settlement.protocol.active import default_regime
from settlement.register.columns import Day, Number, Whole
from tests.support.worked import WORKED, load_worked_case

pytestmark = pytest.mark.django_db

TABLES = [table for table in tables_of(default_regime()) if table.name not in JOINED_TABLES]


def blank(language, table=None):
    with translation.override(language):
        return template_workbook(default_regime(), table)


def typed(column, text):
    if isinstance(column, Day) and re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    return float(text) if text and isinstance(column, Number | Whole) else text or None


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_blank_template_loads_and_records_nothing(language):
    report = load([Upload("blank.xlsx", blank(language))], actor="test")
    assert [tally.table for tally in report.tables] == [table.name for table in TABLES]
    assert (report.events, report.warnings) == (0, [])


def test_filled_in_with_the_worked_case_it_changes_nothing_that_the_csv_files_gave():
    book, filled = load_workbook(io.BytesIO(blank("es"))), {}
    for sheet, table in zip(book, TABLES, strict=True):
        if table.name != "readings" and (path := WORKED / "input" / f"{table.name}.csv").exists():
            rows = list(csv.DictReader(path.read_text().splitlines()))
            for row in rows:
                sheet.append([typed(field.column, row.get(field.header, "")) for field in table.fields])
            filled[table.name] = len(rows)
    book.save(file := io.BytesIO())
    load_worked_case()
    report = load([Upload("filled.xlsx", file.getvalue())], actor="test")
    assert report.events == 0
    assert {tally.table: tally.unchanged for tally in report.tables if tally.unchanged} == filled != {}


def test_a_sheet_guides_whoever_fills_it_in():
    (sheet,) = load_workbook(io.BytesIO(blank("en", "points")))
    assert [cell.value for cell in sheet[1]][:5] == ["point", "from", "agent", "node", "kind"]
    assert sheet.column_dimensions["A"].number_format == "@"
    assert sheet["C1"].comment.text == "Agent. A code from the table agents. Required."
    (kinds,) = (rule for rule in sheet.data_validations.dataValidation if "E2" in rule.sqref)
    assert "demand" in kinds.formula1.strip('"').split(",")


def test_the_command_never_writes_over_a_file(tmp_path, capsys):
    path = tmp_path / "agents.xlsx"
    call_command("template", path, table="agents")
    assert [tally.table for tally in load(uploads_at([path]), actor="test").tables] == ["agents"]
    for name, cause in (("agents.xlsx", "already exists"), ("agents.csv", "must end in .xlsx")):
        with pytest.raises(SystemExit):
            call_command("template", tmp_path / name)
        assert cause in capsys.readouterr().err
