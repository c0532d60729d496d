"""What a proposal asks for, before and after its sales tax."""

from decimal import Decimal
from typing import cast

from billing.documents.amounts import Amounts
from billing.documents.content import Line, Source
from billing.documents.queries import require_document
from billing.invoicing.proposals.events import NoteProposed
from billing.invoicing.proposals.models import Proposal
from billing.sales_tax.lines import tax_within, taxed
from settlement.log.models import LogEntry
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.money import ZERO


def proposed_amounts(proposal: Proposal) -> Amounts:
    tax = cast(NoteProposed, LogEntry.objects.get(position=proposal.position).recorded().event).tax
    if tax is None:
        tax = _tax_when_proposed(proposal)
    return Amounts(proposal.amount - tax, tax)


def _tax_when_proposed(proposal: Proposal) -> Decimal:
    """At the rate that was known and in force then. No two net amounts give one total, so going back is exact."""
    corrected = require_document(proposal.corrects) if proposal.corrects else None
    if proposal.charge is None:
        return ZERO - Amounts.of(corrected.content).tax if corrected else ZERO
    snapshot = Snapshot(proposal.position)
    day = regime_of(snapshot).calendar.local_day(proposal.recorded_at)
    blank = Line(source=Source.MANUAL, charge=proposal.charge, period=Month.of(day), amount=ZERO, income={})
    (line,) = taxed(snapshot, [blank], day, corrected)
    return tax_within(proposal.amount, line.tax.percent) if line.tax else ZERO
