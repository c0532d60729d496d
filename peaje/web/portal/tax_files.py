from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.documents.models import Document
from billing.tax.cufe import Environment, FiscalType
from billing.tax.queries import cufes_of
from peaje.web.kit.cells import verbatim
from peaje.web.kit.page import Facts
from settlement.reports.report import Cell


def fiscal_facts(document: Document) -> Iterator[Facts]:
    for file in cufes_of([document.number])[document.number]:
        pairs: list[tuple[str, Cell]] = [
            (_("kind"), FiscalType(file["type"]).label),
            ("CUFE", verbatim(file["cufe"])),
            (_("environment"), Environment(file["environment"]).label),
            (_("authorisation protocol"), file["protocol"] or _("Not authorised yet")),
        ]
        yield Facts(capfirst(_("electronic invoice")), pairs)
