"""Exports open in Excel with real numbers and dates, and no text becomes a formula."""

import csv
import io
import json
from datetime import date
from decimal import Decimal
from pathlib import PurePath

import pytest
from django.core.management import call_command
from openpyxl import load_workbook

from settlement.reports.export import exported
from settlement.reports.report import Report
from tariffs.refusal import Refusal
from tests.support.market import issue, load_small_market

TEXTS = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "x;=1+1", 'x;"=1+1', "x\n=1", "\uff1d1", "{=1}"]


@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_of_a_csv_is_a_formula_whichever_separator_excel_expects(delimiter):
    content = exported(PurePath("a.csv"), Report("T", ["a", "b"], [[text, text] for text in TEXTS]))
    cells = [cell for row in csv.reader(io.StringIO(content.decode()), delimiter=delimiter) for cell in row]
    assert cells[0].startswith("\ufeff")
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@\uff1d"))] == []


def test_a_workbook_keeps_each_cells_type():
    row = [Decimal("-1.50"), date(2024, 7, 1), "007", *TEXTS]
    sheet = load_workbook(io.BytesIO(exported(PurePath("a.XLSX"), Report("T", ["h"] * len(row), [row])))).active
    amount, day, *texts = sheet[2]
    assert (amount.value, day.value.date()) == (-1.5, date(2024, 7, 1))
    assert [(cell.data_type, cell.value) for cell in texts] == [("s", text) for text in row[2:]]


def test_a_name_that_promises_another_format_is_refused():
    with pytest.raises(Refusal, match=r"a\.xls must end in \.csv or \.xlsx"):
        exported(PurePath("a.xls"), Report("T", ["a"], []))


@pytest.mark.django_db
def test_the_commands_export_what_they_show(tmp_path):
    def run(*words):
        call_command(*words, "--json", stdout=(out := io.StringIO()))
        return json.loads(out.getvalue())

    load_small_market("2024-08")
    issue("2024-07")
    totals = {each["number"]: each["total"] for each in run("invoices", "--export", tmp_path / "i.csv")["documents"]}
    rows = csv.DictReader((tmp_path / "i.csv").read_text("utf-8-sig").splitlines())
    assert {row["number"]: row["total"] for row in rows} == totals != {}

    run("invoices", "--export", tmp_path / "i.xlsx")
    documents, lines = (list(sheet.values)[1:] for sheet in load_workbook(tmp_path / "i.xlsx"))
    assert {row[0]: f"{row[-1]:.2f}" for row in documents} == totals
    assert {number: f"{sum(row[-1] for row in lines if row[0] == number):.2f}" for number in totals} == totals

    accounts = run("ledger", "--export", tmp_path / "j.xlsx")["accounts"]
    headers, *entries = load_workbook(tmp_path / "j.xlsx").active.values
    debits = sum(entry[headers.index("debit")] for entry in entries)
    assert Decimal(f"{debits:.2f}") == sum(Decimal(account["debit"]) for account in accounts)
