"""Drafts beside the month before, so that a wrong file shows before it is issued."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.db.models import Sum
from django.utils.translation import gettext_noop

from billing.documents.content import Kind, Line, Source
from billing.documents.history import HistoryBilled
from billing.documents.queries import standing_documents
from billing.invoicing.models import Draft
from settlement.protocol.in_force import regime_of
from settlement.protocol.parameters import Parameter
from settlement.register.columns import Number
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.money import ZERO, round_half_up, total

LARGE_CHANGE = Parameter(
    "large_change_percent",
    Number(gettext_noop("change from last month that flags a draft (%)"), most=1000),
    Decimal(20),
)


@dataclass(frozen=True)
class Change:
    """Of a month's own charges. True-ups and interest come and go, and would hide what the meters did."""

    before: Decimal
    now: Decimal
    limit: Decimal

    @property
    def percent(self) -> Decimal | None:
        change = Fraction(self.now - self.before) * 100
        return round_half_up(change / Fraction(abs(self.before)), 1) if self.before else None

    @property
    def is_large(self) -> bool:
        return abs(self.now - self.before) * 100 > self.limit * abs(self.before)


def changes_by_agent(snapshot: Snapshot, month: Month, drafts: Sequence[Draft]) -> dict[str, Change]:
    """An invoice is set against last month, and a note against what its month was billed.

    On a month's first run, an agent that was billed last month and has no draft is there too.
    """
    last, so_far = _own_charges(snapshot, month.shift(-1)), _own_charges(snapshot, month)
    limit = LARGE_CHANGE.on(snapshot, month.first_day)
    changes = {} if so_far else {agent: Change(amount, ZERO, limit) for agent, amount in last.items() if amount}
    for draft in drafts:
        own, billed = total(line.amount for line in _own(draft.content.lines)), so_far.get(draft.agent, ZERO)
        if draft.kind != Kind.INVOICE:
            changes[draft.agent] = Change(billed, billed + own, limit)
        elif last:
            changes[draft.agent] = Change(last.get(draft.agent, ZERO), own, limit)
    return changes


def changes_by_line(snapshot: Snapshot, draft: Draft) -> dict[tuple[str, str], Change]:
    """An invoice's, by point and charge. Nothing where the agent has no documents of last month."""
    earlier = standing_documents(snapshot).filter(agent=draft.agent, month=Month(draft.month).shift(-1))
    before = _by_line(line for document in earlier for line in document.content.lines)
    if draft.kind != Kind.INVOICE or not before:
        return {}
    now, limit = _by_line(draft.content.lines), LARGE_CHANGE.on(snapshot, Month(draft.month).first_day)
    order = list(regime_of(snapshot).charges)
    keys = sorted({*before, *now}, key=lambda key: (key[0], order.index(key[1])))
    return {key: Change(before[key], now[key], limit) for key in keys}


def _own(lines: Iterable[Line]) -> Iterable[Line]:
    return (line for line in lines if line.source == Source.MONTH)


def _by_line(lines: Iterable[Line]) -> dict[tuple[str, str], Decimal]:
    amounts: defaultdict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
    for line in _own(lines):
        amounts[line.point or "", line.charge] += line.amount
    return amounts


def _own_charges(snapshot: Snapshot, month: Month) -> dict[str, Decimal]:
    documents = standing_documents(snapshot).filter(month=month).order_by()
    amounts = dict(documents.values_list("agent").annotate(Sum("own_charges")))
    monthly = regime_of(snapshot).monthly_codes
    for row in snapshot.rows(HistoryBilled):
        if row.month == month and row.charge in monthly:
            amounts[row.agent] = amounts.get(row.agent, ZERO) + row.amount
    return amounts
