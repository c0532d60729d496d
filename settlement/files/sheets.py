"""From a grid to a sheet: its header is found, and what is not data is set aside. No cell is read for its meaning."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl
from django.utils.translation import gettext as _

from settlement.files import asides
from settlement.files.header_row import (
    FIGURE,
    ROWS_SEARCHED,
    header_index,
    looks_like,
    opens_a_table,
    plain_text,
    units_row,
)
from settlement.files.options import Checking
from settlement.files.problems import MOST_SHOWN
from settlement.files.readers import Grid, Upload, grids_of
from settlement.files.vocabulary import names_a_table, names_notes
from settlement.register.columns import quoted
from settlement.register.spelling import slug


@dataclass(frozen=True, eq=False)
class Sheet:
    """`cells` has a text column for each header, null where a cell is empty; `rows` numbers them as the file does.

    Headers are as written, except that `--column` has renamed them; `written` gives the file's own for those.
    `title` is the text above the header, a line for each row.

    A large file comes in slices. This sheet is then the first, and `more()` yields the others, with the same headers,
    each parsed when it is asked for. Whoever reads `cells` must read `more()` too, or use `slices()` or `whole()`.
    """

    upload: Upload
    label: str
    name: str
    header_row: int
    cells: pl.DataFrame
    rows: pl.Series
    comma_separated: bool = False
    title: str = ""
    written: Mapping[str, str] = field(default_factory=dict)
    more: Callable[[], Iterator["Sheet"]] = lambda: iter(())
    # The filled columns that have no header, by their number, beside a column `row`.
    unnamed: tuple[pl.DataFrame, ...] = ()

    @property
    def headers(self) -> list[str]:
        return self.cells.columns

    def slices(self) -> Iterator["Sheet"]:
        yield self
        yield from self.more()

    def whole(self) -> "Sheet":
        slices = list(self.slices())
        cells, rows = pl.concat([each.cells for each in slices]), pl.concat([each.rows for each in slices])
        unnamed = tuple(part for each in slices for part in each.unnamed)
        return replace(self, cells=cells, rows=rows, more=lambda: iter(()), unnamed=unnamed)

    def unnamed_cells(self) -> dict[str, pl.Series]:
        if not self.unnamed:
            return {}
        found = self.rows.to_frame("row").join(
            pl.concat(self.unnamed, how="diagonal"), on="row", how="left", maintain_order="left"
        )
        return found.drop("row").to_dict()

    def without(self, dropped: pl.Series) -> "Sheet":
        return replace(self, cells=self.cells.filter(~dropped), rows=self.rows.filter(~dropped))


def sheets_of(uploads: Sequence[Upload], checking: Checking) -> list[Sheet]:
    sheets = [sheet for upload in uploads for sheet in _sheets_of(upload, checking)]
    headers = {slug(sheet.written.get(header, header)) for sheet in sheets for header in sheet.headers}
    for header, _column in checking.options.columns:
        if sheets and slug(header) not in headers:
            cause = _("--column names %(value)s, which is no header here") % {"value": quoted(header)}
            checking.problems.add(sheets[0].label, sheets[0].header_row, None, cause)
    return sheets


def _sheets_of(upload: Upload, checking: Checking) -> list[Sheet]:
    grids, sheets = grids_of(upload, checking.options, checking.problems, checking.warnings), []
    notes = [grid for grid in grids if _is_notes(grid)] if len(grids) > 1 else []
    if notes == grids != []:
        checking.problems.add(upload.name, None, None, _("no sheet of the workbook holds a table"))
    for grid in grids:
        if grid in notes:
            checking.warnings.append(_("%(file)s was taken for notes, and not read.") % {"file": grid.label})
        elif sheet := _sheet(grid, checking):
            sheets.append(sheet)
    return sheets


def without_totals(sheet: Sheet, checking: Checking) -> Sheet:
    """For meter files. The other tables know their own columns, and tell their totals by them."""
    times = asides.time_columns(sheet.cells)

    def cleaned(part: Sheet) -> Sheet:
        if not (totals := asides.timeless_totals(part.cells, times)).any():
            return part
        checking.warnings.append(asides.passed_over(part.label, part.rows.filter(totals), _("totals")))
        return part.without(totals)

    return replace(cleaned(sheet), more=lambda: map(cleaned, sheet.more()))


def _is_notes(grid: Grid) -> bool:
    if names_notes(grid.name) or names_a_table(grid.name):
        return names_notes(grid.name)
    rows = [[cell for cell in row if cell] for row in grid.cells.head(ROWS_SEARCHED * 5).rows()]
    tabular = sum(len(row) > 1 and not row[0].endswith(":") for row in rows)
    return tabular < 2 and sum(bool(FIGURE.match(cell)) for row in rows for cell in row) < 3


def _sheet(grid: Grid, checking: Checking) -> Sheet | None:
    problems, renames = checking.problems, {slug(header): column for header, column in checking.options.columns}
    top = grid.cells.head(ROWS_SEARCHED + 10).rows()
    index = header_index(top, renames)
    header_row, first, before = grid.rows[index], index + 1, len(problems)
    written = [" ".join(plain_text(cell or "").split()) for cell in top[index]]
    if first < len(top) and (units := units_row(top[first])):
        written = [f"{h} ({u})" if h and u else h for h, u in zip(written, units, strict=True)]
        first += 1
    headers = [header and renames.get(slug(header), header) for header in written]

    if sum(map(bool, headers)) == 1:
        cause = _("%(value)s is not a header; a row near the top must name the columns")
        problems.add(grid.label, header_row, None, cause % {"value": quoted("".join(written))})
    for repeated in sorted(header for header, count in Counter(headers).items() if header and count > 1):
        problems.add(grid.label, header_row, repeated, _("this header is there twice"))
    for above in range(index):
        if looks_like(top[above], top[first:]):
            problems.add(grid.label, grid.rows[above], None, _("the row looks like data, but is above the header"))
        elif opens_a_table(top[above:index]):
            problems.add(grid.label, grid.rows[above], None, _("another table starts here; give each its own sheet"))
    if len(problems) > before:
        return None

    title = "\n".join(" ".join(plain_text(cell) for cell in row if cell) for row in top[:index])
    if title:
        checking.warnings.append(asides.passed_over(grid.label, grid.rows[:index], _("a title")))
    renamed = {new: old for new, old in zip(headers, written, strict=True) if new != old}
    blank = Sheet(
        grid.upload, grid.label, grid.name, header_row, pl.DataFrame(), grid.rows, grid.comma_separated, title, renamed
    )
    body = _Body(blank, headers, top[index:first], None if grid.widths is None else grid.widths[index], checking)
    return replace(body.of(grid, first), more=lambda: map(body.of, grid.more()))


@dataclass
class _Body:
    """The rows under one header, slice by slice."""

    blank: Sheet
    headers: Sequence[str]
    header_lines: Sequence[Sequence[str | None]]
    width: int | None
    checking: Checking
    # A second pass over the slices must not report their faults again.
    reported_to: int = 0

    def of(self, grid: Grid, first: int = 0) -> Sheet:
        cells, rows = grid.cells[first:], grid.rows[first:]
        repeats = self._repeated_headers(cells)
        widths = pl.zeros(len(cells), pl.Int64, eager=True) if grid.widths is None else grid.widths[first:]
        split = (widths != (self.width or 0)) & grid.comma_separated
        notes = asides.footnotes(cells, rows, split, [bool(h) for h in self.headers].index(True)) & ~repeats
        for found, what in ((repeats, _("the header again")), (notes, _("notes"))):
            if found.any():
                self.checking.warnings.append(asides.passed_over(grid.label, rows.filter(found), what))
        dropped = repeats | notes
        if grid.widths is not None:
            dropped |= self._misshapen(cells, rows, widths, dropped)
        if dropped.any():
            cells, rows = cells.filter(~dropped), rows.filter(~dropped)
        rows, unnamed = rows.cast(pl.Int64), self._unnamed(cells)
        named = {column: header for column, header in zip(cells.columns, self.headers, strict=False) if header}
        beside = (pl.DataFrame({"row": rows, **unnamed}),) if unnamed else ()
        return replace(self.blank, cells=cells.select(list(named)).rename(named), rows=rows, unnamed=beside)

    def _repeated_headers(self, cells: pl.DataFrame) -> pl.Series:
        """A page's title may come again with it, but is not told from data, and so is refused."""
        found = pl.repeat(False, len(cells), eager=True)
        for line in self.header_lines:
            same = [pl.col(str(index)).eq_missing(cell) for index, cell in enumerate(line) if cell]
            if cells.select(same[0].any()).item():
                found |= cells.select(pl.all_horizontal(same)).to_series()
        return found

    def _misshapen(self, cells: pl.DataFrame, rows: pl.Series, widths: pl.Series, aside: pl.Series) -> pl.Series:
        """Even an empty cell too many is refused: a comma inside a number may have pushed it there."""
        last, width = max(index for index, header in enumerate(self.headers) if header), self.width or 0
        bad = ((widths > width) | (widths <= last)) & ~aside
        if self.blank.comma_separated and last + 1 < width:
            bad |= cells[:, last + 1].str.contains(r"^[0-9]+(?:\.[0-9]+)?$").fill_null(False) & ~aside
        if not bad.any():
            return bad
        bad &= ~((widths <= last) & asides.has_total_label(cells[:, : asides.LABEL_COLUMNS]) & self._bare(cells))
        if self._ends_with_a_separator(cells, widths, aside):
            bad &= widths != width + 1
        faulty = (bad & (rows > self.reported_to)).arg_true()
        for index in faulty[:MOST_SHOWN]:
            lacking = None
            if stray := next(filter(None, cells.row(index)[last + 1 :]), None):
                cause = _("%(value)s stands under no header") % {"value": quoted(stray)}
            else:
                cause = _("the row has %(found)d cells, and the header has %(expected)d")
                cause %= {"found": widths[index], "expected": width}
                lacking = next(filter(None, self.headers[widths[index] :]), None)
            self.checking.problems.add(self.blank.label, rows[index], lacking, cause)
        self.checking.problems.unlisted += max(len(faulty) - MOST_SHOWN, 0)
        self.reported_to = max(self.reported_to, rows[-1])
        return bad

    def _ends_with_a_separator(self, cells: pl.DataFrame, widths: pl.Series, aside: pl.Series) -> bool:
        """Some programs close every row but the header with one. With commas, that cannot be told from a split."""
        width = self.width or 0
        return (
            not self.blank.comma_separated
            and bool(((widths == width + 1) | aside).all())
            and cells[:, width].null_count() == len(cells)
        )

    @staticmethod
    def _bare(cells: pl.DataFrame) -> pl.Series:
        """Rows with one cell of words at most, as a total has."""
        return cells.select(pl.sum_horizontal(pl.all().str.contains(r"\p{L}{2}")) <= 1).to_series()

    def _unnamed(self, cells: pl.DataFrame) -> dict[str, pl.Series]:
        found = {}
        for index, column in enumerate(cells):
            if not (index < len(self.headers) and self.headers[index]) and column.null_count() < len(column):
                found[str(index + 1)] = column
                self.checking.warnings.append(
                    _("%(file)s: column %(number)d has no header, and was not read.")
                    % {"file": self.blank.label, "number": index + 1}
                )
        return found
