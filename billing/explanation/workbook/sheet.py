"""A sheet that grows by rows, and says where each cell will be."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from settlement.reports.formula import HEADER_ROW
from settlement.reports.report import Cell, Report

# As a formula counts rows.
FIRST_ROW = HEADER_ROW + 2


@dataclass
class Sheet:
    """Its title is its name too, so it must be short, and ours."""

    title: str
    headers: list[str]
    note: str = ""
    rows: list[list[Cell]] = field(default_factory=list)

    def add(self, *cells: Cell) -> int:
        self.rows.append(list(cells))
        return len(self.rows) - 1

    def here(self, columns: str) -> list[str]:
        """Cells of the row that will be added next, for that row's own formulas."""
        return [f"{column}{FIRST_ROW + len(self.rows)}" for column in columns]

    def cell(self, column: str, row: int) -> str:
        return f"'{self.title}'!${column}${FIRST_ROW + row}"

    def span(self, column: str, rows: Sequence[int]) -> str:
        return f"{self.cell(column, rows[0])}:${column}${FIRST_ROW + rows[-1]}"

    def report(self) -> Report:
        return Report(self.title, self.headers, self.rows, self.note)
