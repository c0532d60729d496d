"""Reading XML: a schema, a stored file, or a provider's answer. No entity is expanded, and nothing is fetched."""

from pathlib import Path

from django.utils.translation import gettext as _
from lxml import etree

from billing.tax.tax_id import TaxId
from settlement.files.readers.markup import parsed, safe_parser
from tariffs.refusal import Refusal


def text_in(element: etree._Element, name: str) -> str:
    """The first of that name, at any depth and in any namespace."""
    return (element.findtext(f".//{{*}}{name}") or "").strip()


def issuer_in(rfe: etree._Element) -> TaxId:
    """The issuer's is the first tax id of a file."""
    return TaxId(text_in(rfe, "dTipoRuc"), text_in(rfe, "dRuc"), text_in(rfe, "dDV"))


def read_schema(path: Path) -> etree.XMLSchema:
    """The files that it includes lie beside it."""
    try:
        return etree.XMLSchema(etree.fromstring(path.read_bytes(), safe_parser(), base_url=path.resolve().as_uri()))
    except (OSError, etree.LxmlError) as error:
        raise Refusal(_("%(path)s cannot be used as a schema: %(cause)s") % {"path": path, "cause": error}) from None


def schema_faults(schema: etree.XMLSchema, name: str, content: bytes) -> list[str]:
    try:
        schema.assertValid(parsed(content))
    except etree.DocumentInvalid as error:
        # A fault in a code would go on to list every code that there is.
        return [_("%(file)s does not fit the schema: %(cause)s") % {"file": name, "cause": str(error)[:300]}]
    return []
