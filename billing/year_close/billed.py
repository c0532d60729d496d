from billing.documents.content import Source
from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months, standing_documents
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.true_up.difference import Billed
from tariffs.charges import Owed


def billed_so_far(snapshot: Snapshot, year: int) -> Billed:
    """A year's own charges, notes included. Manual notes and claim awards changed what is due, so they stay out."""
    months = regime_of(snapshot).calendar.months(year)
    history = [row for row in snapshot.rows(HistoryBilled) if row.month in months]
    charges = [
        Owed(agent=document.agent, month=document.month, charge=line.charge, income=income, amount=amount)
        for document in standing_documents(snapshot).filter(month__in=months).iterator(500)
        for line in document.content.lines
        if line.source == Source.MONTH
        for income, amount in line.income.items()
    ]
    charges += [Owed(agent=row.agent, month=row.month, charge=row.charge, amount=row.amount) for row in history]
    return Billed({*issued_months(snapshot), *(row.month for row in history)} & set(months), charges)
