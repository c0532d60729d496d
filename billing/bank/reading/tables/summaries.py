"""What a statement says around its lines: the account, the currency, balances and totals."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from billing.bank.reading.tables.header import Header, spelt
from settlement.files.header_row import Cells, plain_text
from settlement.files.numbers import NATIVE
from settlement.register.spelling import fold

_WHEN = r"(?: (?:periodo|mes|period|libros|contable))?(?: (?:al?|as|at|on))?"
_SUM = r"(?:(?:total(?:es)?|suma|monto|sum) )+"
_OUT, _IN = r"(?:debitos?|cargos|retiros|debits?|withdrawals)", r"(?:creditos?|abonos|depositos|credits?|deposits)"
LABELS = {
    "opening": r"(?:saldo|balance) (?:inicial|anterior|previo|apertura|(?:al )?inicio|(?:brought )?forward|b f)"
    rf"{_WHEN}|(?:opening|beginning|starting|previous|initial)(?: ledger| book)? balance{_WHEN}",
    "closing": r"(?:(?:saldo|balance) (?:final|(?:al )?(?:cierre|corte)|carried forward|c f)|nuevo saldo"
    rf"|(?:closing|ending|final|new)(?: ledger| book)? balance){_WHEN}",
    "debits": rf"{_SUM}{_OUT}|{_OUT} total(?:es)?",
    "credits": rf"{_SUM}{_IN}|{_IN} total(?:es)?",
    "totals": r"(?:sub ?|gran |grand )?(?:total(?:es|s)?|sumas?)(?: (?:general|periodo|mes|pagina|page|dia))?",
}
# Figures that are neither a line nor of any use.
OTHER = re.compile(
    r"(?:saldos?|balance|total(?:es|s)?|subtotal|cantidad|numero|no|promedio|resumen|summary|number|pagina|page)\b.*"
    rf"|\w+(?: \w+)? balance|{_OUT}|{_IN}|(?:fondos )?(?:retenidos?|diferidos?|disponible)"
)
ACCOUNT = re.compile(
    r"(?:^|\W)(?:cuenta|cta|account|acct|a/c|iban)\b[^0-9]{0,40}?"
    r"(?P<number>(?:\b[a-z]{2}[0-9]{2}[a-z]{4}|[x*]*)[0-9](?:[0-9x*.-]| (?=[0-9]+(?: |$))){2,40}[0-9])(?![0-9/:])"
)
CURRENCY = re.compile(r"(?i)(?:^|\s)(?:moneda|divisa|currency)(?: de la cuenta)?\s*(?::\s*(?P<name>.*)|$)")
DAY = re.compile(
    r"(?i)\b[0-9]{1,4}[-/.](?:[0-9]{1,2}|[a-z]{3})[-/.][0-9]{2,4}\b|\b[0-9]{1,2} de [a-z]+ del? [0-9]{4}\b"
    r"|\b(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]* [0-9]{1,2},? [0-9]{4}\b"
)
_MONEY = r"[-+(]?\s?(?:[A-Z]{3}|B/\.?|[A-Z]{0,3}[$€£])?\s?[-(]?[0-9][0-9.,' ]*[-)]?\s?(?:[A-Za-z]{1,3}\.?|[$€£])?\)?"
AMOUNT = re.compile(rf"{NATIVE}.*|{_MONEY}")
LABELLED = re.compile(rf"(?P<label>[^0-9]*?)[\s:]*(?P<value>{_MONEY})?")
LONGEST_LABEL = 120


@dataclass(frozen=True)
class Stated:
    """A balance or a total, as it is written."""

    row: int
    kind: str
    text: str
    day: str | None = None


def _split(cell: str) -> tuple[str, str | None]:
    """A cell's label without its date, and the amount after it."""
    found = LABELLED.fullmatch(" ".join(DAY.sub(" ", cell).split())) if len(cell) < LONGEST_LABEL else None
    return (spelt(found["label"]), found["value"]) if found else ("", None)


