"""Which months the events since a position could have changed. What is not known to be narrower reaches them all."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from billing.documents.events import DocumentIssued
from billing.documents.history import HistoryBilled
from billing.documents.models import Document
from settlement.intake.words import row_kinds
from settlement.log.codec import from_json
from settlement.log.events import EVENT_TYPES, Event
from settlement.log.models import LogEntry
from settlement.metering.projection import EnergyMetered
from settlement.protocol.in_force import regime_of
from settlement.rates.events import TariffEvent
from settlement.register.models import Record
from settlement.register.rows import Row, RowWithdrawn
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from settlement.true_up.events import TrueUpApproved
from tariffs.calendar import Month


@dataclass(frozen=True)
class Reach:
    """Both ends count, and None leaves one open."""

    first: Month | None = None
    last: Month | None = None

    def covers(self, month: Month) -> bool:
        return (self.first is None or self.first <= month) and (self.last is None or month <= self.last)


def reached_since(snapshot: Snapshot, position: int) -> set[Reach]:
    return snapshot.keep(("reached since", position), lambda: set(_reaches(snapshot, position)))


def _reaches(snapshot: Snapshot, position: int) -> Iterator[Reach]:
    calendar, since = regime_of(snapshot).calendar, (position + 1, snapshot.position)
    entries = LogEntry.objects.filter(position__range=since)
    for name in entries.order_by().values_list("type", flat=True).distinct():
        kind, payloads = EVENT_TYPES[name], entries.filter(type=name).values_list("payload", flat=True)
        if issubclass(kind, Row | RowWithdrawn | DocumentIssued) or not _is_read(kind):
            continue
        if issubclass(kind, EnergyMetered):
            yield from (Reach(Month(each["first_day"][:7]), Month(each["last_day"][:7])) for each in payloads)
        elif issubclass(kind, TariffEvent | TrueUpApproved):
            yield from (Reach(calendar.months(each["year"])[0]) for each in payloads)
        else:
            yield Reach()
    documents = Document.objects.filter(Q(position__range=since) | Q(cancelled_at__range=since))
    yield from (Reach(Month(each), Month(each)) for each in documents.values_list("month", flat=True).distinct())
    tables = [table for table, kind in row_kinds().items() if _is_read(kind)]
    changed = Record.objects.filter(Q(position__range=since) | Q(superseded_at__range=since), table__in=tables)
    yield from (_of_row(snapshot, record) for record in changed.iterator())


def _is_read(kind: type[Event]) -> bool:
    """A regime works out the charges, and knows nothing of billing's payments, claims or taxes."""
    is_billings = kind.__module__.startswith("billing.") and kind is not HistoryBilled
    return kind.moves_money and not is_billings and kind is not AgentRegistered


def _of_row(snapshot: Snapshot, record: Record) -> Reach:
    """From the start of the earliest tariff year that it speaks of, since a year's figures bear on all its months."""
    calendar, row = regime_of(snapshot).calendar, from_json(record.data, row_kinds()[record.table])
    if isinstance(year := getattr(row, "year", None), int):
        return Reach(calendar.months(year)[0])
    if not (month := getattr(row, "month", None)):
        if not any(isinstance(getattr(row, name), date) for name in row.key_fields) or _is_first(snapshot, record):
            return Reach()
        month = Month.of(min(value for value in vars(row).values() if type(value) is date))
    return Reach(calendar.months(calendar.year_of(Month(month)))[0])


def _is_first(snapshot: Snapshot, record: Record) -> bool:
    """A subject's first version may also stand for the time before its date."""
    versions = Record.objects.as_of(snapshot.position).filter(table=record.table, subject=record.subject)
    return all(record.key <= key for key in versions.values_list("key", flat=True))
