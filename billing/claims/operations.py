"""Filing a claim, the regulator's ruling on paying meanwhile, and the outcome."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from msgspec import UNSET

from billing import parameters
from billing.claims.award import award_lines
from billing.claims.events import ClaimFiled, ClaimResolved, ClaimRuled, Outcome
from billing.claims.models import Claim
from billing.claims.queries import credit_notes_on, require_claim
from billing.documents.content import Kind, Line, Purpose, Source
from billing.documents.history import HistoryBilled
from billing.documents.models import Document
from billing.documents.numbering import issue
from billing.documents.queries import require_standing, standing_documents
from billing.pdf.printing import print_documents
from billing.sales_tax.notes import decided_note
from settlement.log.writer import writing
from settlement.protocol.active import cited
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import required_text
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import Month
from tariffs.collection.claims import ExtraordinaryTest, Ruling, extraordinary_test
from tariffs.money import ZERO, cents, total
from tariffs.refusal import Refusal

LONGEST_REASON = 4000


def file_claim(
    number: str,
    reason: str,
    *,
    actor: str,
    line: int | None = None,
    amount: Decimal | None = None,
    day: date | None = None,
) -> Claim:
    """On a document, or on one of its lines, counted from 1. By default it claims all that is not claimed yet."""
    reason = required_text(reason, _("the reason"), longest=LONGEST_REASON)
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        document = require_standing(snapshot, number)
        day = _not_before(day, document.issued, snapshot)
        most = _claimable(snapshot, document, line)
        amount = _up_to(amount, most)
        notes = credit_notes_on([number], standing_documents(snapshot))[number]
        # A claim for all that is left already has those notes taken off.
        answered_by = tuple(note.number for note in notes if note.issued > day) if amount < most else ()
        event = ClaimFiled(
            claim=f"R-{Claim.objects.count() + 1:08}",
            day=day,
            agent=document.agent,
            document=number,
            line=line,
            amount=amount,
            reason=reason,
            test=_test(snapshot, document, day),
            answered_by=answered_by or UNSET,
        )
        log.append(event)
    return require_claim(event.claim)


def rule_on_claim(
    number: str, ruling: Ruling, reference: str, *, actor: str, pay: Decimal | None = None, day: date | None = None
) -> Claim:
    """`pay` is the part of the claimed amount that a ruling of `pay_part` orders paid."""
    reference = required_text(reference, _("the regulator's reference"))
    with writing(actor) as log:
        claim, day = _open_claim(number, day)
        if not claim.history.filed.test.extraordinary:
            raise Refusal(
                cited(_("%(claim)s does not suspend payment, so there is nothing to rule on."), "claims")
                % {"claim": claim}
            )
        if (ruling == Ruling.PAY_PART) != (pay is not None):
            raise Refusal(_("An amount goes with a ruling to pay a part, and with no other."))
        pay = ZERO if ruling == Ruling.WAIT else _up_to(pay, claim.amount)
        log.append(ClaimRuled(claim=number, day=day, ruling=ruling, pay=pay, reference=reference))
    return require_claim(number)


def resolve_claim(
    number: str, outcome: Outcome, reason: str, *, actor: str, award: Decimal | None = None, day: date | None = None
) -> Claim:
    """An upheld claim ends in a credit note, by default for all that it claimed and no note gave back."""
    reason = required_text(reason, _("the reason"), longest=LONGEST_REASON)
    with writing(actor) as log:
        claim, day = _open_claim(number, day)
        notes: list[Document] = []
        if outcome == Outcome.UPHELD:
            snapshot = Snapshot.latest()
            document = require_standing(snapshot, claim.document)
            award = _up_to(award, min(claim.amount, _claimable(snapshot, document, claim.history.filed.line, number)))
            lines = award_lines(
                document, _claimed_lines(document, claim.history.filed.line), award, whole=not claim.history.filed.line
            )
            content = decided_note(snapshot, claim.agent, lines, document, day, Purpose.CLAIM, f"{number}: {reason}")
            notes = issue(log, snapshot, [content])
        elif award is not None:
            raise Refusal(_("Only an upheld claim has an award."))
        else:
            log.inherited_days.add(_last_step(claim))
        note = notes[0].number if notes else None
        log.append(ClaimResolved(claim=number, day=day, outcome=outcome, reason=reason, award=award or ZERO, note=note))
    print_documents(notes, actor=actor)
    return require_claim(number)


def _claimed_lines(document: Document, line: int | None) -> tuple[Line, ...]:
    lines = document.content.lines
    if line is not None and not 1 <= line <= len(lines):
        raise Refusal(_("%(number)s has lines 1 to %(last)d.") % {"number": document.number, "last": len(lines)})
    if line is not None and lines[line - 1].source == Source.TAX:
        raise Refusal(_("Sales tax follows its charge. Claim the charge, or the whole document."))
    return lines if line is None else (lines[line - 1],)


def _claimable(snapshot: Snapshot, document: Document, line: int | None, own_claim: str | None = None) -> Decimal:
    """What the document charges, or the line's size, less what other claims hold and what notes gave back."""
    standing = standing_documents(snapshot)
    debit_notes = standing.filter(corrects=document.number, kind=Kind.DEBIT_NOTE)
    credit_notes = credit_notes_on([document.number], standing)[document.number]
    notes = {note.number: note for note in (*debit_notes, *credit_notes)}
    others = [claim.history for claim in Claim.objects.filter(document=document.number).exclude(number=own_claim)]
    held = [history.filed for history in others if not history.resolution]
    whole = total(each.gross for each in document.content.lines if each.amount > 0 and each.source != Source.TAX)
    whole += min(total(note.total for note in notes.values()), ZERO) - total(filed.amount for filed in held)
    if line is None:
        return whole

    (claimed,) = _claimed_lines(document, line)
    corrected = total(
        each.gross
        for note in notes.values()
        for each in note.content.lines
        if (each.charge, each.point, each.asset) == (claimed.charge, claimed.point, claimed.asset)
    )
    outcomes = (history.resolution[1] for history in others if history.resolution and history.filed.line == line)
    left = abs(claimed.gross) + min(corrected, ZERO) - total(filed.amount for filed in held if filed.line == line)
    left -= total(outcome.award for outcome in outcomes if outcome.note in notes)
    return min(left, whole) if claimed.amount > 0 else left


