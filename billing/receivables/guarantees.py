"""Guarantees are held apart from an agent's balance, until they are set against it or returned."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from billing.receivables.successions import AgentSucceeded, holders_at, successions_at
from billing.receivables.tables import GuaranteeDeposited, GuaranteeUsed
from settlement.log.writer import Writer
from settlement.register.snapshot import Snapshot
from tariffs.collection.succession import holders
from tariffs.money import ZERO, total


@dataclass(frozen=True)
class Held:
    reference: str
    deposited: date
    due: date | None
    amount: Decimal
    # On the day that was asked about.
    expired: bool = False


def guarantees_held(snapshot: Snapshot, agent: str, day: date = date.max) -> list[Held]:
    uses = [use for use in snapshot.rows(GuaranteeUsed) if use.day <= day]
    held = (
        Held(
            row.reference, row.day, row.due, row.amount - total(u.amount for u in uses if u.guarantee == row.reference)
        )
        for row in snapshot.rows(GuaranteeDeposited)
        if row.day <= day and holders_at(snapshot, row.agent, row.day, day)[-1] == agent
    )
    held = (replace(each, expired=bool(each.due and each.due < day < date.max)) for each in held)
    return sorted((each for each in held if each.amount), key=lambda each: (each.deposited, each.reference))


def guarantees_passed(snapshot: Snapshot, succession: AgentSucceeded) -> Decimal:
    """What its agent held as it took effect."""
    rows, day, passed = successions_at(snapshot), succession.day, ZERO
    earlier = [row.handover for row in rows[: rows.index(succession)]]
    later = holders_at(snapshot, succession.successor, day, day)
    for row in snapshot.rows(GuaranteeDeposited):
        if row.day <= day and holders(earlier, row.agent, row.day)[-1] == succession.agent:
            uses = (use for use in snapshot.rows(GuaranteeUsed) if use.guarantee == row.reference)
            # A use by the successor on the very day came after it.
            passed += row.amount - total(use.amount for use in uses if use.day <= day and use.agent not in later)
    return passed


def usable(snapshot: Snapshot, agent: str, day: date, *, returned: bool) -> list[Held]:
    """Uses dated later count too, so that no guarantee is spent twice.

    An expired one can only be returned, and goes first, so that those that can still be called stay.
    """
    by_then = {each.reference for each in guarantees_held(snapshot, agent, day)}
    held = [each for each in guarantees_held(snapshot, agent) if each.reference in by_then]
    live = [each for each in held if each.due is None or day <= each.due]
    return [*(each for each in held if each not in live), *live] if returned else live


def use_guarantees(
    log: Writer, agent: str, most: Decimal, day: date, *, returned: bool = False, invoice: str | None = None
) -> Decimal:
    """Take up to `most` from the agent's guarantees, oldest first. Gives what was taken."""
    snapshot, taken = Snapshot.latest(), ZERO
    count = len(snapshot.rows(GuaranteeUsed))
    for held in usable(snapshot, agent, day, returned=returned):
        if (amount := min(held.amount, most - taken)) > 0:
            count, taken = count + 1, taken + amount
            log.append(
                GuaranteeUsed(
                    reference=f"G-{count:08}",
                    agent=agent,
                    day=day,
                    amount=amount,
                    guarantee=held.reference,
                    returned=returned,
                    invoice=invoice,
                )
            )
    return taken
