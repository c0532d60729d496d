from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext_noop

from billing.documents.content import Content
from settlement.log.events import Event


def document_stream(number: str) -> str:
    return f"documents/{number}"


@dataclass(frozen=True, kw_only=True)
class DocumentEvent(Event):
    number: str

    @property
    def stream(self) -> str:
        return document_stream(self.number)


@dataclass(frozen=True, kw_only=True)
class DocumentIssued(DocumentEvent):
    content: Content
    # The log position and the rules that it was calculated from.
    as_of: int
    rules_version: int

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.content.issued,)


@dataclass(frozen=True, kw_only=True)
class InvoiceIssued(DocumentIssued):
    title = gettext_noop("Invoice issued")


@dataclass(frozen=True, kw_only=True)
class NoteIssued(DocumentIssued):
    title = gettext_noop("Note issued")


@dataclass(frozen=True, kw_only=True)
class DocumentPrinted(DocumentEvent):
    title = gettext_noop("PDF stored")
    moves_money = False

    pdf_blob: str

    @property
    def blobs(self) -> tuple[str, ...]:
        return (self.pdf_blob,)
