"""Passing an agent's account to its successor, and taking that back."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from billing.documents.content import Source
from billing.receivables.accounts import account_of
from billing.receivables.numbers import next_reference, standing_row
from billing.receivables.successions import AgentSucceeded, successions_at
from billing.receivables.tables import DebtWrittenOff, GuaranteeUsed, Movement, RefundPaid
from settlement.log.writer import writing
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import required_text
from settlement.register.rows import RowWithdrawn
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from tariffs.calendar import Month
from tariffs.refusal import Doubt, Refusal, listing, refuse_if_any

# Each was allowed because of what its agent held at the time.
DRAW_ON_THE_ACCOUNT: tuple[type[Movement], ...] = (DebtWrittenOff, GuaranteeUsed, RefundPaid)


def transfer_account(agent: str, successor: str, reason: str, *, actor: str, day: date | None = None) -> AgentSucceeded:
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        row = AgentSucceeded(
            reference=next_reference(AgentSucceeded, "S"),
            agent=require_agent(snapshot, agent).agent,
            successor=require_agent(snapshot, successor).agent,
            day=day or today(snapshot),
            reason=reason,
        )
        refuse_if_any(_hindrances(snapshot, row))
        log.append(row)
        log.weigh(_points_kept(snapshot, row))
    return row


def _hindrances(snapshot: Snapshot, row: AgentSucceeded) -> Iterator[str]:
    if row.agent == row.successor:
        yield _("An agent cannot succeed itself.")
    for other in successions_at(snapshot):
        facts = {"agent": other.agent, "successor": other.successor, "day": other.day, "reference": other.reference}
        if other.agent == row.successor:
            yield _("%(agent)s was succeeded by %(successor)s in %(reference)s, so it cannot be a successor.") % facts
        elif (other.agent == row.agent and other.day >= row.day) or (
            other.successor == row.agent and other.day > row.day
        ):
            yield _("%(reference)s passed %(agent)s to %(successor)s on %(day)s. Give a later date.") % facts
    drawn = (each for kind in DRAW_ON_THE_ACCOUNT for each in snapshot.rows(kind))
    if later := [each.reference for each in drawn if each.agent == row.agent and each.day > row.day]:
        cause = _("%(references)s drew on the account of %(agent)s after %(day)s. Give a later date.")
        yield cause % {"references": listing(later), "agent": row.agent, "day": row.day}


def _points_kept(snapshot: Snapshot, row: AgentSucceeded) -> list[Doubt]:
    holdings = regime_of(snapshot).holdings(snapshot, Month.of(row.day).shift(1))
    if not any(each.active and each.agent == row.agent for each in holdings.values()):
        return []
    text = _(
        "%(agent)s still has points after %(day)s. A succession does not move them, and their later invoices "
        "stay its own debt. Check whether to give them to %(successor)s."
    )
    return [Doubt(text % {"agent": row.agent, "day": row.day, "successor": row.successor})]


def undo_transfer(reference: str, reason: str, *, actor: str) -> AgentSucceeded:
    """It counts as never made."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        row = standing_row(snapshot, AgentSucceeded, reference)
        if resting := list(_resting_on(snapshot, row)):
            cause = _("%(reference)s cannot be undone while these stand, since they may rest on it: %(others)s.")
            raise Refusal(cause % {"reference": reference, "others": listing(resting)})
        log.append(RowWithdrawn(table=row.table, key=row.key, reason=reason))
    return row


def _resting_on(snapshot: Snapshot, row: AgentSucceeded) -> Iterator[str]:
    since, account = snapshot.positions(AgentSucceeded)[row], account_of(snapshot, row.successor)
    for other, at in snapshot.positions(AgentSucceeded).items():
        if at > since and other.agent in (row.agent, row.successor):
            yield other.reference
    for kind in DRAW_ON_THE_ACCOUNT:
        yield from (
            r.reference for r, at in snapshot.positions(kind).items() if at > since and r.agent == row.successor
        )
    taken = {debt for debt in account.origins if row.agent in account.holders_of(debt, row.day)}
    undone = {reversal.reference for reversal in account.reversals}
    yield from (paid.reference for paid in account.payments if paid.invoice in taken and paid.reference not in undone)
    for document in account.standing_documents():
        lines = document.carried if document.position > since else ()
        if any(line.source == Source.TRUE_UP or line.corrects in taken for line in lines):
            yield document.number
