"""Sorting a sheet's rows into lines, what is stated around them, and the rest. No figure is read yet."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from django.utils.translation import gettext as _

from billing.bank.reading import values
from billing.bank.reading.tables import currencies, summaries
from billing.bank.reading.tables.header import MONEY, Header, has_figures, header_in, spelt, stacked
from billing.bank.reading.tables.summaries import Stated
from settlement.files import asides
from settlement.files.dates import DateOrder, read_moment
from settlement.files.header_row import Cells, plain_text
from settlement.files.options import Checking
from settlement.files.readers import Grid
from settlement.register.columns import BadValue

NOT_BOOKED = re.compile(
    r"(?:pendiente|rechazad[oa]|anulad[oa]|fallid[oa]|denegad[oa]|programad[oa]|no (?:aplicad|procesad)[oa])s?(?: .*)?"
    r"|proceso|transito|por (?:aplicar|procesar)|pending|processing|rejected|declined|failed|void(?:ed)?"
    r"|cancell?ed|scheduled"
)
_LINES = r"(?:transacciones|movimientos|operaciones|transactions)"
PENDING_HEADING = re.compile(
    rf"{_LINES} (?:pendientes|transito|proceso|rechazad[oa]s)|pending(?: {_LINES})?|pendientes"
)
BOOKED_HEADING = re.compile(
    rf"(?:posted |booked |detalle )?{_LINES}(?: (?:aplicad|procesad|contabilizad|realizad)[oa]s)?"
)
SUMMARY_HEADING = re.compile(r"(?i)\s*(?:resumen|summary)\b")
BALANCE_WORD = re.compile(r"(?i)saldo|balance")
EMPTY = re.compile(r"[-\u2013\u2014]+|(?:B/\.|\$) ?-")


@dataclass
class Entry:
    """A row that is a line."""

    row: int
    cells: Cells
    width: int | None
    header: Header
    # Its own date, or that of the line above.
    day: str
    continued: list[str] = field(default_factory=list)

    def get(self, kind: str) -> str:
        return _cell(self.cells, self.header, kind)


@dataclass
class Section:
    """What a sheet has of one account, in the order of its rows."""

    number: str | None = None
    currencies: set[str] = field(default_factory=set)
    entries: list[Entry] = field(default_factory=list)
    stated: list[Stated] = field(default_factory=list)
    # The dates in its titles, which can show whether the day or the month comes first.
    days: list[str] = field(default_factory=list)
    header: Header | None = None


def _cell(cells: Cells, header: Header, kind: str) -> str:
    text = cells[header.columns[kind]] if kind in header.columns else None
    return "" if not text or EMPTY.fullmatch(text) else text


@lru_cache(maxsize=4096)
def _is_day(text: str) -> bool:
    for order in DateOrder:
        with suppress(BadValue):
            return bool(read_moment(text, order))
    return False


class Sorter:
    def __init__(self, grid: Grid, renamed: Mapping[str, str], checking: Checking) -> None:
        self.grid, self.renamed, self.checking = grid, renamed, checking
        self.sections = [Section()]
        self.header: Header | None = None
        self._passed = defaultdict[str, list[int]](list)
        self._above: list[int] = []
        self._pending = False
        # Under the heading of a summary, with no line since.
        self._in_summary = False
        # The row on which the last line, or its text, ended; and the row that holds the amounts of labels above it.
        self._line_end = self._amounts_row = -1

    def sort(self) -> list[Section]:
        """Empty where the sheet has no statement's header."""
        rows, numbers = self.grid.cells.rows(), self.grid.rows.to_list()
        widths = [None] * len(rows) if self.grid.widths is None else self.grid.widths.to_list()
        taken = -1
        for index, (row, cells, width) in enumerate(zip(numbers, rows, widths, strict=True)):
            below = rows[index + 1] if index + 1 < len(rows) else ()
            with values.at_row(row):
                if index == taken or (self.header and self._dated(row, cells, width, self.header)):
                    continue
                header = header_in(cells, width, self.renamed)
                if not header and self._opens_header(cells, below):
                    header = header_in(stacked(cells, below), width, self.renamed)
                    taken = index + 1 if header else taken
                if header and not {"opening", "closing"} <= set(map(summaries.label_of, cells)):
                    self.header = self.sections[-1].header = header
                    named = (header.name(kind) or "" for kind in MONEY)
                    self.sections[-1].currencies |= currencies.currencies_in_title(" ".join(named))
                elif self.header and self._undated(row, cells, width, self.header):
                    continue
                elif self._around(row, cells, below):
                    self._amounts_row = numbers[index + 1]
        if not self.header:
            return []
        for row in self._above:
            self.checking.problems.add(
                self.grid.label, row, None, _("the row looks like data, but is above the header")
            )
        self.checking.warnings += [asides.passed_over(self.grid.label, at, what) for what, at in self._passed.items()]
        return self.sections

    def _opens_header(self, cells: Cells, below: Cells) -> bool:
        if not below or sum(map(bool, cells)) < 2 or has_figures(cells) or has_figures(below):
            return False
        return not header_in(below, None, self.renamed)

    def _dated(self, row: int, cells: Cells, width: int | None, header: Header) -> bool:
        day = _cell(cells, header, "date")
        if not day or not _is_day(day) or (row == self._amounts_row):
            return False
        balances = (summaries.label_of(cell) for cell in cells if cell and BALANCE_WORD.search(cell))
        if {"opening", "closing"}.isdisjoint(balances):
            self._line(Entry(row, cells, width, header, day))
        else:
            self.sections[-1].stated += summaries.stated_in(row, cells, (), header)
        return True

    def _line(self, entry: Entry) -> None:
        if self._pending or (entry.get("status") and NOT_BOOKED.fullmatch(spelt(entry.get("status")))):
            self._passed[_("lines that the bank has not booked")].append(entry.row)
        else:
            self.sections[-1].entries.append(entry)
            self._line_end, self._in_summary = entry.row, False

    def _undated(self, row: int, cells: Cells, width: int | None, header: Header) -> bool:
        """Whether the row belongs to the lines. One with an amount is never passed over without a known cause."""
        day, entries = _cell(cells, header, "date"), self.sections[-1].entries
        if row == self._amounts_row or any(map(summaries.label_of, cells)):
            return False
        if self._in_summary and day[:1].isalpha() and not summaries.DAY.search(day) and width != header.width:
            # A table of totals by kind of line, with columns of its own.
            return False
        moved = [_cell(cells, header, kind) for kind in ("debit", "credit", "amount")]
        if not any(map(summaries.is_amount, moved)) and not (day[:1].isdigit() and any(moved)):
            texts = {*header.descriptions, header.columns.get("reference"), header.columns.get("payer")}
            filled = {index: plain_text(cell) for index, cell in enumerate(cells) if cell}
            if row == self._line_end + 1 and filled.keys() <= texts and not self._heading(cells):
                entries[-1].continued += filled.values()
                self._line_end = row
                return True
            return False
        if NOT_BOOKED.fullmatch(spelt(day or _cell(cells, header, "status"))) or self._pending:
            self._passed[_("lines that the bank has not booked")].append(row)
        elif not day[:1].isdigit() and (summaries.is_other_figure(cells) or summaries.account_in([day], ())):
            return False
        elif not day and entries and _cell(cells, header, "balance") and any(cells[i] for i in header.descriptions):
            # Some banks print the date only on a day's first line. The balance will show that this is a line.
            self._line(Entry(row, cells, width, header, entries[-1].day))
        elif all(not cell or summaries.is_amount(cell) for cell in cells) and not day and "debit" in header.columns:
            totals = zip(("debits", "credits"), moved, strict=False)
            self.sections[-1].stated += [Stated(row, kind, text) for kind, text in totals if text]
        else:
            self._line(Entry(row, cells, width, header, day))
        return True

    def _heading(self, cells: Cells) -> bool:
        words = spelt(" ".join(filter(None, cells))[:200])
        if PENDING_HEADING.fullmatch(words) or BOOKED_HEADING.fullmatch(words):
            self._pending = bool(PENDING_HEADING.fullmatch(words))
            return True
        return bool(re.fullmatch(r"(?:pagina|page|pag) [0-9 ]+", words))

    def _around(self, row: int, cells: Cells, below: Cells) -> bool:
        """A title, a summary or a note. Gives whether its amounts are on the row under it."""
        if not self.header and row != self._amounts_row and self._is_like_a_line(cells):
            self._above.append(row)
        self._heading(cells)
        section, text = self.sections[-1], " ".join(filter(None, cells))[:2000]
        self._in_summary |= bool(SUMMARY_HEADING.match(text))
        if number := summaries.account_in(cells, below):
            if section.number and section.header and re.sub(r"\W", "", number) != re.sub(r"\W", "", section.number):
                self.sections.append(section := Section())
                self._pending = False
            section.number = section.number or number
        if not section.header or number:
            section.currencies |= currencies.currencies_in_title(text)
        section.currencies |= currencies.currencies_named(summaries.currency_in(cells, below) or "")
        section.days += summaries.DAY.findall(text)
        if self.header and below and _is_day(_cell(below, self.header, "date")):
            below = ()
        stated = list(summaries.stated_in(row, cells, below, section.header))
        section.stated += stated
        if section.entries and not (stated or number or row == self._amounts_row):
            self._passed[_("notes")].append(row)
        return any(each.text in below and each.text not in cells for each in stated)

    @staticmethod
    def _is_like_a_line(cells: Cells) -> bool:
        first = next(filter(None, cells), "")
        if not _is_day(first) or summaries.is_amount(first) or sum(map(bool, cells)) < 3:
            return False
        return any(map(summaries.is_amount, cells)) and not any(map(summaries.label_of, cells))
