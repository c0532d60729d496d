"""Rows among the data that are not data: repeated headers, footnotes and totals."""

import re
from collections.abc import Sequence

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.vocabulary import is_time_header

TOTAL = r"(?i)^[\s*]*(?:(?:sub|gran |grand )?-?\s?total(?:es|s)?|sumas?|sum)(?:$|[\s:(])|\s(?:sub)?total:?$"
FOOTNOTE = (
    r"(?i)^(?:\*+\s?\S+\s|#\s|\(?[0-9a-z]\)\s|[0-9]/\s|(?:fuentes?|notas?|sources?|notes?|obs|observaci[oó]n(?:es)?)"
    r"(?:\s?[0-9]*\s?:|\.\s)|(?:elaborado|preparado|generado|revisado|impreso|exportado|prepared|generated|printed"
    r"|exported)[\s:]|(?:p[aá]gina|page) [0-9]|fin del? (?:reporte|informe|archivo)|end of (?:report|file)|[-=_*]{3,}$)"
)
# More words than a code has.
SENTENCE_WORDS = 7
LABEL_COLUMNS = 3
MOST_NAMED = 10


def footnotes(cells: pl.DataFrame, rows: pl.Series, split: pl.Series, first: int) -> pl.Series:
    """A row of one cell, which is marked as a note or is prose below the table. A lone code is a row with gaps.

    `split` marks rows with the wrong number of cells, since an unquoted note falls apart at its commas.
    Prose counts only up to the table's `first` column: further right, it is a name that has lost its code.
    """
    if sum(not column.has_nulls() for column in cells) > 1 and not split.any():
        return split
    text, filled = pl.coalesce(pl.all()), pl.sum_horizontal(pl.all().is_not_null())
    found = cells.select(
        text=text, filled=filled, left=pl.any_horizontal(pl.nth(range(first + 1)).is_not_null())
    ).with_columns(row=rows, split=split)
    text, lone = pl.col("text"), pl.col("filled") == 1
    below = lone.cum_min(reverse=True)
    apart = ((pl.col("row").diff() > 1).fill_null(False) & below).cum_max()
    words = text.str.count_matches(r"\S+")
    prose = below & ((words >= SENTENCE_WORDS) | (apart & (words > 2)) | text.str.contains(r"\p{L}: "))
    marked = text.str.contains(FOOTNOTE) & (lone | pl.col("split"))
    return found.select(marked | (prose & pl.col("left") & ~text.str.contains(r"[;\t|]"))).to_series()


def has_total_label(cells: pl.DataFrame) -> pl.Series:
    return cells.select(pl.any_horizontal(pl.all().str.contains(TOTAL)).fill_null(False)).to_series()


def time_columns(cells: pl.DataFrame) -> list[str]:
    """Those of a meter file's first columns that say when."""
    return [
        column.name
        for column in cells[:, : LABEL_COLUMNS * 2]
        if is_time_header(column.name) or re.match(r"[0-9]+(?:[-/][0-9]+[-/]|:)[0-9]", column.first() or "")  # type: ignore[arg-type]
    ]


def timeless_totals(cells: pl.DataFrame, times: Sequence[str]) -> pl.Series:
    """A meter file's totals. A row that has its time is a reading, though its point be called TOTAL."""
    found = pl.repeat(False, len(cells), eager=True)
    if not times:
        return found
    # Comparisons that cost little, so that the pattern meets only a few of a million rows.
    when = pl.col(times)
    unusual = pl.any_horizontal(when.is_null() | (when < "0") | (when > ":") | when.str.ends_with("l"))
    suspects = cells.select(unusual).to_series().arg_true()
    rows = cells[suspects]
    timeless = rows.select(pl.any_horizontal(when.is_null())).to_series()
    totals = has_total_label(rows.select(times)) | (timeless & has_total_label(rows[:, :LABEL_COLUMNS]))
    return found.scatter(suspects.filter(totals), True)


def passed_over(label: str, rows: Sequence[int] | pl.Series, what: str) -> str:
    named = ", ".join(map(str, rows[:MOST_NAMED])) + ("…" if len(rows) > MOST_NAMED else "")
    return _("%(file)s: these rows were taken for %(what)s, and not read: %(rows)s.") % {
        "file": label,
        "what": what,
        "rows": named,
    }
