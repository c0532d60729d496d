"""What should be done before a month is closed. Only the first item can stop it; the others are doubts."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from billing.bank.models import BankLine, BankStatement
from billing.books.accruals import ACCRUE_INTEREST, interest_at_close, months_not_issued
from billing.books.credits import brought_over
from billing.documents.history import HistoryBilled
from billing.invoicing.pending.queries import outlook
from billing.ledger.models import closes_at
from billing.ledger.reconciliation import Reconciliation, reconcile
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import Month
from tariffs.money import total
from tariffs.refusal import listing


@dataclass(frozen=True)
class Item:
    # One of `issued`, `bank`, `suspense` and `notes` or, only where they are not done, `interest` and `history`.
    name: str
    title: str
    done: bool
    text: str


def bank_at(month: Month) -> Reconciliation | None:
    """An installation that types its payments in has nothing to reconcile."""
    imported = BankStatement.objects.filter(first_day__lte=month.last_day).exists()
    return reconcile(month.last_day) if imported else None


def checklist(snapshot: Snapshot, month: Month, bank: Reconciliation | None) -> list[Item]:
    """For a month whose accruals could be calculated."""
    always = [_issued(snapshot, month), _bank(month, bank), _suspense(month), _notes(snapshot, month)]
    return [*always, *_rates_lacking(snapshot, month), *_history_left_open(snapshot, month)]


def _issued(snapshot: Snapshot, month: Month) -> Item:
    text = _("Its documents are issued.")
    if lacking := months_not_issued(snapshot, month):
        text = _("What is not issued of %(months)s is accrued as calculated.") % {"months": listing(lacking)}
    return Item("issued", _("Issued or calculable"), True, text)


def _bank(month: Month, found: Reconciliation | None) -> Item:
    title = _("Bank reconciled")
    if found is None:
        return Item("bank", title, True, _("No bank statement covers it, so the bank is not checked."))
    if stale := [each.account for each in found.accounts if each.last_day < month.first_day]:
        text = _("No statement of %(accounts)s reaches %(month)s.") % {"accounts": listing(stale), "month": month}
        return Item("bank", title, False, text)
    if found.agrees:
        return Item("bank", title, True, _("The bank and the books agree."))
    unexpected = [each.text for each in found.differences if not each.is_expected]
    return Item("bank", title, False, f"{found.verdict} {listing(unexpected, 3)}")


def _suspense(month: Month) -> Item:
    waiting = BankLine.objects.filter(state=BankLine.State.OPEN, day__lte=month.last_day)
    if not (amounts := list(waiting.values_list("amount", flat=True))):
        return Item("suspense", _("Suspense"), True, _("No bank line is waiting."))
    text = _("Bank lines that are neither applied nor classified: %(count)d, for %(amount)s.")
    return Item("suspense", _("Suspense"), False, text % {"count": len(amounts), "amount": written(total(amounts))})


def _notes(snapshot: Snapshot, month: Month) -> Item:
    """Also the invoices that no accrual covers, such as that of an agent who was added to a month already issued."""
    pending = [each for each in outlook(snapshot).months if each.period <= month]
    accrued, texts = months_not_issued(snapshot, month), []
    notes = {each.period: each.differences for each in pending if each.differences or each.causes}
    invoices = {each.period: each.invoices for each in pending if each.invoices and each.period not in accrued}
    for due, text in (
        (notes, _("Notes are due for %(months)s, for %(amount)s in all. They are not accrued until they are issued.")),
        (
            invoices,
            _("Invoices of %(months)s are missing, for %(amount)s in all. Issue them, or they are not accrued."),
        ),
    ):
        if due:
            amount = total(amount for by_agent in due.values() for amount in by_agent.values())
            texts.append(text % {"months": listing(due), "amount": written(amount)})
    return Item("notes", _("Notes due"), not texts, " ".join(texts) or _("No issued month has changed."))


def _rates_lacking(snapshot: Snapshot, month: Month) -> Iterator[Item]:
    if ACCRUE_INTEREST.on(snapshot, month.last_day) and (
        debts := [each.reference for each in interest_at_close(snapshot, month) if each.lacks]
    ):
        text = _("The interest on %(debts)s is not accrued, since a bank rate is missing.")
        yield Item("interest", _("Late interest"), False, text % {"debts": listing(debts, 5)})


def _history_left_open(snapshot: Snapshot, month: Month) -> Iterator[Item]:
    last = max((row.month for row in snapshot.rows(HistoryBilled)), default=month)
    if last < month and not closes_at(snapshot).exists() and any(brought_over(snapshot, month)):
        text = _("Close %(last)s first. Otherwise what belongs to the previous system is taken out of %(month)s.")
        yield Item("history", _("Brought from the previous system"), False, text % {"last": last, "month": month})
