"""Which payments a debit undoes, as a returned cheque does."""

import re
from collections import defaultdict
from datetime import timedelta
from decimal import Decimal

from billing.bank.models import BankLine, BankLink
from billing.receivables.tables import PaymentReceived, PaymentReversed
from settlement.register.snapshot import Snapshot
from settlement.register.spelling import fold
from tariffs.money import total

LONGEST_WAIT = timedelta(days=90)
SAYS_SO = re.compile(r"devuel|devol|\bdev\b|revers|rechaz|extorno|sin fondos|return|bounc|unpaid|\bnsf\b")


def undone_by(
    snapshot: Snapshot, line: BankLine, agent: str | None, *, only_if_it_says_so: bool = False
) -> list[PaymentReceived]:
    """The payments of one earlier credit of the same amount. None if the line does not tell which."""
    credits = snapshot.keep("credits by amount", lambda: _credits_by_amount(snapshot))
    found = [
        payments
        for payments in credits.get(-line.amount, ())
        if timedelta(0) <= line.day - payments[0].day <= LONGEST_WAIT
    ]
    references = dict(
        BankLine.objects.filter(id__in=[p[0].bank_line or 0 for p in found]).values_list("id", "reference")
    )
    own = line.reference.lstrip("0")
    same = [p for p in found if own and own == references.get(p[0].bank_line or 0, p[0].reference).lstrip("0")]
    if only_if_it_says_so and not (same or line.reverses or SAYS_SO.search(fold(line.description))):
        return []
    of_agent = [payments for payments in same or found if agent in {payment.agent for payment in payments}]
    found = of_agent or (same or found if only_if_it_says_so or agent is None else [])
    if not found or not (of_agent or len({payments[0].agent for payments in found}) == 1):
        return []
    return max(found, key=lambda payments: payments[0].day)


def _credits_by_amount(snapshot: Snapshot) -> dict[Decimal, list[list[PaymentReceived]]]:
    """A payment that was typed in can bounce alone, or with all else that its line brought."""
    undone, credits, by_amount = snapshot.subjects(PaymentReversed.table), defaultdict(list), defaultdict(list)
    linked = dict(BankLink.objects.filter(table=PaymentReceived.table, made=False).values_list("reference", "line"))
    for payment in snapshot.rows(PaymentReceived):
        if payment.reference not in undone:
            credits[payment.bank_line or payment.reference].append(payment)
            if payment.reference in linked:
                credits[linked[payment.reference]].append(payment)
    for payments in credits.values():
        # The latest first, since none can be reversed before its own date.
        payments.sort(key=lambda payment: payment.day, reverse=True)
        by_amount[total(payment.amount for payment in payments)].append(payments)
    return dict(by_amount)
