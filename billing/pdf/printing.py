"""A document's PDF is rendered once, after its issue has committed, and stored."""

from collections.abc import Iterable
from itertools import islice

from billing.documents.events import DocumentPrinted
from billing.documents.models import Document
from billing.pdf import render_document
from settlement.log import blobs
from settlement.log.writer import writing

PDFS_PER_TRANSACTION = 50


def print_documents(documents: Iterable[Document], *, actor: str) -> None:
    """Rendering happens outside the log's lock. Where two race, the first PDF stored is the one."""
    unprinted = (document for document in documents if document.pdf_blob is None)
    while batch := list(islice(unprinted, PDFS_PER_TRANSACTION)):
        pdfs = {document.number: render_document(document) for document in batch}
        with writing(actor) as log:
            waiting = Document.objects.filter(number__in=pdfs, pdf_blob=None).order_by("position")
            numbers = waiting.values_list("number", flat=True)
            log.append_all([DocumentPrinted(number=number, pdf_blob=blobs.store(pdfs[number])) for number in numbers])


def pdf_of(document: Document, *, actor: str) -> bytes:
    """The stored PDF. A crash between issuing and printing is mended here."""
    print_documents([document], actor=actor)
    digest = document.pdf_blob or Document.objects.values_list("pdf_blob", flat=True).get(number=document.number)
    return blobs.fetch(str(digest))
