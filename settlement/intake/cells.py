"""From a sheet's text to typed values, by the table's declared fields."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.asides import passed_over
from settlement.files.codes import Codes, as_a_number
from settlement.files.forms import NOTHING, Forms, Plain, forms_of, plain_cells
from settlement.files.header_row import plain_text
from settlement.files.headings import bind, scale, warn_of_unread
from settlement.files.options import Checking
from settlement.files.parameter_cells import own_names, plain_values, values_by_parameter
from settlement.files.problems import MOST_SHOWN
from settlement.files.sheets import Sheet
from settlement.files.totals import total_rows
from settlement.files.twins import check_twins
from settlement.files.unread import Reading, contradicted
from settlement.files.vocabulary import unknown_code
from settlement.intake.table import Loading
from settlement.protocol.parameters import ParameterSet
from settlement.register.columns import BadValue, Code, Reference, quoted
from settlement.register.rows import Field
from settlement.register.snapshot import Snapshot

__all__ = ["key_values", "plain_sheet", "shown_header", "typed_rows", "unknown_code", "warn_of_unread"]

# The cause for a code whose own row is at fault, and has been blamed already.
BLAMED = ""


def typed_rows(
    sheet: Sheet, table: str, fields: Sequence[Field], checking: Checking
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each sound row's number and values. The others go to `checking.problems`."""
    if (plain := plain_sheet(sheet, table, fields, checking)) is None:
        return
    present = [field for field in fields if field.header in plain.headers]
    # Columns repeat themselves, so each distinct text is read once.
    meanings = [
        {text: field.column.parse(text) for text in plain.cells[field.header].drop_nulls().unique()}
        for field in present
    ]
    for number, texts in zip(plain.rows, plain.cells.iter_rows(), strict=True):
        cells = zip(present, meanings, texts, strict=True)
        yield number, {field.name: meaning[text] for field, meaning, text in cells if text is not None}


def plain_sheet(sheet: Sheet, table: str, fields: Sequence[Field], checking: Checking) -> Sheet | None:
    """The sound rows, under the table's own headers and as text that their columns parse. None for bad headers."""
    sheet = sheet.whole()
    if (bound := bind(sheet, table, fields, checking)) is None:
        return None
    written, read = _read(sheet, table, bound, checking)
    cells = pl.DataFrame({field.header: plain.cells for field, plain in read.items()})
    at_fault = {
        field.header: plain.cells.is_null() & (written[field].is_not_null() | field.required)
        for field, plain in read.items()
    }
    unsound = pl.DataFrame(at_fault).select(pl.any_horizontal(pl.all())).to_series()
    dropped = unsound.clone()
    if totals := total_rows(sheet, bound, cells, unsound):
        checking.warnings.append(passed_over(sheet.label, sheet.rows[totals], _("totals")))
        unsound.scatter(totals, False)
        dropped.scatter(totals, True)

    faulty = unsound.arg_true()
    to_report = (unsound & _has_own_fault(at_fault, written, read)).arg_true()
    for index in to_report[:MOST_SHOWN]:
        for field in (field for field in bound if at_fault[field.header][index]):
            if cause := read[field].faults.get(written[field][index], _("it cannot be empty")):
                checking.problems.add(sheet.label, sheet.rows[index], shown_header(sheet, bound[field]), cause)
    checking.problems.unlisted += max(len(to_report) - MOST_SHOWN, 0)
    codes = read[fields[0]].cells.fill_null(written[fields[0]]).gather(faulty)
    checking.problems.rejected[table].update(map(plain_text, codes.drop_nulls().unique()))

    reading = Reading(sheet.without(dropped), cells.filter(~dropped), table, fields, bound)
    refused = contradicted(reading, checking)
    checking.problems.rejected[table].update(reading.plain.to_series().filter(refused).drop_nulls())
    reading = replace(reading, sheet=reading.sheet.without(refused), plain=reading.plain.filter(~refused))
    check_twins(reading, checking)
    return replace(reading.sheet, cells=reading.plain)


def _has_own_fault(
    at_fault: Mapping[str, pl.Series], written: Mapping[Field, pl.Series], read: Mapping[Field, Plain]
) -> pl.Series:
    """A row that only refers to a refused one is no problem of its own, and must not crowd out those that are."""
    own = {}
    for field, plain in read.items():
        blamed = [cell for cell, cause in plain.faults.items() if cause == BLAMED]
        own[field.header] = at_fault[field.header] & ~written[field].is_in(blamed).fill_null(False)
    return pl.DataFrame(own).select(pl.any_horizontal(pl.all())).to_series()


