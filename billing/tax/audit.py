from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Max, Sum
from django.utils.translation import gettext as _

from billing.documents.models import Document
from billing.tax.cufe import Environment, FiscalType, Identity
from billing.tax.export import xml_of
from billing.tax.models import FiscalDocument
from billing.tax.reading import issuer_in, text_in
from settlement.files.readers.markup import parsed


def fiscal_files_say_what_was_recorded() -> Iterator[str]:
    """The XML is not rendered again, since a better wording would then count as a difference."""
    for file in FiscalDocument.objects.order_by("position").iterator(500):
        rfe = parsed(xml_of(file))
        rebuilt = Identity(
            type=FiscalType(file.type),
            issuer=issuer_in(rfe),
            branch=text_in(rfe, "dSucEm"),
            issued=date.fromisoformat(text_in(rfe, "dFechaEm")[:10]),
            number=file.fiscal_number,
            billing_point=int(text_in(rfe, "dPtoFacDF")),
            environment=Environment(file.environment),
            security_code=int(text_in(rfe, "dSeg")),
        )
        stated = (rebuilt.cufe, *(text_in(rfe, name) for name in ("dId", "dVTot", "dCUFERef")))
        if stated != (file.cufe, file.cufe, f"{abs(file.total):.2f}", file.refers_to or ""):
            yield _("%(what)s does not recalculate to what was stored.") % {"what": file.file_name}


def fiscal_files_add_up_to_their_documents() -> Iterator[str]:
    totals = dict(Document.objects.values_list("number", "total"))
    sums = FiscalDocument.objects.values_list("document", "environment").annotate(Sum("total"))
    for number, _environment, amount in sums:
        if totals.get(number) != amount:
            yield _("The electronic invoices of %(number)s do not add up to it.") % {"number": number}


def fiscal_series_are_gapless() -> Iterator[str]:
    series = FiscalDocument.objects.values_list("environment", "type").annotate(Count("cufe"), Max("fiscal_number"))
    for environment, fiscal_type, count, last in series:
        if count != last:
            cause = _("The series «%(kind)s» reaches number %(last)d, but has %(count)d documents.")
            yield cause % {"kind": f"{environment} {fiscal_type}", "last": last, "count": count}
