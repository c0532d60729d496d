"""A figure that a workbook calculates."""

from decimal import Decimal
from typing import Self


class Formula(Decimal):
    """Anywhere but in a workbook it is just its value. `text` has no `=`, and never holds a user's words."""

    text: str

    def __new__(cls, text: str, value: Decimal) -> Self:
        formula = super().__new__(cls, value)
        formula.text = text
        return formula
