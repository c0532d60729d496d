"""The trial balance, and the journal as a file for the accounting system."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.ledger.models import Posting, ledger_accounts
from billing.ledger.span import Span
from settlement.reports.report import Cell, Report, written
from tariffs.money import ZERO, total

JOURNAL_COLUMNS = ("entry", "date", "account", "account_name", "agent", "source", "debit", "credit")


@dataclass(frozen=True)
class AccountTotal:
    account: str
    debit: Decimal
    credit: Decimal
    # Debits less credits.
    balance: Decimal
    # Of all that came before the chosen entries, and with them.
    opening: Decimal = ZERO
    closing: Decimal = ZERO

    @property
    def moved(self) -> bool:
        return bool(self.debit or self.credit)


def postings(*, first: date | None = None, last: date | None = None, after: int = 0) -> QuerySet[Posting]:
    return Span(first=first, last=last, after=after).postings


def trial_balance(selected: QuerySet[Posting], so_far: QuerySet[Posting] | None = None) -> list[AccountTotal]:
    """`so_far` holds the selected postings and those before them, which give the opening balances."""
    sums = selected.values_list("account").annotate(
        debit=Sum("amount", filter=Q(amount__gt=0), default=ZERO), net=Sum("amount")
    )
    moved = {account: (debit + ZERO, net) for account, debit, net in sums}
    closing = dict((selected if so_far is None else so_far).values_list("account").annotate(Sum("amount")))
    totals = []
    for account in dict.fromkeys([*ledger_accounts(), *sorted(closing)]):
        if account in moved or closing.get(account):
            (debit, net), last = moved.get(account, (ZERO, ZERO)), closing[account]
            totals.append(AccountTotal(account, debit, debit - net, net, last - net, last))
    return totals


def trial_balance_report(totals: list[AccountTotal], last: date | None, first: date | None = None) -> Report:
    columns = {
        "opening": _("Opening balance"),
        "debit": pgettext("ledger", "Debit"),
        "credit": pgettext("ledger", "Credit"),
        "balance": _("Movement"),
        "closing": _("Closing balance"),
    }
    names = ledger_accounts()
    rows: list[list[Cell]] = [
        [names.get(t.account, t.account), *(getattr(t, name) for name in columns)] for t in totals
    ]
    rows.append([_("Total"), *(total(getattr(t, name) for t in totals) for name in columns)])
    title = _("Trial balance as of %(day)s") % {"day": written(last)} if last else _("Trial balance")
    note = _("The movement is from %(day)s on.") % {"day": written(first)} if first else ""
    return Report(title, [_("Account"), *columns.values()], rows, note)


def sides(amount: Decimal) -> tuple[Decimal, Decimal]:
    """As a debit and a credit."""
    return max(ZERO, amount), max(ZERO, -amount)


def journal(selected: QuerySet[Posting]) -> Report:
    """The headers are fixed, since a program reads them."""
    names = ledger_accounts()
    rows = [
        [
            posting.position,
            posting.day,
            posting.account,
            names.get(posting.account, posting.account),
            posting.agent,
            posting.source,
            *sides(posting.amount),
        ]
        for posting in selected.order_by("position", "day", "-amount", "account")
    ]
    return Report(_("Journal"), JOURNAL_COLUMNS, rows)
