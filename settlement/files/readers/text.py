"""A delimited text file as a grid, in slices."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from pathlib import PurePath

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.problems import MOST_SHOWN, Problems
from settlement.files.readers import faults
from settlement.files.readers.cleaning import filled_rows
from settlement.files.readers.delimiter import declared_delimiter, delimiter_of
from settlement.files.readers.encoding import encoding_of, lines_in, utf8_pieces
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.grid import Grid
from settlement.files.readers.records import records_of
from settlement.files.readers.upload import Upload
from settlement.register.columns import quoted
from settlement.reports.report import marked

SLICE = 8 * 2**20
MARKUP = re.compile(rb"\s*(?:<(?:!doctype|\?xml|!--|html|head|body|meta|style|table|div)|mime-version:)", re.IGNORECASE)


def text_grids(upload: Upload, given_encoding: str | None, problems: Problems) -> list[Grid]:
    if len(upload.content) > faults.MOST_ROWS and sum(map(lines_in, upload.pieces())) > faults.MOST_ROWS:
        raise Unreadable(
            _("the file is over the limit of %(most)s rows, counting the blank ones; split it")
            % {"most": marked(f"{faults.MOST_ROWS:,}")}
        )
    encoding = encoding_of(upload, given_encoding)
    slices = _slices(upload, encoding)
    if (first := next(slices, None)) is None:
        return []
    if len(upload.content) <= SLICE:
        # Going to the end finds a quotation mark left open.
        return [first, *slices]

    # The first pass goes on from here; a later one starts again, and does not repeat the problems.
    begun, width = [slices], first.cells.width
    report = cache(lambda row, cause: problems.add(upload.name, row, None, cause))

    def more() -> Iterator[Grid]:
        try:
            for grid in begun.pop() if begun else islice(_slices(upload, encoding), 1, None):
                if (fitted := _fitted(grid, width, report)).cells.height:
                    yield fitted
        except Unreadable as unreadable:
            report(unreadable.row, unreadable.cause)

    return [replace(first, more=more)]


def _slices(upload: Upload, encoding: str) -> Iterator[Grid]:
    pieces = _with_plain_line_ends(utf8_pieces(upload, encoding, SLICE))
    start = next(pieces).removeprefix("\ufeff".encode())
    first_row = 1
    while not start.strip(b"\n") and (following := next(pieces, None)) is not None:
        first_row, start = first_row + len(start), following
    if MARKUP.match(start):
        raise faults.not_a_table(_("a web page or XML"))
    delimiter, start = declared_delimiter(start)
    delimiter = delimiter or delimiter_of(start)
    for records in records_of(chain([start], pieces), delimiter, first_row):
        cells, rows, widths = records.cells, records.rows, records.widths
        if (filled := filled_rows(cells)) is not None:
            cells, rows, widths = cells.filter(filled), rows.filter(filled), widths.filter(filled)
        if cells.height:
            yield Grid(upload, upload.name, PurePath(upload.name).stem, cells, rows, widths, delimiter == ",")


def _with_plain_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Each line ends in LF, the last one too, and the Ctrl-Z or padding that old systems put after it is gone."""
    piece = next(pieces, b"")
    for following in pieces:
        if piece.endswith(b"\r"):
            piece, following = piece[:-1], b"\r" + following
        yield _with_lf(piece)
        piece = following
    yield _with_lf(piece.rstrip(b"\r\n").rstrip(b"\x1a\0") + b"\n")


def _with_lf(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _fitted(grid: Grid, width: int, report: Callable[[int, str], None]) -> Grid:
    """With the columns of the first slice. A row that has more is past any header, so it is reported and left out."""
    cells, found = grid.cells, grid.cells.width
    if found <= width:
        empty = (pl.lit(None, pl.String).alias(str(index)) for index in range(found, width))
        return replace(grid, cells=cells.with_columns(empty))
    beyond = cells.select(pl.coalesce(cells.columns[width:])).to_series()
    fits = beyond.is_null()
    for row, value in zip(grid.rows.filter(~fits).head(MOST_SHOWN), beyond.drop_nulls(), strict=False):
        report(row, _("%(value)s stands under no header") % {"value": quoted(value)})
    widths = None if grid.widths is None else grid.widths.filter(fits)
    return replace(grid, cells=cells[:, :width].filter(fits), rows=grid.rows.filter(fits), widths=widths)
