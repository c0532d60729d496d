"""A sheet's cells as text that still tells a number from text that looks like one."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

import polars as pl

from settlement.files.numbers import NATIVE
from settlement.files.readers.cleaning import cleaned
from settlement.files.readers.survey import Survey

if TYPE_CHECKING:
    from fastexcel import ExcelReader

# As Excel shows a date that cannot be.
NO_DATE = "#####"

Kind = Literal["string", "float", "boolean", "duration"]
READINGS: dict[Kind, pl.DataType] = {
    "string": pl.String(),
    "float": pl.Float64(),
    "boolean": pl.Boolean(),
    "duration": pl.Duration("ms"),
}


def sheet_cells(book: "ExcelReader", index: int, survey: Survey) -> pl.DataFrame:
    """Every row from the first, blank or not, and every column from A."""
    # The library gives a column one type, so a cell's own type shows in which readings it survives.
    text, number, truth, span = (_read(book, index, kind, survey) for kind in READINGS)
    cells = cleaned(text.to_frame("text")).to_series()

    is_number = truth.is_not_null() & ~text.is_in(["true", "false"])
    if is_number.any():
        cells = cells.scatter(is_number.arg_true(), NATIVE + _digits(number.filter(is_number)))
    if percentages := [at for row, column in survey.percentages if is_number[at := column * survey.height + row]]:
        cells = cells.scatter(percentages, NATIVE + _digits(number[percentages] * 100) + "%")
    if (is_moment := span.is_not_null()).any():
        cells = cells.scatter(is_moment.arg_true(), _moments(text.filter(is_moment), span.filter(is_moment)))
    if known := survey.moments | survey.errors:
        places = [column * survey.height + row for row, column in known]
        cells = cells.scatter(places, list(known.values()))
    return pl.DataFrame({str(at): cells.slice(at * survey.height, survey.height) for at in range(survey.width)})


def _read(book: "ExcelReader", index: int, kind: Kind, survey: Survey) -> pl.Series:
    """The whole sheet as one series, column after column."""
    sheet = book.load_sheet(index, header_row=None, skip_rows=0, dtypes=kind)
    frame = sheet.to_polars()
    if frame.height > survey.height:
        raise ValueError("the library found cells that the survey did not")
    empty = pl.Series(dtype=READINGS[kind]).extend_constant(None, survey.height)
    columns = [empty] * survey.width
    for column, values in zip(sheet.selected_columns, frame, strict=True):
        columns[column.absolute_index] = values.extend_constant(None, survey.height - len(values))
    return pl.concat(columns, rechunk=True)


def _digits(numbers: pl.Series) -> pl.Series:
    """The 15 digits that Excel keeps, which sheds the noise of 0.1 + 0.2."""
    texts = (numbers + 0.0).cast(pl.String).str.strip_suffix(".0").replace("-0", "0")
    if (noisy := (texts.str.len_bytes() > 15) | texts.str.contains("e", literal=True)).any():
        texts = texts.scatter(noisy.arg_true(), [f"{Decimal(f'{number:.15g}'):f}" for number in numbers.filter(noisy)])
    return texts


def moment_text(seconds: float, day_zero: datetime) -> str:
    """One cell by the rule of `_moments`, from the seconds since the workbook's day zero."""
    try:
        whole = int((seconds + 0.5) // 1)
        if whole > timedelta(days=1).total_seconds():
            return str(day_zero + timedelta(seconds=whole)).removesuffix(" 00:00:00")
    except (OverflowError, ValueError):
        return NO_DATE
    return NO_DATE if whole < 0 else f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def _moments(texts: pl.Series, spans: pl.Series) -> pl.Series:
    """To the second. A span is the cell's bare serial, so up to one day it is a time with no date."""
    moment = pl.col("text").str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="ms", strict=False).dt.round("1s")
    seconds = (pl.col("span").dt.total_milliseconds() + 500) // 1000
    clock = [part.cast(pl.String).str.zfill(2) for part in (seconds // 3600, seconds // 60 % 60, seconds % 60)]
    written = (
        pl.when(seconds < 0)
        .then(None)
        .when(seconds <= timedelta(days=1).total_seconds())
        .then(pl.concat_str(clock, separator=":"))
        .otherwise(moment.dt.to_string("%Y-%m-%d %H:%M:%S").str.strip_suffix(" 00:00:00"))
    )
    return pl.DataFrame({"text": texts, "span": spans}).select(written.fill_null(NO_DATE)).to_series()
