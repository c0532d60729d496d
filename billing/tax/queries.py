from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from billing.tax.cufe import Environment
from billing.tax.models import FiscalDocument
from settlement.log.codec import to_json
from settlement.register.columns import quoted
from settlement.reports.report import Cell, Report
from tariffs.refusal import Refusal, listing

PUBLIC = ("cufe", "document", "type", "fiscal_number", "environment", "total", "refers_to", "protocol", "authorised")


def cufes_of(numbers: Iterable[str]) -> dict[str, list[dict[str, Any]]]:
    """For the API and the portal: each document's files as JSON, in one query. It exports nothing.

    A document that has files for production no longer shows those of its trial.
    """
    found: dict[str, list[FiscalDocument]] = {number: [] for number in numbers}
    for file in FiscalDocument.objects.filter(document__in=found).order_by("position"):
        found[file.document].append(file)
    return {number: [file_json(file) for file in _counting(files)] for number, files in found.items()}


def require_file(name: str) -> FiscalDocument:
    """By its CUFE, or by its document's number if that has only one file."""
    files: list[FiscalDocument] = []
    if name.isprintable():
        named = FiscalDocument.objects.filter(cufe=name) | FiscalDocument.objects.filter(document=name)
        files = _counting(list(named.order_by("position")))
    if not files:
        raise Refusal(_("No electronic invoice was exported as %(name)s.") % {"name": quoted(name)})
    if len(files) > 1:
        cause = _("%(number)s has several files. Name one by its CUFE: %(cufes)s.")
        raise Refusal(cause % {"number": name, "cufes": listing(file.cufe for file in files)})
    return files[0]


def file_json(file: FiscalDocument) -> dict[str, Any]:
    return to_json({name: getattr(file, name) for name in PUBLIC})


def files_report(files: Iterable[FiscalDocument]) -> Report:
    rows: list[list[Cell]] = [
        [f.document, f.type, f.cufe, Environment(f.environment).label, f.total, f.protocol, f.authorised] for f in files
    ]
    headers = [_("Document"), _("Kind"), "CUFE", _("Environment"), _("Total"), _("Protocol"), _("Date")]
    return Report(_("Electronic invoices"), headers, rows)


def _counting(files: list[FiscalDocument]) -> list[FiscalDocument]:
    return [file for file in files if file.environment == Environment.PRODUCTION] or files