def shown_header(sheet: Sheet, header: str) -> str:
    return quoted(sheet.written.get(header, header))[1:-1]


def _read(
    sheet: Sheet, table: str, bound: Mapping[Field, str], checking: Checking
) -> tuple[dict[Field, pl.Series], dict[Field, Plain]]:
    """Each column's cells as written, by which its faults are listed, and as read."""
    references = {field: field.column.table for field in bound if isinstance(field.column, Reference)}
    snapshot = Snapshot.latest() if references else None
    known = {field: snapshot.subjects(other) for field, other in references.items() if snapshot}
    written = {field: sheet.cells[header] for field, header in bound.items()}
    for field, cells in written.items():
        if not field.required:
            nothing = cells.str.contains(NOTHING) & ~cells.is_in(list(known.get(field, ())))
            written[field] = pl.select(pl.when(~nothing).then(cells)).to_series()
            if nothing.any():
                names = {"column": shown_header(sheet, bound[field]), "value": quoted(cells.filter(nothing)[0])}
                warning = _("%(file)s: %(value)s in the column %(column)s was read as an empty cell.")
                checking.warnings.append(warning % {"file": sheet.label, **names})

    columns, settings = list(written.items()), table == ParameterSet.table
    if settings:
        name, value = (field for field in bound if field.required)
        written[name] = own_names(written[name])
        columns += values_by_parameter(written[name], written[value])
    headers = [sheet.written.get(header, header) for header in bound.values()]
    forms = forms_of(columns, headers, checking.options, comma_separated=sheet.comma_separated)

    read, key = {}, next(iter(bound))
    for field, cells in written.items():
        if field in references:
            blamed = checking.problems.rejected[references[field]]
            read[field] = _references(field, cells, forms, known[field], references[field], blamed)
        else:
            read[field] = plain_cells(field, cells, forms, scale(sheet, field, bound[field]) or Decimal(1))
    if isinstance(checking, Loading) and isinstance(key.column, Code) and key not in references:
        read[key] = _with_their_zeros(written[key], read[key], Snapshot.latest().subjects(table))
    if settings:
        read[value], written[value] = plain_values(written[name], written[value], forms)
    return written, read


def _references(
    field: Field, cells: pl.Series, forms: Forms, known: frozenset[str], table: str, blamed: set[str]
) -> Plain:
    plain, codes = plain_cells(field, cells, forms, known=known), Codes(known)
    numbers = {cell: codes.find(cell) for cell in cells.drop_nulls().unique() if cell not in plain.faults}
    meant = {cell: codes.codes[number] for cell, number in numbers.items() if number is not None}
    doubts = {cell: doubt for cell in numbers if (doubt := codes.doubt(cell))}
    read = cells.replace_strict(meant | dict.fromkeys(doubts), default=plain.cells, return_dtype=pl.String)
    plain = Plain(read, plain.faults | doubts)
    found = plain.cells.is_in(list(known))
    unknown = pl.DataFrame({"cell": cells, "code": plain.cells}).filter(~found).unique()
    faults = {cell: BLAMED if code in blamed else unknown_code(code, table) for cell, code in unknown.iter_rows()}
    return Plain(pl.select(pl.when(found).then(plain.cells)).to_series(), plain.faults | faults)


def _with_their_zeros(cells: pl.Series, plain: Plain, stored: frozenset[str]) -> Plain:
    """A payment 000123 that came back from a spreadsheet as 123 would be recorded twice."""
    given = set(plain.cells.drop_nulls())
    lost = {as_a_number(code): code for code in sorted(stored - given)}
    cause = _("%(value)s may be the recorded %(code)s without its zeros; write that, as text, or use another code")
    faults = {
        cell: cause % {"value": quoted(code), "code": quoted(lost[code])}
        for cell, code in zip(cells, plain.cells, strict=True)
        if code in lost and code not in stored
    }
    return Plain(pl.select(pl.when(~cells.is_in(list(faults))).then(plain.cells)).to_series(), plain.faults | faults)


def key_values(fields: Sequence[Field], texts: Sequence[str]) -> list[Any]:
    """A key as a person typed it. Its optional last parts may be left out."""
    given = [text.strip() for text in (*texts, *[""] * (len(fields) - len(texts)))]
    if len(given) > len(fields) or any(field.required and not text for field, text in zip(fields, given, strict=True)):
        raise BadValue(_("its key is %(columns)s") % {"columns": ",".join(field.header for field in fields)})
    return [field.column.parse(text) if text else None for field, text in zip(fields, given, strict=True)]
