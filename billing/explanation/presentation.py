"""An explanation as JSON, and as the command prints it."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from billing.explanation.content import LineExplanation, SourceEvent, SourceFile
from settlement.log.codec import to_json
from settlement.reports.report import Cell, Report, shown
from tariffs.money import plain


def explanation_json(explanation: LineExplanation) -> dict[str, Any]:
    """The fields of `LineExplanation`, with amounts as strings.

    A step is `{"title", "sentences": [str], "formula", "tables": [{"title", "headers", "rows", "note"}]}`, and
    each cell of a row is a string or null. An event is `{"position", "type", "subject", "recorded_at", "actor",
    "files": [{"position", "name", "row", "sha256"}]}`, in which `actor`, `name` and `row` may be null.
    """
    steps = [{**vars(step), "tables": [_table_json(table) for table in step.tables]} for step in explanation.steps]
    data: dict[str, Any] = to_json({**vars(explanation), "steps": steps})
    return data


def _table_json(report: Report) -> dict[str, Any]:
    return {**vars(report), "rows": [[_cell_json(cell) for cell in row] for row in report.rows]}


def _cell_json(cell: Cell) -> str | None:
    if isinstance(cell, Decimal):
        return plain(cell)
    if isinstance(cell, date):
        return cell.isoformat()
    return None if cell is None else str(cell)


def explanation_text(explanation: LineExplanation) -> Iterator[str | Report]:
    yield f"\n=== {explanation.document} · {explanation.title} ==="
    for step in explanation.steps:
        yield "\n".join(["", step.title, *(f"  {text}" for text in (*step.sentences, step.formula) if text)])
        yield from step.tables
    yield from source_reports(explanation.events)


def source_reports(
    events: Sequence[SourceEvent],
    link: Callable[[int, str], str] = lambda _position, text: text,
    verbatim: Callable[[str], str] = str,
) -> list[Report]:
    """Many events come from one file, so the hashes have a table of their own."""
    with_actors = any(event.actor for event in events)

    def event_cells(event: SourceEvent) -> list[Cell]:
        position = link(event.position, str(event.position))
        return [position, event.subject, shown(event.recorded_at), *([event.actor] if with_actors else [])]

    def name(file: SourceFile) -> str:
        return link(file.position, file.name or f"#{file.position}")

    rows: list[list[Cell]] = []
    for event in events:
        origins: list[list[Cell]] = [[name(file), file.row] for file in event.files]
        rows += ([*event_cells(event), *origin] for origin in origins or [[None, None]])
    actor = [_("recorded by")] if with_actors else []
    headers = [_("Event"), _("Subject"), _("recorded at"), *actor, _("File"), _("Row")]
    files = {file.position: file for event in events for file in event.files}
    hashes = [[name(file), verbatim(file.sha256)] for file in files.values()]
    reports = [Report(_("Events behind it"), headers, rows), Report(_("Their files"), [_("File"), "SHA-256"], hashes)]
    return [report for report in reports if report.rows]
