import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from settlement.reports.report import Report
from settlement.reports.workbook import reports_workbook
from tariffs.refusal import Refusal


def opened(*reports):
    return load_workbook(io.BytesIO(reports_workbook(reports)))


def test_figures_keep_their_type_and_places():
    row = [Decimal("-1234.500"), Decimal(20), 2024, date(2025, 12, 31), None, "007"]
    sheet = opened(Report("Title", list("ABCDEF"), [row], "Note")).active
    assert (sheet["A1"].value, sheet["A2"].value, sheet["F3"].value, sheet.freeze_panes) == ("Title", "Note", "F", "A4")
    assert [cell.value for cell in sheet[4]] == [-1234.5, 20, 2024, datetime.fromisoformat("2025-12-31"), None, "007"]
    assert [cell.number_format for cell in sheet[4][:4]] == ["#,##0.000", "#,##0", "0", "dd/mm/yyyy"]


@pytest.mark.parametrize("text", ["=1+1", "{=SUM(A1)}", "https://example.com", "1e5", "<r>a & b</r>"])
def test_text_stays_text(text):
    sheet = opened(Report(text, [text], [[text]], text)).active
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"]] == [(text, "s", None)] * 4


def test_sheet_names_are_allowed_and_distinct():
    titles = ["a/b: [c]?", "A B C", "x" * 40, "x" * 41, "'q'", "", "History", "Issued invoices that it would change"]
    names = [
        "a b c",
        "A B C (2)",
        "x" * 31,
        "x" * 27 + " (2)",
        "q",
        "Table",
        "History (2)",
        "Issued invoices that it would",
    ]
    assert opened(*(Report(title, ["A"], []) for title in titles)).sheetnames == names


def test_the_clock_is_not_in_the_file():
    first, second = (reports_workbook([Report("T", ["A"], [[1]])], dated=date(2024, 7, 1)) for _ in range(2))
    archive = zipfile.ZipFile(io.BytesIO(first))
    assert first == second
    assert {each.date_time[0] for each in archive.infolist()} == {1980}
    assert archive.read("docProps/core.xml").count(b"2024-07-01T12:00:00Z") == 2


def test_text_is_never_cut_short():
    with pytest.raises(Refusal, match="32767 characters"):
        reports_workbook([Report("T", ["A"], [["x" * 32_768]])])
