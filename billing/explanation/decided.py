"""Lines that someone decided on: a manual note, a claim's award and a cancellation."""

from dataclasses import replace

from django.utils.translation import gettext as _

from billing.claims.models import Claim
from billing.documents.content import Line
from billing.explanation.inquiry import Inquiry, Working
from settlement.protocol.explanation import Step, added
from settlement.reports.report import written
from tariffs.money import ZERO, total


def _reason(text: str | None) -> str:
    return _("The reason given: %(reason)s") % {"reason": text or "-"}


def _stands() -> str:
    return _("It changes what is due, so no later billing run or true-up takes it back.")


def manual_line(inquiry: Inquiry, line: Line) -> Working:
    sentences = [_("Staff set this amount in a manual note; it was not calculated.")]
    if line.corrects:
        sentences.append(_("It corrects %(number)s.") % {"number": line.corrects})
    steps = [
        Step(_("Manual note"), [*sentences, _reason(inquiry.document.content.reason)]),
        Step(_("Amount"), [_stands()], inquiry.money(line.amount)),
    ]
    return Working(steps, line.amount, [d.position for d in inquiry.earlier if d.number == line.corrects])


def claim_line(inquiry: Inquiry, line: Line) -> Working:
    # The resolution is recorded with its note, just after it.
    claim, (resolved_at, resolved) = next(
        (claim, resolution)
        for claim in Claim.objects.filter(document=line.corrects)
        if (resolution := claim.history.resolution) and resolution[1].note == inquiry.document.number
    )
    filed = claim.history.filed
    facts = {
        "claim": claim.number,
        "day": written(filed.day),
        "amount": inquiry.money(filed.amount),
        "number": filed.document,
        "line": filed.line,
    }
    if filed.line:
        asked = _("%(claim)s, filed on %(day)s, claimed %(amount)s of line %(line)d of %(number)s.") % facts
    else:
        asked = _("%(claim)s, filed on %(day)s, claimed %(amount)s of %(number)s.") % facts
    upheld = _("It was upheld on %(day)s, for %(award)s.") % {
        "day": written(resolved.day),
        "award": inquiry.money(resolved.award),
    }
    # The note's other lines are the award's sales tax, and its parts at other rates.
    others = [each.amount for each in inquiry.document.content.lines if each is not line]
    amount = -resolved.award - total(others)
    terms = f"{added([-resolved.award, *(-other for other in others)], 2)} = " if others else ""
    apart = [_("An award includes its sales tax."), _("The note's other lines are taken out of it.")] if others else []
    steps = [
        Step(_("Claim"), [asked, _reason(filed.reason)]),
        Step(_("Award of a claim"), [upheld, _reason(resolved.reason)]),
        Step(_("Amount"), [*apart, _stands()], terms + inquiry.money(amount)),
    ]
    claimed = [document.position for document in inquiry.earlier if document.number == line.corrects]
    rulings = (position for position, _ruling in claim.history.rulings)
    return Working(steps, amount, [*claimed, claim.position, *rulings, resolved_at])


def cancelling_line(inquiry: Inquiry, number: int, original: Working) -> Working:
    """`original` is the working of the same line of the cancelled document."""
    cancelled = inquiry.of_cancelled.document
    facts = {"line": number, "number": cancelled.number}
    opening = _("It undoes line %(line)d of %(number)s, which came about as follows.") % facts
    steps = [
        Step(_("Cancellation"), [opening, _reason(inquiry.document.content.reason)]),
        *original.steps[:-1],
        replace(original.steps[-1], title=_("Amount on %(number)s") % facts),
        Step(
            _("Amount"),
            [_("A cancellation is the mirror image of its document.")],
            inquiry.difference(ZERO, original.amount),
        ),
    ]
    return Working(steps, ZERO - original.amount, {*original.positions, cancelled.position})
