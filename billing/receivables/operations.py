"""What staff do to an account. Each gives the rows that it recorded, or the amount that it moved."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.receivables.accounts import account_of
from billing.receivables.guarantees import usable, use_guarantees
from billing.receivables.owners import owner_payable
from billing.receivables.tables import Movement, OwnerPaid, PaymentReceived, PaymentReversed, RefundPaid
from settlement.log.writer import writing
from settlement.protocol.in_force import today
from settlement.register.columns import quoted, required_text
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.money import ZERO, cents, total
from tariffs.refusal import Refusal


def require_payment(snapshot: Snapshot, reference: str) -> PaymentReceived:
    if reference not in snapshot.by_subject(PaymentReceived):
        raise Refusal(_("There is no payment %(reference)s.") % {"reference": quoted(reference)})
    return snapshot.by_subject(PaymentReceived)[reference][0]


def reverse_payment(reference: str, reason: str, *, actor: str, day: date | None = None) -> PaymentReversed:
    reason = required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        payment = require_payment(snapshot, reference)
        if reference in snapshot.by_subject(PaymentReversed):
            raise Refusal(_("Payment %(reference)s was already reversed.") % {"reference": reference})
        day = day or max(today(snapshot), payment.day)
        if day < payment.day:
            raise Refusal(_("A payment cannot be reversed before %(day)s, when it was made.") % {"day": payment.day})
        log.inherited_days.add(payment.day)
        log.append(reversal := reversal_of(payment, day, reason))
    return reversal


def reversal_of(payment: PaymentReceived, day: date, reason: str) -> PaymentReversed:
    return PaymentReversed(
        reference=payment.reference,
        agent=payment.agent,
        day=day,
        amount=payment.amount,
        fee=payment.fee,
        withheld=payment.withheld,
        reason=reason,
    )


def refund(
    agent: str, reference: str, *, actor: str, amount: Decimal | None = None, day: date | None = None
) -> RefundPaid:
    """Pay back money held for an agent; by default all of it."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        log.append(paid := checked_refund(snapshot, agent, reference, amount, day or today(snapshot)))
    return paid


def checked_refund(snapshot: Snapshot, agent: str, reference: str, amount: Decimal | None, day: date) -> RefundPaid:
    account = account_of(snapshot, agent)
    # What is dated later counts too, so that an earlier date cannot pay money that never came, or pay it again.
    seemed = -account.balance(day)
    held = min(seemed, -account.balance(day, hindsight=True))
    held -= total(later.amount for later in account.refunds if later.day > day)
    cause = _("%(agent)s has %(most)s in its favour on %(day)s.")
    if seemed > max(held, ZERO):
        cause += " " + _("That counts the reversals, cancellations and refunds that are dated later.")
    reference = _new_reference(snapshot, RefundPaid, reference)
    return RefundPaid(reference=reference, agent=agent, day=day, amount=_within(amount, held, cause, agent, day))


def set_off_guarantee(agent: str, *, actor: str, amount: Decimal | None = None, day: date | None = None) -> Decimal:
    """Pay an agent's debt from its guarantees; by default as much as they can. A suspended amount is spared."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        account, day = account_of(snapshot, agent), day or today(snapshot)
        held = total(each.amount for each in usable(snapshot, agent, day, returned=False))
        cause = _("Of %(agent)s's debt, its guarantees can pay %(most)s on %(day)s.")
        # A credit note or a cancellation that is dated later shows that it was never owed.
        views = (account.allocation(day), account.allocation(day, hindsight=True))
        payable = (total(item.open - item.suspended(day) for item in view.items) - view.advance for view in views)
        most = min(held, *payable, account.balance())
        return use_guarantees(log, agent, _within(amount, most, cause, agent, day), day)


def return_guarantee(agent: str, *, actor: str, amount: Decimal | None = None, day: date | None = None) -> Decimal:
    """Give back an agent's guarantees, less what it owes."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        account, day = account_of(snapshot, agent), day or today(snapshot)
        held, live = (total(each.amount for each in usable(snapshot, agent, day, returned=r)) for r in (True, False))
        free = held - min(live, max(account.balance(), ZERO))
        cause = _("Of %(agent)s's guarantees, %(most)s is not needed for its debt on %(day)s.")
        return use_guarantees(log, agent, _within(amount, free, cause, agent, day), day, returned=True)


def settle_with_owner(
    agent: str, reference: str, *, actor: str, amount: Decimal | None = None, day: date | None = None
) -> OwnerPaid:
    """Pay an owner its regional income or, where its penalties are greater, collect them."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        day = day or today(snapshot)
        payable = owner_payable(snapshot, account_of(snapshot, agent).agent, day)
        cause = _("%(agent)s has %(most)s to settle as an owner on %(day)s.")
        settled = _within(amount, abs(payable), cause, agent, day).copy_sign(payable)
        paid = OwnerPaid(reference=_new_reference(snapshot, OwnerPaid, reference), agent=agent, day=day, amount=settled)
        log.append(paid)
    return paid


def _within(amount: Decimal | None, most: Decimal, cause: str, agent: str, day: date) -> Decimal:
    amount = most if amount is None else amount
    if not 0 < amount <= most or amount != cents(amount):
        limit = cause % {"agent": agent, "most": written(max(most, ZERO)), "day": day}
        raise Refusal(limit + " " + _("The amount must be above zero, and no more than that."))
    return cents(amount)


def _new_reference(snapshot: Snapshot, kind: type[Movement], reference: str) -> str:
    reference = required_text(reference, _("the reference"))
    if reference in snapshot.by_subject(kind):
        raise Refusal(_("The reference %(reference)s was already used.") % {"reference": quoted(reference)})
    return reference
