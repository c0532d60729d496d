"""What follows from write-offs and successions without being recorded. Like an allocation, it is worked out afresh."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.receivables.accounts import Account
from tariffs.calendar import ONE_DAY
from tariffs.money import ZERO, total


@dataclass(frozen=True)
class Change:
    """In what an agent owes."""

    day: date
    agent: str
    reference: str
    amount: Decimal


def recoveries(account: Account) -> list[Change]:
    """By debt, for all the linked accounts: what is no longer lost. It is negative when a recovery bounces."""
    if not (write_offs := [row for each in account.linked for row in each.write_offs]):
        return []
    first, found = min(row.day for row in write_offs), []
    days = {entry.day for entry, _holder in _entries(account)} | {row.day for row in account.successions}
    lost: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    # An opening balance that was withdrawn since has no origin of its own.
    origins = {part.debt: (row.agent, row.day) for row in write_offs for part in row.parts} | account.origins
    for day in sorted(day for day in days if day >= first):
        for part in (part for row in write_offs if row.day == day for part in row.parts):
            lost[part.debt] += part.amount
        now = {item.debt.reference: item.lost for item in account.joint_allocation(day).items}
        for debt, before in lost.items():
            lost[debt] = now.get(debt, ZERO)
            if amount := before - lost[debt]:
                found.append(Change(day, account.holders(*origins[debt], day)[-1], debt, amount))
    return found


def transfers(account: Account, recovered: Sequence[Change]) -> list[Change]:
    """For all the linked accounts: each succession's balance, and each later entry that follows a debt that moved."""
    if not account.successions:
        return []
    entries, found = list(_entries(account)), []
    for entry, holder in entries:
        if holder != entry.agent:
            found += _passed(entry, holder)
    for row in account.successions:
        # A recovery goes to whoever holds the debt once the day's successions are done.
        earlier = [*(entry for entry, _holder in entries), *found, *(each for each in recovered if each.day < row.day)]
        balance = total(each.amount for each in earlier if each.agent == row.agent and each.day <= row.day)
        found += _passed(Change(row.day, row.agent, row.reference, balance), row.successor)
    return found


def _passed(entry: Change, taker: str) -> list[Change]:
    return [
        Change(entry.day, entry.agent, entry.reference, ZERO - entry.amount),
        Change(entry.day, taker, entry.reference, entry.amount),
    ]


def _entries(account: Account) -> Iterator[tuple[Change, str]]:
    """Each with the agent on whose debts it counts as its day begins."""
    for each in account.linked:
        for doc, day in each.dated_documents():
            yield Change(day, each.agent, doc.number, doc.total), account.holder_of(doc.number, day - ONE_DAY)
        paid = {row.reference: row for row in each.payments}
        for row in each.payments:
            yield Change(row.day, each.agent, row.reference, -row.settled), each.payee(row.invoice, row.day)
        for use in each.set_offs:
            yield Change(use.day, each.agent, use.reference, -use.amount), each.payee(use.invoice, use.day)
        for undone in each.reversals:
            payment = paid.get(undone.reference)
            payee, since = (
                (each.payee(payment.invoice, payment.day), payment.day) if payment else (each.agent, date.max)
            )
            holder = account.holders(payee, since, undone.day - ONE_DAY)[-1]
            yield Change(undone.day, each.agent, undone.reference, undone.settled), holder
        for own in (*(row for row, _due in each.openings), *each.refunds):
            yield Change(own.day, each.agent, own.reference, own.amount), each.agent
        for lost in each.write_offs:
            yield Change(lost.day, each.agent, lost.reference, -lost.amount), each.agent
