"""Reading a sheet's dates and amounts. How they are written is decided from the whole sheet."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import polars as pl

from billing.bank.reading import values
from billing.bank.reading.tables import currencies
from billing.bank.reading.tables.header import MONEY
from billing.bank.reading.tables.rows import Section
from settlement.files.dates import date_order, read_moment, stated_order
from settlement.files.header_row import plain_text
from settlement.files.numbers import NATIVE, decimal_mark, plain_numbers, why_not_a_number
from settlement.files.options import LoadOptions
from settlement.register.columns import BadValue

SIDE = re.compile(r"(?i)^(CR|D[RB])\.?(?![A-Z])|(?<![A-Z])(CR?|D[RB]?)\.?$|(?<=[0-9 ])(\+)$")
# What a workbook's own sums are off by.
FLOAT_NOISE = Decimal("0.00001")


def side_of(text: str) -> int | None:
    """1 for `CR` beside an amount, and -1 for `DR`."""
    found = SIDE.search(text)
    return found and (-1 if found[0][0] in "Dd" else 1)


class Figures:
    def __init__(self, sections: Sequence[Section], options: LoadOptions, *, comma_separated: bool) -> None:
        entries = [entry for section in sections for entry in section.entries]
        days = {entry.get(kind) for entry in entries for kind in ("date", "value_date")}
        headers = [section.header.name("date") or "" for section in sections if section.header]
        titles = [day for section in sections for day in section.days]
        self.order = options.dates or stated_order(headers) or date_order(days) or date_order(titles)
        stated = (each.text for section in sections for each in section.stated)
        texts = list({*(entry.get(kind) for entry in entries for kind in MONEY), *stated} - {""})
        bare = pl.Series([currencies.MARK.sub("", SIDE.sub("", text)).strip() for text in texts], dtype=pl.String)
        self.mark = options.decimal or decimal_mark([bare], comma_separated=comma_separated)
        self._plain = dict(zip(texts, plain_numbers(bare, self.mark), strict=True))
        self._bare = dict(zip(texts, bare, strict=True))
        self._days: dict[str, date] = {}

    def day(self, text: str) -> date:
        if text not in self._days:
            self._days[text] = values.booking_day(read_moment(text, self.order))
        return self._days[text]

    def amount(self, text: str) -> Decimal:
        if (plain := self._plain[text]) is None or (side_of(text) == 1 and plain.startswith("-")):
            raise BadValue(why_not_a_number(text if plain else self._bare[text] or text, self.mark))
        amount = Decimal(plain)
        if text.startswith(NATIVE) and abs(amount) < values.LARGEST_AMOUNT:
            amount = round(amount, 2) if abs(amount - round(amount, 2)) < FLOAT_NOISE else amount
        amount = values.cents(amount, plain_text(text))
        return -abs(amount) if side_of(text) == -1 else amount
