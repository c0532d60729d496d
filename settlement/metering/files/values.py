"""The value cells of a meter file as numbers. Millions are plain, and only the others are read with care."""

import polars as pl

from settlement.files.numbers import NATIVE, DecimalMark, decimal_mark, plain_numbers

# Enough cells that one odd one cannot decide.
SAMPLE = 20_000


def mark_shown(texts: pl.Series) -> DecimalMark | None:
    """The first cells that show a mark decide it. Any later cell that does not fit it is refused."""
    for part in (texts[:SAMPLE], texts[SAMPLE:]):
        if mark := decimal_mark([part.filter(part.str.contains_any([".", ","]))], comma_separated=False):
            return mark
    return None


def numbers(texts: pl.Series, mark: DecimalMark | None) -> pl.Series:
    """Null where a cell is no number with that mark."""
    text = pl.col("text")
    plain = {
        DecimalMark.POINT: text,
        DecimalMark.COMMA: pl.when(~text.str.contains(".", literal=True)).then(
            text.str.replace(",", ".", literal=True)
        ),
        None: pl.when(~text.str.contains(".", literal=True)).then(text),
    }[mark]
    if texts.str.starts_with(NATIVE).any():
        plain = pl.when(text.str.starts_with(NATIVE)).then(text.str.strip_prefix(NATIVE)).otherwise(plain)
    values = texts.to_frame("text").select(plain.cast(pl.Float64, strict=False)).to_series()
    # The cast also takes `nan` and `inf`.
    odd = (~values.is_finite().fill_null(False)).arg_true()
    if len(odd):
        values = values.scatter(odd, plain_numbers(texts.gather(odd), mark).cast(pl.Float64))
    return values


def are_numbers(texts: pl.Series) -> pl.Series:
    point, comma = (plain_numbers(texts, mark).is_not_null() for mark in DecimalMark)
    return point | comma
