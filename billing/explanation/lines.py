"""Explaining a document's lines."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from billing.documents.content import Line, Source
from billing.documents.models import Document
from billing.documents.presentation import line_name
from billing.explanation.content import LineExplanation
from billing.explanation.decided import cancelling_line, claim_line, manual_line
from billing.explanation.events import source_events
from billing.explanation.inquiry import Inquiry, Working
from billing.explanation.interest import interest_line
from billing.explanation.own_charges import invoice_line, note_line
from billing.explanation.sales_tax import tax_line
from billing.explanation.true_ups import true_up_line
from settlement.protocol.explanation import Step
from tariffs.refusal import Refusal

BY_SOURCE: dict[Source, Callable[[Inquiry, Line], Working]] = {
    Source.MONTH: invoice_line,
    Source.TRUE_UP: true_up_line,
    Source.INTEREST: interest_line,
    Source.MANUAL: manual_line,
    Source.CLAIM: claim_line,
    Source.TAX: tax_line,
}


def explain_line(document: Document, number: int, *, for_agent: bool) -> LineExplanation:
    """Lines count from 1; any other number is a `Refusal`. With `for_agent`, nothing of another agent appears."""
    last = len(document.content.lines)
    if not 1 <= number <= last:
        raise Refusal(_("%(number)s has lines 1 to %(last)d.") % {"number": document.number, "last": last})
    return _explained(Inquiry(document, for_agent=for_agent), number)


def explain_document(document: Document, *, for_agent: bool) -> list[LineExplanation]:
    """Every line, in order. The lines share what they read, so this is faster than asking for each."""
    inquiry = Inquiry(document, for_agent=for_agent)
    return [_explained(inquiry, number) for number in range(1, len(document.content.lines) + 1)]


def _explained(inquiry: Inquiry, number: int) -> LineExplanation:
    document, working = inquiry.document, _working(inquiry, number)
    line = document.content.lines[number - 1]
    return LineExplanation(
        document=document.number,
        line=number,
        title=line_name(number, line, inquiry.regime),
        charge=line.charge,
        article=inquiry.regime.charges[line.charge].article,
        point=line.point,
        period=line.period,
        amount=line.amount,
        recalculated=working.amount,
        as_of=document.as_of,
        steps=[*working.steps, *([_as_issued(inquiry, line)] if working.amount != line.amount else [])],
        events=source_events(inquiry, {*working.positions, document.position}),
    )


def _working(inquiry: Inquiry, number: int) -> Working:
    if inquiry.document.cancels:
        return cancelling_line(inquiry, number, _working(inquiry.of_cancelled, number))
    line = inquiry.document.content.lines[number - 1]
    if line.source == Source.MONTH and line.due_now:
        return note_line(inquiry, line)
    return BY_SOURCE[line.source](inquiry, line)


def _as_issued(inquiry: Inquiry, line: Line) -> Step:
    sentence = _(
        "The steps above follow version %(version)d of the rules, as the document did, and yet do not give the amount "
        "that was issued. That is a fault, which verify reports. The issued amount stands until a note corrects it."
    )
    return Step(
        _("Amount as issued"), [sentence % {"version": inquiry.document.rules_version}], inquiry.money(line.amount)
    )
