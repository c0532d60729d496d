"""ISO 20022 camt.053, of any version."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from lxml import etree

from billing.bank.reading import values
from billing.bank.statement import Statement, StatementLine
from settlement.files import asides
from settlement.files.dates import read_moment
from settlement.files.options import Checking
from settlement.files.readers import Upload
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.markup import parsed
from settlement.register.columns import BadValue, quoted
from tariffs.money import total
from tariffs.refusal import Refusal

Element = etree._Element

SIGNS = {"CRDT": 1, "DBIT": -1}
NOT_BOOKED = {"PDNG", "INFO", "FUTR"}
REMITTANCE = ("Ustrd", "Strd/RfrdDocInf/Nb", "Strd/CdtrRefInf/Ref", "Strd/AddtlRmtInf")


def camt_statements(upload: Upload, checking: Checking) -> list[Statement]:
    # The text is decoded already, so its declaration no longer holds; XML allows no control characters.
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", values.text_of(upload, checking.options.encoding))
    try:
        root = parsed(re.sub("[\0-\x08\x0b-\x1f]", " ", text).encode())
    except Refusal as refusal:
        raise Unreadable(values.clean(str(refusal))) from None
    for element in root.iter("*"):
        element.tag = element.tag.rpartition("}")[2].rpartition(":")[2]
    if not (found := [each for report in root.iter("BkToCstmrStmt") for each in report.findall("Stmt")]):
        raise values.no_statement()
    return [_statement(each, upload.name, checking.warnings) for each in found]


def _text(element: Element, *paths: str) -> str:
    """The first that is there."""
    return next(filter(None, ((element.findtext(path) or "").strip() for path in paths)), "")


def _row(element: Element) -> int | None:
    return element.sourceline  # type: ignore[return-value]


def _statement(element: Element, file: str, warnings: list[str]) -> Statement:
    lines, pending, unsplit = list[StatementLine](), list[int](), list[int]()
    for entry in element.findall("Ntry"):
        with values.at_row(_row(entry)):
            if (status := _text(entry, "Sts/Cd", "Sts/Prtry", "Sts")) in NOT_BOOKED:
                pending.append(_row(entry) or 0)
            elif status not in ("BOOK", ""):
                raise BadValue(_("%(value)s does not say whether the bank booked the line") % {"value": quoted(status)})
            elif own := _transactions(entry):
                lines += own
            else:
                lines.append(_entry(entry))
                unsplit.append(_row(entry) or 0)
    if pending:
        warnings.append(asides.passed_over(file, pending, _("lines that the bank has not booked")))
    if unsplit:
        text = _("%(file)s: %(count)d batches were each kept as one line, since their transactions do not add up.")
        warnings.append(text % {"file": file, "count": len(unsplit)})
    opening, closing = _balance(element, ("OPBD", "PRCD"), 0), _balance(element, ("CLBD",), -1)
    # The pages of a long statement open and close with interim balances.
    interim = [each for each in element.findall("Bal") if _text(each, "Tp/CdOrPrtry/Cd") == "ITBD"]
    if opening is None and interim and (closing is not None or len(interim) > 1):
        opening = interim.pop(0)
    if closing is None and opening is not None and interim:
        closing = interim[-1]
    amounts = [*element.findall("Ntry/Amt"), *(each.find("Amt") for each in (opening, closing) if each is not None)]
    return Statement(
        lines=lines,
        number=values.short(_text(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id")) or None,
        currency=values.one_currency([_text(element, "Acct/Ccy"), *(x.get("Ccy") for x in amounts if x is not None)]),
        opening=None if opening is None else _signed(opening),
        closing=None if closing is None else _signed(closing),
        closed_on=None if closing is None else _day(closing, "Dt"),
    )


def _balance(statement: Element, codes: Sequence[str], which: int) -> Element | None:
    for code in codes:
        if found := [each for each in statement.findall("Bal") if _text(each, "Tp/CdOrPrtry/Cd", "Tp/Cd") == code]:
            return found[which]
    return None


def _signed(element: Element, side: str = "") -> Decimal:
    """A reversal's side is that of its own booking, so it changes no sign."""
    with values.at_row(_row(element)):
        side = _text(element, "CdtDbtInd") or side
        amount = values.plain_amount(_text(element, "Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt"))
        if side not in SIGNS or amount < 0:
            raise BadValue(_("an amount must have no sign, and be marked CRDT or DBIT"))
        return amount * SIGNS[side]


def _day(element: Element, *names: str) -> date:
    text = _text(element, *(f"{name}/{form}" for name in names for form in ("Dt", "DtTm")))
    # A bare date may have an offset too.
    return values.booking_day(read_moment(text if "T" in text else text[:10], None))


def _entry(entry: Element) -> StatementLine:
    return StatementLine(
        day=_day(entry, "BookgDt", "ValDt"),
        amount=_signed(entry),
        reference=values.first_reference(_text(entry, "NtryRef")),
        description=values.clean(_text(entry, "AddtlNtryInf")),
        bank_id=values.first_reference(_text(entry, "AcctSvcrRef")),
        reverses=_text(entry, "RvslInd").lower() in ("true", "1"),
    )


def _transactions(entry: Element) -> list[StatementLine]:
    """None of a batch that does not add up: the words of one payer would claim the money of the others."""
    whole, details = _entry(entry), entry.findall("NtryDtls/TxDtls")
    if not details:
        return [whole]
    if len(details) == 1 and _text(entry, "NtryDtls/Btch/NbOfTxs") in ("", "1"):
        return [_detailed(whole, details[0])]
    try:
        amounts = [_signed(each, _text(entry, "CdtDbtInd")) for each in details]
    except Unreadable:
        return []
    if total(amounts) != whole.amount:
        return []
    return [
        # What the entry says of the whole batch may name any of its payers.
        _detailed(replace(whole, amount=amount, description="", bank_id=whole.bank_id and f"{whole.bank_id}/{n}"), each)
        for n, (amount, each) in enumerate(zip(amounts, details, strict=True), start=1)
    ]


def _detailed(line: StatementLine, details: Element) -> StatementLine:
    reverses = line.reverses or details.find("RtrInf") is not None
    # A returned payment keeps the roles of the payment that it undoes, though not at every bank.
    roles = ("Dbtr", "Cdtr") if (line.amount > 0) != reverses else ("Cdtr", "Dbtr")
    roles_tried = roles if reverses else roles[:1]
    said = [each.text for path in REMITTANCE for each in details.findall(f"RmtInf/{path}")]
    references = (_text(details, f"Refs/{name}") for name in ("EndToEndId", "ChqNb", "TxId", "InstrId"))
    names = (f"RltdPties/{role}/{path}" for role in roles_tried for path in ("Nm", "Pty/Nm"))
    accounts = (f"RltdPties/{role}Acct/Id/{path}" for role in roles_tried for path in ("IBAN", "Othr/Id"))
    return replace(
        line,
        reference=values.first_reference(*references, line.reference),
        description=values.clean(
            *said, _text(details, "AddtlTxInf"), _text(details, "RtrInf/AddtlInf"), line.description
        ),
        payer=values.short(_text(details, *names)),
        payer_account=values.short(_text(details, *accounts)),
        bank_id=line.bank_id or values.first_reference(_text(details, "Refs/AcctSvcrRef")),
        reverses=reverses,
    )
