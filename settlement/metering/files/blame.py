"""Reporting readings by the sheet, row and column that they came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from settlement.files.problems import MOST_SHOWN, Problems
from settlement.metering.files.layouts import Layout

Part = Literal["day", "stamp", "point", "value"]


@dataclass(frozen=True)
class Blame:
    label: str
    # The file's own words for the headers that an option renamed.
    written: Mapping[str, str]
    layout: Layout
    problems: Problems

    def at(self, row: int, header: str, cause: str) -> None:
        self.problems.add(self.label, row, self.written.get(header, header), cause)

    def rows(self, bad: pl.DataFrame, part: Part, cause: Callable[[dict[str, Any]], str]) -> None:
        """`bad` has `row`, and `column`: which of the layout's value columns."""
        if bad.is_empty():
            return
        for row in bad.sort("row", "column").head(MOST_SHOWN).iter_rows(named=True):
            self.cell(row["row"], row["column"], part, cause(row))
        self.problems.unlisted += max(len(bad) - MOST_SHOWN, 0)

    def cell(self, row: int, column: int, part: Part, cause: str) -> None:
        if part == "day":
            header = self.layout.stamp.day.text
        elif part == "stamp":
            header = self.layout.stamp.headers[-1].text
        elif part == "point" and self.layout.point:
            header = self.layout.point
        else:
            header = self.layout.values[column].header
        self.at(row, header, cause)
