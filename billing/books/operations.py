"""Closing a month's books, and reopening the latest. Both are safe to run twice, or at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from billing.books.accruals import accruals_of
from billing.books.checklist import Item, bank_at, checklist
from billing.ledger.events import Accrual, Figure, MonthClosed, MonthReopened
from billing.ledger.models import MonthClose, closes_at, last_closed
from billing.ledger.reconciliation import Reconciliation, reconciled_figures
from settlement.four_eyes import require_another_person
from settlement.log.writer import Writer, writing
from settlement.protocol.in_force import today
from settlement.register.columns import required_text
from settlement.register.snapshot import Snapshot, calculate_then_record
from settlement.seen import Seen, recorded_since
from tariffs.calendar import Month
from tariffs.refusal import Doubt, Refusal


@dataclass(frozen=True)
class Closing:
    """What closing a month would do now."""

    month: Month
    accruals: tuple[Accrual, ...]
    checklist: Sequence[Item]
    bank: Reconciliation | None

    @property
    def doubts(self) -> list[Doubt]:
        return [Doubt(item.text) for item in self.checklist if not item.done]


@dataclass(frozen=True)
class Closed:
    close: MonthClose
    # Empty if it was closed already.
    checklist: Sequence[Item]
    warnings: Sequence[str]


def foresee_close(snapshot: Snapshot, month: Month) -> Closing:
    _check_turn(snapshot, month)
    accruals, bank = accruals_of(snapshot, month), bank_at(month)
    return Closing(month, accruals, checklist(snapshot, month, bank), bank)


def close_month(month: Month, *, actor: str, prepared_by: Sequence[str] = (), seen: Seen | None = None) -> Closed:
    """With `prepared_by`, the actor must be someone else. With `seen`, the accruals must be those that were shown."""

    def calculate(snapshot: Snapshot) -> Closing | None:
        return None if closes_at(snapshot).filter(month=month).exists() else foresee_close(snapshot, month)

    def record(log: Writer, snapshot: Snapshot, closing: Closing | None) -> Closed:
        # Neither a close nor a bank's line makes a calculation stale, so both are looked at again under the lock.
        now = Snapshot.latest()
        if earlier := closes_at(now).filter(month=month).first():
            return Closed(earlier, [], [_("%(month)s was already closed.") % {"month": month}])
        if closing is None or now.position != snapshot.position:
            snapshot, closing = now, foresee_close(now, month)
        if prepared_by:
            require_another_person(actor, prepared_by)
        if seen and not seen.matches(closing.accruals):
            cause = _("The accruals of %(month)s are no longer those that you saw, so it was not closed.")
            raise Refusal(cause % {"month": month}, *recorded_since(seen.position))
        log.weigh(closing.doubts)
        figures = reconciled_figures(closing.bank) if closing.bank else []
        event = MonthClosed(
            month=month,
            as_of=snapshot.position,
            rules_version=snapshot.rules_version,
            accruals=closing.accruals,
            warnings=tuple(closing.doubts),
            prepared_by=tuple(prepared_by),
            reconciliation=tuple(Figure(text=text, amount=amount) for text, amount in figures),
            bank_note=next(item.text for item in closing.checklist if item.name == "bank"),
        )
        return Closed(MonthClose.objects.get(position=log.append(event).position), closing.checklist, closing.doubts)

    return calculate_then_record(actor, calculate, record)


def reopen_month(month: Month, reason: str, *, actor: str) -> MonthClose:
    """Its accruals are undone, and what was posted late for it goes back to its own day."""
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        if not (close := closes_at(Snapshot.latest()).filter(month=month).first()):
            raise Refusal(_("%(month)s is not closed.") % {"month": month})
        if (last := last_closed()) != month:
            raise Refusal(_("Only the latest closed month, %(last)s, can be reopened.") % {"last": last})
        log.append(MonthReopened(month=month, reason=reason))
    return MonthClose.objects.get(position=close.position)


def _check_turn(snapshot: Snapshot, month: Month) -> None:
    if today(snapshot) <= month.last_day:
        raise Refusal(_("%(month)s cannot be closed before it has ended.") % {"month": month})
    last = closes_at(snapshot).last()
    if last and month != (following := Month(last.month).shift(1)):
        cause = _("Months close in order. The books are closed up to %(last)s, so the next is %(next)s.")
        raise Refusal(cause % {"last": last.month, "next": following})
