"""A document's first export fixes its fiscal numbers, CUFEs and XML. Later ones give the stored files."""

import io
import secrets
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _
from lxml import etree

from billing.documents.models import Document
from billing.documents.queries import first_of_family
from billing.tax.cufe import Environment, FiscalType, Identity
from billing.tax.events import FiscalDocumentExported
from billing.tax.models import FiscalDocument
from billing.tax.parties import Parties, environment_of, parties_of
from billing.tax.parts import Part, parts_of, type_of
from billing.tax.reading import issuer_in, schema_faults, text_in
from billing.tax.rfe import Referred, render
from settlement.files.readers.markup import parsed
from settlement.log import blobs
from settlement.log.writer import Writer, writing
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal, refuse_if_any

SECURITY_CODES = 10**9 - 1


@dataclass(frozen=True)
class Exported:
    files: Sequence[FiscalDocument]
    warnings: Sequence[str]


def export_documents(
    documents: Iterable[Document], *, actor: str, schema: etree.XMLSchema | None = None, dry_run: bool = False
) -> Exported:
    """All of them, or none. A note brings along the document that it refers to, if that was never exported."""
    if not (wanted := sorted(documents, key=lambda document: document.position)):
        raise Refusal(_("There are no such documents."))
    with writing(actor) as log:
        export, causes = _Export(log), list[str]()
        for document in wanted:
            try:
                export.add(document)
            except Refusal as refusal:
                causes += refusal.causes
        refuse_if_any(causes)
        files = sorted(export.files.values(), key=lambda file: file.position)
        if schema is not None:
            refuse_if_any(fault for file in files for fault in schema_faults(schema, file.file_name, xml_of(file)))
        if dry_run:
            transaction.set_rollback(True)
    return Exported(files, list(dict.fromkeys(export.warnings)))


def xml_of(file: FiscalDocument) -> bytes:
    return blobs.fetch(file.xml_blob)


def zipped(files: Iterable[FiscalDocument]) -> bytes:
    """Its entries bear no time, so the same files give the same archive."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.file_name), xml_of(file), zipfile.ZIP_DEFLATED)
    return content.getvalue()


class _Export:
    def __init__(self, log: Writer) -> None:
        self.log, self.snapshot = log, Snapshot.latest()
        self.files: dict[str, FiscalDocument] = {}
        self.warnings: list[str] = []

    def add(self, document: Document) -> list[FiscalDocument]:
        files = _stored(document, environment_of(self.snapshot, document.content)) or self._record(document)
        self.files |= {file.cufe: file for file in files}
        return files

    def _record(self, document: Document) -> list[FiscalDocument]:
        parties = parties_of(self.snapshot, document.content)
        self.warnings += parties.warnings
        original = self._original(document, parties.environment)
        files: list[FiscalDocument] = []
        for part in parts_of(document.content):
            referred = files[0] if files and files[0].type == FiscalType.INVOICE else original
            # A note on a generic note can only undo it. One that adds to it stands alone.
            if (
                referred
                and referred.type != FiscalType.INVOICE
                and FiscalType(referred.type).is_credit == part.is_credit
            ):
                referred = None
            files.append(self._record_part(document, part, parties, referred))
        return files

    def _original(self, note: Document, environment: Environment) -> FiscalDocument | None:
        """None where the document that it corrects belongs to the other environment."""
        if not note.corrects:
            return None
        first = first_of_family(note)
        files = _stored(first, environment)
        if not files and environment_of(self.snapshot, first.content) == environment:
            files = self.add(first)
        return files[0] if files else None

    def _record_part(
        self, document: Document, part: Part, parties: Parties, referred: FiscalDocument | None
    ) -> FiscalDocument:
        fiscal_type = type_of(part, document.content.kind, refers=referred is not None)
        series = FiscalDocument.objects.filter(environment=parties.environment, type=fiscal_type)
        identity = Identity(
            type=fiscal_type,
            issuer=parties.issuer.tax_id,
            branch=parties.branch,
            issued=document.issued,
            number=series.aggregate(last=Max("fiscal_number", default=0))["last"] + 1,
            billing_point=parties.billing_point,
            environment=parties.environment,
            security_code=1 + secrets.randbelow(SECURITY_CODES),
        )
        reference = _as_it_was_sent(referred) if referred else None
        xml = render(document, part, identity, parties, reference, regime_of(self.snapshot))
        self.log.append(
            FiscalDocumentExported(
                cufe=identity.cufe,
                document=document.number,
                environment=identity.environment,
                type=fiscal_type,
                fiscal_number=identity.number,
                total=part.total,
                refers_to=referred.cufe if referred else None,
                xml_blob=blobs.store(xml),
            )
        )
        return FiscalDocument.objects.get(cufe=identity.cufe)


def _stored(document: Document, environment: Environment | None) -> list[FiscalDocument]:
    files = FiscalDocument.objects.filter(document=document.number, environment=environment or "")
    return list(files.order_by("position"))


def _as_it_was_sent(file: FiscalDocument) -> Referred:
    rfe = parsed(xml_of(file))
    return Referred(file.cufe, file.issued, issuer_in(rfe), text_in(rfe, "dNombEm"))
