"""A document as the command line and the API give it."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from billing.documents.content import Content, Kind, Line, Source
from billing.documents.models import Document, Summarised
from settlement.log.codec import to_json
from settlement.protocol.regime import Regime
from settlement.reports.report import Report, written
from tariffs.money import total


def number_of(document: Summarised) -> str | None:
    """A draft has none."""
    return document.number if isinstance(document, Document) else None


def document_json(document: Summarised) -> dict[str, Any]:
    content: Content = document.content
    data: dict[str, Any] = to_json({"number": number_of(document), **vars(content), "total": content.total})
    for line in data["lines"]:
        # The company's own bookkeeping.
        del line["income"]
    return data


def documents_report(title: str, documents: Iterable[Summarised]) -> Report:
    listed = list(documents)
    return Report(
        title,
        [_("Number"), _("Kind"), _("Agent"), _("Month"), _("Issued"), _("Due"), _("Total")],
        [
            *([number_of(d), Kind(d.kind).label, d.agent, d.month, d.issued, d.due, d.total] for d in listed),
            [_("Total"), None, None, None, None, None, total(document.total for document in listed)],
        ],
    )


def line_name(number: int, line: Line, regime: Regime) -> str:
    """A line in one phrase, to tell it from the others of its document."""
    subject = line.point or (line.corrects if line.source == Source.INTEREST else line.period)
    return f"{number} · {line_label(line, regime)} · {subject} · {regime.currency_symbol} {written(line.amount)}"


def line_label(line: Line, regime: Regime) -> str:
    label = _(regime.charges[line.charge].label)
    if line.source == Source.TAX and line.rate:
        return f"{label} {line.rate:.0%}"
    return f"{label} ({line.asset})" if line.asset else label