def label_of(cell: str | None) -> str | None:
    label = _split(cell or "")[0]
    return next((kind for kind, words in LABELS.items() if re.fullmatch(words, label)), None)


def is_other_figure(cells: Cells) -> bool:
    first = next((cell for cell in cells if cell and not is_amount(cell)), "")
    return first.endswith(":") or bool(OTHER.fullmatch(spelt(DAY.sub(" ", first[:LONGEST_LABEL]))))


def is_amount(cell: str | None) -> bool:
    return bool(cell and len(cell) < LONGEST_LABEL and AMOUNT.fullmatch(cell) and not DAY.fullmatch(cell))


def stated_in(row: int, cells: Cells, below: Cells, header: Header | None) -> Iterator[Stated]:
    """A label's amount is in its own cell, or beside it, or under it."""
    labels = {index: kind for index, cell in enumerate(cells) if cell and (kind := label_of(cell))}
    under = {kind: cells[index] for kind, index in header.columns.items()} if header else {}
    for index, kind in labels.items():
        cell = cells[index] or ""
        if kind == "totals":
            sides = {"debits": under.get("debit"), "credits": under.get("credit")}
            yield from (Stated(row, side, text) for side, text in sides.items() if text and is_amount(text))
            continue
        beside = [each for each in cells[index + 1 : min((i for i in labels if i > index), default=None)] if each]
        own = under.get({"debits": "debit", "credits": "credit"}.get(kind, "balance")) if len(labels) == 1 else None
        amounts = [text for text in (_split(cell)[1], own, *beside) if text and is_amount(text)]
        # A total may have the count of its lines before it.
        amounts.sort(key=lambda text: kind in ("debits", "credits") and plain_text(text).isdigit() and text != own)
        if not any(map(is_amount, cells)) and index < len(below) and is_amount(below[index]):
            amounts.append(below[index] or "")
        if amounts:
            day = DAY.search(" ".join(filter(None, (cell, under.get("date"), *beside))))
            yield Stated(row, kind, amounts[0], day[0] if day else None)


def _with_values(cells: Cells, below: Cells) -> Iterator[tuple[str, str, str]]:
    """Each cell, with the next one and the one under it."""
    filled = [(index, plain_text(cell)[:500]) for index, cell in enumerate(cells) if cell]
    for (index, cell), (_index, following) in zip(filled, [*filled[1:], (0, "")], strict=False):
        yield cell, following, plain_text(below[index] or "")[:500] if below else ""


def account_in(cells: Cells, below: Cells) -> str | None:
    for cell, following, under in _with_values(cells, below):
        label = re.fullmatch(r"(?:no |numero )?(?:cuenta|account)(?: no| number)?", spelt(cell))
        for text in (cell, f"{cell} {following}", f"{cell} {under}" if label else ""):
            # Days, months and years are no account's number.
            text = re.sub(
                r"(?<![0-9x*-])(?<![0-9] )(?:[0-9]{2}-)?20[0-9]{2}(?:-[0-9]{2}){0,2}(?![0-9-]| [0-9])", "", fold(text)
            )
            found = ACCOUNT.search(text)
            if not found or re.search(
                r"saldo|balance|\bruc|\btel\b|cliente|customer", text[found.start() : found.end()]
            ):
                continue
            if not re.fullmatch(r"[0-9]{2}[-.][0-9]{2}[-.]20[0-9]{2}|[0-9]+\.[0-9]{2}", found["number"]):
                return found["number"].upper()
    return None


def currency_in(cells: Cells, below: Cells) -> str | None:
    for cell, following, under in _with_values(cells, below):
        if found := CURRENCY.search(cell):
            in_a_column = ":" not in cell and sum(map(bool, cells)) > 2 and not any(map(is_amount, cells))
            return found["name"] or (under if in_a_column else following or under)
    return None
