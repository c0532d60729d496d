"""What closing and reopening a month do to the ledger."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Sum
from django.utils.translation import gettext as _

from billing.documents.events import DocumentIssued
from billing.ledger.entries import entry, post, undone
from billing.ledger.events import AccrualKind, MonthClosed, MonthReopened, PackStored
from billing.ledger.models import MonthClose, Posting, last_closed
from settlement.log.codec import to_json
from settlement.log.doubts import Written
from settlement.log.events import Recorded
from settlement.log.projections import projects
from settlement.reports.report import written
from tariffs.calendar import ONE_DAY
from tariffs.refusal import Refusal


@projects(MonthClosed)
def keep_closes(batch: Sequence[Recorded[MonthClosed]]) -> None:
    for recorded in batch:
        event, day = recorded.event, recorded.event.month.last_day
        accrued = [(each.account, each.income, each.amount) for each in event.accruals]
        back = [(each.income, each.account, each.amount) for each in event.accruals if each.kind != AccrualKind.OPENING]
        post([*entry(recorded, day, None, accrued), *entry(recorded, day + ONE_DAY, None, back)])
        MonthClose.objects.create(
            month=event.month,
            last_day=day,
            as_of=event.as_of,
            rules_version=event.rules_version,
            stored_accruals=to_json(event.accruals),
            warnings=event.warnings,
            prepared_by=event.prepared_by,
            stored_reconciliation=to_json(event.reconciliation),
            bank_note=event.bank_note,
            **recorded.stamp,
        )


@projects(PackStored)
def keep_packs(batch: Sequence[Recorded[PackStored]]) -> None:
    for event in (recorded.event for recorded in batch):
        MonthClose.objects.filter(position=event.close).update(xlsx_blob=event.xlsx_blob, pdf_blob=event.pdf_blob)


@projects(MonthReopened)
def reopen_closes(batch: Sequence[Recorded[MonthReopened]]) -> None:
    for recorded in batch:
        standing = MonthClose.objects.filter(month=recorded.event.month, reopened_at=None)
        standing.update(reopened_at=recorded.position, reason=recorded.event.reason)
        post([*undone(recorded), *_moved_back(recorded)])


def _moved_back(recorded: Recorded[MonthReopened]) -> Iterator[Posting]:
    """What had to wait for the first open day now goes to its own, or as near to it as is open."""
    day = recorded.event.month.last_day + ONE_DAY
    late = Posting.objects.filter(day=day, own_day__isnull=False).values("own_day", "account", "agent", "source")
    for group in late.annotate(net=Sum("amount")).exclude(net=0).order_by("own_day", "source", "account", "agent"):
        same = {"position": recorded.position, **{name: group[name] for name in ("account", "agent", "source")}}
        yield Posting(day=day, own_day=group["own_day"], amount=-group["net"], **same)
        yield Posting(day=group["own_day"], amount=group["net"], **same)


def documents_in_closed_months(wrote: Written) -> Iterator[str]:
    days = {each.content.issued for each in wrote.of(DocumentIssued)}
    yield from filter(None, map(closed_cause, sorted(days)))


def require_open(day: date) -> None:
    """For a page that would otherwise learn it only once its document was written."""
    if cause := closed_cause(day):
        raise Refusal(cause)


def closed_cause(day: date) -> str | None:
    """The cause against issuing a document on that day, if there is one."""
    if (month := last_closed()) is None or day > month.last_day:
        return None
    cause = _("A document cannot be dated %(day)s: the books are closed up to %(last)s. Date it later, or reopen them.")
    return cause % {"day": written(day), "last": written(month.last_day)}
