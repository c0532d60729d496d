"""What a treasurer does with a line: apply it, classify it, or put it back."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from msgspec import UNSET

from billing.bank.events import BankLineReopened, BankLineSettled, Booked, LineKind
from billing.bank.matching.matcher import Grade, Match
from billing.bank.models import BankLine, BankLink
from billing.bank.movements import TypedMovements, booked
from billing.bank.payers import remember
from billing.bank.returns import undone_by
from billing.bank.shares import Share, open_of, with_amounts
from billing.bank.suggestions import ANY_TABLE, suggestions
from billing.receivables.accounts import Account, account_of, accounts_at
from billing.receivables.operations import checked_refund, reversal_of
from billing.receivables.tables import Movement, OwnerPaid, PaymentReceived, PaymentReversed, RefundPaid
from settlement.log.writer import Writer, writing
from settlement.register.columns import required_text
from settlement.register.rows import RowWithdrawn, key_text
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.report import written
from tariffs.money import ZERO, cents
from tariffs.refusal import Doubt, Refusal, listing, refuse_if_any

# The movements to record, and the event that then settles the line.
Settlement = tuple[Sequence[Movement], BankLineSettled]


def require_line(number: int) -> BankLine:
    if 0 < number < 2**31 and (line := BankLine.objects.filter(id=number).first()):
        return line
    raise Refusal(_("There is no bank line %(number)d.") % {"number": number})


def apply_certain(*, actor: str, only: Iterable[tuple[int, str]] | None = None) -> list[BankLine]:
    """`only` holds the lines that the user saw as certain, each with its agent. No other is applied."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        waiting = list(BankLine.waiting())
        found, typed, settlements = suggestions(snapshot, waiting), TypedMovements(waiting), []
        seen = None if only is None else set(only)
        for line in waiting:
            match = found.get(line.id)
            if match and match.grade == Grade.CERTAIN and (seen is None or (line.id, match.agent) in seen):
                shares = [Share(match.agent, invoice) for invoice in match.invoices] or [Share(match.agent)]
                account = accounts_at(snapshot).get(match.agent) or Account(agent=match.agent)
                settlements.append(_payments(snapshot, line, shares, {match.agent: account}, typed))
        return _record(log, settlements)


def apply_line(
    number: int,
    shares: Sequence[Share],
    *,
    actor: str,
    fee: Decimal = ZERO,
    withheld: Decimal = ZERO,
    payer: str | None = None,
) -> BankLine:
    """A credit pays, and a debit undoes a payment. `payer` is a text to know the first share's agent by from now on."""
    with writing(actor) as log:
        snapshot, line = Snapshot.latest(), require_open_line(number)
        accounts = {share.agent: account_of(snapshot, share.agent) for share in shares}
        if line.amount < 0 and (fee or withheld or len(accounts) > 1):
            raise Refusal(_("%(line)s is a debit. It can only undo one payment, whole.") % {"line": line})
        if line.amount < 0:
            settlement = _reversal(snapshot, line, shares[0].agent, None)
        else:
            settlement = _payments(snapshot, line, shares, accounts, TypedMovements([line]))
            settlement = _with_shortfall(settlement, accounts, fee, withheld)
            log.weigh(_against_the_text(snapshot, line, list(accounts)))
            for row in settlement[0]:
                refuse_if_any(f"{cause}." for _field, cause in row.conflicts(snapshot))
        if payer is not None:
            remember(log, snapshot, payer, shares[0].agent)
        return _record(log, [settlement])[0]


