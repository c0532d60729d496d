"""Everything that was known at one position of the log."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, TypeVar

from django.db.models import TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from settlement.log.codec import from_json
from settlement.log.writer import Writer, head, moved_since, writing
from settlement.register.models import Record
from tariffs import versions


class Keyed(Protocol):
    """What a snapshot needs of a table's row."""

    table: ClassVar[str]

    @property
    def key(self) -> str: ...

    @property
    def subject(self) -> str: ...


R = TypeVar("R", bound=Keyed)
T = TypeVar("T")
Outcome = TypeVar("Outcome")

TRIES_OUTSIDE_THE_LOCK = 2


class Result(Protocol):
    """A stored calculation: a document, a tariff, a true-up or a plan."""

    @property
    def as_of(self) -> int: ...

    @property
    def rules_version(self) -> int: ...


class Snapshot:
    """The past never changes, so a snapshot needs no transaction and can keep what it has read.

    All that is calculated from it follows its version of the rules, which is today's unless another is given.
    """

    def __init__(self, position: int, rules_version: int | None = None) -> None:
        self.position = position
        self.rules_version = rules_version or versions.RULES_VERSION
        self._kept: dict[Hashable, Any] = {}

    @classmethod
    def latest(cls) -> "Snapshot":
        return cls(head()[0])

    @classmethod
    def of(cls, result: Result) -> "Snapshot":
        """The inputs and the rules that it was calculated from."""
        return cls(result.as_of, result.rules_version)

    def keep(self, key: Hashable, read: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = read()
        kept: T = self._kept[key]
        return kept

    def positions(self, kind: type[R]) -> Mapping[R, int]:
        """A table's rows, in the order of the log, each with the position that recorded it."""

        def read() -> dict[R, int]:
            records = Record.objects.as_of(self.position).filter(table=kind.table).order_by("position")
            return {from_json(data, kind): position for data, position in records.values_list("data", "position")}

        return self.keep(("rows", kind), read)

    def rows(self, kind: type[R]) -> Sequence[R]:
        return list(self.positions(kind))

    def rows_with(self, kind: type[R], field: str, texts: Collection[str]) -> Sequence[R]:
        """The few rows that have one of these texts in a field, without decoding the rest of a large table."""

        def read() -> list[R]:
            records = Record.objects.as_of(self.position).filter(table=kind.table).order_by("position")
            # As text, or Django would take the code 101 for a number.
            found = records.alias(text=Cast(KT(f"data__{field}"), TextField())).filter(text__in=texts)
            return [from_json(data, kind) for data in found.values_list("data", flat=True)]

        return self.keep(("rows with", kind, field, frozenset(texts)), read)

    def by_subject(self, kind: type[R]) -> Mapping[str, Sequence[R]]:
        """A table's rows by the first part of their key, each group in key order: undated first, then by date."""
        return self.keep(("by_subject", kind), lambda: grouped(self.rows(kind)))

    def subjects(self, table: str) -> frozenset[str]:
        records = Record.objects.as_of(self.position).filter(table=table)
        return self.keep(("subjects", table), lambda: frozenset(records.values_list("subject", flat=True)))


def grouped(rows: Sequence[R]) -> dict[str, list[R]]:
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.key):
        groups[row.subject].append(row)
    return dict(groups)


def calculate_then_record(
    actor: str, calculate: Callable[[Snapshot], T], record: Callable[[Writer, Snapshot, T], Outcome]
) -> Outcome:
    """Calculate outside the lock, and record only if the inputs still stand.

    Under a steady stream of writes the last try calculates inside the lock, so that it always ends.
    """
    for _attempt in range(TRIES_OUTSIDE_THE_LOCK):
        snapshot = Snapshot.latest()
        result = calculate(snapshot)
        with writing(actor) as log:
            if not moved_since(snapshot.position):
                return record(log, snapshot, result)
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        return record(log, snapshot, calculate(snapshot))
