"""The trial balance, and the journal as a file for the accounting system."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.ledger.models import Posting, ledger_accounts
from settlement.reports.report import Cell, Report, written
from tariffs.money import ZERO, total

JOURNAL_COLUMNS = ("entry", "date", "account", "account_name", "agent", "source", "debit", "credit")


@dataclass(frozen=True)
class AccountTotal:
    account: str
    debit: Decimal
    credit: Decimal
    balance: Decimal


def postings(*, first: date | None = None, last: date | None = None, after: int = 0) -> QuerySet[Posting]:
    return Posting.objects.filter(day__range=(first or date.min, last or date.max), position__gt=after)


def trial_balance(selected: QuerySet[Posting]) -> list[AccountTotal]:
    sums = selected.values_list("account").annotate(
        debit=Sum("amount", filter=Q(amount__gt=0), default=ZERO), net=Sum("amount")
    )
    found = {account: AccountTotal(account, debit + ZERO, debit - net, net) for account, debit, net in sums}
    return [found[account] for account in dict.fromkeys([*ledger_accounts(), *sorted(found)]) if account in found]


def trial_balance_report(totals: list[AccountTotal], last: date | None) -> Report:
    names = ledger_accounts()
    rows: list[list[Cell]] = [[names.get(t.account, t.account), t.debit, t.credit, t.balance] for t in totals]
    rows.append([_("Total"), *(total(getattr(t, name) for t in totals) for name in ("debit", "credit", "balance"))])
    title = _("Trial balance as of %(day)s") % {"day": written(last)} if last else _("Trial balance")
    return Report(title, [_("Account"), pgettext("ledger", "Debit"), pgettext("ledger", "Credit"), _("Balance")], rows)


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
            max(posting.amount, ZERO),
            max(-posting.amount, ZERO),
        ]
        for posting in selected.order_by("position", "day", "-amount", "account")
    ]
    return Report(_("Journal"), JOURNAL_COLUMNS, rows)
