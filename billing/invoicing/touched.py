"""Which issued invoices a load would make out of date."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.documents.content import Kind, Source
from billing.documents.queries import issued_months, standing_documents
from billing.invoicing.month_lines import Amounts, charges_due
from settlement.intake.preview import TouchedInvoice
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import settled_charges
from tariffs.calendar import Month
from tariffs.money import still_to_bill, total
from tariffs.refusal import Refusal


def touched_invoices(before: Snapshot, after: Snapshot, months: frozenset[Month] | None) -> Iterator[TouchedInvoice]:
    """`months` are those that can have changed, or None for any."""
    issued = issued_months(before)
    for month in sorted(issued if months is None else issued & months):
        numbers = dict(standing_documents(before).filter(month=month, kind=Kind.INVOICE).values_list("agent", "number"))
        try:
            now = charges_due(after, month)
        except Refusal as refusal:
            for agent, number in numbers.items():
                yield TouchedInvoice(number=number, agent=agent, month=month, difference=None, remark=refusal.causes[0])
            continue
        moved = still_to_bill(now, _charges_or_billed(before, month))
        settled = settled_charges(after, regime_of(after).calendar.year_of(month))
        for agent in sorted({key[0] for key in moved}):
            own = {key: amount for key, amount in moved.items() if key[0] == agent}
            closed = any(key[1] in settled for key in own)
            yield TouchedInvoice(
                number=numbers.get(agent),
                agent=agent,
                month=month,
                difference=total(own.values()),
                remark=_("The year is closed: another true-up will bill it, at final rates.") if closed else "",
            )


def _charges_or_billed(snapshot: Snapshot, month: Month) -> Amounts:
    """A load may be mending the very thing that stops the month from being calculated."""
    try:
        return charges_due(snapshot, month)
    except Refusal:
        return [
            ((document.agent, line.charge, line.point or "", line.asset), line.amount)
            for document in standing_documents(snapshot).filter(month=month)
            for line in document.content.lines
            if line.source == Source.MONTH
        ]
