"""An agent's issued documents, its account and its claims."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.agents.unseen import Unseen
from billing.claims.models import Claim
from billing.claims.operations import file_claim
from billing.documents.models import Document
from billing.payments.lines import with_bank_lines
from billing.payments.receipt import Receipt, receipt_of
from billing.receivables.accounts import account_of
from billing.receivables.statement import Statement, statement
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


def own_documents(agent: str, month: Month | None = None) -> QuerySet[Document]:
    """Oldest first, so that a document issued meanwhile moves nothing between pages."""
    documents = Document.objects.filter(agent=agent).order_by("position")
    return documents.filter(month=month) if month else documents


def own_document(agent: str, number: str) -> Document:
    if number.isprintable() and (document := own_documents(agent).filter(number=number).first()):
        return document
    raise Unseen(_("You have no document with that number."))


def own_statement(agent: str, as_of: date | None = None) -> Statement:
    return with_bank_lines(statement(Snapshot.latest(), agent, as_of))


def own_receipt(snapshot: Snapshot, agent: str, reference: str) -> Receipt:
    for payment in account_of(snapshot, agent).payments:
        if payment.reference == reference:
            return receipt_of(snapshot, payment)
    raise Unseen(_("You have no payment with that reference."))


def own_claims(agent: str) -> QuerySet[Claim]:
    return Claim.objects.filter(agent=agent).order_by("position")


def own_claim(agent: str, number: str) -> Claim:
    if number.isprintable() and (claim := own_claims(agent).filter(number=number).first()):
        return claim
    raise Unseen(_("You have no claim with that number."))


def file_own_claim(
    agent: str, number: str, reason: str, *, actor: str, line: int | None = None, amount: Decimal | None = None
) -> Claim:
    """An agent cannot choose the date, since a suspension of payment runs from it."""
    return file_claim(own_document(agent, number).number, reason, actor=actor, line=line, amount=amount)
