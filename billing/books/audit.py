from collections.abc import Iterator
from functools import partial

from django.utils.translation import gettext as _

from billing.books.accruals import accruals_of
from billing.ledger.models import MonthClose, Posting
from settlement.log.recalculation import differs, recalculated
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


def closes_recalculate() -> Iterator[str]:
    for close in MonthClose.objects.order_by("position"):
        yield from recalculated(close, close.rules_version, partial(_differences, close))


def _differences(close: MonthClose) -> Iterator[str]:
    if accruals_of(Snapshot.of(close), Month(close.month)) != close.accruals:
        yield differs(close)
    later = Posting.objects.filter(position__gt=close.position, day__lte=close.last_day)
    if (later.filter(position__lt=close.reopened_at) if close.reopened_at else later).exists():
        yield _("Something was posted in %(month)s while it was closed.") % {"month": close.month}