def _test(snapshot: Snapshot, document: Document, day: date) -> ExtraordinaryTest:
    """Months billed on the previous system count as invoices. A note is never extraordinary."""
    months: defaultdict[Month, Decimal] = defaultdict(lambda: ZERO)
    if document.kind == Kind.INVOICE:
        monthly = regime_of(snapshot).monthly_codes
        for row in snapshot.by_subject(HistoryBilled).get(document.agent, ()):
            if row.charge in monthly:
                months[row.month] += row.amount
        invoices = standing_documents(snapshot).filter(agent=document.agent, kind=Kind.INVOICE).exclude(own_charges=0)
        months.update((Month(month), amount) for month, amount in invoices.values_list("month", "own_charges"))
    earlier = [amount for month, amount in sorted(months.items()) if month < document.month]
    return extraordinary_test(document.own_charges, earlier, parameters.CLAIM_THRESHOLD.on(snapshot, day))


def _open_claim(number: str, day: date | None) -> tuple[Claim, date]:
    claim = require_claim(number)
    if claim.history.resolution:
        raise Refusal(_("%(claim)s is already resolved.") % {"claim": claim})
    return claim, _not_before(day, _last_step(claim), Snapshot.latest())


def _last_step(claim: Claim) -> date:
    return max([claim.filed, *(ruling.day for _position, ruling in claim.history.rulings)])


def _not_before(day: date | None, earliest: date, snapshot: Snapshot) -> date:
    if day and day < earliest:
        raise Refusal(_("The date cannot be before %(day)s.") % {"day": earliest})
    return day or max(today(snapshot), earliest)


def _up_to(amount: Decimal | None, most: Decimal) -> Decimal:
    amount = most if amount is None else amount
    if most <= 0:
        raise Refusal(_("Nothing is left to claim there."))
    if not 0 < amount <= most or amount != cents(amount):
        raise Refusal(_("The amount must be whole cents, above zero and at most %(most)s.") % {"most": written(most)})
    return cents(amount)
