"""OFX 1, which is SGML, and OFX 2, which is XML. Banks mix the two, so one lenient reading builds the tree of both."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from html import unescape

from django.utils.translation import gettext as _
from lxml import etree

from billing.bank.reading import values
from billing.bank.statement import Statement, StatementLine
from settlement.files.dates import Moment, read_day
from settlement.files.options import Checking
from settlement.files.readers import Upload
from settlement.files.readers.faults import Unreadable
from settlement.register.columns import BadValue, quoted
from tariffs.refusal import Doubt, listing

# SGML closes only the elements that hold others. These are the ones that matter; any other is read as a value.
AGGREGATES = re.compile(
    r"OFX|STATUS|(?:CC)?STMTRS|(?:BANK|CC)ACCT(?:FROM|TO)|BANKTRANLISTP?|STMTTRNP?|(?:LEDGER|AVAIL)BAL|(?:ORIG)?CURRENCY"
)
TOKEN = re.compile(
    r"(?s)<!\[CDATA\[(?P<literal>.*?)(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)"
    r"|<(?P<end>/?)(?:\w{1,20}:)?(?P<tag>[A-Za-z][A-Za-z0-9._]{0,40})(?:\s+xmlns[^<>]*)?\s*(?P<empty>/?)>|[^<]+|<"
)
STAMP = re.compile(
    r"(?P<day>[0-9]{8})(?:(?P<hour>[01][0-9]|2[0-4])(?P<minute>[0-5][0-9])(?:[0-6][0-9](?:[.:][0-9]+)?)?)?"
    r" ?(?:\[(?P<offset>[+-]?[0-9]{1,2}(?:\.[0-9]{1,2})?)?:?[^\]]*\])?"
)
MONEY_OUT = {"DEBIT", "FEE", "SRVCHG", "DIRECTDEBIT"}
# These can go either way, so alone they do not show that a file has no signs.
MOSTLY_OUT = {"CHECK", "PAYMENT", "ATM", "POS", "CASH", "REPEATPMT"}


def ofx_statements(upload: Upload, checking: Checking) -> list[Statement]:
    root = _tree(values.text_of(upload, checking.options.encoding))
    for status in root.iter("STATUS"):
        if _text(status, "SEVERITY").upper() == "ERROR":
            said = quoted(values.clean(_text(status, "CODE"), _text(status, "MESSAGE")))
            raise Unreadable(_("the bank answered with an error, and no statement: %(value)s") % {"value": said})
    if not (found := list(root.iter("STMTRS", "CCSTMTRS"))):
        raise values.no_statement()
    if len(root.findall(".//STMTTRN")) != sum(len(each.findall(".//STMTTRN")) for each in found):
        raise values.cut_short()
    return [_statement(each, upload.name, checking.warnings) for each in found]


def _tree(text: str) -> etree._Element:
    opened = [etree.Element("FILE")]
    leaf, said, row = None, list[str](), 1
    for token in TOKEN.finditer(text):
        if token["tag"]:
            if leaf is not None:
                leaf.text = values.clean("".join(said))
            name, leaf, said = token["tag"].upper(), None, []
            depth = next((depth for depth, each in enumerate(opened) if depth and each.tag == name), None)
            if depth and name == "OFX" and not token["end"]:
                raise values.cut_short()
            del opened[depth or len(opened) :]
            if not (token["end"] or token["empty"]):
                element = etree.SubElement(opened[-1], name)
                if AGGREGATES.fullmatch(name):
                    element.set("row", str(row))
                    opened.append(element)
                else:
                    leaf = element
        elif token["literal"] is not None:
            said.append(token["literal"])
        elif not token[0].startswith("<!--"):
            # A bare ampersand, as in a company's name, is left alone.
            said.append(re.sub(r"&#?\w{1,8};", lambda entity: unescape(entity[0]), token[0]))
        row += token[0].count("\n")
    if len(opened) > 1:
        raise values.cut_short()
    return opened[0]


def _text(element: etree._Element, path: str) -> str:
    return element.findtext(path) or ""


def _statement(element: etree._Element, file: str, warnings: list[str]) -> Statement:
    entries = element.findall(".//STMTTRN")
    lines = [_line(each) for each in entries]
    out = [_text(each, "TRNTYPE").upper() in MONEY_OUT for each in entries]
    if any(line.amount and debit for line, debit in zip(lines, out, strict=True)) and all(x.amount >= 0 for x in lines):
        out = [_text(each, "TRNTYPE").upper() in MONEY_OUT | MOSTLY_OUT for each in entries]
        lines = [replace(x, amount=-x.amount) if debit else x for x, debit in zip(lines, out, strict=True)]
        text = _("%(file)s gives its debits no sign. They were read as money out by their type; check them.")
        warnings.append(Doubt(text % {"file": file}))
    if lines and lines[0].day > lines[-1].day:
        lines.reverse()
    statement = Statement(
        lines=_once_each(lines, file, warnings),
        number=values.short(_text(element, "BANKACCTFROM/ACCTID") or _text(element, "CCACCTFROM/ACCTID")) or None,
        currency=values.one_currency([_text(element, "CURDEF"), *(_text(each, "CURRENCY/CURSYM") for each in entries)]),
    )
    if not (balance := _text(element, "LEDGERBAL/BALAMT")):
        return statement
    stamps = _text(element, "LEDGERBAL/DTASOF"), _text(element, "BANKTRANLIST/DTEND")
    as_of, end = (_day(stamp) if stamp.strip("0") else None for stamp in stamps)
    if as_of and ((end and as_of > end + timedelta(days=1)) or any(line.day > as_of for line in lines)):
        text = _("%(file)s: the balance is not of the day on which the lines end, and was not read.")
        warnings.append(text % {"file": file})
        return statement
    return replace(
        statement, closing=values.plain_amount(balance), closed_on=min(filter(None, (as_of, end)), default=None)
    )


def _line(entry: etree._Element) -> StatementLine:
    with values.at_row(int(entry.get("row", ""))):
        if len(entry.findall("TRNAMT")) != 1 or len(entry.findall("DTPOSTED")) != 1:
            raise BadValue(_("a transaction must have one date (DTPOSTED) and one amount (TRNAMT)"))
        if _text(entry, "CORRECTFITID"):
            raise BadValue(
                _("the transaction replaces an earlier one (CORRECTFITID); ask the bank for a final statement")
            )
        name = _text(entry, "EXTDNAME") or _text(entry, "NAME")
        memo = _text(entry, "MEMO")
        return StatementLine(
            day=_day(_text(entry, "DTPOSTED")),
            amount=values.plain_amount(_text(entry, "TRNAMT")),
            reference=values.first_reference(_text(entry, "REFNUM"), _text(entry, "CHECKNUM")),
            # NAME is as often the start of the memo as it is the other party.
            description=values.clean(None if name in memo else name, memo),
            payer_account=values.short(_text(entry, "BANKACCTTO/ACCTID")),
            bank_id=values.first_reference(_text(entry, "FITID")),
        )


def _day(text: str) -> date:
    if not (stamp := STAMP.fullmatch(text)):
        raise BadValue(_("%(value)s is not a date like 2024-07-31") % {"value": quoted(text)})
    time = timedelta(hours=int(stamp["hour"] or 0), minutes=int(stamp["minute"] or 0))
    offset = timedelta(hours=float(stamp["offset"])) if stamp["offset"] else None
    return values.booking_day(Moment(read_day(stamp["day"], None), time, offset))


def _once_each(lines: Sequence[StatementLine], file: str, warnings: list[str]) -> list[StatementLine]:
    kept, seen, repeated = [], set(), []
    for line in lines:
        if line.bank_id and line in seen:
            repeated.append(quoted(line.bank_id))
        else:
            kept.append(line)
            seen.add(line)
    if repeated:
        text = _("%(file)s repeats the transactions %(ids)s, id and all. Each was read once; check the balance.")
        warnings.append(Doubt(text % {"file": file, "ids": listing(dict.fromkeys(repeated))}))
    return kept
