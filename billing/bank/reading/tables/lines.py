"""From the rows that are lines to their days, signed amounts and text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from django.utils.translation import gettext as _

from billing.bank.reading import values
from billing.bank.reading.tables.figures import Figures, side_of
from billing.bank.reading.tables.header import MONEY, spelt
from billing.bank.reading.tables.rows import BALANCE_WORD, Entry, Section
from billing.bank.statement import StatementLine
from settlement.files.header_row import plain_text
from settlement.files.options import Checking
from settlement.register.columns import BadValue, quoted
from settlement.register.spelling import fold
from tariffs.money import ZERO

T = TypeVar("T")

NOTE = r"(?:nota (?:de )?)?"
DIRECTIONS = {
    1: re.compile(rf"\+|c|cr|cre|cred|crdt|h|haber|n/?c|in|{NOTE}(?:credito?|abono|deposito?|ingreso|entrada)s?"),
    -1: re.compile(rf"-|d|db|dr|deb|dbit|debe|n/?d|out|{NOTE}(?:debito?|cargo|retiro|egreso|salida|withdrawal)s?"),
}  # fmt: skip
BOOKED = re.compile(
    r"(?:aplicad|procesad|contabilizad|completad|realizad|aprobad|exitos|confirmad|ejecutad|liquidad|acreditad|debitad"
    r"|pagad|conciliad|efectuad|postead|registrad|recibid)[oa]|posted|booked|cleared|completed?|settled|processed"
    r"|success(?:ful)?|approved|paid|reconciled|ok|"
)


@dataclass(frozen=True)
class Movement:
    """A line, with what the file says beside it."""

    row: int
    line: StatementLine
    balance: Decimal | None
    account: str


def _direction(text: str | None) -> int | None:
    words = fold(text or "").removesuffix(".")
    return next((sign for sign, pattern in DIRECTIONS.items() if pattern.fullmatch(words)), None)


class Lines:
    """The lines of one section. What is wrong with a row goes to the problems."""

    def __init__(self, section: Section, figures: Figures, label: str, checking: Checking) -> None:
        self.entries, self.figures, self.label, self.checking = section.entries, figures, label, checking
        # Where balances are given, they will show a line that was read wrongly.
        self._checked = {"opening", "closing"} <= {each.kind for each in section.stated} or (
            sum(bool(entry.get("balance")) for entry in self.entries) > 1
        )
        self._one_width = len({entry.width for entry in self.entries}) == 1

    def movements(self) -> list[Movement]:
        before = len(self.checking.problems)
        self.entries = [entry for entry in self.entries if self._try(entry, None, self._check_shape, entry)]
        days = [self._try(entry, "date", self._day, entry) for entry in self.entries]
        read = {kind: [self._amount(entry, kind) for entry in self.entries] for kind in MONEY}
        if len(self.checking.problems) > before:
            return []
        sided, signed = self._sided(read["debit"], read["credit"]), self._signed(read["amount"])
        found = []
        for entry, day, one, other, balance in zip(self.entries, days, sided, signed, read["balance"], strict=True):
            if not self._checked and not BOOKED.fullmatch(spelt(entry.get("status"))):
                cause = _("%(value)s does not say whether the bank booked the line") % {
                    "value": quoted(entry.get("status"))
                }
                self._problem(
                    entry, "status", _("%(cause)s; if it did, give --column HEADER=ignore") % {"cause": cause}
                )
            if day:
                line = StatementLine(
                    day=day,
                    amount=one + other,
                    reference=values.short(plain_text(entry.get("reference"))),
                    description=values.clean(
                        *(plain_text(entry.cells[index] or "") for index in entry.header.descriptions), *entry.continued
                    ),
                    payer=values.short(plain_text(entry.get("payer"))),
                    payer_account=values.short(plain_text(entry.get("payer_account"))),
                )
                found.append(Movement(entry.row, line, balance, values.short(plain_text(entry.get("account")))))
        return found

    def _problem(self, entry: Entry, kind: str | None, cause: str) -> None:
        column = kind and entry.header.name(kind)
        self.checking.problems.add(self.label, entry.row, column and values.short(column), cause)

    def _try(self, entry: Entry, kind: str | None, read: Callable[..., T], given: object) -> T | None:
        try:
            return read(given)
        except BadValue as bad:
            self._problem(entry, kind, str(bad))
            return None

    def _check_shape(self, entry: Entry) -> bool:
        """A cell too many or too few moves the amounts to other columns."""
        header, found = entry.header, entry.width
        if found is not None and header.width is not None and found != header.width:
            last = max(header.columns.get(kind, 0) for kind in (*MONEY, "direction"))
            if found <= last or (found > header.width and (any(entry.cells[header.width :]) or not self._one_width)):
                cause = _("the row has %(found)d cells, and the header has %(expected)d")
                raise BadValue(cause % {"found": found, "expected": header.width})
        if not any(entry.get(kind) for kind in ("debit", "credit", "amount")) and not self._only_informs(entry):
            raise BadValue(_("the row has a date and no amount"))
        return True

    def _only_informs(self, entry: Entry) -> bool:
        """A row with a balance alone. At either end, the balances beside it cannot show that it lost its amount."""
        if not entry.get("balance"):
            return False
        at_an_end = entry is self.entries[0] or entry is self.entries[-1]
        texts = " ".join(entry.cells[index] or "" for index in entry.header.descriptions).strip()
        return not (at_an_end and texts) or bool(BALANCE_WORD.search(texts))

    def _day(self, entry: Entry) -> date:
        if not entry.day:
            raise BadValue(_("the row has an amount and no date"))
        return self.figures.day(entry.day)

    def _amount(self, entry: Entry, kind: str) -> Decimal | None:
        return self._try(entry, kind, self.figures.amount, text) if (text := entry.get(kind)) else None

    def _sided(self, debits: Sequence[Decimal | None], credits: Sequence[Decimal | None]) -> list[Decimal]:
        """Debits are written all with a minus, or all without. One that differs from the rest undoes a debit."""
        negative, positive = (sum(1 for each in debits if each and (each < 0) == sign) for sign in (True, False))
        out = 1 if negative > positive else -1
        for entry, debit, credit in zip(self.entries, debits, credits, strict=True):
            if debit and credit:
                self._problem(entry, None, _("the row has both a debit and a credit"))
            elif debit and debit * out > 0 and not self._checked:
                cause = _("some debits have a minus and some do not, and no balance tells what that means")
                self._problem(entry, "debit", cause)
        return [(debit or ZERO) * out + (credit or ZERO) for debit, credit in zip(debits, credits, strict=True)]

    def _signed(self, amounts: Sequence[Decimal | None]) -> list[Decimal]:
        if not any(amounts):
            return [ZERO] * len(amounts)
        unsigned = not any(each and each < 0 for each in amounts)
        sides = [side_of(entry.get("amount")) for entry in self.entries]
        unnamed = self._direction_column() if unsigned else None
        found = []
        for entry, amount, side in zip(self.entries, (each or ZERO for each in amounts), sides, strict=True):
            column = entry.header.columns.get("direction", unnamed)
            if column is not None and amount:
                side = _direction(entry.cells[column])
                if side is None or (side == 1 and amount < 0):
                    cause = _("%(value)s does not say whether %(amount)s is money in or out; see --column")
                    said = {
                        "value": quoted(entry.cells[column] or ""),
                        "amount": quoted(plain_text(entry.get("amount"))),
                    }
                    self._problem(entry, "direction", cause % said)
            found.append(abs(amount) * side if side else amount)
        if unsigned and unnamed is None and "direction" not in self.entries[0].header.columns:
            if 1 in sides:
                # Where only credits are marked, the rest are debits.
                return [amount if side else -amount for amount, side in zip(found, sides, strict=True)]
            if not self._checked:
                text = _("%(file)s has no signs and no balances, so every line was read as money in.")
                self.checking.warnings.append(text % {"file": self.label})
        return found

    def _direction_column(self) -> int | None:
        """Told by its cells, under any header. A `Tipo` that names some debits must name the side of every line."""
        header = self.entries[0].header
        for index in range(len(header.cells)):
            texts = {entry.cells[index] for entry in self.entries}
            if index == header.columns.get("type"):
                if -1 in map(_direction, texts):
                    return index
            elif index not in header.columns.values() and texts != {"-"} and all(map(_direction, texts)):
                return index
        return None
