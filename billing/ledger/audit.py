from collections.abc import Iterator

from django.db.models import Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.ledger.models import LedgerAccount, Posting
from billing.receivables.accounts import accounts_at
from billing.receivables.statement import movements
from settlement.register.snapshot import Snapshot
from tariffs.money import still_to_bill, total


def ledger_balances() -> Iterator[str]:
    entries = Posting.objects.values_list("position", "day").annotate(net=Sum("amount")).exclude(net=0)
    for position, _day, _net in entries:
        yield _("Ledger entry %(entry)d does not balance.") % {"entry": position}


def receivables_equal_the_statements() -> Iterator[str]:
    """On every day, not only at the end."""
    accounts = accounts_at(Snapshot.latest())
    receivables = Posting.objects.filter(account=LedgerAccount.RECEIVABLES)
    posted = (
        ((agent, day), net)
        for agent, day, net in receivables.values_list("agent", Coalesce("own_day", "day")).annotate(Sum("amount"))
    )
    stated = (((agent, m[0]), m[3]) for agent, account in accounts.items() for m in movements(account))
    for agent, day in still_to_bill(stated, posted):
        yield _("The ledger and the statement of %(agent)s differ on %(day)s.") % {"agent": agent, "day": day}
    for agent, account in accounts.items():
        if account.balance() != total(amount for *_entry, amount in movements(account)):
            yield _("The open items of %(agent)s do not add up to its balance.") % {"agent": agent}
