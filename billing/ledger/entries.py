"""An event's postings, and their undoing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.ledger.models import Posting, last_closed
from settlement.log.events import Event, Recorded
from tariffs.calendar import ONE_DAY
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
    groups = Posting.objects.filter(source=source).values_list("day", "own_day", "account", "agent")
    return [
        Posting(
            position=recorded.position, day=day, own_day=own, account=account, agent=agent, amount=-net, source=source
        )
        for day, own, account, agent, net in groups.annotate(Sum("amount")).order_by(
            "day", "own_day", "account", "agent"
        )
        if net
    ]


def post(postings: Iterable[Posting]) -> None:
    """The only way into the ledger. What is dated in a closed month goes to the first open day, with its own date."""
    if (found := list(postings)) and (closed := last_closed()):
        for late in (each for each in found if each.day <= closed.last_day):
            late.day, late.own_day = closed.last_day + ONE_DAY, late.own_day or late.day
    Posting.objects.bulk_create(found)
