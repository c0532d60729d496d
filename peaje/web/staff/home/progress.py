"""Which month staff are working on."""

from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months
from settlement.metering.models import MeterDay
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


def billed_months(snapshot: Snapshot) -> frozenset[Month]:
    return issued_months(snapshot) | {row.month for row in snapshot.rows(HistoryBilled)}


def month_in_hand(snapshot: Snapshot) -> Month:
    """The one after the latest billed, or else the first with readings; but never one that has not ended."""
    last = Month.of(today(snapshot)).shift(-1)
    if billed := billed_months(snapshot):
        return min(max(billed).shift(1), last)
    first_day = MeterDay.objects.current().order_by("day").values_list("day", flat=True).first()
    return min(Month.of(first_day), last) if first_day else last
