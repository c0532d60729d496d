"""What each open line most likely is, by what the books hold now."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.bank.matching.directory import Directory, Party
from billing.bank.matching.matcher import Grade, Match, match
from billing.bank.models import BankLine
from billing.bank.movements import TypedMovements
from billing.bank.returns import undone_by
from billing.bank.tables import PayerKnown
from billing.documents.content import Kind
from billing.receivables.accounts import Account, accounts_at
from billing.receivables.successions import AgentSucceeded
from billing.receivables.tables import CASH_MOVEMENTS
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from settlement.reports.report import written
from tariffs.money import ZERO
from tariffs.refusal import listing

ANY_TABLE = [kind.table for kind in CASH_MOVEMENTS]
# A payment that was typed in before the bank took its fee is about this near to its line.
NEARLY = Decimal("0.02")


def suggestions(snapshot: Snapshot, lines: Sequence[BankLine]) -> dict[int, Match]:
    """By line, for those that are open and have one."""
    if not (waiting := sorted((line for line in lines if line.state == BankLine.State.OPEN), key=_in_order)):
        return {}
    directory, typed, found = Directory(_parties(snapshot)), TypedMovements(waiting), {}
    named = {line: match(directory, _texts(line), abs(line.amount)) for line in waiting}
    unlinked = []
    for line, guess in named.items():
        if guess and (same := typed.take(line, guess.agent, line.amount, ANY_TABLE)):
            reason = _("It is already recorded as %(references)s, and will not count again.")
            reason %= {"references": listing(each.reference for each in same)}
            invoices = tuple(each.invoice for each in same if each.invoice)
            sure = guess.grade if line.amount > 0 and not line.reverses else Grade.LIKELY
            found[line.id] = Match(grade=sure, agent=guess.agent, invoices=invoices, reasons=(*guess.reasons, reason))
        else:
            unlinked.append(line)
    for line in unlinked:
        guess = _unless_succeeded(snapshot, named[line])
        if suggestion := _credit(line, guess, typed) if line.amount > 0 else _debit(snapshot, line, guess, typed):
            found[line.id] = suggestion
    return found


def _unless_succeeded(snapshot: Snapshot, guess: Match | None) -> Match | None:
    for row in snapshot.rows(AgentSucceeded):
        if guess and guess.agent == row.agent and not guess.invoices:
            reason = _("%(agent)s was succeeded by %(successor)s, whose payment this may be.")
            return guess.in_doubt(reason % {"agent": row.agent, "successor": row.successor})
    return guess


def _in_order(line: BankLine) -> tuple[date, int]:
    return line.day, line.id


def _texts(line: BankLine) -> list[str]:
    return [line.description, line.payer, line.payer_account, line.reference]


def _credit(line: BankLine, guess: Match | None, typed: TypedMovements) -> Match | None:
    if guess is None or guess.grade != Grade.CERTAIN:
        return _typed_in(line, typed) or guess
    if line.reverses:
        return guess.in_doubt(_("The bank says that it undoes an earlier line."))
    for each in (each.booked for each in typed.near(line, guess.agent)):
        if abs(each.amount - line.amount) <= line.amount * NEARLY:
            reason = _("%(reference)s, of %(amount)s, is already recorded, and may be this payment.")
            return guess.in_doubt(reason % {"reference": each.reference, "amount": written(each.amount)})
    return guess


def _debit(snapshot: Snapshot, line: BankLine, guess: Match | None, typed: TypedMovements) -> Match | None:
    if not (payments := undone_by(snapshot, line, guess.agent if guess else None, only_if_it_says_so=True)):
        return _typed_in(line, typed)
    reason = _("It seems to undo the payment %(references)s.")
    reason %= {"references": listing(payment.reference for payment in payments)}
    invoices = tuple(payment.invoice for payment in payments if payment.invoice)
    return Match(grade=Grade.LIKELY, agent=payments[0].agent, invoices=invoices, reasons=(reason,))


def _typed_in(line: BankLine, typed: TypedMovements) -> Match | None:
    near = [each.booked for each in typed.near(line, None)]
    if len({each.agent for each in near}) != 1:
        return None
    reason = _("%(reference)s has the same amount, and nearly the same date.") % {"reference": near[0].reference}
    return Match(grade=Grade.LIKELY, agent=near[0].agent, reasons=(reason,))


def _parties(snapshot: Snapshot) -> Iterator[Party]:
    accounts, payers = accounts_at(snapshot), defaultdict(list)
    for known in snapshot.rows(PayerKnown):
        payers[known.agent].append(known.payer)
    for agent in snapshot.rows(AgentRegistered):
        debts = _debts(accounts[agent.agent]) if agent.agent in accounts else {}
        yield Party(
            code=agent.agent, name=agent.name, tax_id=agent.tax_id, payers=tuple(payers[agent.agent]), debts=debts
        )


def _debts(account: Account) -> dict[str, Decimal]:
    documents = (d for each in account.linked for d in each.documents if account.holder_of(d.number) == account.agent)
    issued = (each.number for each in documents if each.kind != Kind.CREDIT_NOTE and not each.cancels)
    owed = {item.debt.reference: item.open for item in account.allocation(date.max).items if item.debt.bears_interest}
    return dict.fromkeys(issued, ZERO) | owed
