"""What must be known of a sheet before the library reads it.

The library reads an error, or a formula that was never calculated, as an empty cell. It reads 7% as 0.07. And it sets
memory aside for every cell up to the farthest one, which a file of a few bytes can put billions of cells away.
"""

import re
from dataclasses import dataclass, field

# What stands for a formula whose result the file does not hold.
UNCALCULATED = "#FORMULA!"
# The formats that a workbook need not define, by number.
PERCENT_FORMATS = {9: "0%", 10: "0.00%"}


@dataclass
class Survey:
    """Rows and columns count from zero."""

    hidden: bool = False
    height: int = 0
    width: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    # Cells merged downwards: the first row, the last row and the column.
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    # The dates that the library would read as numbers: in an xlsb, those that are saved as integers.
    moments: dict[tuple[int, int], str] = field(default_factory=dict)

    def reach(self, row: int, column: int) -> None:
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1


def shows_percent(number_format: str) -> bool:
    """A sign that is quoted or escaped is only decoration, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def shows_moment(number_format: str) -> bool:
    """Brackets hold a colour, a currency or a condition, unless they count hours, minutes or seconds."""
    return bool(re.search("(?i)[dmyhs]", re.sub(r'(?i)"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]\[]*\]', "", number_format)))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
