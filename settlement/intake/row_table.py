"""Loading a table whose every row is an event."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from settlement.files.headings import claims, has_required
from settlement.files.options import Checking
from settlement.files.problems import MOST_SHOWN
from settlement.files.sheets import Sheet
from settlement.files.vocabulary import shown_column
from settlement.intake.cells import key_values, shown_header, typed_rows
from settlement.intake.dates_ahead import too_far_ahead
from settlement.intake.table import Loading, Tally
from settlement.log.writer import Writer
from settlement.protocol.active import active_regime
from settlement.register.columns import BadValue, Reference, quoted
from settlement.register.rows import Fault, Field, Row, RowWithdrawn, fields_of, key_text
from settlement.register.snapshot import Snapshot
from settlement.wired import wired
from tariffs.calendar import Month
from tariffs.refusal import Doubt


def warnings_of(row: Row) -> list[str]:
    return [
        *map(Doubt, row.doubts()),
        *(text for find in wired("ROW_WARNINGS", active_regime().extras) for text in find(row)),
    ]


def dates_too_far_ahead(row: Row, snapshot: Snapshot) -> Iterator[Fault]:
    """The write would refuse them too, but could not name the cell."""
    for day in row.dates:
        if cause := too_far_ahead(snapshot, day):
            yield next(f.name for f in fields_of(type(row)) if getattr(row, f.name) in (day, Month.of(day))), cause


@dataclass(frozen=True)
class PlacedRow:
    row: Row
    sheet: Sheet
    number: int

    def blame(self, loading: Checking, field_name: str, cause: str) -> None:
        # Finding the header is slow, and a problem past those listed is only counted.
        header = self._header_as_written(field_name) if len(loading.problems.listed) < MOST_SHOWN else None
        loading.problems.add(self.sheet.label, self.number, header, cause)

    def _header_as_written(self, field_name: str) -> str:
        """The table's own, for a column that the sheet lacks."""
        fields = fields_of(type(self.row))
        own = next(field.header for field in fields if field.name == field_name)
        found = claims(self.row.table, fields, self.sheet.headers).get(own)
        return shown_header(self.sheet, found[0]) if found else shown_column(self.row.table, own)


@dataclass(frozen=True)
class RowTable:
    kind: type[Row]

    @property
    def name(self) -> str:
        return self.kind.table

    @property
    def title(self) -> str:
        return self.kind.title

    @property
    def fields(self) -> Sequence[Field]:
        return fields_of(self.kind)

    def fits(self, headers: Sequence[str]) -> bool:
        return has_required(self.name, self.fields, headers)

    def record(self, sheets: Sequence[Sheet], loading: Loading) -> Tally:
        return self.record_rows(self._typed(sheets, loading), loading)

    def record_rows(self, rows: Iterable[PlacedRow], loading: Loading) -> Tally:
        known = {row.key: row for row in Snapshot.latest().rows(self.kind)}
        tally, changed = Tally(self.name), []
        for placed in self._sound(rows, loading):
            earlier = known.get(placed.row.key)
            if earlier == placed.row:
                tally.unchanged += 1
            elif loading.forbidden and (reserved := loading.forbidden(placed.row)):
                loading.problems.add(placed.sheet.label, placed.number, None, reserved)
            elif earlier is None:
                tally.new += 1
                changed.append(placed)
            elif self.kind.correctable:
                tally.corrected += 1
                changed.append(placed)
            else:
                cause = _(
                    "%(key)s is already recorded with other content; if that was mistyped, correct it on the payment's "
                    "page or with `account correct`, and if this is another payment, give it another reference"
                )
                placed.blame(loading, self._difference(earlier, placed.row), cause % {"key": quoted(earlier.key)})
        origins = [{"file": loading.evidence.keep(placed.sheet), "row": placed.number} for placed in changed]
        loading.log.append_all([placed.row for placed in changed], origins)
        loading.warnings += [text for placed in changed for text in warnings_of(placed.row)]

        def check_conflicts(snapshot: Snapshot) -> None:
            for placed in changed:
                for field_name, cause in (*dates_too_far_ahead(placed.row, snapshot), *placed.row.conflicts(snapshot)):
                    placed.blame(loading, field_name, cause)

        loading.last_checks.append(check_conflicts)
        return tally

    def withdraw(self, key: Sequence[str], reason: str | None, log: Writer) -> str:
        by_name = {field.name: field for field in self.fields}
        wanted = key_text(key_values([by_name[name] for name in self.kind.key_fields], key))
        for row in Snapshot.latest().rows(self.kind):
            if row.key == wanted:
                log.append(RowWithdrawn(table=self.name, key=wanted, reason=reason))
                return row.subject
        raise BadValue(_("no row has the key %(key)s") % {"key": quoted(wanted)})

    def refers_to(self, snapshot: Snapshot, table: str, code: str) -> bool:
        names = [f.name for f in self.fields if isinstance(f.column, Reference) and f.column.table == table]
        return any(getattr(row, name) == code for name in names for row in snapshot.rows(self.kind))

    def distinct_rows(self, sheets: Sequence[Sheet], loading: Checking) -> Iterator[PlacedRow]:
        return self._sound(self._typed(sheets, loading), loading)

    def _typed(self, sheets: Sequence[Sheet], loading: Checking) -> Iterator[PlacedRow]:
        for sheet in sheets:
            for number, values in typed_rows(sheet, self.name, self.fields, loading):
                yield PlacedRow(self.kind(**values), sheet, number)

    def _sound(self, rows: Iterable[PlacedRow], loading: Checking) -> Iterator[PlacedRow]:
        seen: dict[str, PlacedRow] = {}
        for placed in rows:
            if faults := list(placed.row.faults()):
                loading.problems.rejected[self.name].add(placed.row.subject)
                for field_name, cause in faults:
                    placed.blame(loading, field_name, cause)
            elif (first := seen.setdefault(placed.row.key, placed)) is placed:
                yield placed
            elif first.row != placed.row:
                cause = _("%(key)s is also in row %(row)d of %(file)s, with another value") % {
                    "key": quoted(placed.row.key),
                    "row": first.number,
                    "file": first.sheet.label,
                }
                placed.blame(loading, self._difference(first.row, placed.row), cause)

    def _difference(self, one: Row, other: Row) -> str:
        return next(f.name for f in self.fields if getattr(one, f.name) != getattr(other, f.name))