def classify_line(
    number: int, kind: LineKind, *, actor: str, agent: str | None = None, reason: str | None = None
) -> BankLine:
    """A line that is no agent's payment. A refund or a reversal that was typed in is linked, and not counted again."""
    reason = None if reason is None else required_text(reason, _("the reason"))
    with writing(actor) as log:
        snapshot, line = Snapshot.latest(), require_open_line(number)
        agent = agent and require_agent(snapshot, agent).agent
        if kind == LineKind.PAYMENT:
            raise Refusal(_("A payment is applied to its agent, and not classified."))
        if kind in (LineKind.REVERSAL, LineKind.REFUND) and line.amount > 0:
            raise Refusal(_("%(line)s is money that came in, so it cannot be that.") % {"line": line})
        if (kind == LineKind.FEE and line.amount > 0) or (kind == LineKind.BANK_INTEREST and line.amount < 0):
            text = _("%(line)s, of %(amount)s, has the opposite sign to that of its kind.")
            log.weigh([Doubt(text % {"line": line, "amount": written(line.amount)})])
        if kind == LineKind.REVERSAL:
            rows, event = _reversal(snapshot, line, agent, reason)
        elif kind == LineKind.REFUND:
            rows, event = _refund(snapshot, line, agent)
        else:
            linked = _typed(line, agent, [OwnerPaid.table]) if kind == LineKind.REGIONAL else []
            rows, event = _settlement(line, kind, [], linked)
            if not linked and (found := _certain_match(snapshot, line)):
                text = _("%(line)s seems to be a payment of %(agent)s. %(reason)s")
                log.weigh([Doubt(text % {"line": line, "agent": found.agent, "reason": found.reasons[0]})])
        return _record(log, [(rows, replace(event, reason=reason))])[0]


def undo_line(number: int, *, actor: str, reason: str | None = None) -> BankLine:
    """What the line recorded counts as never made. What staff had typed in stays."""
    reason = None if reason is None else required_text(reason, _("the reason"))
    with writing(actor) as log:
        line, snapshot = require_line(number), Snapshot.latest()
        if line.state == BankLine.State.OPEN:
            raise Refusal(_("%(line)s is open, so there is nothing to undo.") % {"line": line})
        made = list(line.links.filter(made=True).order_by("reference"))
        paid = [each.reference for each in made if each.table == PaymentReceived.table]
        undone = [reference for reference in paid if reference in snapshot.subjects(PaymentReversed.table)]
        if others := BankLink.objects.filter(table=PaymentReversed.table, reference__in=undone).first():
            raise Refusal(_("Its payment was reversed by %(line)s. Undo that line first.") % {"line": others.line})
        withdrawn = [(PaymentReversed.table, each) for each in undone] + [(each.table, each.reference) for each in made]
        if undone:
            text = _("%(references)s was reversed by hand. That reversal is undone too.")
            log.weigh([Doubt(text % {"references": listing(undone)})])
        log.append_all([RowWithdrawn(table=table, key=key_text([key]), reason=reason) for table, key in withdrawn])
        log.append(BankLineReopened(line=number, reason=reason))
    return require_line(number)


def require_open_line(number: int) -> BankLine:
    if (line := require_line(number)).state != BankLine.State.OPEN:
        raise Refusal(_("%(line)s is already applied or classified. Undo that first.") % {"line": line})
    return line


def _record(log: Writer, settlements: Sequence[Settlement]) -> list[BankLine]:
    made = [row for rows, _event in settlements for row in rows]
    log.inherited_days.update(row.day for row in made)
    log.append_all(made)
    log.append_all([event for _rows, event in settlements])
    return list(BankLine.objects.filter(id__in=[event.line for _rows, event in settlements]).order_by("day", "id"))


def _settlement(line: BankLine, kind: LineKind, made: Sequence[Movement], linked: Sequence[Booked]) -> Settlement:
    return made, BankLineSettled(line=line.id, kind=kind, made=tuple(map(booked, made)), linked=tuple(linked))


def _payments(
    snapshot: Snapshot, line: BankLine, shares: Sequence[Share], accounts: dict[str, Account], typed: TypedMovements
) -> Settlement:
    sized, made, linked = with_amounts(line, shares, accounts), list[Movement](), list[Booked]()
    for agent in accounts:
        own = [share for share in sized if share.agent == agent]
        if same := typed.take(line, agent, sum((share.amount or ZERO for share in own), ZERO), ANY_TABLE):
            linked += same
            continue
        for share in own:
            reference = _free_reference(snapshot, PaymentReceived, line, [row.reference for row in made])
            facts = {"reference": reference, "agent": agent, "day": line.day, "invoice": share.invoice}
            made.append(PaymentReceived(**facts, amount=share.amount or ZERO, bank_line=line.id))  # type: ignore[arg-type]
    return _settlement(line, LineKind.PAYMENT, made, linked)


