"""From a cell as a person wrote it to the plain text that its column parses: `B/. 1.234,50` to `1234.50`."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl
from django.utils.translation import gettext as _

from settlement.files.dates import DateOrder, date_order, read_day, read_half_year, read_month, stated_order
from settlement.files.header_row import plain_text
from settlement.files.numbers import NATIVE, DecimalMark, decimal_mark, plain_numbers, why_not_a_number
from settlement.files.options import LoadOptions
from settlement.files.problems import MOST_SHOWN
from settlement.files.units import MONEY, PERCENT, units_of
from settlement.files.vocabulary import value_named
from settlement.protocol.active import active_regime
from settlement.register.columns import (
    BadValue,
    CalendarHalf,
    CalendarMonth,
    ChargeCode,
    Choice,
    Code,
    Column,
    Day,
    DayOrMonth,
    Number,
    Text,
    Whole,
    Wholes,
    Year,
    YesNo,
    quoted,
)
from settlement.register.rows import Field

NOTHING = r"(?i)^(?:[-\u2013\u2014]+|n/[ad]|n\.[ad]\.|null|no aplica)$"
SPREADSHEET_ERROR = re.compile(r"#[¡¿]?(?:N/[AD]|[A-ZÁÉÍÓÚ]+(?:/0)?[!?])|#{3,}")
WHOLE_FLOAT = r"(0|[1-9][0-9]*)[.,]00?"
# A tariff year by both its calendar years. `2024-25` is left out, since `2011-12` is a month too.
YEAR_SPAN = r"([0-9]{4}) ?[-/\u2013] ?([0-9]{4})"
# A spreadsheet keeps 15 digits of a number, and writes a long one to CSV with fewer still.
LOST_DIGITS = re.compile(rf"{NATIVE}(?:[0-9]{{16,}}|.*[eE]\+?[0-9]+)|[0-9][.,][0-9]+E\+[0-9]+")
FLOAT_DIGITS = 15


@dataclass(frozen=True)
class Forms:
    mark: DecimalMark | None
    order: DateOrder | None


@dataclass(frozen=True)
class Plain:
    """A column's cells as plain text, null where empty or at fault, and the cause for each text that is."""

    cells: pl.Series
    faults: dict[str, str]


def forms_of(
    columns: Sequence[tuple[Field, pl.Series]], headers: Sequence[str], options: LoadOptions, *, comma_separated: bool
) -> Forms:
    def distinct(kind: type) -> list[str]:
        return [
            text for field, cells in columns if isinstance(field.column, kind) for text in cells.drop_nulls().unique()
        ]

    numbers = [_without_unit(field, cells) for field, cells in columns if isinstance(field.column, Number)]
    mark = options.decimal or decimal_mark(numbers, comma_separated=comma_separated)
    order = options.dates or stated_order(headers) or date_order(distinct(Day), distinct(CalendarMonth))
    return Forms(mark, order)


def plain_cells(
    field: Field, cells: pl.Series, forms: Forms, scale: Decimal = Decimal(1), known: Collection[str] = ()
) -> Plain:
    """`known` has the codes that a reference can be, which are taken as they stand."""
    if isinstance(field.column, Number):
        return _plain_numbers(field, field.column, cells, forms.mark, scale)
    texts = cells.drop_nulls().unique()
    # Among codes such as 1.1 and 1.2, 1.0 is no float.
    dotted = (texts.str.contains(r"^[0-9]+[.,][0-9]+$") & ~texts.str.contains(f"^{WHOLE_FLOAT}$")).any()
    meanings, faults = {}, {}
    for text in texts:
        try:
            if text in known:
                meanings[text] = text
            elif isinstance(field.column, Code) and not dotted and (whole := re.fullmatch(WHOLE_FLOAT, text)):
                meanings[text] = whole[1]
            else:
                meanings[text] = _plain(field.column, text, forms)
        except BadValue as bad:
            faults[text] = str(bad)
    return Plain(cells.replace_strict(meanings, default=None, return_dtype=pl.String), faults)


