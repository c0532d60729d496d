"""Finding the header among a grid's first rows."""

import re
from collections.abc import Collection, Sequence
from statistics import median_low

from settlement.files.numbers import NATIVE
from settlement.files.units import UNIT_HEADERS, UNIT_WORDS
from settlement.files.vocabulary import bare, is_header_word, words_of
from settlement.register.spelling import slug

Cells = Sequence[str | None]

ROWS_SEARCHED = 40
DATE_FORM = re.compile(r"(?i)(?:dd|mm|aaaa|yyyy|aa|yy|hh|ss)(?:[-/:. ](?:dd|mmm?|aaaa|yyyy|aa|yy|hh|ss))+")
FIGURE = re.compile(rf"{NATIVE}|[-+(]?(?:B/\.? ?|\$ ?)?[0-9][0-9 .,:/T)-]*$")


def header_index(rows: Sequence[Cells], renamed: Collection[str]) -> int:
    """The row that names most columns, among those about as wide as the table; the first, where they tie."""
    widths = [sum(map(bool, row)) for row in rows]
    usual = median_low([width for width in widths if width > 1][-10:] or [1])

    def merit(index: int) -> tuple[bool, int, int]:
        cells = {cell for cell in rows[index] if cell}
        # `Fecha:` labels the cell beside it, in a title.
        named = [cell for cell in cells if not FIGURE.match(cell) and not cell.endswith(":")]
        known = sum(is_header_word(cell) or slug(cell) in renamed for cell in named)
        if known > 1 and units_row(rows[index]):
            # `Unidad,MWh` is a label under the header, if any row above it can be one.
            known = 1
        return widths[index] > 1 and widths[index] * 2 > usual, known, min(widths[index], usual)

    return max(range(min(len(rows), ROWS_SEARCHED)), key=merit)


def units_row(row: Cells) -> list[str] | None:
    """What a second header line adds to each header; None unless it has only units, date forms and labels."""
    added = []
    for cell in (cell or "" for cell in row):
        text, words = cell.strip("()[]"), set(words_of(cell))
        if words and (words <= UNIT_WORDS or DATE_FORM.fullmatch(text)):
            added.append(text)
        elif not cell or bare(cell) in UNIT_HEADERS or (cell[0] in "([" and not re.search("[0-9]", cell)):
            # Any other remark is kept too, so that an unknown unit is not lost.
            added.append("" if bare(cell) in UNIT_HEADERS else text)
        else:
            return None
    return added


def looks_like(row: Cells, body: Sequence[Cells]) -> bool:
    """Whether a row above the header has the shape of one below it, as when sorting has moved the header down."""
    if sum(map(bool, row)) < 2 or any(cell and cell.endswith(":") for cell in row):
        return False
    shape = _shape(row)
    return (True in shape or shape.count(False) > 2) and any(shape == _shape(other) for other in body)


def opens_a_table(above: Sequence[Cells]) -> bool:
    """Whether these rows, which would pass for a title, start with a header and a row of their own."""
    names = [cell for cell in above[0] if cell]
    if len(above) < 2 or len(names) < 2 or sum(map(bool, above[1])) < 2:
        return False
    return all(is_header_word(name) and not name.endswith(":") for name in names)


def _shape(row: Cells) -> list[bool | None]:
    return [bool(FIGURE.match(cell)) if cell else None for cell in row]


def plain_text(cell: str) -> str:
    """A workbook's number as it shows: 101, not 101.0."""
    return cell.removeprefix(NATIVE).removesuffix(".0") if cell.startswith(NATIVE) else cell
