"""An event's postings, and their undoing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.ledger.models import Posting
from settlement.log.events import Event, Recorded
from tariffs.money import ZERO

# The debited account, the credited one, and the amount.
Transfer = tuple[str, str, Decimal]


def entry(recorded: Recorded[Event], day: date, agent: str | None, transfers: Sequence[Transfer]) -> Iterator[Posting]:
    sums: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    for debit, credit, amount in transfers:
        sums[debit] += amount
        sums[credit] -= amount
    for account, amount in sums.items():
        if amount:
            yield Posting(
                position=recorded.position,
                day=day,
                account=account,
                agent=agent,
                amount=amount,
                source=recorded.event.stream,
            )


def undone(recorded: Recorded[Event]) -> list[Posting]:
    """Reverse what an earlier version of the row posted, on its own dates. No posting is ever changed."""
    source = recorded.event.stream
    standing = Posting.objects.filter(source=source).values_list("day", "account", "agent").annotate(Sum("amount"))
    return [
        Posting(position=recorded.position, day=day, account=account, agent=agent, amount=-amount, source=source)
        for day, account, agent, amount in standing.order_by("day", "account", "agent")
        if amount
    ]
