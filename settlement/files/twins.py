"""Rows that would be read as one, though the file tells them apart by something that is not read."""

import polars as pl
from django.utils.translation import gettext as _

from settlement.files import telltales as tell
from settlement.files.header_row import plain_text
from settlement.files.options import Checking
from settlement.files.problems import MOST_SHOWN
from settlement.files.unread import PAYMENTS, Reading
from settlement.files.vocabulary import words_of
from settlement.register.columns import Day, Number, quoted

# No header has a line break, so these cannot collide with one.
READ, FILE, ROW = "\nread", "\nfile", "\nrow"


def check_twins(reading: Reading, checking: Checking) -> None:
    """Two transfers with one reference are two sums. An agent listed once for each of its plants is one agent."""
    if not reading.figures:
        return
    sheet, earlier = reading.sheet, checking.rows_read.setdefault(reading.table, [])
    marks = pl.DataFrame({READ: _as_read(reading), ROW: sheet.rows, **reading.unread, **_times_of_day(reading)})
    earlier.append(marks.with_columns(pl.lit(sheet.label).alias(FILE)))
    first, twins = dict[str, dict[str, str]](), pl.concat(earlier, how="diagonal").filter(pl.col(READ).is_duplicated())
    for row in twins.iter_rows(named=True):
        other = first.setdefault(row[READ], row)
        if other is row or row[FILE] != sheet.label or not (header := _difference(other, row)):
            continue
        cause = ""
        if len(checking.problems.listed) < MOST_SHOWN:
            cause = _(
                "the row would be taken for row %(row)d of %(file)s, but has %(value)s here and that one has %(other)s"
            ) % {
                "row": other[ROW],
                "file": other[FILE],
                "value": quoted(plain_text(row[header] or "")),
                "other": quoted(plain_text(other[header] or "")),
            }
            cause += f"; {_way_out(reading)}"
        checking.problems.add(sheet.label, row[ROW], quoted(header)[1:-1], cause)


def _as_read(reading: Reading) -> pl.Series:
    """Each row as one text, in which 5 and 5.0 are the same, as are an empty column and an absent one."""
    parts = [
        pl.lit("")
        if field not in reading.bound
        else pl.col(field.header).cast(pl.Float64 if isinstance(field.column, Number) else pl.String).cast(pl.String)
        for field in reading.fields
    ]
    return reading.plain.select(pl.concat_str([part.fill_null("") for part in parts], separator="\n")).to_series()


def _times_of_day(reading: Reading) -> dict[str, pl.Series]:
    """A date's time is not read either. Midnight is how a spreadsheet writes none."""
    dates = [header for field, header in reading.bound.items() if isinstance(field.column, Day)]
    clock = r"([0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)"
    times = {header: reading.sheet.cells[header].str.extract(clock) for header in dates}
    return {header: found.replace(["00:00", "00:00:00", "0:00"], None) for header, found in times.items()}


def _difference(one: dict[str, str], other: dict[str, str]) -> str | None:
    """Two files may overlap: each numbers its own rows, and may lack a column or a cell that the other has."""
    for header in (header for header in one if header not in (READ, FILE, ROW)):
        cells = [plain_text(row[header] or "") for row in (one, other)]
        overlap = one[FILE] != other[FILE] and (
            not all(cells) or tell.ROW_NUMBER_HEADER.fullmatch(" ".join(words_of(header)) or "n")
        )
        if cells[0] != cells[1] and not overlap:
            return header
    return None


def _way_out(reading: Reading) -> str:
    if reading.table == PAYMENTS:
        return _("give each payment its own reference, or record the bank's statement with `peaje bank import`")
    if reading.is_movement:
        return _("give each its own reference, or take one out")
    return _("make one row of the two, or take one out")
