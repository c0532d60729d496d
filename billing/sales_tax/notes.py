"""A note whose amount somebody decided: a manual one, or a claim's award."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from billing.documents.content import Content, Kind, Line, Purpose
from billing.documents.heading import blank_invoice, note_too_early
from billing.documents.models import Document
from billing.sales_tax.lines import with_tax_lines
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal


def decided_note(
    snapshot: Snapshot,
    agent: str,
    lines: Sequence[Line],
    corrected: Document | None,
    day: date,
    purpose: Purpose,
    reason: str,
) -> Content:
    """The lines share their sign, their period and the document that they correct."""
    line = lines[0]
    if corrected and day < corrected.issued:
        raise Refusal(note_too_early(corrected))
    return replace(
        blank_invoice(snapshot, agent, Month(line.period), day),
        kind=Kind.of_note(line.amount),
        lines=with_tax_lines(lines, line.period),
        corrects=line.corrects,
        purpose=purpose,
        reason=reason,
    )
