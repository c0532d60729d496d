"""Parsing XML. No entity is expanded, and nothing is fetched."""

from django.utils.translation import gettext as _
from lxml import etree

from tariffs.refusal import Refusal


def safe_parser() -> etree.XMLParser:
    return etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)


def parsed(content: bytes) -> etree._Element:
    try:
        root = etree.fromstring(content, safe_parser())
    except etree.XMLSyntaxError as error:
        raise Refusal(_("The file is not well-formed XML: %(cause)s") % {"cause": error.msg}) from None
    if root.getroottree().docinfo.internalDTD is not None:
        raise Refusal(_("An XML file with a DOCTYPE is not accepted."))
    return root
