"""What the loader asks of a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from settlement.files.options import Checking
from settlement.files.readers import Upload
from settlement.files.sheets import Sheet
from settlement.intake.evidence import Evidence
from settlement.log.writer import Writer
from settlement.register.rows import Field, Row
from settlement.register.snapshot import Snapshot
from tariffs.grid.cases import Case

# Why whoever is loading may not record a row; None if they may.
Forbidden = Callable[[Row], str | None]


@dataclass(kw_only=True)
class Loading(Checking):
    """One load in progress, inside the log's lock."""

    log: Writer
    evidence: Evidence
    forbidden: Forbidden | None = None
    grid: tuple[Upload, Case] | None = None
    # Checks that wait until every table of the load is in place.
    last_checks: list[Callable[[Snapshot], None]] = field(default_factory=list)


@dataclass
class Tally:
    table: str
    new: int = 0
    corrected: int = 0
    unchanged: int = 0


class Table(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def title(self) -> str: ...

    @property
    def fields(self) -> Sequence[Field]: ...

    def fits(self, headers: Sequence[str]) -> bool:
        """Whether a sheet with these headers could be this table."""
        ...

    def record(self, sheets: Sequence[Sheet], loading: Loading) -> Tally:
        """Append what is new, and add what is wrong to `loading.problems`."""
        ...

    def withdraw(self, key: Sequence[str], reason: str | None, log: Writer) -> str:
        """Withdraw the row with this key, and give the key's first part. Raises `BadValue` if it cannot."""
        ...

    def refers_to(self, snapshot: Snapshot, table: str, code: str) -> bool:
        """Whether any of its rows needs that code of that table."""
        ...
