"""The worked case, saved as people save it, records the same rows and gives the same invoices."""

import csv
import io
import re
from datetime import datetime
from functools import cache

import pytest

from benchmarks.fuzz.workbook_writers import ods, xlsb
from billing.documents.presentation import document_json
from settlement.files.options import LoadOptions
from settlement.files.readers import Upload
from settlement.files.vocabulary import spanish_header, spanish_table, spanish_value
from settlement.intake.load import load
from settlement.rates.operations import approve_tariff
from tests.support.market import WORKED, issue
from tests.support.saved import old_workbook, workbook
from tests.support.worked import comparable, expected_documents

pytestmark = pytest.mark.django_db

NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
MOMENT = re.compile(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2})( [0-9:]+)?)?")
MONTHS = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic"]
CHOICES = {"kind", "technology", "assigned_to", "stage", "component", "series"}


@cache
def tables(days=2):
    """The worked case, with the readings of its first days."""
    found = {}
    for path in sorted((WORKED / "input").glob("*.csv")):
        rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
        found[path.stem] = rows[: 1 + 24 * days] if path.stem == "readings" else rows
    return found


def each_cell(given, change):
    return {name: [rows[0], *([change(cell) for cell in row] for row in rows[1:])] for name, rows in given.items()}


def local_text(cell):
    """Decimal commas, points between thousands, the day first, and months by name."""
    if NUMBER.fullmatch(cell) and "." in cell:
        whole, decimals = cell.split(".")
        return f"{'-' * whole.startswith('-')}{abs(int(whole)):_}".replace("_", ".") + f",{decimals}"
    if moment := MOMENT.fullmatch(cell):
        year, month, day, time = moment.groups()
        return f"{day}/{month}/{year}{time or ''}" if day else f"{MONTHS[int(month) - 1]}-{year[2:]}"
    return cell


def typed(cell):
    """What a spreadsheet makes of a typed cell: every number a float, and a month its first day."""
    if moment := MOMENT.fullmatch(cell):
        return datetime.fromisoformat(cell if moment[3] else f"{cell}-01")
    return float(cell) if NUMBER.fullmatch(cell) else cell or None


def in_spanish(given):
    def row_of(name, header, row):
        return [
            spanish_value(cell).upper()
            if cell and (column in CHOICES or (name, column) == ("parameters", "name"))
            else cell
            for column, cell in zip(header, row, strict=True)
        ]

    return {
        spanish_table(name): [[spanish_header(name, c) for c in rows[0]], *(row_of(name, rows[0], r) for r in rows[1:])]
        for name, rows in given.items()
    }


def as_a_report(given):
    """A title, a blank row, the header again halfway, a total under the last column of figures, and a source."""
    dressed = {}
    for name, (header, *rows) in given.items():
        figures = [i for i in range(1, len(header)) if all(NUMBER.fullmatch(row[i]) and "." in row[i] for row in rows)]
        total = ["Total", *[""] * (len(header) - 1)]
        if figures:
            total[figures[-1]] = f"{sum(float(row[figures[-1]]) for row in rows):.2f}"
        half, foot = len(rows) // 2, [total] * bool(figures) + [[], ["Fuente: Gerencia Comercial"]]
        top = [["Empresa de Transmisión"], ["Fecha:", "5 de agosto de 2024"], []]
        dressed[name] = [*top, header, *rows[:half], header, *rows[half:], *foot]
    return dressed


def texts(given, encoding="utf-8", delimiter=",", suffix="csv"):
    def saved(rows):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        return text.getvalue().encode(encoding)

    return [Upload(f"{name}.{suffix}", saved(rows)) for name, rows in given.items()]


def one_workbook(given):
    sheets = each_cell(as_a_report(in_spanish(given)), typed)
    return [Upload("libro.xlsx", workbook({"Instrucciones": [["Llene una hoja por tabla."]]} | sheets))]


FORMS = {
    "byte-order mark": lambda given: texts(given, "utf-8-sig"),
    "UTF-16 with tabs": lambda given: texts(given, "utf-16", "\t", "tsv"),
    "1252 with decimal commas": lambda given: texts(each_cell(given, local_text), "cp1252", ";"),
    "Spanish": lambda given: texts(in_spanish(given)),
    "titles and totals": lambda given: texts(as_a_report(given)),
    "xlsx": lambda given: [Upload(f"{n}.xlsx", workbook({"Hoja1": r})) for n, r in each_cell(given, typed).items()],
    "xls": lambda given: [Upload("libro.xls", old_workbook(each_cell(given, typed)))],
    "ods": lambda given: [Upload("libro.ods", ods(each_cell(given, typed)))],
    "xlsb": lambda given: [Upload("libro.xlsb", xlsb(each_cell(given, typed)))],
    "one workbook": one_workbook,
}


def test_each_form_holds_exactly_the_rows_of_the_clean_files():
    clean = load(texts(tables()), actor="test")
    unchanged = [(tally.table, 0, 0, tally.new) for tally in clean.tables]
    for form, save in FORMS.items():
        # No date in the capacity table has a day past 12.
        options = LoadOptions(dates="day-first" if "1252" in form else None)
        again = load(save(tables()), actor="test", options=options)
        assert [(t.table, t.new, t.corrected, t.unchanged) for t in again.tables] == unchanged, form
        assert again.events == 0, form


def test_a_spanish_workbook_with_titles_and_totals_gives_the_same_invoices():
    load(one_workbook(tables(days=31)), actor="test")
    approve_tariff(2024, "AN-1", actor="test")
    issued = {agent: comparable(document_json(document)) for agent, document in issue("2024-07").items()}
    assert issued == expected_documents("2024-07")
