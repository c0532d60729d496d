"""A report as a file that Excel opens correctly, and in which no text becomes a formula."""

import csv
import io
import re
from datetime import date
from decimal import Decimal
from pathlib import PurePath

from django.utils.translation import gettext as _

from settlement.reports.report import Cell, Report
from settlement.reports.workbook import reports_workbook
from tariffs.money import plain
from tariffs.refusal import Refusal

SIGNS = "=+@\uff1d\uff0b\uff0d\uff20-"
# Where Excel separates cells with semicolons, one can also start in the middle of a text.
FORMULA_START = re.compile(rf'^(?=[\t\r\n]|\s*[{SIGNS}])|(?:(?<=;)|(?<=.[\t\r\n]))(?="*[{SIGNS}])')


def exported(name: PurePath, report: Report, *details: Report) -> bytes:
    """In the format that the name asks for. Only a workbook has room for the details, as further sheets."""
    suffix = name.suffix.lower()
    if suffix == ".xlsx":
        return reports_workbook([report, *details], title=report.title, headed=False)
    if suffix in ("", ".csv", ".txt"):
        return report_csv(report)
    raise Refusal(_("%(path)s must end in .csv or .xlsx.") % {"path": name})


def report_csv(report: Report) -> bytes:
    """UTF-8 with a byte-order mark, ISO dates, and numbers without grouping."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in (report.headers, *report.rows))
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return FORMULA_START.sub("'", cell)
    if isinstance(cell, Decimal):
        return plain(cell)
    if isinstance(cell, date):
        return cell.isoformat()
    return "" if cell is None else str(cell)
