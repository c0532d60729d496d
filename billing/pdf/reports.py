"""Any `Report` tables as a PDF in the house style."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.utils.translation import gettext as _

from billing.documents.content import Party
from billing.pdf.parts import Cell, Column, Group, Labelled, Table
from billing.pdf.typesetter import typeset
from billing.pdf.wording import named_customer, named_issuer, plain_frame
from settlement.reports.report import Report, written

# Widths are estimates, counted in digits of a table's type.
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 115, 155
CELL_MARGINS = 3
CAPITAL = 1.6
BOLD = 1.15
# Longer text wraps.
WIDEST_TEXT = 45


@dataclass(frozen=True)
class Addressee:
    agent: str
    party: Party


def render_reports(
    reports: Sequence[Report],
    *,
    title: str,
    issuer: Party,
    dated: date,
    subtitle: str = "",
    addressee: Addressee | None = None,
    total: Labelled | None = None,
    facts: Sequence[Labelled] = (),
    marks: Sequence[Labelled] = (),
    remarks: Sequence[Labelled] = (),
    lead: Sequence[str] = (),
) -> bytes:
    """In the active language, and in landscape if any table is too wide for portrait.

    `total`, `facts` and the paragraphs of `lead` stand before the tables, and `remarks` after them. Each of `marks` is
    a notice on the first page, and its label lies across every page.
    """
    widths = [_widths(report) for report in reports]
    landscape = any(sum(each) > PORTRAIT_WIDTH for each in widths)
    room = LANDSCAPE_WIDTH if landscape else PORTRAIT_WIDTH
    frame = plain_frame(title, issuer, addressee.agent if addressee else None, subtitle)
    data = {
        "frame": replace(frame, landscape=landscape, watermarks=[mark.label for mark in marks]),
        "issuer": named_issuer(issuer),
        "title": title,
        "subtitle": subtitle,
        "notices": marks,
        "customer": addressee and named_customer(addressee.party, addressee.agent),
        "total": total,
        "facts": facts,
        "lead": lead,
        "tables": [_table(report, each, room) for report, each in zip(reports, widths, strict=True)],
        "remarks": remarks,
    }
    return typeset("reports", data, dated=dated)


def _table(report: Report, widths: Sequence[float], room: int) -> Table:
    rows = [[Cell(written(cell)) for cell in row] for row in report.rows]
    if rows and rows[-1][0].text == _("Total"):
        rows[-1] = [replace(cell, bold=True) for cell in rows[-1]]
    return Table(
        title=report.title,
        columns=[
            Column(header, numeric=report.is_numeric(index), share=widths[index])
            for index, header in enumerate(report.headers)
        ],
        groups=[Group(rows=rows)],
        note=report.note,
        scale=min(1, room / sum(widths)),
    )


def _widths(report: Report) -> list[float]:
    """A column has room for its longest cell, and for the longest word of its title."""
    widths = []
    for index, header in enumerate(report.headers):
        cells = [_width(written(row[index])) for row in report.rows]
        words = [_width(word) * BOLD for word in header.split()]
        widths.append(min(max([0, *cells, *words]), WIDEST_TEXT) + CELL_MARGINS)
    return widths


def _width(text: str) -> float:
    return sum(CAPITAL if character.isupper() else 1 for character in text)
