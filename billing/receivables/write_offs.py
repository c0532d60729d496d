"""Giving up a debt. In the admin one person proposes it and another approves it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.receivables.accounts import Account, account_of
from billing.receivables.guarantees import usable
from billing.receivables.numbers import next_reference, standing_row
from billing.receivables.tables import DebtWrittenOff, WriteOffProposed, WrittenPart
from settlement.four_eyes import require_another_person
from settlement.log.writer import writing
from settlement.protocol.in_force import today
from settlement.register.columns import quoted, required_text
from settlement.register.rows import RowWithdrawn
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.money import ZERO, cents, total
from tariffs.refusal import Doubt, Refusal


def write_off(
    agent: str, amount: Decimal, reason: str, *, actor: str, invoice: str | None = None, day: date | None = None
) -> DebtWrittenOff:
    """Of one debt, or else of the oldest first."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        log.append(row := checked_write_off(snapshot, agent, amount, reason, invoice, day))
        log.weigh(write_off_doubts(snapshot, row))
    return row


def checked_write_off(
    snapshot: Snapshot, agent: str, amount: Decimal, reason: str, invoice: str | None, day: date | None
) -> DebtWrittenOff:
    reason, day = required_text(reason, _("the reason")), day or today(snapshot)
    account = account_of(snapshot, agent)
    owed = _may_be_written_off(account, day)
    if invoice is not None:
        if invoice not in owed:
            cause = _("%(value)s is not a debt of %(agent)s on %(day)s.")
            raise Refusal(cause % {"value": quoted(invoice), "agent": agent, "day": day})
        owed = {invoice: owed[invoice]}
    if not 0 < amount <= total(owed.values()) or amount != cents(amount):
        cause = _(
            "Of %(debt)s, %(most)s can be written off on %(day)s. That leaves out what a claim suspends, "
            "and what has since been paid, credited, written off or passed to a successor."
        )
        cause %= {"debt": invoice or agent, "most": written(total(owed.values())), "day": day}
        raise Refusal(cause + " " + _("The amount must be above zero, and no more than that."))
    parts, left = [], cents(amount)
    for debt, most in owed.items():
        if taken := min(left, most):
            parts.append(WrittenPart(debt, taken))
            left -= taken
    return DebtWrittenOff(
        reference=next_reference(DebtWrittenOff, "W"),
        agent=account.agent,
        day=day,
        amount=cents(amount),
        reason=reason,
        invoice=invoice,
        parts=tuple(parts),
    )


def _may_be_written_off(account: Account, day: date) -> dict[str, Decimal]:
    """What is dated later counts too, so that an earlier date cannot give up what is no longer owed."""
    views = [
        {item.debt.reference: item.open - item.suspended(on) for item in account.allocation(on, hindsight=known).items}
        for on, known in ((day, False), (day, True), (date.max, True))
    ]
    return {debt: min(view.get(debt, ZERO) for view in views) for debt in views[0]}


def write_off_doubts(snapshot: Snapshot, row: DebtWrittenOff) -> list[Doubt]:
    if not (held := total(each.amount for each in usable(snapshot, row.agent, row.day, returned=False))):
        return []
    text = _("%(agent)s has %(amount)s in guarantees that can be called. Check whether to set them off first.")
    return [Doubt(text % {"agent": row.agent, "amount": written(held)})]


def undo_write_off(reference: str, reason: str, *, actor: str) -> DebtWrittenOff:
    """It counts as never made, so the debt is owed again with all its interest."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        row = standing_row(Snapshot.latest(), DebtWrittenOff, reference)
        log.append(RowWithdrawn(table=row.table, key=row.key, reason=reason))
    return row


def propose_write_off(
    agent: str, amount: Decimal, reason: str, *, actor: str, invoice: str | None = None
) -> WriteOffProposed:
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        row = checked_write_off(snapshot, agent, amount, reason, invoice, None)
        for other in snapshot.rows(WriteOffProposed):
            if (other.agent, other.amount, other.invoice) == (row.agent, row.amount, row.invoice):
                cause = _("%(proposal)s, by %(actor)s, already asks for this.")
                raise Refusal(cause % {"proposal": other.reference, "actor": other.proposer})
        proposal = WriteOffProposed(
            reference=next_reference(WriteOffProposed, "PW"),
            agent=row.agent,
            amount=row.amount,
            reason=row.reason,
            invoice=invoice,
            proposer=actor,
        )
        log.append(proposal)
    return proposal


def proposed_write_off(snapshot: Snapshot, reference: str, day: date | None) -> DebtWrittenOff:
    """What approving it would record."""
    asked = standing_row(snapshot, WriteOffProposed, reference)
    row = checked_write_off(snapshot, asked.agent, asked.amount, asked.reason, asked.invoice, day)
    return replace(row, proposer=asked.proposer)


def approve_write_off(
    reference: str, *, actor: str, day: date | None = None, seen: Sequence[WrittenPart] | None = None
) -> DebtWrittenOff:
    """With `seen`, it must take exactly the parts that the approver was shown."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        row = proposed_write_off(snapshot, reference, day)
        require_another_person(actor, {row.proposer or ""})
        if seen is not None and tuple(seen) != row.parts:
            raise Refusal(_("The debts have changed since you saw them, so nothing was written off."))
        log.append(row)
        log.append(RowWithdrawn(table=WriteOffProposed.table, key=reference, reason=row.reference))
        log.weigh(write_off_doubts(snapshot, row))
    return row


def reject_write_off(reference: str, reason: str, *, actor: str) -> None:
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        row = standing_row(Snapshot.latest(), WriteOffProposed, reference)
        log.append(RowWithdrawn(table=row.table, key=row.key, reason=reason))
