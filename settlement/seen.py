"""What somebody saw is what gets recorded: a receipt of the figures that they were shown."""

import hashlib
import json
import re
from dataclasses import dataclass
from typing import Self

from django.utils.translation import gettext as _

from settlement.log.codec import to_json
from settlement.log.events import EVENT_TYPES
from settlement.log.models import LogEntry
from tariffs.refusal import listing


@dataclass(frozen=True)
class Seen:
    """It travels as text, in a form or in a job's arguments."""

    # Of the log, when the figures were worked out.
    position: int
    digest: str

    @classmethod
    def of(cls, figures: object, position: int) -> Self:
        return cls(position, _digest(figures))

    @classmethod
    def parse(cls, text: str) -> Self | None:
        found = re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text)
        return cls(int(found[1]), found[2]) if found else None

    def __str__(self) -> str:
        return f"{self.position}:{self.digest}"

    def matches(self, figures: object) -> bool:
        return self.digest == _digest(figures)


def recorded_since(position: int) -> list[str]:
    """A sentence that names what may have changed the figures, or none."""
    names = LogEntry.objects.filter(position__gt=position).order_by().values_list("type", flat=True).distinct()
    titles = sorted({_(EVENT_TYPES[name].title) for name in names if EVENT_TYPES[name].moves_money})
    return [_("Recorded meanwhile: %(events)s.") % {"events": listing(titles)}] if titles else []


def _digest(figures: object) -> str:
    return hashlib.sha256(json.dumps(to_json(figures), sort_keys=True).encode()).hexdigest()
