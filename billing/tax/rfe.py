"""One part of a document as the tax authority's rFE, version 1.00, unsigned."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction

from django.utils import translation
from django.utils.translation import gettext as _
from lxml import etree

from billing.documents.content import Line
from billing.documents.models import Document
from billing.tax.cufe import Identity
from billing.tax.parties import Location, Parties
from billing.tax.parts import Part
from billing.tax.tables import RATE_CODES
from billing.tax.tax_id import TaxId
from settlement.protocol.regime import Regime
from tariffs.money import ZERO, plain, round_half_up, total
from tariffs.refusal import Refusal

NAMESPACE = "http://dgi-fep.mef.gob.pa"
MOST_ITEMS, PLACES, CEILING = 1000, 6, 10**9
UNITS = ("MWh", "kW")
# Narrower than the schema's pattern. An address is optional, so any other is left out.
PLAIN_EMAIL = re.compile(r"[0-9a-zA-Z]+([-.][0-9a-zA-Z]+)*@([0-9a-zA-Z][-0-9a-zA-Z]*[0-9a-zA-Z]\.)+[a-zA-Z]{2,9}")
NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")

Element = etree._Element


@dataclass(frozen=True)
class Referred:
    cufe: str
    issued: date
    issuer: TaxId
    issuer_name: str


def render(
    document: Document, part: Part, identity: Identity, parties: Parties, referred: Referred | None, regime: Regime
) -> bytes:
    if len(part.lines) > MOST_ITEMS or any(abs(line.gross) >= CEILING for line in part.lines):
        cause = _("%(number)s does not fit an electronic invoice: at most 1,000 lines, each under 1,000,000,000.")
        raise Refusal(cause % {"number": document.number})
    root = etree.Element(f"{{{NAMESPACE}}}rFE", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    _fill(root, dVerForm="1.00", dId=identity.cufe)
    # The reader is the tax authority, whatever the user's language.
    with translation.override("es"):
        general = _general(root, document, identity, regime)
        _issuer(general, parties)
        _customer(general, parties)
        if referred:
            _reference(general, referred, regime)
        for number, line in enumerate(part.lines, 1):
            _item(root, number, line, regime)
        _totals(root, part, document.due, regime)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def priced(line: Line) -> tuple[Decimal, Decimal, str | None]:
    """A quantity, a price and a unit whose product is exactly the amount: the line's own, or else one of it."""
    if line.quantity is not None and line.rate is not None:
        quantity, rate = (round_half_up(abs(value), PLACES) for value in (line.quantity, line.rate))
        if Fraction(quantity) * Fraction(rate) == abs(line.amount) and 0 < quantity < CEILING and rate < CEILING:
            return quantity, rate, line.unit if line.unit in UNITS else None
    return Decimal(1), abs(line.amount), None


def _general(root: Element, document: Document, identity: Identity, regime: Regime) -> Element:
    content = document.content
    remarks = (f"{content.kind.label} {document.number}", content.month, content.reason)
    return _group(
        root,
        "gDGen",
        iAmb=identity.environment.code,
        iTpEmis=identity.emission,
        iDoc=identity.type,
        dNroDF=f"{identity.number:010}",
        dPtoFacDF=f"{identity.billing_point:03}",
        dSeg=f"{identity.security_code:09}",
        dFechaEm=_moment(identity.issued, regime),
        iNatOp="01",  # a sale,
        iTipoOp="1",  # outgoing,
        iDest="1",  # within Panama;
        iFormCAFE="3",  # its receipt is on letter paper,
        iEntCAFE="3",  # and sent electronically,
        dEnvFE="1",  # as is the authorised file;
        iProGen="1",  # made by the taxpayer's own system,
        iTipoTranVenta="4",  # for a service.
        dInfEmFE=_cut(_joined(remarks), 5000),
    )


def _issuer(general: Element, parties: Parties) -> None:
    issuer, group = parties.issuer, _group(general, "gEmis")
    _tax_id(group, "gRucEmi", issuer.tax_id)
    _fill(
        group,
        dNombEm=_cut(issuer.name, 100),
        dSucEm=parties.branch,
        dCoordEm=",".join(plain(round_half_up(each, PLACES)) for each in (parties.latitude, parties.longitude)),
        dDirecEm=_cut(issuer.address, 100),
    )
    _location(group, "gUbiEm", issuer.location)
    _fill(group, dTfnEm=parties.phone)
    for address in _emails(issuer.email):
        _fill(group, dCorElectEmi=address)