def _plain(column: Column[Any], cell: str, forms: Forms) -> str:
    text = plain_text(cell)
    if SPREADSHEET_ERROR.fullmatch(text):
        raise BadValue(_("%(value)s is a spreadsheet's error") % {"value": quoted(text)})
    match column:
        case Code() if LOST_DIGITS.fullmatch(cell):
            cause = _("%(value)s has lost digits as a number; format the column as text, and enter it again")
            raise BadValue(cause % {"value": quoted(text)})
        case ChargeCode():
            return column.parse(value_named(text, active_regime().charges) or text)
        case Text():
            return column.parse(text)
        case DayOrMonth() if len(re.findall(r"[0-9]+|\b(?!del?\b)[^\W\d]+", text)) == 2:
            text = read_month(text, forms.order)
        case Day():
            text = read_day(text, forms.order).isoformat()
        case CalendarMonth():
            text = read_month(text, forms.order)
        case CalendarHalf():
            text = read_half_year(text, forms.order)
        case Choice():
            text = value_named(text, column.options.__members__.values()) or text
        case YesNo():
            text = value_named(text, ("yes", "no")) or text
        case Year() if (span := re.fullmatch(YEAR_SPAN, text)) and int(span[2]) == int(span[1]) + 1:
            text = span[1]
        case Whole():
            whole = re.fullmatch(WHOLE_FLOAT, text)
            text = whole[1] if whole else _whole(cell, forms.mark)
        case Wholes():
            text = re.sub(r"\s+(?:y|and)\s+", " ", re.sub(r"\s*[-\u2013]\s*|\s+(?:a|to)\s+", "-", text))
    column.parse(text)
    return str(text)


def _whole(cell: str, mark: DecimalMark | None) -> str:
    if cell.isascii() and cell.isdigit():
        return cell
    if (text := plain_numbers(pl.Series([cell]), mark)[0]) is None:
        raise BadValue(why_not_a_number(cell, mark))
    return str(text)


def _without_unit(field: Field, cells: pl.Series) -> pl.Series:
    """`100 MW` and `67 %`, where that is the column's own unit."""
    units = units_of(field)
    own = [unit for unit, power in units.items() if not power and not MONEY.keys() & units.keys()]
    signs = [*own, "%"] if PERCENT.keys() & units.keys() else own
    if not signs or not cells.str.contains("[a-zA-Z%]$").any():
        return cells
    return cells.str.replace(rf"(?i)\s*(?:{'|'.join(signs)})$", "")


def _plain_numbers(field: Field, column: Number, cells: pl.Series, mark: DecimalMark | None, scale: Decimal) -> Plain:
    """Most cells are plainly in range, and are not looked at one by one."""
    bare = _without_unit(field, cells)
    frame = pl.DataFrame({"cell": cells, "bare": bare, "text": plain_numbers(bare, mark)})
    if scale != 1:
        parts = pl.col("text").str.to_lowercase().str.split_exact("e", 1).struct
        power = parts[1].cast(pl.Int64).fill_null(0) + scale.adjusted()
        frame = frame.with_columns(text=pl.concat_str(parts[0], pl.lit("e"), power))
    value = pl.col("text").cast(pl.Float64, strict=False)
    inside = (value > (column.least or 0)) & (value < column.most) & (pl.col("text").str.len_bytes() <= 30)
    doubtful = frame.filter(pl.col("cell").is_not_null() & ~(inside.fill_null(False) & (column.places is None)))
    mended, faults = {}, {}
    unread: dict[str, str] = {}
    for cell, written, text in doubtful.unique("cell", maintain_order=True).iter_rows():
        try:
            if text is None:
                # A cause is slow to work out, and only the first ones are shown.
                shown = len(unread) < MOST_SHOWN
                unread[cell] = why_not_a_number(written or cell, mark) if shown else _not_a_number(cell)
            else:
                mended[cell] = f"{column.parse(_without_noise(text, column.places)):f}"
        except BadValue as bad:
            faults[cell] = str(bad)
    sound = ~cells.is_in(list(faults))
    texts = cells.replace_strict(mended, default=frame["text"], return_dtype=pl.String)
    return Plain(pl.select(pl.when(sound).then(texts)).to_series(), faults | unread)


def _not_a_number(cell: str) -> str:
    return _("%(value)s is not a number") % {"value": quoted(plain_text(cell))}


def _without_noise(text: str, places: int | None) -> str:
    """A float's 0.30000000000000004 is 30 cents."""
    if places is None or len(text) < FLOAT_DIGITS or abs(value := Decimal(text)) > Number.most:
        return text
    rounded = round(value, places)
    noise = max(abs(value) / 10 ** (FLOAT_DIGITS - 1), Decimal(1) / 10 ** (places + 7))
    return f"{rounded:f}" if abs(value - rounded) < noise else text
