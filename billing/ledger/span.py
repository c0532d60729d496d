from dataclasses import dataclass, field
from datetime import date

from django.db.models import QuerySet

from billing.ledger.models import Posting
from settlement.log.writer import head


@dataclass(frozen=True, kw_only=True)
class Span:
    """A part of the ledger, by days and by entries."""

    first: date | None = None
    last: date | None = None
    after: int = 0
    # Pinned, so that totals and files agree while others write.
    through: int = field(default_factory=lambda: head()[0])

    @property
    def postings(self) -> QuerySet[Posting]:
        return self.so_far.filter(day__gte=self.first or date.min, position__gt=self.after)

    @property
    def so_far(self) -> QuerySet[Posting]:
        """With those that came before it."""
        return Posting.objects.filter(day__lte=self.last or date.max, position__lte=self.through)

    def holds(self, position: int, day: date) -> bool:
        return self.after < position <= self.through and (self.first or date.min) <= day <= (self.last or date.max)
