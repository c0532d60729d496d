"""Telling a table's total rows. Only a row that could not be loaded is asked, so a real one never vanishes."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import polars as pl

from settlement.files.asides import TOTAL, has_total_label
from settlement.files.header_row import FIGURE, plain_text
from settlement.files.sheets import Sheet
from settlement.register.columns import CalendarMonth, Day, Number, Reference, Year
from settlement.register.rows import Field


def total_rows(sheet: Sheet, bound: Mapping[Field, str], plain: pl.DataFrame, unsound: pl.Series) -> list[int]:
    """`plain` has each column's cells as they were read, null where they could not be."""
    found = _count_row(sheet, bound)
    if not unsound.any():
        return found
    suspects = unsound.arg_true()
    labelled = suspects.filter(has_total_label(sheet.cells[suspects])).to_list()
    numbers = [field.header for field in bound if isinstance(field.column, Number)]
    figures = plain.select(pl.col(numbers).cast(pl.Float64)) if numbers else pl.DataFrame()
    sums = {column.name: (column.fill_null(0) * ~unsound).cum_sum() for column in figures}
    last = len(unsound) - 1
    # A sum with no label is believed only at the foot of the table.
    unlabelled = [last] if unsound[last] and last > 1 and last not in labelled else []
    previous = None
    for index in [*labelled, *unlabelled]:
        adds_up = any(_sums_match(plain[index, name], running, index, previous) for name, running in sums.items())
        cells, read = sheet.cells.row(index, named=True), plain.row(index, named=True)
        if _is_total(cells, read, bound, adds_up=adds_up, labelled=index not in unlabelled):
            found.append(index)
            previous = index
    return sorted(set(found))


def _is_total(
    cells: Mapping[str, str | None],
    read: Mapping[str, str | None],
    bound: Mapping[Field, str],
    *,
    adds_up: bool,
    labelled: bool,
) -> bool:
    filled = {field: text for field, header in bound.items() if (text := cells[header])}
    labels = [field for field, text in filled.items() if _is_label(text)]
    naming = [
        field
        for field in filled
        if field not in labels and read[field.header] and not isinstance(field.column, Number | Year | CalendarMonth)
    ]
    if not labelled:
        return adds_up and all(isinstance(field.column, Number) for field in filled)
    if any(isinstance(field.column, Day) for field in naming):
        return False
    if adds_up:
        return True
    complete = all(field in filled for field in bound if field.required)
    registered = any(isinstance(field.column, Reference) and read[field.header] for field in labels)
    return not (complete or registered or naming) and any(text and FIGURE.match(text) for text in cells.values())


def _is_label(text: str) -> bool:
    return bool(pl.Series([text]).str.contains(TOTAL)[0])


def _sums_match(text: str | None, running: pl.Series, index: int, previous: int | None) -> bool:
    """With all the rows, those above, or those since the last total, as far as the total's own digits go."""
    if text is None or not float(text):
        return False
    slack = max(0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent), abs(float(text)) * 1e-9)
    return any(abs(float(text) - each) <= slack for each in _candidates(running, index, previous))


def _candidates(running: pl.Series, index: int, previous: int | None) -> Iterator[float]:
    yield running[-1]
    yield running[index]
    if previous is not None:
        yield running[index] - running[previous]


def _count_row(sheet: Sheet, bound: Mapping[Field, str]) -> list[int]:
    """`Total,12` under twelve agents would load as an agent whose name is 12."""
    if len(sheet.cells) < 2 or any(isinstance(field.column, Number) for field in bound):
        return []
    last = len(sheet.cells) - 1
    cells = [plain_text(cell) for cell in sheet.cells.row(last) if cell]
    return [last] if len(cells) == 2 and _is_label(cells[0]) and cells[1].split()[0] == str(last) else []
