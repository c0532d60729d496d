"""An invoice, a note or a draft of either, as a PDF."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.documents.content import Content, Kind, Purpose, Source
from billing.documents.models import Document, Summarised
from billing.documents.presentation import number_of
from billing.pdf.line_tables import detail_tables, summary_table
from billing.pdf.parts import Frame, Labelled
from billing.pdf.typesetter import typeset
from billing.pdf.wording import demonstration_notice, draft_label, money, named_customer, named_issuer, plain_frame
from settlement.protocol.active import cited, following
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.refusal import listing


def render_document(document: Summarised) -> bytes:
    """In the active language."""
    regime = regime_of(Snapshot.latest())
    with following(regime):
        return _rendered(document, regime)


def _rendered(document: Summarised, regime: Regime) -> bytes:
    content, number = document.content, number_of(document)
    data = {
        "frame": _frame(document),
        "issuer": named_issuer(content.issuer),
        "kind": content.kind.label,
        "number": number or draft_label(),
        "notices": [*_notices(content, number), *_purpose(content)],
        "customer": named_customer(content.customer, content.agent),
        "total": _total(content, regime),
        "facts": list(_facts(content)),
        "reason": Labelled(_("Reason"), content.reason) if content.reason else None,
        "summary": summary_table(content, regime),
        "remarks": [*_payment(content, number), *_basis(content, regime)],
        "tables": list(detail_tables(content, regime)),
    }
    return typeset("document", data, dated=content.issued)


def _frame(document: Summarised) -> Frame:
    content, number = document.content, number_of(document)
    title = f"{content.kind.label} {number or f'({draft_label()})'}"
    marks = [(draft_label(), not number), (_("Demonstration"), content.demonstration)]
    frame = plain_frame(title, content.issuer, content.agent, _period(content))
    frame = replace(frame, watermarks=[mark for mark, shown in marks if shown])
    if not isinstance(document, Document):
        return frame
    seal_label = _("Seal of the audit log at position %(position)d (SHA-256)") % {"position": document.position}
    return replace(frame, seal_label=seal_label, seal=document.log_hash)


def _period(content: Content) -> str:
    return str(capfirst(date_format(content.month.first_day, "YEAR_MONTH_FORMAT")))


def _notices(content: Content, number: str | None) -> Iterator[Labelled]:
    if content.demonstration:
        yield demonstration_notice()
    if number is None:
        yield Labelled(
            draft_label(), _("For review only. It has not been issued, and its dates and amounts may change.")
        )
    if content.provisional:
        yield Labelled(
            _("Provisional rates"),
            _("The last rates in force apply until this year's are approved. A note will settle any difference."),
        )
    if points := [each.point for each in content.points if each.estimated and not each.estimated.monthly_total]:
        text = _("Part of the energy of %(points)s is estimated. Any difference is settled when real readings arrive.")
        yield Labelled(_("Estimated readings"), text % {"points": listing(points)})
    if content.interest_pending:
        yield Labelled(
            _("Interest pending"),
            _("Late interest has accrued for days whose bank rates are not known yet. A later invoice will carry it."),
        )


def _purpose(content: Content) -> Iterator[Labelled]:
    match content.purpose:
        case Purpose.CLOSING:
            sentences = [_("You have no point left in the market.")]
            if content.total > 0:
                sentences.append(
                    cited(
                        _("This amount is set against any guarantee of yours, and the rest stays owed."), "guarantees"
                    )
                )
            elif content.total < 0:
                sentences.append(_("This credit pays anything that you still owe, and the rest is held for refund."))
            yield Labelled(_("Closing document"), " ".join(sentences))
        case Purpose.CANCELLATION:
            yield Labelled(_("Cancellation"), _("This note cancels %(number)s in full.") % {"number": content.corrects})
        case Purpose.MANUAL:
            yield Labelled(_("Manual note"), _("It changes what is due. No later billing or true-up takes it back."))
        case Purpose.CLAIM:
            yield Labelled(_("Upheld claim"), _("It changes what is due. No later billing or true-up takes it back."))


def _total(content: Content, regime: Regime) -> Labelled:
    amount = money(abs(content.total), regime)
    if content.total > 0:
        return Labelled(_("Total to pay"), amount, _("Pay by %(day)s") % {"day": written(content.due)})
    if content.total < 0:
        return Labelled(_("Balance in your favour"), amount, _("Credited to your account"))
    return Labelled(_("Total"), amount, _("This document adds nothing to pay"))


def _facts(content: Content) -> Iterator[Labelled]:
    days = f"{written(content.month.first_day)} – {written(content.month.last_day)}"
    yield Labelled(_("Billing period"), _period(content), days)
    yield Labelled(_("Issue date"), written(content.issued))
    yield Labelled(_("Due date"), written(content.due))
    if content.corrects:
        labels = {Purpose.MONTH: _("Corrects invoice"), Purpose.CANCELLATION: _("Cancels document")}
        yield Labelled(labels.get(content.purpose, _("Corrects document")), content.corrects)
    yield Labelled(_("Currency"), content.currency)


def _payment(content: Content, number: str | None) -> Iterator[Labelled]:
    if content.total > 0:
        reference = _("Quote %(number)s with your payment.") % {"number": number} if number else ""
        if text := "\n".join(filter(None, [content.payment_instructions, reference])):
            yield Labelled(_("How to pay"), text)
    elif content.total < 0 and (content.kind, content.purpose) == (Kind.INVOICE, Purpose.MONTH):
        yield Labelled(
            _("Nothing to pay on this invoice"),
            _("Its balance counts as a payment on the issue date: of your oldest debts, then of later invoices."),
        )


def _basis(content: Content, regime: Regime) -> Iterator[Labelled]:
    if content.tariff_reference:
        yield Labelled(_("Tariff applied"), content.tariff_reference)
    sentences = [_("Articles are those of the %(regulation)s.") % {"regulation": regime.regulation}]
    if content.purpose == Purpose.MONTH and any(line.source == Source.MONTH for line in content.lines):
        preliminary = cited(_("Monthly billing is preliminary, and subject to the yearly true-up."), "true_up")
        sentences = [
            *([preliminary] if regime.true_up_charges else []),
            *sentences,
            _("Quantity × rate is rounded to the cent on each line."),
        ]
    yield Labelled(_("Basis of the charges"), " ".join(sentences))
