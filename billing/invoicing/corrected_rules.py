"""What today's rules would bill differently, on the same inputs, and no run has billed yet."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _

from billing.documents.content import Kind, Purpose
from billing.documents.models import Document
from billing.documents.queries import standing_documents
from billing.invoicing.month_lines import charges_due
from billing.receivables.accounts import account_of
from billing.receivables.interest import interest_on
from settlement.log.recalculation import since_corrected
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from settlement.true_up.approved import settled_charges
from tariffs.calendar import Month
from tariffs.money import ZERO, still_to_bill


def corrections_left_to_bill() -> Iterator[str]:
    """A run bills all that is due less all that was billed, so only a month's last, and an agent's last, can lag."""
    snapshot = Snapshot.latest()
    billed = standing_documents(snapshot).filter(stored_content__purpose__in=[Purpose.MONTH, Purpose.CLOSING])
    billed = billed.defer("stored_content", "stored_carried")
    for last in billed.order_by("month", "-position").distinct("month"):
        yield from since_corrected(last.month, last.rules_version, partial(_own_charges, snapshot, last))
    for last in billed.filter(kind=Kind.INVOICE).order_by("agent", "-issued", "-position").distinct("agent"):
        yield from since_corrected(last.number, last.rules_version, partial(_interest, last))


def _own_charges(latest: Snapshot, last: Document) -> Iterator[str]:
    month = Month(last.month)
    settled = settled_charges(latest, regime_of(latest).calendar.year_of(month))
    moved = still_to_bill(charges_due(Snapshot(last.as_of), month), charges_due(Snapshot.of(last), month))
    by_agent: defaultdict[str, Decimal] = defaultdict(lambda: ZERO)
    for (agent, charge, _point, _asset), amount in moved.items():
        if charge not in settled:
            by_agent[agent] += amount
    for agent, amount in sorted(by_agent.items()):
        change = _("The charges of %(agent)s would now differ by %(amount)s. Billing the month again issues a note.")
        yield change % {"agent": agent, "amount": written(amount)}


def _interest(last: Document) -> Iterator[str]:
    then, now = (_accrued(snapshot, last) for snapshot in (Snapshot.of(last), Snapshot(last.as_of)))
    change = _(
        "By %(day)s, %(reference)s had accrued %(then)s of interest, which would now be %(now)s. "
        "The next invoice of %(agent)s bills the difference, %(amount)s."
    )
    for reference, amount in still_to_bill(now.items(), then.items()).items():
        figures = {"then": then.get(reference, ZERO), "now": now.get(reference, ZERO), "amount": amount}
        facts = {"day": last.issued, "reference": reference, "agent": last.agent}
        yield change % (facts | {name: written(figure) for name, figure in figures.items()})


def _accrued(snapshot: Snapshot, invoice: Document) -> dict[str, Decimal]:
    found = interest_on(snapshot, account_of(snapshot, invoice.agent), invoice.issued)
    return {each.reference: each.accrued for each in found if each.accrued is not None}