def _with_shortfall(
    settlement: Settlement, accounts: dict[str, Account], fee: Decimal, withheld: Decimal
) -> Settlement:
    """It goes with the last payment that falls short of the debt that it names."""
    rows, event = settlement
    if not (fee or withheld):
        return settlement
    if any(amount < 0 or amount != cents(amount) for amount in (fee, withheld)):
        raise Refusal(_("A fee or a withheld tax must be whole cents, and not negative."))
    payments = [row for row in rows if isinstance(row, PaymentReceived)]
    if not payments:
        cause = _("This payment is already recorded as %(reference)s. To add a fee or a tax, first withdraw that.")
        raise Refusal(cause % {"reference": event.linked[0].reference})
    named = [row for row in payments if row.invoice]
    lacking = [row for row in named if row.amount < open_of(accounts[row.agent], row.invoice, row.day)]
    last = (lacking or named or payments)[-1]
    paid = sum((row.amount for row in payments if row.agent == last.agent), ZERO)
    account = accounts[last.agent]
    owed = max(account.balance(last.day, hindsight=True), account.balance(date.max)) - paid
    if fee + withheld > owed:
        cause = _("After this payment %(agent)s owes %(owed)s. A fee and a withheld tax cannot settle more than that.")
        raise Refusal(cause % {"agent": last.agent, "owed": written(max(owed, ZERO))})
    short = replace(last, fee=cents(fee) or UNSET, withheld=cents(withheld) or UNSET)
    return [short if row is last else row for row in rows], event


def _certain_match(snapshot: Snapshot, line: BankLine) -> Match | None:
    found = suggestions(snapshot, [line]).get(line.id)
    return found if found and found.grade == Grade.CERTAIN else None


def _against_the_text(snapshot: Snapshot, line: BankLine, agents: Sequence[str]) -> list[Doubt]:
    if not (found := _certain_match(snapshot, line)) or found.agent in agents:
        return []
    text = _("%(line)s seems to be of %(agent)s, and not of %(others)s. %(reason)s")
    return [Doubt(text % {"line": line, "agent": found.agent, "others": listing(agents), "reason": found.reasons[0]})]


def _reversal(snapshot: Snapshot, line: BankLine, agent: str | None, reason: str | None) -> Settlement:
    if linked := _typed(line, agent, [PaymentReversed.table, RefundPaid.table, OwnerPaid.table]):
        kinds = {PaymentReversed.table: LineKind.REVERSAL, RefundPaid.table: LineKind.REFUND}
        return _settlement(line, kinds.get(linked[0].table, LineKind.REGIONAL), [], linked)
    if not (payments := undone_by(snapshot, line, agent)):
        cause = _(
            "%(line)s undoes no payment that can be told: none, or those of several agents, are of %(amount)s in the "
            "90 days before it. Apply the credit first, name its agent, or classify the line."
        )
        raise Refusal(cause % {"line": line, "amount": written(-line.amount)})
    why = reason or line.description[:300] or str(line)
    made = [replace(reversal_of(payment, line.day, why), bank_line=line.id) for payment in payments]
    return _settlement(line, LineKind.REVERSAL, made, [])


def _refund(snapshot: Snapshot, line: BankLine, agent: str | None) -> Settlement:
    if linked := _typed(line, agent, [RefundPaid.table]):
        return _settlement(line, LineKind.REFUND, [], linked)
    if agent is None:
        raise Refusal(_("No refund of that amount is recorded near that date. Name the agent that it was paid to."))
    paid = checked_refund(snapshot, agent, _free_reference(snapshot, RefundPaid, line), -line.amount, line.day)
    return _settlement(line, LineKind.REFUND, [replace(paid, bank_line=line.id)], [])


def _typed(line: BankLine, agent: str | None, tables: Sequence[str]) -> list[Booked]:
    typed = TypedMovements([line])
    agents = {agent} if agent else {e.booked.agent for e in typed.near(line, None) if e.booked.table in tables}
    return typed.take(line, agents.pop(), line.amount, tables) if len(agents) == 1 else []


def _free_reference(snapshot: Snapshot, kind: type[Movement], line: BankLine, taken: Sequence[str] = ()) -> str:
    """The line's number, since the bank's own references repeat."""
    reference, part = f"EXT-{line.id}", 1
    while reference in taken or reference in snapshot.subjects(kind.table):
        reference = f"EXT-{line.id}.{(part := part + 1)}"
    return reference
