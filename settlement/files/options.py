"""What a reader is told about a file, and what it gathers while it reads."""

from dataclasses import dataclass, field

import polars as pl

from settlement.files.dates import DateOrder
from settlement.files.numbers import DecimalMark
from settlement.files.problems import Problems

VALUES = ("interval", "register")


@dataclass(frozen=True, kw_only=True)
class LoadOptions:
    """What settles a file that does not speak for itself."""

    table: str | None = None
    # Only this sheet of a workbook.
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    # A foreign file's header, with the name of the column that it is.
    columns: tuple[tuple[str, str], ...] = ()
    # The rest are for readings: the point of a file that names none, their unit, start or end, and minutes.
    point: str | None = None
    unit: str | None = None
    stamps: str | None = None
    interval: int | None = None
    # The clock of stamps that have no offset, where it is not the regime's.
    time_zone: str | None = None
    # One of `VALUES`: whether each is its interval's own energy, or a meter's running total.
    values: str | None = None


@dataclass(kw_only=True)
class Checking:
    """What reading sheets gathers."""

    problems: Problems
    options: LoadOptions
    warnings: list[str] = field(default_factory=list)
    # By table, each sheet's rows with what was not read of them, so that two sheets can be compared.
    rows_read: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
