"""What an explanation says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from settlement.protocol.explanation import Step


@dataclass(frozen=True, kw_only=True)
class SourceFile:
    # Of the event that holds the file.
    position: int
    # Withheld from an agent where it names another agent or its point.
    name: str | None
    # Readings have none.
    row: int | None
    sha256: str


@dataclass(frozen=True, kw_only=True)
class SourceEvent:
    position: int
    type: str
    # What it recorded, in words.
    subject: str
    recorded_at: datetime
    # Withheld from an agent.
    actor: str | None
    files: Sequence[SourceFile]


@dataclass(frozen=True, kw_only=True)
class LineExplanation:
    document: str
    # Counted from 1.
    line: int
    # The line in one phrase, for a heading.
    title: str
    charge: str
    article: str
    point: str | None
    period: str
    # As the document has it.
    amount: Decimal
    # As the steps give it. Only a fault makes it differ from `amount`; a step then says so.
    recalculated: Decimal
    # The position of the log that everything was read at.
    as_of: int
    # The last one's formula ends in the amount.
    steps: Sequence[Step]
    events: Sequence[SourceEvent]
