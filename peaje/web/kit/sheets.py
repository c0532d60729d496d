"""What a list or a table shows, as a report of plain values for a workbook."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.contrib.admin.views.main import ChangeList
from django.utils.safestring import SafeData
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from peaje.web.kit.page import Table
from settlement.reports import workbook
from settlement.reports.formula import HEADER_ROW
from settlement.reports.report import Cell, Report, marked, written
from tariffs.refusal import Refusal

TAG = re.compile(r"<[^>]*>")
FIGURE = re.compile(r"-?(0|[1-9][0-9,]*)(\.[0-9]+)?")


def list_report(listed: ChangeList, title: str) -> Report:
    """Every page of it. Only the list's own columns are read, so nothing that the page hides is in it."""
    most = workbook.MOST_ROWS - HEADER_ROW - 1
    if listed.result_count > most:
        cause = _("The list has %(count)s rows, and a sheet holds %(most)s. Narrow it with a filter or a search.")
        raise Refusal(cause % {"count": written(Decimal(listed.result_count)), "most": written(Decimal(most))})
    page, columns = listed.model_admin, list[Any](listed.list_display)
    headers = [capfirst(str(label_for_field(each, listed.model, page))) for each in columns]
    return Report(title, headers, [[_plain(_value(each, row, page)) for each in columns] for row in listed.queryset])


def table_report(table: Table) -> Report:
    report = table.whole() if table.whole else table.report
    rows = [
        [_figure(_plain(cell)) if index in table.figures else _plain(cell) for index, cell in enumerate(row)]
        for row in report.rows
    ]
    headers = [text for text, _numeric in table.headers()]
    return replace(
        report, title=_text(report.title), headers=[*map(_text, headers)], rows=rows, note=_text(report.note)
    )


def _value(column: Any, row: Any, page: Any) -> object:
    if read := getattr(column, "read", None):
        return read(row)
    field, _attribute, value = lookup_field(column, row, page)
    choices = getattr(field, "flatchoices", None)
    return dict(choices).get(value, value) if choices else value


def _plain(value: object) -> Cell:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return value if value is None or isinstance(value, int | Decimal | date) else _text(value)


def _text(value: object) -> str:
    """Only our own links and badges are markup. What a user wrote is kept as it is."""
    return unescape(TAG.sub("", str(value).replace("<br>", "\n"))) if isinstance(value, SafeData) else str(value)


def _figure(cell: Cell) -> Cell:
    """A figure that was written out as text, as the number that it is."""
    if isinstance(cell, str) and FIGURE.fullmatch(number := marked(cell)):
        return Decimal(number.replace(",", ""))
    return cell
