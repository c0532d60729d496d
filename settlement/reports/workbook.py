"""Reports as an Excel workbook in which figures are numbers, and no text becomes a formula or a link."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import cache
from itertools import count
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from settlement.reports.formula import HEADER_ROW, NOTE_ROW, TITLE_ROW, Formula, cell_name
from settlement.reports.report import Cell, Report, written
from tariffs.money import ZERO
from tariffs.refusal import Refusal

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# Excel's limits.
MOST_ROWS, LONGEST_TEXT, LONGEST_NAME, MOST_PLACES = 1_048_576, 32_767, 31, 30
# In characters. Longer text wraps.
NARROWEST, WIDEST = 12, 70
MOMENT = "dd/mm/yyyy hh:mm"
UNDATED = date(2000, 1, 1)
NAVY, GREY = "#14365c", "#535d69"


def reports_workbook(
    reports: Sequence[Report], *, title: str = "", author: str = "", dated: date = UNDATED, headed: bool = True
) -> bytes:
    """A sheet for each report: its title and note if it is `headed`, its headers, then its rows."""
    file = io.BytesIO()
    with new_workbook(file, title=title, author=author, dated=dated) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for name, report in zip(_sheet_names(reports), reports, strict=True):
            _fill(book.add_worksheet(name), report, style, HEADER_ROW if headed else 0)
    return file.getvalue()


def pointer_to(report: Report, row: int, column: int) -> Formula:
    """A figure of another sheet, whose title no other has. Negative indices count from the end; empty is zero."""
    if not report.rows or not isinstance(value := report.rows[row][column], Decimal):
        return Formula("0", ZERO)
    sheet = next(_sheet_names([report])).replace("'", "''")
    return Formula(f"'{sheet}'!{cell_name(row % len(report.rows), column % len(report.headers))}", value)


def new_workbook(file: io.BytesIO, *, title: str, author: str = "", dated: date = UNDATED) -> Any:
    """The clock is never read, so the same content gives the same bytes."""
    import xlsxwriter

    book = xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True})
    book.set_properties({"title": title, "author": author, "created": datetime.combine(dated, time(12), UTC)})
    return book


def _fill(sheet: Any, report: Report, style: Any, header_row: int) -> None:
    if header_row + 1 + len(report.rows) > MOST_ROWS:
        raise Refusal(_("«%(title)s» has more rows than a workbook's sheet can hold.") % {"title": report.title})
    if header_row:
        _write_text(sheet, TITLE_ROW, 0, report.title, style(bold=True, font_size=13, font_color=NAVY))
        _write_text(sheet, NOTE_ROW, 0, report.note, style(font_color=GREY))
    else:
        sheet.autofilter(0, 0, len(report.rows), len(report.headers) - 1)
    for column, header in enumerate(report.headers):
        align = "right" if report.is_numeric(column) else "left"
        heading = style(bold=True, font_color="white", bg_color=NAVY, text_wrap=True, valign="top", align=align)
        _write_text(sheet, header_row, column, header, heading)
        sheet.set_column(column, column, _width(report, column))
    for row, cells in enumerate(report.rows, header_row + 1):
        for column, cell in enumerate(cells):
            _write(sheet, row, column, cell, style)
    sheet.freeze_panes(header_row + 1, 0)
    sheet.repeat_rows(header_row)
    sheet.fit_to_pages(1, 0)


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if isinstance(cell, Decimal):
        places = min(len(f"{cell:f}".partition(".")[2]), MOST_PLACES)
        figure = style(num_format=f"#,##0.{'0' * places}".rstrip("."))
        if isinstance(cell, Formula):
            sheet.write_formula(row, column, f"={cell.text}", figure, float(cell))
        else:
            sheet.write_number(row, column, cell, figure)
    elif isinstance(cell, int):
        sheet.write_number(row, column, int(cell), style(num_format="0"))
    elif isinstance(cell, datetime):
        moment = timezone.localtime(cell) if timezone.is_aware(cell) else cell
        sheet.write_datetime(row, column, moment, style(num_format=MOMENT))
    elif isinstance(cell, date):
        sheet.write_datetime(row, column, cell, style(num_format="dd/mm/yyyy"))
    elif cell:
        # The text format keeps it text even after someone edits the cell.
        _write_text(sheet, row, column, str(cell), style(num_format="@", text_wrap=len(cell) > WIDEST))


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > LONGEST_TEXT:
        raise Refusal(_("A workbook's cell cannot hold more than %(most)d characters.") % {"most": LONGEST_TEXT})
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and copy it unescaped. In pieces, it escapes each.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)
    else:
        sheet.write_blank(row, column, None, style)


def _width(report: Report, column: int) -> int:
    """Room for the longest cell, and for the header on about two lines."""
    header = report.headers[column]
    lengths = [len(header) // 2, *map(len, header.split()), *(len(written(row[column])) for row in report.rows)]
    lengths += [len(MOMENT) for row in report.rows if isinstance(row[column], datetime)]
    return min(max(NARROWEST, max(lengths) + 3), WIDEST)


def _sheet_names(reports: Sequence[Report]) -> Iterator[str]:
    """Excel ignores case in a name, forbids some characters, and keeps «History» for itself."""
    taken = {"history"}
    for report in reports:
        # It also counts a character beyond the basic plane as two.
        plain = "".join(char if char.isprintable() and ord(char) <= 0xFFFF else " " for char in report.title)
        stem = " ".join(re.sub(r"[\[\]:*?/\\_]", " ", plain).split()).strip("' ") or _("Table")
        for number in count(1):
            suffix = f" ({number})" if number > 1 else ""
            name = _shortened(stem, LONGEST_NAME - len(suffix)) + suffix
            if name.casefold() not in taken:
                break
        taken.add(name.casefold())
        yield name


def _shortened(name: str, most: int) -> str:
    """Cut between words, unless that would leave less than half."""
    if len(name) <= most:
        return name
    words = name[: most + 1].rpartition(" ")[0].rstrip("' ,;(-")
    return words if len(words) * 2 >= most else name[:most].rstrip("' ")
