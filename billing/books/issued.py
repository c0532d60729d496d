"""What the ledger had of the documents on a day, and what it had yet to get."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet

from billing.documents.content import Source
from billing.documents.models import Document
from billing.documents.queries import documents_at
from settlement.register.snapshot import Snapshot


def issued_later(snapshot: Snapshot, day: date) -> QuerySet[Document]:
    return documents_at(snapshot).filter(_later(snapshot, day))


def issued_by(snapshot: Snapshot, day: date) -> QuerySet[Document]:
    return documents_at(snapshot).exclude(_later(snapshot, day))


def _later(snapshot: Snapshot, day: date) -> Q:
    """A cancellation is never posted before the document that it undoes."""
    later = documents_at(snapshot).filter(issued__gt=day).values("number")
    return Q(issued__gt=day) | Q(cancels=True, corrects__in=later)


def true_up_invoiced(snapshot: Snapshot, day: date) -> Mapping[int, list[tuple[str, str, Decimal]]]:
    """By year: each line's charge, whose income it is, and its amount."""

    def read() -> defaultdict[int, list[tuple[str, str, Decimal]]]:
        carrying = issued_by(snapshot, day).filter(stored_carried__contains=[{"source": Source.TRUE_UP}])
        found: defaultdict[int, list[tuple[str, str, Decimal]]] = defaultdict(list)
        for line in (line for document in carrying.defer("stored_content") for line in document.carried):
            if line.source == Source.TRUE_UP:
                found[int(line.period)] += ((line.charge, income, amount) for income, amount in line.income.items())
        return found

    return snapshot.keep(("true-up invoiced", day), read)
