"""What a cell's text loses on the way in: nothing that its writer could see."""

import polars as pl

from settlement.files.numbers import NATIVE

# Soft hyphens, zero-width spaces, marks of writing direction, and byte-order marks left by joining files.
INVISIBLE = "[\u00ad\u200b-\u200f\u202a\u202c\u2060\ufeff]"
ODD_SPACES = "[\u00a0\u2000-\u200a\u202f\u205f\u3000]"


def cleaned(cells: pl.DataFrame) -> pl.DataFrame:
    suspect = cells.select(pl.all().str.contains("^[ =]|[^ -~]| $|^$").any()).row(0)
    return cells.with_columns(
        _cleaned(pl.col(name)).alias(name) for name, needed in zip(cells.columns, suspect, strict=True) if needed
    )


def _cleaned(text: pl.Expr) -> pl.Expr:
    return (
        text.str.replace_all(INVISIBLE, "")
        .str.replace_all(ODD_SPACES, " ")
        # Text must not pass for a workbook's number.
        .str.replace_all(NATIVE, "\ufffd", literal=True)
        .str.normalize("NFC")
        # How some systems keep Excel from dropping the zeros of 007.
        .str.replace('^="([^"]*)"$', "${1}")
        .str.strip_chars()
        .replace("", None)
    )


def filled_rows(cells: pl.DataFrame) -> pl.Series | None:
    """Which rows are not blank; None if none is."""
    if any(not column.has_nulls() for column in cells):
        return None
    return cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
