"""The rows of the input tables, shown by their declaration."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import PurePath
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from peaje.web.kit.cells import badge, code_link, event_link, link_to
from settlement.intake.words import choice_label, row_kinds
from settlement.log.codec import from_json
from settlement.log.models import LogEntry
from settlement.protocol.parameters import PARAMETERS, ParameterSet
from settlement.register.columns import Choice, Column, Day, Money, Number, Reference, Whole, YesNo
from settlement.register.models import Agent, Point, Record
from settlement.register.rows import Field, Row, fields_of
from settlement.reports.report import Amount, Cell, Report, shown, written

PAGES_BY_TABLE: dict[str, type[Record]] = {"agents": Agent, "points": Point}


def table_title(table: str) -> str:
    return _(row_kinds()[table].title)


def value_text(value: object) -> str:
    """A column's value, for a person."""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, StrEnum):
        return choice_label(value)
    return " ".join(map(str, value)) if isinstance(value, tuple) else written(value)  # type: ignore[arg-type]


def stored_text(column: Column[Any], text: str) -> str:
    """The same for a value that is kept as text."""
    return value_text(column.parse(text)) if text and isinstance(column, Choice | Day | Number | YesNo) else text


def column_of(field: Field, table: str, key: str) -> Column[Any]:
    """What a parameter's value is depends on its name, which starts its key."""
    if table == ParameterSet.table and field.name == "value" and (parameter := PARAMETERS.get(key.partition(",")[0])):
        return parameter.column
    return field.column


def row_of(record: Record) -> Row:
    return from_json(record.data, row_kinds()[record.table])


def cell_of(record: Record, field: Field, symbol: str) -> Cell:
    value = getattr(row_of(record), field.name)
    if value is None:
        return None
    if isinstance(field.column, Reference) and field.column.table in PAGES_BY_TABLE:
        return code_link(PAGES_BY_TABLE[field.column.table], value)
    if isinstance(field.column, Money):
        return Amount(value, symbol)
    if isinstance(value, bool | StrEnum):
        return value_text(value)
    if isinstance(value, str):
        return stored_text(column_of(field, record.table, record.key), value)
    return str(value) if isinstance(field.column, Whole) else value


def row_facts(record: Record, symbol: str) -> list[tuple[str, Cell]]:
    return [(_(field.column.label), cell_of(record, field, symbol)) for field in fields_of(row_kinds()[record.table])]


def used_fields(table: str, records: Sequence[Record]) -> list[Field]:
    """Without the optional columns that all these rows leave empty."""
    return [
        field
        for field in fields_of(row_kinds()[table])
        if field.required or any(record.data.get(field.name) is not None for record in records)
    ]


def rows_report(table: str, records: Sequence[Record], symbol: str, *, without: str) -> Report:
    fields = [field for field in used_fields(table, records) if field.name != without]
    rows = [[cell_of(record, field, symbol) for field in fields] for record in records]
    if model := PAGES_BY_TABLE.get(table):
        for row, record in zip(rows, records, strict=True):
            row[0] = link_to(model, record.pk, record.subject)
    elif not isinstance(fields[0].column, Reference):
        for row, record in zip(rows, records, strict=True):
            row[0] = link_to(Record, record.pk, shown(row[0]))
    return Report(table_title(table), [_(field.column.label) for field in fields], rows)


def history_report(versions: Iterable[Record], symbol: str) -> Report:
    """Every version of some rows of one table, newest first, with who recorded it and from which file."""
    records = sorted(versions, key=lambda record: -record.position)
    positions = {record.position for record in records}
    entries = LogEntry.objects.defer("payload").in_bulk(positions)
    # A version that no other replaced was ended by a withdrawal.
    withdrawals = LogEntry.objects.in_bulk({r.superseded_at for r in records if r.superseded_at} - positions)
    files = LogEntry.objects.in_bulk({entry.origin["file"] for entry in entries.values() if entry.origin})
    fields = used_fields(records[0].table, records)[1:]
    rows: dict[int, list[Cell]] = {}
    for record in records:
        entry = entries[record.position]
        origin = entry.origin or {}
        file = files.get(origin.get("file"))
        rows[record.position] = [
            event_link(record.position),
            entry.recorded_at,
            entry.actor,
            file_link(file) if file else None,
            origin.get("row"),
            standing(record),
            *(cell_of(record, field, symbol) for field in fields),
        ]
    for position, entry in withdrawals.items():
        state = format_html("{} {}", badge(pgettext("row", "Withdrawn"), "bad"), entry.payload.get("reason") or "")
        rows[position] = [
            event_link(position),
            entry.recorded_at,
            entry.actor,
            None,
            None,
            state,
            *[None] * len(fields),
        ]
    headers = [_("Event"), _("recorded at"), _("recorded by"), _("File"), _("Row"), _("State")]
    headers += (_(field.column.label) for field in fields)
    return Report(_("History"), headers, [rows[position] for position in sorted(rows, reverse=True)])


def file_link(loaded: LogEntry) -> str:
    return link_to(LogEntry, loaded.position, PurePath(loaded.payload["name"]).name)


def standing(record: Record) -> str:
    return badge(_("Current"), "good") if record.superseded_at is None else badge(_("Superseded"))
