"""How one line is shared among debts and agents."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.bank.models import BankLine
from billing.receivables.accounts import Account
from settlement.reports.report import written
from tariffs.money import ZERO, cents, total
from tariffs.refusal import Refusal, listing


@dataclass(frozen=True)
class Share:
    agent: str
    invoice: str | None = None
    # Of the line's money. With none, what is open of its invoice; the last such share takes all the rest.
    amount: Decimal | None = None


def with_amounts(line: BankLine, shares: Sequence[Share], accounts: dict[str, Account]) -> list[Share]:
    """They add up to the line. What the amounts given leave over goes to the first agent, naming no debt."""
    given = [share.amount for share in shares if share.amount is not None]
    if any(amount <= 0 or amount != cents(amount) for amount in given):
        raise Refusal(_("Each part must be whole cents, above zero."))
    if (left := line.amount - total(given)) < 0:
        cause = _("The parts add up to %(parts)s, and the line is of %(amount)s.")
        raise Refusal(cause % {"parts": written(total(given)), "amount": written(line.amount)})
    unsized = [at for at, share in enumerate(shares) if share.amount is None]
    if len({shares[at].agent for at in unsized}) > 1 and not all(shares[at].invoice for at in unsized[:-1]):
        raise Refusal(_("Say how much of the line is each agent's."))
    sized = list(shares)
    for at in unsized:
        share = shares[at]
        amount = left if at == unsized[-1] else min(left, open_of(accounts[share.agent], share.invoice, line.day))
        sized[at], left = replace(share, amount=amount), left - amount
    sized = [share for share in (*sized, Share(shares[0].agent, None, left)) if share.amount]
    if unpaid := sorted({share.agent for share in shares} - {share.agent for share in sized}):
        cause = _("Nothing of the line is left for %(agents)s. Say how much is each agent's, or leave one out.")
        raise Refusal(cause % {"agents": listing(unpaid)})
    return sized


def open_of(account: Account, invoice: str | None, day: date) -> Decimal:
    issued = max([day, *(d.issued for each in account.linked for d in each.documents if d.number == invoice)])
    items = account.allocation(issued, hindsight=True).items
    return next((item.open for item in items if item.debt.reference == invoice), ZERO)
