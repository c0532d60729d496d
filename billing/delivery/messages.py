"""What a message says. It is plain text, written when it is sent."""

from collections.abc import Iterator
from datetime import date
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils.translation import gettext as _

from billing.delivery.models import Delivery
from billing.delivery.queries import overdue_debts, overdue_instalments
from billing.documents.content import Content
from billing.documents.heading import blank_invoice
from billing.documents.models import Document
from billing.pdf.printing import pdf_of
from billing.pdf.wording import demonstration_notice, money
from billing.receivables.accounts import account_of
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import written
from tariffs.calendar import Month


def message_for(delivery: Delivery, day: date) -> EmailMessage | None:
    """None for the reminder of a debt that has since been paid."""
    snapshot = Snapshot.latest()
    regime = regime_of(snapshot)
    document = Document.objects.filter(number=delivery.reference, agent=delivery.agent).first()
    if document and delivery.kind == Delivery.Kind.DOCUMENT:
        content = document.content
        subject = f"{content.kind.label} {document.number} · {content.month}"
        facts = {"title": f"{content.kind.label.lower()} {document.number}", "month": content.month}
        paragraphs = [_("Please find attached %(title)s, for %(month)s.") % facts]
        facts = {"amount": money(abs(content.total), regime), "day": written(content.due)}
        if owed := content.total > 0:
            paragraphs.append(_("Total to pay: %(amount)s, by %(day)s.") % facts)
        elif content.total:
            paragraphs.append(_("Balance in your favour: %(amount)s.") % facts)
    else:
        account = account_of(snapshot, delivery.agent)
        plans = list(overdue_instalments(account, day))
        debts = [*overdue_debts(account, day), *plans]
        if (debt := next((each for each in debts if each.reference == delivery.reference), None)) is None:
            return None
        content, owed = blank_invoice(snapshot, delivery.agent, Month.of(day), day), True
        facts = {"number": debt.reference, "amount": money(debt.amount, regime), "day": written(debt.due)}
        subject = _("Reminder: %(number)s is overdue") % facts
        if debt in plans:
            late = _("An instalment of payment plan %(number)s fell due on %(day)s. The plan is %(amount)s behind.")
        else:
            late = _("%(number)s fell due on %(day)s, and %(amount)s of it is unpaid. Late payment bears interest.")
        paragraphs = [late % facts, _("If you have already paid, please disregard this message.")]
    message = EmailMessage(
        subject=f"{subject} · {content.issuer.name}",
        body="\n\n".join(_letter(content, paragraphs, owed=owed)) + "\n",
        to=[delivery.address],
        reply_to=content.issuer.email.split(", ") if content.issuer.email else [],
        # A retry keeps its id, so that a mail program can tell it from a second message.
        headers={"Message-ID": f"<{delivery.id}@{_domain()}>", "Auto-Submitted": "auto-generated"},
    )
    if document:
        message.attach(f"{document.number}.pdf", pdf_of(document, actor=delivery.actor), "application/pdf")
    return message


def _letter(content: Content, paragraphs: list[str], *, owed: bool) -> Iterator[str]:
    yield _("To %(name)s:") % {"name": content.customer.name}
    if content.demonstration:
        yield demonstration_notice().text
    yield from paragraphs
    if owed and content.payment_instructions:
        yield f"{_('How to pay')}: {content.payment_instructions}"
    yield content.issuer.name


def _domain() -> str:
    return parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2].encode("idna").decode()
