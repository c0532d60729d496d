"""Holding a table's rows against what is left out of them: its unread columns, its title and its name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from pathlib import PurePath

import polars as pl
from django.utils import timezone
from django.utils.translation import gettext as _

from settlement.files import telltales as tell
from settlement.files.dates import DateOrder, read_day, read_month
from settlement.files.header_row import plain_text
from settlement.files.headings import scale
from settlement.files.meaning import Change, Subject, column_changes, names_own_currency, says, title_change
from settlement.files.options import Checking
from settlement.files.problems import MOST_SHOWN
from settlement.files.sheets import Sheet
from settlement.files.units import MONEY, units_of
from settlement.files.vocabulary import shown_column, words_of
from settlement.protocol.active import active_regime
from settlement.register.columns import BadValue, CalendarMonth, Code, Day, Money, Number, Year, quoted
from settlement.register.rows import Field
from tariffs.calendar import Month
from tariffs.refusal import Doubt

# A table's shape tells most of what matters to it. These are the rest.
OWED = ("opening_balances", "billed_history")
MEASURED = ("peaks", "published_rates", "inflows", "reservoir_levels", "unit_history")
FORESEEN = ("fuel_indices",)
INSTALLED = ("points", "lines", "grid_branches", "capacity")
RATES, PAYMENTS = "published_rates", "payments"
# Numbers that describe a thing, and do not measure it.
DESCRIPTIVE = ("latitude", "longitude", "kv", "exempt_mw", "voltage_pu")
YEARLY = ("energy_mwh", "amount", "annual_charge", "rate")
ENDS = ("end", "retired", "due")
DATE_IN_TEXT = r"(?i)[0-9]+[-/.]\w+[-/.][0-9]+|(?:[0-9]{1,2}\S? (?:de )?)?[a-z]{3,} (?:del? |[0-9]{1,2},? )?[0-9]{4}"

Values = Mapping[str, str | None]


@dataclass(frozen=True)
class Reading:
    """A sheet's sound rows as they are written, and as they were read: `plain` is under the table's own headers."""

    sheet: Sheet
    plain: pl.DataFrame
    table: str
    fields: Sequence[Field]
    bound: Mapping[Field, str]

    @cached_property
    def unread(self) -> dict[str, pl.Series]:
        """By header. One that has none goes by its number."""
        named = self.sheet.cells.drop(self.bound.values()).to_dict()
        return self.sheet.unnamed_cells() | named

    @cached_property
    def figures(self) -> list[Field]:
        return [field for field in self.bound if isinstance(field.column, Number) and field.header not in DESCRIPTIVE]

    @cached_property
    def is_movement(self) -> bool:
        """Whether each row is a sum of money with its own reference."""
        return self.fields[0].header == "reference" and isinstance(self.fields[0].column, Code)

    @cached_property
    def is_directory(self) -> bool:
        """Whether it only says who or where, as agents and nodes do."""
        return (
            not self.figures and self.table not in INSTALLED and not any(_is_when(f) for f in self.fields if f.required)
        )


def contradicted(reading: Reading, checking: Checking) -> pl.Series:
    """The rows that something unread gives another meaning. Each is reported."""
    sheet, subject = reading.sheet, _subject(reading)
    found, context = pl.repeat(False, len(sheet.rows), eager=True), _Context(reading, checking.options.dates)
    for header, cells in reading.unread.items():
        changes = column_changes(header, cells, subject)
        changes = {cell: change for cell, change in changes.items() if context.heeds(header, cell, change)}
        for index in cells.is_in(list(changes)).fill_null(False).arg_true() if changes else ():
            cell = cells[index]
            if context.allows(changes[cell], cell, reading.plain.row(index, named=True)):
                continue
            if context.only_doubts(changes[cell]):
                doubt = _("%(file)s, column %(column)s: %(cause)s. Check that its rows should be loaded.")
                names = {"file": sheet.label, "column": header, "cause": says(changes[cell], cell)}
                checking.warnings.append(Doubt(doubt % names))
                continue
            found[index] = True
            listed = len(checking.problems.listed) < MOST_SHOWN
            cause = f"{says(changes[cell], cell)}; {_way_out(changes[cell], reading)}" if listed else ""
            checking.problems.add(sheet.label, sheet.rows[index], quoted(header)[1:-1], cause)
    _check_labels(reading, subject, context, checking)
    return found


def _check_labels(reading: Reading, subject: Subject, context: "_Context", checking: Checking) -> None:
    """What speaks for every row: each line of the title, the names of the sheet and file, and a renamed header."""
    sheet = reading.sheet
    names = dict.fromkeys(name.replace("_", " ") for name in (sheet.name, PurePath(sheet.upload.name).stem))
    labels = [(line, subject.minds, _("the title")) for line in sheet.title.splitlines()]
    labels += [(name, subject.minds & {Change.VOID, Change.CURRENCY}, _("the name")) for name in names]
    for field in reading.figures:
        header = sheet.written.get(reading.bound[field], reading.bound[field])
        labels.append((header, subject.minds & {Change.CURRENCY, Change.MULTIPLIER}, _("the header")))
    for text, minds, what in labels:
        if not (found := title_change(text, Subject(minds, subject.units))) or not context.heeds("", text, found[1]):
            continue
        change = found[1]
        if all(context.allows(change, text, row, above=True) for row in reading.plain.iter_rows(named=True)):
            continue
        names_of = {"what": what, "cause": says(change, text), "file": sheet.label}
        if context.only_doubts(change) or (change is Change.UNAPPROVED and not _is_fact(reading)):
            checking.warnings.append(
                Doubt(_("%(file)s: %(what)s %(cause)s. Check that it should be loaded.") % names_of)
            )
        else:
            cause = _("%(what)s %(cause)s; correct the rows or, if they are right as they stand, %(what)s")
            checking.problems.add(sheet.label, sheet.header_row, None, cause % names_of)


def _way_out(change: Change, reading: Reading) -> str:
    if change in (Change.CURRENCY, Change.EXCHANGE, Change.MULTIPLIER, Change.NEGATIVE):
        return _("write the number as it should count, and take out the column")
    if change is Change.UNIT:
        return _("put the unit in that column's header")
    dated = {Change.FROM: ("from",), Change.UNTIL: ENDS, Change.ENDED: ENDS}.get(change, ())
    if own := next((field.header for field in reading.fields if field.header in dated), None):
        return _("give the date in the column %(column)s or, if it changes nothing, take out this one") % {
            "column": shown_column(reading.table, own)
        }
    return _("take out the row or, if it counts as it stands, the column")


def _is_when(field: Field) -> bool:
    return isinstance(field.column, Day | CalendarMonth | Year)


def _is_fact(reading: Reading) -> bool:
    headers = {field.header for field in reading.fields}
    monthly = "month" in headers and "year" not in headers and reading.table not in FORESEEN
    return reading.is_movement or monthly or reading.table in MEASURED


def _subject(reading: Reading) -> Subject:
    table, read = reading.table, {field.header for field in reading.bound}
    priced = any(
        isinstance(field.column, Money) or MONEY.keys() & units_of(field) or re.search("price$|cost", field.header)
        for field in reading.figures
    )
    live = not reading.is_directory and table not in OWED
    minded = {
        Change.VOID: True,
        Change.FROM: True,
        Change.UNTIL: not reading.is_directory,
        Change.UNSETTLED: live,
        Change.ENDED: live,
        Change.UNAPPROVED: not reading.is_directory,
        Change.UNKNOWN_STATUS: not reading.is_directory,
        Change.EXPECTED: _is_fact(reading) or table in INSTALLED,
        Change.PAID_OFF: table in ("opening_balances", "guarantees"),
        Change.DEBIT: "amount" in read and table not in OWED and (reading.is_movement or "month" in read),
        Change.CREDIT: table in OWED,
        Change.CURRENCY: priced or table == "parameters",
        Change.EXCHANGE: priced,
        Change.PART: "year" in read and read.isdisjoint(("month", "span", "from")) and not read.isdisjoint(YEARLY),
        Change.STAGE: table == RATES and "stage" not in read,
        Change.FINAL: "year" in read and "stage" not in read and table != "peaks",
        **dict.fromkeys((Change.NEGATIVE, Change.UNIT, Change.QUANTITY, Change.MULTIPLIER), bool(reading.figures)),
    }
    units = []
    for field, header in reading.bound.items():
        if own := units_of(field):
            power = (scale(reading.sheet, field, header) or Decimal(1)).adjusted()
            units.append(frozenset(word for word in own if own[word] == power))
    return Subject(frozenset(change for change, minds in minded.items() if minds), tuple(units))


@dataclass(frozen=True)
class _Context:
    """Where the table, or the row itself, already says what an unread cell does."""

    reading: Reading
    order: DateOrder | None

    def heeds(self, header: str, cell: str, change: Change) -> bool:
        reading, name = self.reading, " ".join(words_of(header))
        if change is Change.FINAL:
            return reading.table == RATES or bool(tell.STAGE_HEADER.match(name))
        if change in (Change.FROM, Change.UNTIL) and (
            tell.START_HEADER.fullmatch(name) or tell.END_HEADER.fullmatch(name)
        ):
            return reading.table == RATES
        if change is Change.PART:
            # Most rates are by the month.
            return reading.table != RATES or bool(tell.PART_HEADER.match(name))
        if change in (Change.FROM, Change.UNTIL) and reading.is_movement and reading.table != "guarantees":
            # Beside a payment, `Desde` and `Hasta` are the period that it pays for.
            return bool(re.search("efect|effect|vigen|vigor|rige|aplica|applies|valid", name))
        if change in (Change.UNSETTLED, Change.UNAPPROVED, Change.EXPECTED, Change.ENDED):
            return reading.is_movement or not tell.NOTES_HEADER.match(name)
        if change is Change.EXCHANGE:
            return not self._states_own_currency
        if change is Change.CURRENCY and re.search("original|origen|source", name):
            return not self._states_own_currency
        return True

    def only_doubts(self, change: Change) -> bool:
        if change is Change.UNKNOWN_STATUS:
            return not _is_fact(self.reading)
        return change is Change.FROM and self.reading.is_directory and "from" not in self._headers

    def allows(self, change: Change, cell: str, row: Values, *, above: bool = False) -> bool:
        figures = [Decimal(text) for field in self.reading.figures if (text := row[field.header])]
        match change:
            case Change.DEBIT | Change.CREDIT | Change.NEGATIVE:
                return row.get("kind") == "penalty" or all(figure <= 0 for figure in figures)
            case Change.ENDED:
                return any(row.get(end) for end in ENDS) or (bool(figures) and not any(figures))
            case Change.EXPECTED | Change.UNSETTLED if self.reading.table in INSTALLED:
                today = active_regime().calendar.local_day(timezone.now())
                return any(day > today for header, day in self._days(row) if header not in (*ENDS, "exempt_until"))
            case Change.FROM:
                return self._starts_with(cell, row, above=above)
            case Change.UNTIL:
                return self._ends_with(cell, row)
        return False

    @cached_property
    def _headers(self) -> set[str]:
        return {field.header for field in self.reading.fields}

    @cached_property
    def _states_own_currency(self) -> bool:
        reading = self.reading
        written = [reading.sheet.written.get(reading.bound[field], reading.bound[field]) for field in reading.figures]
        currencies = [cells for name, cells in reading.unread.items() if tell.CURRENCY_HEADER.fullmatch(name.lower())]
        return any(map(names_own_currency, written)) or any(
            all(names_own_currency(cell or "") for cell in cells.unique()) for cells in currencies
        )

    @cached_property
    def _starts(self) -> set[tuple[str | None, date]]:
        """The days on which a row takes over, with whose row it is."""
        key = next(iter(self.reading.bound)).header
        return {(row[key], day) for row in self.reading.plain.iter_rows(named=True) for _header, day in self._days(row)}

    def _days(self, row: Values) -> Iterator[tuple[str, date]]:
        for field in self.reading.bound:
            if isinstance(field.column, Day) and (text := row[field.header]):
                yield field.header, field.column.parse(text)

    def _period(self, row: Values) -> tuple[date, date] | None:
        calendar = active_regime().calendar
        if month := row.get("month"):
            return Month(month).first_day, Month(month).last_day
        if year := row.get("year") or row.get("period_start"):
            return calendar.first_day(int(Decimal(year))), calendar.last_day(int(Decimal(year)))
        return None

    def _starts_with(self, cell: str, row: Values, *, above: bool) -> bool:
        days, own = self._dates_in(cell), [day for _header, day in self._days(row)]
        if not days:
            years = re.findall("[0-9]{4}", cell)
            return bool(years) and years[0] in (row.get("year"), row.get("period_start"))
        if period := self._period(row):
            return max(days) <= period[0] or not set(days).isdisjoint(own)
        return not set(days).isdisjoint(own) or (above and bool(own) and max(days) <= min(own))

    def _ends_with(self, cell: str, row: Values) -> bool:
        if re.search("9999|2999|2099", cell):
            return True
        days, key = self._dates_in(cell, last=True), row[next(iter(self.reading.bound)).header]
        if period := self._period(row):
            return bool(days) and min(days) >= period[1]
        # The row's own end, or the eve of the row that takes over from it.
        return any((key, day + timedelta(gap)) in self._starts for day in days for gap in (0, 1))

    def _dates_in(self, cell: str, *, last: bool = False) -> list[date]:
        """Both readings of `01/07/2024`, where no option says which."""
        text = plain_text(cell)
        for written in (text, *re.findall(DATE_IN_TEXT, text)[:1]):
            found = []
            for order in [self.order] if self.order else DateOrder:
                try:
                    found.append(read_day(written, order))
                except BadValue:
                    with suppress(BadValue, ValueError):
                        month = Month(read_month(written, order))
                        found.append(month.last_day if last else month.first_day)
            if found:
                return found
        return []
