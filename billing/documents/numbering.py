"""Issuing: each kind has one series, whose numbers are taken inside the transaction that stores them."""

from collections.abc import Sequence

from django.db.models import Max

from billing.documents.content import Content, Kind
from billing.documents.events import InvoiceIssued, NoteIssued
from billing.documents.models import Document
from settlement.log.writer import Writer
from settlement.register.snapshot import Snapshot

PREFIXES = {Kind.INVOICE: "F", Kind.CREDIT_NOTE: "NC", Kind.DEBIT_NOTE: "ND"}
COUNTER_DIGITS = 8


def counter_of(number: str) -> int:
    return int(number.rpartition("-")[2])


def is_document_number(text: str) -> bool:
    prefix, _dash, counter = text.rpartition("-")
    return prefix in PREFIXES.values() and counter.isdigit() and len(counter) >= COUNTER_DIGITS


def issue(log: Writer, snapshot: Snapshot, contents: Sequence[Content]) -> list[Document]:
    """`snapshot` is what the contents were calculated from."""
    counters = dict(Document.objects.values_list("kind").annotate(Max("counter")))
    rules_version = snapshot.rules_version
    events = []
    for content in contents:
        counters[content.kind] = counters.get(content.kind, 0) + 1
        number = f"{PREFIXES[content.kind]}-{counters[content.kind]:0{COUNTER_DIGITS}}"
        event = InvoiceIssued if content.kind == Kind.INVOICE else NoteIssued
        events.append(event(number=number, content=content, as_of=snapshot.position, rules_version=rules_version))
    log.append_all(events)
    return list(Document.objects.filter(number__in=[event.number for event in events]).order_by("position"))
