"""What the file layer hands on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from settlement.files.readers.upload import Upload


@dataclass(frozen=True, eq=False)
class Grid:
    """A text file, or a sheet of a workbook, as text cells. No row is taken for a header.

    `cells` has String columns "0", "1", ...: trimmed, null where empty, without blank rows, and at least one row.
    `rows` numbers them as the user sees them. `widths` counts the cells that each row of a text file really had,
    empty ones too, and is None for a workbook. A workbook's number is `NATIVE` and its digits, and one shown as a
    percentage is `NATIVE` and `7.5%`, not 0.075. Its dates and times are `2024-07-31`, `2024-07-31 13:15:00` or
    `13:15:00`; its errors are their text, such as `#N/A`.

    A large text file comes in slices of some megabytes. This grid is then the first, and `more()` yields the others,
    each parsed when it is asked for, with the same columns and the file's own row numbers. So whoever reads `cells`
    must read `more()` too, or use `whole()`. Slices may add to the load's problems as they are parsed, and `more()`
    may be called again for another pass. For any other file it yields nothing.
    """

    upload: Upload
    label: str
    name: str
    cells: pl.DataFrame
    rows: pl.Series
    widths: pl.Series | None = None
    comma_separated: bool = False
    more: Callable[[], Iterator["Grid"]] = lambda: iter(())

    def whole(self) -> "Grid":
        """All the slices as one grid."""
        slices = [self, *self.more()]
        widths = [each.widths for each in slices if each.widths is not None]
        return Grid(
            self.upload,
            self.label,
            self.name,
            pl.concat([each.cells for each in slices]),
            pl.concat([each.rows for each in slices]),
            pl.concat(widths) if widths else None,
            self.comma_separated,
        )
