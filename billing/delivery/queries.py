"""What is overdue, and how far a month's documents have got."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import OuterRef, QuerySet, Subquery

from billing.delivery.models import Delivery
from billing.documents.models import Document
from billing.receivables.accounts import Account
from billing.receivables.plans import held_plans, plans_on
from tariffs.calendar import Month
from tariffs.collection.plans import deferred, standings
from tariffs.money import ZERO, total


def mail_is_set_up() -> bool:
    return bool(settings.EMAIL_HOST)


@dataclass(frozen=True)
class Overdue:
    reference: str
    due: date
    amount: Decimal


def overdue_debts(account: Account, day: date) -> Iterator[Overdue]:
    """Less what a claim has suspended, and what a kept payment plan defers."""
    items = account.allocation(day).items
    planned = deferred(standings(held_plans(account, day), items, day))
    for item in items:
        amount = item.open - item.suspended(day) - planned.get(item.debt.reference, ZERO)
        if item.debt.bears_interest and item.debt.due < day and amount:
            yield Overdue(item.debt.reference, item.debt.due, amount)


def overdue_instalments(account: Account, day: date) -> Iterator[Overdue]:
    """For each plan that is behind: all that was missed, and the day of the latest instalment."""
    for plan in plans_on(account, day):
        if plan.missed:
            yield Overdue(plan.number, plan.missed[-1].due, total(each.open for each in plan.missed))


def with_delivery(documents: QuerySet[Document]) -> QuerySet:
    """Adds `delivery`: `sent` if any address got it, else `queued` or `failed`, or None if it was never queued."""
    own = Delivery.objects.filter(kind=Delivery.Kind.DOCUMENT, reference=OuterRef("number"))
    # The states happen to sort from the worst to the best.
    return documents.annotate(delivery=Subquery(own.order_by("-state").values("state")[:1]))


def delivery_states(month: Month) -> Counter[str | None]:
    return Counter(with_delivery(Document.objects.filter(month=month)).values_list("delivery", flat=True))
