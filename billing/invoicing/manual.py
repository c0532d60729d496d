"""Documents that staff decide on: a manual note, and a cancellation. Each needs a reason."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Content, Kind, Line, Priced, Purpose, Source
from billing.documents.heading import blank_invoice, note_too_early
from billing.documents.models import Document
from billing.documents.numbering import issue
from billing.documents.queries import first_of_family, require_document, require_standing, standing_documents
from billing.pdf.printing import print_documents
from billing.sales_tax.lines import taxed
from billing.sales_tax.notes import decided_note
from settlement.log.writer import writing
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import quoted, required_text
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.true_up.approved import settled_charges
from tariffs.calendar import Month
from tariffs.charges import ADJUSTMENT, SALES_TAX, Charge, income_parts
from tariffs.money import ZERO, cents
from tariffs.refusal import Refusal, listing


def issue_manual_note(
    agent: str,
    amount: Decimal,
    reason: str,
    *,
    actor: str,
    charge: str = ADJUSTMENT,
    corrects: str | None = None,
    day: date | None = None,
) -> Document:
    """It changes what is due, so no later billing run or true-up takes it back."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        (note,) = issue(log, snapshot, [manual_note(snapshot, agent, amount, reason, charge, corrects, day)])
    return printed(note, actor)


def manual_charges(snapshot: Snapshot) -> dict[str, Charge]:
    """Sales tax only ever follows another charge."""
    return {code: charge for code, charge in regime_of(snapshot).charges.items() if code != SALES_TAX}


def manual_note(
    snapshot: Snapshot,
    agent: str,
    amount: Decimal,
    reason: str,
    charge: str,
    corrects: str | None,
    day: date | None = None,
) -> Content:
    reason = required_text(reason, _("the reason"))
    if not amount or amount != cents(amount):
        raise Refusal(_("A note's amount must be whole cents, and not zero."))
    charges, day = manual_charges(snapshot), day or today(snapshot)
    require_agent(snapshot, agent)
    if charge not in charges:
        cause = _("%(value)s is not one of: %(options)s")
        raise Refusal(cause % {"value": quoted(charge), "options": ", ".join(charges)})
    corrected = require_standing(snapshot, corrects) if corrects else None
    if corrected and corrected.agent != agent:
        raise Refusal(_("%(value)s is not a document of %(agent)s") % {"value": corrects, "agent": agent})
    line = Line(
        source=Source.MANUAL,
        charge=charge,
        period=corrected.month if corrected else Month.of(day),
        corrects=corrects,
        amount=cents(amount),
        income=income_parts(charges[charge], cents(amount), {}),
    )
    lines = taxed(snapshot, [line], day, corrected)
    return decided_note(snapshot, agent, lines, corrected, day, Purpose.MANUAL, reason)


def cancel_document(number: str, reason: str, *, actor: str, day: date | None = None) -> Document:
    """Undo a document with its mirror image. Whatever it billed is open again for the next run of its month."""
    with writing(actor) as log:
        snapshot = Snapshot.latest()
        (note,) = issue(log, snapshot, [checked_cancellation(snapshot, number, reason, day)])
    return printed(note, actor)


def checked_cancellation(snapshot: Snapshot, number: str, reason: str, day: date | None = None) -> Content:
    reason = required_text(reason, _("the reason"))
    document = require_standing(snapshot, number)
    now = today(snapshot)
    day = day or now
    # A date that has not come yet was a slip, and its cancellation need not wait for it.
    if day < (min(now, Month(document.month).last_day) if document.issued > now else document.issued):
        raise Refusal(note_too_early(document))
    if notes := standing_documents(snapshot).filter(corrects=number).values_list("number", flat=True):
        raise Refusal(
            _("Cancel the notes on %(number)s first: %(notes)s.") % {"number": number, "notes": listing(notes)}
        )
    settled = settled_charges(snapshot, regime_of(snapshot).calendar.year_of(document.month))
    counted = any(line.source == Source.MONTH and line.charge in settled for line in document.content.lines)
    if counted and first_of_family(document).issued <= now:
        raise Refusal(
            _("An approved true-up counts %(number)s, so it cannot be cancelled. Use a manual note or another true-up.")
            % {"number": number}
        )
    return cancellation(snapshot, document, day, reason)


def cancellation(snapshot: Snapshot, document: Document, day: date, reason: str | None) -> Content:
    original = document.content
    lines = tuple(
        replace(
            line,
            corrects=document.number,
            amount=ZERO - line.amount,
            income={income: ZERO - amount for income, amount in line.income.items()},
            quantity=None,
            rate=None,
            stretches=(),
            tax=replace(line.tax, amount=ZERO - line.tax.amount) if line.tax else line.tax,
            billed_before=Priced(amount=line.amount, quantity=line.quantity, rate=line.rate),
            due_now=Priced(amount=ZERO),
        )
        for line in original.lines
    )
    return replace(
        blank_invoice(snapshot, document.agent, document.month, day),
        kind=Kind.of_note(-original.total),
        # It undoes that document, so it goes to the party as that document named it.
        customer=original.customer,
        lines=lines,
        points=original.points,
        corrects=document.number,
        purpose=Purpose.CANCELLATION,
        reason=reason,
    )


def printed(document: Document, actor: str) -> Document:
    print_documents([document], actor=actor)
    return require_document(document.number)
