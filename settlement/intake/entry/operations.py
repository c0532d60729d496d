"""Recording one typed row, through the checks and the event of a loaded one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from settlement.files.vocabulary import unknown_code
from settlement.intake.catalogue import tables_of
from settlement.intake.load import changes_between
from settlement.intake.preview import Preview, invoice_doubts
from settlement.intake.row_table import RowTable, dates_too_far_ahead, warnings_of
from settlement.intake.table import Forbidden
from settlement.log.codec import from_json
from settlement.log.doubts import Doubted, current_scrutiny, receipt_of
from settlement.log.writer import writing
from settlement.metering.validation.recheck import recheck_against_register
from settlement.protocol.in_force import check_regime_kept, regime_of
from settlement.register.columns import Reference, quoted
from settlement.register.models import Record
from settlement.register.rows import Fault, Row, fields_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.refusal import Refusal

# The field from which a row of a dated table holds.
SINCE = "since"


class RowRefused(Refusal):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(*(f"{name}: {cause}" for name, cause in faults))
        self.faults = faults


class KeyTaken(Refusal):
    def __init__(self, record: Record) -> None:
        super().__init__(_("%(key)s is already recorded, and was left as it is.") % {"key": quoted(record.key)})
        self.record = record


class TouchesInvoices(Doubted):
    """A doubt that stops every caller. `accepted=token` answers it, as a form's box does, while it stays the same."""

    def __init__(self, changes: Preview, token: str, doubts: Iterable[str] = ()) -> None:
        super().__init__(*dict.fromkeys(doubts))
        self.changes, self.token = changes, token


@dataclass(frozen=True)
class Entered:
    position: int
    changes: Preview
    warnings: list[str]


def enterable_kinds(snapshot: Snapshot) -> dict[str, type[Row]]:
    """By table. Readings, scenarios and grids come only in files, and operations make the rest."""
    return {table.name: table.kind for table in tables_of(regime_of(snapshot)) if isinstance(table, RowTable)}


def enter_row(
    row: Row, *, actor: str, forbidden: Forbidden, based_on: Record | None = None, accepted: str = ""
) -> Entered:
    """`based_on` is the version that the user had in view. It must still hold, and only it can be replaced."""
    if cause := forbidden(row):
        raise Refusal(cause)
    with writing(actor) as log:
        before = Snapshot.latest()
        _check_key(row, based_on)
        if based_on and based_on.key != row.key:
            _refuse(_out_of_turn(row, from_json(based_on.data, type(row)), before))
        _refuse([*_unknown_references(row, before), *row.faults(), *dates_too_far_ahead(row, before)])
        position = log.append(row).position
        after = Snapshot.latest()
        check_regime_kept(before, after)
        _refuse(row.conflicts(after))
        warnings = warnings_of(row) + recheck_against_register(log, before) + log.check()
        changes = changes_between(before, after)
        touching = invoice_doubts(changes.invoices)
        log.weigh([*touching, *warnings])
        for token in map(receipt_of, touching):
            if token not in (accepted, *current_scrutiny().accepted):
                raise TouchesInvoices(changes, token, log.doubts)
    return Entered(position, changes, warnings)


def _check_key(row: Row, based_on: Record | None) -> None:
    current = Record.objects.current()
    if based_on and not current.filter(pk=based_on.pk).exists():
        raise Refusal(_("This row has been superseded. Its history shows what holds now."))
    if known := current.filter(table=row.table, key=row.key).first():
        if not (based_on and based_on.pk == known.pk and row.correctable):
            raise KeyTaken(known)
        if from_json(known.data, type(row)) == row:
            raise Refusal(_("Nothing differs from what is recorded."))


def _out_of_turn(row: Row, basis: Row, snapshot: Snapshot) -> Iterator[Fault]:
    """A change starts from the row that holds on its day. From any other, it would undo what lies between."""
    day, start = getattr(row, SINCE), getattr(basis, SINCE) or date.min
    if day < start:
        yield SINCE, _("it must be after %(day)s, from which this row holds") % {"day": written(start)}
    starts = [getattr(version, SINCE) or date.min for version in snapshot.by_subject(type(row))[row.subject]]
    if between := [each for each in starts if start < each < day]:
        yield SINCE, _("another row holds from %(day)s; make the change from that one") % {"day": written(max(between))}


def _unknown_references(row: Row, snapshot: Snapshot) -> Iterator[Fault]:
    for field in fields_of(type(row)):
        code = getattr(row, field.name)
        if isinstance(field.column, Reference) and code and code not in snapshot.subjects(field.column.table):
            yield field.name, unknown_code(code, field.column.table)


def _refuse(faults: Iterable[Fault]) -> None:
    if found := list(faults):
        raise RowRefused(found)
