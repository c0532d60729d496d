"""A typing mistake is not a bounce: the payment counts as if it had always been right, or had never been typed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from msgspec import UNSET, UnsetType

from billing.bank.events import BankLineReopened, BankLineSettled, Booked, LineKind
from billing.bank.models import BankLine
from billing.bank.movements import DAYS_APART, booked
from billing.payments.lines import line_of
from billing.receivables.accounts import account_of
from billing.receivables.operations import require_payment, reversal_of
from billing.receivables.tables import PaymentReceived, PaymentReversed, Remittance
from settlement.log.writer import Writer, writing
from settlement.register.columns import required_text
from settlement.register.rows import RowWithdrawn
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.report import written
from tariffs.money import ZERO, cents
from tariffs.refusal import Doubt, Refusal, refuse_if_any


def correct_payment(
    reference: str,
    reason: str,
    *,
    actor: str,
    agent: str | None = None,
    amount: Decimal | None = None,
    day: date | None = None,
    invoice: str | UnsetType | None = UNSET,
) -> PaymentReceived:
    """What is not given stays. An `invoice` of None names no debt."""
    reason = required_text(reason, _("the reason"))
    if amount is not None and (amount <= 0 or amount != cents(amount)):
        raise Refusal(_("The amount must be whole cents, above zero. A payment that never was is withdrawn."))
    with writing(actor) as log:
        before = Snapshot.latest()
        wrong = require_payment(before, reference)
        right = replace(
            wrong,
            agent=wrong.agent if agent is None else require_agent(before, agent).agent,
            amount=wrong.amount if amount is None else cents(amount),
            day=day or wrong.day,
            invoice=wrong.invoice if invoice is UNSET else invoice,
        )
        if right == wrong:
            raise Refusal(_("That changes nothing. Give another agent, amount, date or invoice."))
        refuse_if_any(f"{cause}." for _field, cause in right.conflicts(before))
        changes: list[tuple[Remittance, Remittance]] = [(wrong, right)]
        for reversal in before.by_subject(PaymentReversed).get(reference, ()):
            changes.append((reversal, _following(log, reversal, right)))
        for old, new in changes:
            if new != old:
                _put_in_place(log, old, new, reason)
        log.weigh(_refunds_left_uncovered(before, wrong))
    return right


def follow_withdrawal(log: Writer, before: Snapshot, table: str, reference: str, reason: str | None) -> None:
    """A payment that never was takes its reversal with it. One that the bank shows did happen."""
    if table != PaymentReceived.table:
        return
    payment, reversals = require_payment(before, reference), before.by_subject(PaymentReversed).get(reference, ())
    for row in (*reversals, payment):
        if line := line_of(row):
            raise Refusal(_shown_by_the_bank(line, row))
    for reversal in reversals:
        log.append(RowWithdrawn(table=reversal.table, key=reversal.key, reason=reason))
        text = _("%(references)s was reversed by hand. That reversal is undone too.")
        log.weigh([Doubt(text % {"references": reference})])
    log.weigh(_refunds_left_uncovered(before, payment))


def _following(log: Writer, reversal: PaymentReversed, payment: PaymentReceived) -> PaymentReversed:
    facts = {"reference": payment.reference, "day": written(reversal.day)}
    if payment.day > reversal.day:
        raise Refusal(_("%(reference)s was reversed on %(day)s, so it cannot be dated after that.") % facts)
    text = _(
        "%(reference)s was reversed on %(day)s, and stays reversed. "
        "If it did not bounce, withdraw it and enter it again."
    )
    log.weigh([Doubt(text % facts)])
    return replace(reversal_of(payment, reversal.day, reversal.reason), bank_line=reversal.bank_line)


def _put_in_place(log: Writer, old: Remittance, new: Remittance, reason: str) -> None:
    """The withdrawal undoes the old row's postings on their own date, and keeps the reason."""
    line = line_of(old)
    if line:
        log.weigh(_against_the_bank(line, old, new))
    log.inherited_days.add(old.day)
    log.append(RowWithdrawn(table=old.table, key=old.key, reason=reason))
    log.append(new)
    if line and booked(new) != booked(old):
        _settle_again(log, line, new, reason)


def _against_the_bank(line: BankLine, old: Remittance, new: Remittance) -> Sequence[Doubt]:
    """The amount is the bank's, as is the date of what a line recorded. A fee was checked against one agent's debt."""
    moves_a_shortfall = new.agent != old.agent and old.settled != old.amount
    if new.amount != old.amount or (old.bank_line and new.day != old.day) or moves_a_shortfall:
        raise Refusal(_shown_by_the_bank(line, old))
    if new.day == old.day or abs((new.day - line.day).days) <= DAYS_APART:
        return []
    text = _("%(line)s shows this payment on %(day)s, far from the new date. Check the date.")
    return [Doubt(text % {"line": line, "day": written(line.day)})]


def _shown_by_the_bank(line: BankLine, row: Remittance) -> str:
    cause = _("%(line)s accounts for %(reference)s, with %(amount)s on %(day)s. Undo that line first.")
    return cause % {"line": line, "reference": row.reference, "amount": written(row.cash), "day": written(line.day)}


def _settle_again(log: Writer, line: BankLine, new: Remittance, reason: str) -> None:
    """So that the line names the payment's agent and invoice as they now are."""
    sides: dict[bool, list[Booked]] = {True: [], False: []}
    for link in line.links.order_by("table", "reference"):
        same = (link.table, link.reference) == (new.table, new.reference)
        kept = Booked(
            table=link.table, reference=link.reference, agent=link.agent, amount=link.amount, invoice=link.invoice
        )
        sides[link.made].append(booked(new) if same else kept)
    made, linked, kind = tuple(sides[True]), tuple(sides[False]), LineKind(line.kind or "")
    log.append(BankLineReopened(line=line.id, reason=reason))
    log.append(BankLineSettled(line=line.id, kind=kind, made=made, linked=linked, reason=line.reason))


def _refunds_left_uncovered(before: Snapshot, payment: PaymentReceived) -> Iterator[Doubt]:
    was, now = (account_of(snapshot, payment.agent) for snapshot in (before, Snapshot.latest()))
    text = _("Refund %(reference)s then paid %(agent)s %(amount)s more than it had in its favour. That is owed back.")
    for refund in now.refunds:
        short, short_before = (min(each.balance(refund.day, hindsight=True), refund.amount) for each in (now, was))
        if short > max(short_before, ZERO):
            yield Doubt(text % {"reference": refund.reference, "agent": payment.agent, "amount": written(short)})
