"""A titled table of values, which the command line, the admin and the documents each show in their own way."""

from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Self

from django.utils import timezone

# The active regime sets it.
decimal_comma = ContextVar("decimal comma", default=False)
SWAPPED_MARKS = str.maketrans(",.", ".,")

Cell = str | int | Decimal | date | None


@dataclass(frozen=True)
class Report:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Decimal | int) for row in self.rows)


def marked(number: str) -> str:
    """`1,234.56` with the active regime's marks."""
    return number.translate(SWAPPED_MARKS) if decimal_comma.get() else number


def written(cell: Cell) -> str:
    """`1,234.56` or `1.234,56`, and `31/12/2025`, whatever the language. A decimal keeps the places that it has."""
    if cell is None:
        return ""
    if isinstance(cell, Decimal):
        return marked(f"{cell:,f}")
    if isinstance(cell, date):
        return f"{cell:%d/%m/%Y}"
    return str(cell)


def trimmed(value: Decimal | None, places: int = 0) -> Decimal | None:
    """Without trailing zeros past `places`. No digit that counts is lost."""
    if value is None:
        return None
    decimals = len(f"{value:f}".partition(".")[2].rstrip("0"))
    return Decimal(f"{value:.{max(decimals, places)}f}")


class Amount(Decimal):
    """Money, which is written with its currency's symbol."""

    symbol: str

    def __new__(cls, value: Decimal, symbol: str) -> Self:
        amount = super().__new__(cls, value)
        amount.symbol = symbol
        return amount


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Amount):
        return f"{cell.symbol} {marked(f'{cell:,.2f}')}"
    if isinstance(cell, datetime):
        return f"{timezone.localtime(cell):%d/%m/%Y %H:%M}"
    return written(cell)
