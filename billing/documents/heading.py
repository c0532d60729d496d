"""The parts of a document that do not depend on its lines."""

from datetime import date, timedelta

from django.utils.translation import gettext as _

from billing import parameters
from billing.documents.content import Content, Kind, Party
from billing.documents.models import Document
from settlement.protocol.in_force import regime_of, today
from settlement.register.snapshot import Snapshot
from settlement.register.tables import AgentRegistered
from tariffs.calendar import Month


def issuer_on(snapshot: Snapshot, day: date) -> Party:
    return Party(
        name=parameters.ISSUER_NAME.on(snapshot, day) or regime_of(snapshot).company,
        tax_id=parameters.ISSUER_TAX_ID.on(snapshot, day),
        address=parameters.ISSUER_ADDRESS.on(snapshot, day),
        email=parameters.ISSUER_EMAIL.on(snapshot, day),
    )


def blank_invoice(snapshot: Snapshot, agent: str, month: Month, issued: date) -> Content:
    regime = regime_of(snapshot)
    (customer,) = snapshot.by_subject(AgentRegistered)[agent]
    return Content(
        kind=Kind.INVOICE,
        agent=agent,
        month=month,
        issued=issued,
        due=issued + timedelta(days=parameters.DUE_DAYS.on(snapshot, issued)),
        currency=regime.currency,
        issuer=issuer_on(snapshot, issued),
        customer=Party(name=customer.name, tax_id=customer.tax_id, address=customer.address, email=customer.email),
        lines=(),
        demonstration=parameters.DEMONSTRATION.on(snapshot, issued),
        payment_instructions=parameters.PAYMENT_INSTRUCTIONS.on(snapshot, issued),
    )


def note_too_early(document: Document) -> str:
    cause = _("A note on %(number)s cannot be dated before %(day)s, when that was issued.")
    if document.issued > today(Snapshot.latest()):
        cause += " " + _("If that date is a mistake, cancel the document today and issue it again.")
    return cause % {"number": document.number, "day": document.issued}
