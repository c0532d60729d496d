"""Issued documents as rows for a spreadsheet or another program. The headers are fixed, and there is no total row."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.documents.models import Document
from settlement.reports.report import Cell, Report

DOCUMENT_COLUMNS = ("number", "kind", "agent", "name", "tax_id", "month", "issued", "due", "corrects", "total")
LINE_COLUMNS = ("number", "line", "source", "charge", "period", "point", "asset", "quantity", "unit", "rate", "amount")


def document_rows(documents: Sequence[Document]) -> Report:
    rows: list[list[Cell]] = [
        [
            *(each.number, each.kind, each.agent, each.content.customer.name, each.content.customer.tax_id),
            *(each.month, each.issued, each.due, each.corrects, each.total),
        ]
        for each in documents
    ]
    return Report(_("Issued documents"), DOCUMENT_COLUMNS, rows)


def line_rows(documents: Sequence[Document]) -> Report:
    rows = [
        [document.number, number, *(getattr(line, column) for column in LINE_COLUMNS[2:])]
        for document in documents
        for number, line in enumerate(document.content.lines, start=1)
    ]
    return Report(_("Lines of the documents"), LINE_COLUMNS, rows)
