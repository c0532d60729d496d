"""Numbers as people write them. The decimal mark is decided from the whole sheet, never cell by cell."""

from collections.abc import Sequence
from enum import StrEnum

import polars as pl
from django.utils.translation import gettext as _

from settlement.register.columns import NUMBER, quoted

# Starts the text of a workbook's numeric cell, which is in plain form whatever the text cells around it use.
NATIVE = "\ue000"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


CURRENCY = r"(?i)B/\.?|US\$|U\$S|USD|PAB|\$"
EXPONENT = r"(?:[eE][+-]?[0-9]{1,2})?"


def _form(mark: str, group: str) -> str:
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:{each}[0-9]{{3}})+" for each in (group, " ", "'"))
    return rf"^[+-]?(?:(?:[0-9]+|{grouped})(?:{mark}[0-9]*)?|{mark}[0-9]+){EXPONENT}$"


FORMS = {DecimalMark.POINT: _form(r"\.", ","), DecimalMark.COMMA: _form(",", r"\.")}


def _bare(cells: pl.Series) -> pl.Series:
    """Without currency signs and odd spaces, and with a plain minus in front."""
    if not cells.str.contains(r"[^0-9.,]").any():
        return cells
    return (
        cells.str.replace(CURRENCY, "")
        .str.replace_all(r"[\s\u00a0\u202f]+", " ")
        .str.replace_all("[\u2212\u2013]", "-")
        .str.replace_all("\u2019", "'")
        .str.strip_chars()
        .str.replace(r"^\( ?([^+-].*?) ?\)$", "-${1}")
        .str.replace(r"^([^+-].*?) ?-$", "-${1}")
        .str.replace(r"^([+-]) ", "${1}")
    )


def decimal_mark(columns: Sequence[pl.Series], *, comma_separated: bool) -> DecimalMark | None:
    """The mark that the sheet's number columns show; None where every cell could be read either way.

    A spreadsheet that writes decimal commas does not separate cells with commas, so there `1.234` is plain.
    """
    if comma_separated and not any(column.str.contains(",", literal=True).any() for column in columns):
        return DecimalMark.POINT
    votes = dict.fromkeys(DecimalMark, 0)
    for column in columns:
        texts = _bare(column.drop_nulls())
        point, comma = (texts.str.contains(FORMS[mark]) for mark in DecimalMark)
        votes[DecimalMark.POINT] += int((point & ~comma).sum())
        votes[DecimalMark.COMMA] += int((comma & ~point).sum())
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def plain_numbers(cells: pl.Series, mark: DecimalMark | None) -> pl.Series:
    """Each cell as `-1234.5`, or null where it is empty or cannot be read with that mark."""
    if mark is None:
        point, comma = (plain_numbers(cells, each) for each in DecimalMark)
        return pl.select(pl.when(point == comma).then(point)).to_series().alias(cells.name)
    text = pl.col("text")
    digits = text.str.replace_all("[ ',]" if mark == DecimalMark.POINT else "[ '.]", "").str.replace(
        ",", ".", literal=True
    )
    native = text.str.strip_prefix(NATIVE)
    read = (
        pl.when(text.str.starts_with(NATIVE) & native.str.contains(f"^{NUMBER}$"))
        .then(native)
        .when(text.str.contains(FORMS[mark]))
        .then(digits)
    )
    return pl.DataFrame({"text": _bare(cells)}).select(read).to_series().alias(cells.name)


def why_not_a_number(text: str, mark: DecimalMark | None) -> str:
    readable = [each for each in DecimalMark if plain_numbers(pl.Series([text]), each)[0] is not None]
    value = {"value": quoted(text.removeprefix(NATIVE))}
    if not readable:
        return _("%(value)s is not a number") % value
    if mark is None:
        return (
            _("%(value)s could have decimals or thousands, and no other cell tells which; say it with --decimal")
            % value
        )
    if mark == DecimalMark.POINT:
        return _("%(value)s does not fit the decimal point that the rest of the file uses") % value
    return _("%(value)s does not fit the decimal comma that the rest of the file uses") % value
