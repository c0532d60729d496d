"""A figure that a workbook calculates."""

from dataclasses import replace
from decimal import Decimal
from string import ascii_uppercase
from typing import Self

from django.utils.translation import gettext as _

from settlement.reports.report import Cell, Report
from tariffs.money import total

# A headed sheet starts with these, counted from 0.
TITLE_ROW, NOTE_ROW, HEADER_ROW = 0, 1, 2


class Formula(Decimal):
    """Anywhere but in a workbook it is just its value. `text` has no `=`, and never holds a user's words."""

    text: str

    def __new__(cls, text: str, value: Decimal) -> Self:
        formula = super().__new__(cls, value)
        formula.text = text
        return formula


def cell_name(row: int, column: int) -> str:
    """Where a headed sheet has that cell of a report of up to 26 columns."""
    return f"{ascii_uppercase[column]}{HEADER_ROW + 2 + row}"


def with_total(report: Report) -> Report:
    """A last row adds up each column of amounts but the first. A report with no rows stays without."""
    if not report.rows:
        return report
    last: list[Cell] = [_("Total")]
    for column in range(1, len(report.headers)):
        amounts = [cell for row in report.rows if isinstance(cell := row[column], Decimal)]
        text = f"ROUND(SUM({cell_name(0, column)}:{cell_name(len(report.rows) - 1, column)}),2)"
        last.append(Formula(text, total(amounts)) if amounts else None)
    return replace(report, rows=[*report.rows, last])
