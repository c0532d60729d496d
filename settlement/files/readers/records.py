"""Delimited UTF-8 text as rows of cells, in slices, with no loop over the rows in Python."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from settlement.files.readers import faults
from settlement.files.readers.cleaning import cleaned
from settlement.files.readers.faults import Unreadable

NEWLINE, QUOTE, SPACE = b'\n" '
# So many in a row are worth a pass to take them out.
MANY_EMPTY_LINES = 8
Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]


@dataclass(frozen=True)
class Records:
    """Consecutive rows, the blank ones too, unless `kept` says which of them are here."""

    first_row: int
    cells: pl.DataFrame
    widths: pl.Series
    kept: pl.Series | None = None

    @property
    def rows(self) -> pl.Series:
        count = self.cells.height if self.kept is None else len(self.kept)
        rows = pl.int_range(self.first_row, self.first_row + count, eager=True)
        return rows if self.kept is None else rows.filter(self.kept)


def records_of(pieces: Iterable[bytes], delimiter: str, first_row: int = 1) -> Iterator[Records]:
    """The pieces end their lines with LF, and the last one ends with a line."""
    row, rest = first_row, b""
    for piece in pieces:
        text, broken = _with_regular_quotes(rest + piece, delimiter)
        end = _end_of_whole_rows(text, broken)
        if end:
            _check_lengths(text, end, row)
            records = _parsed(text, end, delimiter, row)
            row += records.cells.height if records.kept is None else len(records.kept)
            yield records
        rest = text[end:]
        if broken is not None and not _may_close_later(text, broken):
            raise _bad_quotes(row)
        if len(rest) > faults.LONGEST_ROW:
            raise _too_long(row) if broken is None else _bad_quotes(row)
    if rest:
        raise _bad_quotes(row)


def _check_lengths(text: bytes, end: int, first_row: int) -> None:
    start = 0
    while start + faults.LONGEST_ROW < end:
        if (newline := text.rfind(b"\n", start, start + faults.LONGEST_ROW + 1)) < 0:
            raise _too_long(first_row + text.count(b"\n", 0, start))
        start = newline + 1


def _too_long(row: int) -> Unreadable:
    cause = _("the row is over the limit of %(most)d MB") % {"most": faults.LONGEST_ROW // faults.MEGABYTE}
    return Unreadable(cause, row)


def _bad_quotes(row: int) -> Unreadable:
    return Unreadable(_("the row is not valid CSV: a quotation mark opens a cell, and none closes it at its end"), row)


def _places(data: Bytes, byte: int) -> Places:
    return np.flatnonzero(data == byte)


def _with_regular_quotes(text: bytes, delimiter: str) -> tuple[bytes, int | None]:
    """The text as polars needs it, and where a quoted cell starts that does not end as one.

    Polars takes any quotation mark for the start or end of a cell, so `5" pipe` would swallow the rows after it.
    """
    if QUOTE not in text:
        return text, None
    data = np.frombuffer(b"\n" + text + b"\n", np.uint8)
    quotes = _places(data, QUOTE)
    outside = data.take(np.concatenate((quotes[::2] - 1, quotes[1::2] + 1)))
    if ((outside == NEWLINE) | (outside == QUOTE) | (outside == ord(delimiter))).all():
        if len(quotes) % 2 == 0:
            return text, None
        opening = quotes[::2]
        return text, int(opening[data[opening - 1] != QUOTE][-1]) - 1

    ends = re.escape(delimiter.encode()) + rb"\n"
    cell = rb'(?<![^%b])(?: *+("(?:[^"]++|"")*+") *+(?![^%b])|([^"%b]*+"[^%b]*+))' % (ends, ends, ends, ends)
    mended, done = bytearray(), 0
    for found in re.finditer(cell, text):
        mended += text[done : found.start()]
        if found[1] is None and found[2].lstrip(b" ").startswith(b'"'):
            return bytes(mended) + text[found.start() :], len(mended)
        if found.end() == len(text):
            # The next piece may go on with this cell.
            return bytes(mended) + found[0], len(mended)
        mended += found[1] or b'"%b"' % found[2].replace(b'"', b'""')
        done = found.end()
    return bytes(mended) + text[done:], None


def _may_close_later(text: bytes, start: int) -> bool:
    return NEWLINE not in text[start:] or bool(re.compile(rb' *"(?:[^"]++|"")*+(?:" *)?').fullmatch(text, start))


def _end_of_whole_rows(text: bytes, before: int | None) -> int:
    end = text.rfind(b"\n", 0, before) + 1
    quotes = text.count(b'"', end, before)
    while quotes % 2:
        previous = text.rfind(b"\n", 0, end - 1) + 1
        quotes += text.count(b'"', previous, end)
        end = previous
    return end


def _parsed(text: bytes, end: int, delimiter: str, first_row: int) -> Records:
    data = np.frombuffer(text, np.uint8, end)
    if (nul := text.find(b"\0", 0, end)) >= 0:
        raise Unreadable(_("the file holds bytes that are not text"), first_row + text.count(b"\n", 0, nul))
    kept = None
    if text.find(b"\n" * MANY_EMPTY_LINES, 0, end) >= 0:
        text, kept = _without_empty_lines(data)
        data = np.frombuffer(text, np.uint8)
    is_edge = data == NEWLINE
    lines = np.count_nonzero(is_edge)
    for byte in (ord(delimiter), QUOTE):
        if byte in text:
            is_edge |= data == byte
    edges = np.flatnonzero(is_edge)
    widths = _widths(data.take(edges))
    width = int(widths.max())
    if width > faults.MOST_COLUMNS or width * len(widths) > faults.MOST_CELLS:
        cause = _("the row has %(found)d cells, which is over the limit for this file") % {"found": width}
        widest = widths.argmax()
        raise Unreadable(cause, first_row + int(widest if kept is None else np.flatnonzero(kept)[widest]))
    # Polars takes the number of columns from the first line.
    header = delimiter.join(map(str, range(width))).encode() + b"\n"
    cells = pl.read_csv(b"".join((header, data.data)), separator=delimiter, infer_schema=False)
    if cells.height != len(widths):
        raise Unreadable(_("the rows from here on cannot be told apart"), first_row)
    clean = lines == cells.height and _is_clean(text, data, edges, delimiter)
    return Records(
        first_row, cells if clean else cleaned(cells), pl.Series(widths), None if kept is None else pl.Series(kept)
    )


def _without_empty_lines(data: Bytes) -> tuple[bytes, NDArray[np.bool_]]:
    """The text, and which of its rows remain; the first always does. Parsed, each would be as wide as the table."""
    ends = (data == NEWLINE) & ~np.logical_xor.accumulate(data == QUOTE)
    empty = ends & np.concatenate(([False], ends[:-1]))
    return data[~empty].tobytes(), ~empty[ends]


def _widths(marks: Bytes) -> Places:
    """From a text's delimiters, line ends and quotation marks, without what is between them."""
    if (quotes := marks == QUOTE).any():
        marks = marks[np.flatnonzero(~(quotes | np.logical_xor.accumulate(quotes)))]
    return np.diff(_places(marks, NEWLINE), prepend=-1)


def _is_clean(text: bytes, data: Bytes, edges: Places, delimiter: str) -> bool:
    """Whether no cell needs cleaning, which is far cheaper to see in the bytes than to do."""
    if not text.isascii() or any(byte in text for byte in b"\t\v\f" if byte != ord(delimiter)):
        return False
    before, after = data.take(edges - 1), data[1:].take(edges[:-1])
    if data[0] == SPACE or (before == SPACE).any() or (after == SPACE).any():
        return False
    return QUOTE not in text or not ((before == QUOTE) & (data.take(edges) == QUOTE)).any()
