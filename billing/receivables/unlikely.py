"""Money that can have moved so, and yet looks like a slip."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.receivables.tables import PaymentReceived, PaymentReversed
from settlement.log.doubts import Written
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.refusal import Doubt, listing


def repeated_payments(wrote: Written) -> Iterator[Doubt]:
    """The same transfer is easily recorded again under another reference. A statement's lines are surely apart."""
    if not (new := [payment for payment in wrote.of(PaymentReceived) if not payment.bank_line]):
        return
    snapshot, alike = Snapshot(wrote.last), defaultdict(list)
    undone = snapshot.subjects(PaymentReversed.table)
    for payment in snapshot.rows_with(PaymentReceived, "day", {payment.day.isoformat() for payment in new}):
        if payment.reference not in undone:
            alike[payment.agent, payment.day, payment.amount].append(payment.reference)
    text = _("%(agent)s has several payments of %(amount)s on %(day)s: %(references)s. Check that none is a repeat.")
    for agent, day, amount in dict.fromkeys((payment.agent, payment.day, payment.amount) for payment in new):
        if len(references := alike[agent, day, amount]) > 1:
            facts = {"agent": agent, "amount": written(amount), "day": written(day), "references": listing(references)}
            yield Doubt(text % facts)
