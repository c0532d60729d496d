"""Which month staff are working on, and which issued months have changed since."""

from django.core.cache import cache
from django.db.models import Max

from billing.documents.content import Purpose
from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months, standing_documents
from billing.invoicing.compose import compose
from settlement.log.writer import head
from settlement.metering.models import MeterDay
from settlement.protocol.in_force import regime_of, today
from settlement.rates.in_force import rates_in_force
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal

# Each candidate is calculated, which a page can afford for only a few.
MOST_RECALCULATED = 3


def billed_months(snapshot: Snapshot) -> frozenset[Month]:
    return issued_months(snapshot) | {row.month for row in snapshot.rows(HistoryBilled)}


def month_in_hand(snapshot: Snapshot) -> Month:
    """The one after the latest billed, or else the first with readings; but never one that has not ended."""
    last = Month.of(today(snapshot)).shift(-1)
    if billed := billed_months(snapshot):
        return min(max(billed).shift(1), last)
    first_day = MeterDay.objects.current().order_by("day").values_list("day", flat=True).first()
    return min(Month.of(first_day), last) if first_day else last


def months_to_correct(snapshot: Snapshot) -> list[Month]:
    """Issued months whose readings or rates have changed by enough to give a note."""

    def find() -> list[Month]:
        candidates = [month for month, as_of in _billed_as_of(snapshot) if _changed(snapshot, month, as_of)]
        return [month for month in candidates[:MOST_RECALCULATED] if _has_notes(snapshot, month)][::-1]

    return cache.get_or_set(f"months-to-correct-{head()[1]}", find) or []


def _billed_as_of(snapshot: Snapshot) -> list[tuple[Month, int]]:
    monthly = standing_documents(snapshot).filter(stored_content__purpose=Purpose.MONTH)
    return [
        (Month(m), as_of) for m, as_of in monthly.values_list("month").annotate(Max("as_of")).order_by("-month")[:24]
    ]


def _changed(snapshot: Snapshot, month: Month, as_of: int) -> bool:
    try:
        rates = rates_in_force(snapshot, regime_of(snapshot).calendar.year_of(month))
    except Refusal:
        return False
    return (
        bool(rates and rates.position > as_of)
        or MeterDay.objects.filter(day__range=(month.first_day, month.last_day), position__gt=as_of).exists()
        or Record.objects.filter(subject=month, position__gt=as_of).exists()
    )


def _has_notes(snapshot: Snapshot, month: Month) -> bool:
    try:
        return bool(compose(snapshot, month, today(snapshot)).contents)
    except Refusal:
        return False