def _customer(general: Element, parties: Parties) -> None:
    customer, group = parties.customer, _group(general, "gDatRec", iTipoRec="01")  # a taxpayer
    _tax_id(group, "gRucRec", customer.tax_id)
    _fill(group, dNombRec=_cut(customer.name, 100), dDirecRec=_cut(customer.address, 100))
    _location(group, "gUbiRec", customer.location)
    for address in _emails(customer.email):
        _fill(group, dCorElectRec=address)
    _fill(group, cPaisRec="PA")


def _reference(general: Element, referred: Referred, regime: Regime) -> None:
    group = _group(general, "gDFRef")
    _tax_id(group, "gRucEmDFRef", referred.issuer)
    _fill(group, dNombEmRef=_cut(referred.issuer_name, 100), dFechaDFRef=_moment(referred.issued, regime))
    _group(_group(group, "gDFRefNum"), "gDFRefFE", dCUFERef=referred.cufe)


def _item(root: Element, number: int, line: Line, regime: Regime) -> None:
    quantity, price, unit = priced(line)
    worked = None
    if line.quantity is not None and line.rate is not None:
        worked = f"{plain(line.quantity)} {line.unit or ''} × {plain(line.rate)}"
    label = _(regime.charges[line.charge].label)
    item = _group(
        root,
        "gItem",
        dSecItem=str(number),
        dDescProd=_cut(_joined((label, line.point, line.asset, line.period, line.corrects, worked)), 500),
        dCodProd=_cut(line.charge, 20),
        cUnidad=unit,
        dCantCodInt=f"{quantity:.6f}",
    )
    _group(item, "gPrecios", dPrUnit=f"{price:.6f}", dPrItem=_money(line.amount), dValTotItem=_money(line.gross))
    percent, tax = (line.tax.percent, line.tax.amount) if line.tax else (0, ZERO)
    _group(item, "gITBMSItem", dTasaITBMS=RATE_CODES[percent], dValITBMS=_money(tax))


def _totals(root: Element, part: Part, due: date, regime: Regime) -> None:
    net, whole = total(line.amount for line in part.lines), _money(part.total)
    group = _group(
        root,
        "gTot",
        dTotNeto=_money(net),
        dTotITBMS=_money(part.total - net),
        # Despite its name, this is the sum of the taxes.
        dTotGravado=_money(part.total - net),
        dVTot=whole,
        dTotRec=whole,
        iPzPag="1" if part.is_credit else "2",  # at once, or at term
        dNroItems=str(len(part.lines)),
        dVTotItems=whole,
    )
    if part.is_credit:
        _group(group, "gFormaPago", iFormaPago="99", dFormaPagoDesc=_("Credited to the account"), dVlrCuota=whole)
    else:
        _group(group, "gFormaPago", iFormaPago="01", dVlrCuota=whole)  # on credit
        _group(group, "gPagPlazo", dSecItem="1", dFecItPlazo=_moment(due, regime), dValItPlazo=whole)


def _tax_id(parent: Element, name: str, tax_id: TaxId) -> None:
    _group(parent, name, dTipoRuc=tax_id.holder, dRuc=tax_id.ruc, dDV=tax_id.check_digit)


def _location(parent: Element, name: str, place: Location) -> None:
    township, district, province = (_cut(text, 50) for text in (place.township, place.district, place.province))
    _group(parent, name, dCodUbi=place.code, dCorreg=township, dDistr=district, dProv=province)


def _group(parent: Element, name: str, **texts: str | None) -> Element:
    group = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
    _fill(group, **texts)
    return group


def _fill(parent: Element, **texts: str | None) -> None:
    for name, text in texts.items():
        if text is not None:
            etree.SubElement(parent, f"{{{NAMESPACE}}}{name}").text = str(text)


def _emails(addresses: str | None) -> list[str]:
    return list(filter(PLAIN_EMAIL.fullmatch, (addresses or "").split(", ")))[:3]


def _joined(texts: Iterable[str | None]) -> str:
    return " · ".join(filter(None, texts))


def _cut(text: str, longest: int) -> str:
    """The schema wants two characters of a name."""
    return NOT_IN_XML.sub(" ", text)[:longest].rstrip().ljust(2)


def _money(amount: Decimal) -> str:
    return f"{abs(amount):.2f}"


def _moment(day: date, regime: Regime) -> str:
    return datetime.combine(day, time(), regime.calendar.zone).isoformat()
