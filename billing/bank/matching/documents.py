"""The documents that a line's text names by number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from billing.bank.matching.vocabulary import MONTHS, PREMISES
from billing.documents.numbering import COUNTER_DIGITS

SERIES = r"(?P<invoice>facturas?|facts?|fact?u?r?|fras?|fc|invoices?|invs?|f)|(?P<debit>nd|nota de debito)"
BETWEEN = r"[\s.:#°º-]*(?:(?:nos?|nros?|num|numeros?|number|n|f)(?![a-z])[\s.:#°º-]*)*"
# Neither an amount, a share, a date, a month nor the start of a longer reference.
NUMBER = r"(?!0\d/\d\d\b)\d{1,10}(?!\d|\s?%|[.,]\d{2}(?![\d,])|,\d{3}\.|\.\d{3}\b|/20\d\d\b|-\d|/\d\d?/\d)"
AND = r"\s*(?:[,;+&/]|y|e|and|al|hasta|to|(?<= )-(?= ))\s*(?:la\s+)?(?:(?:#|n[°º]|no|nro|num)\.?\s*)?"
NAMED = re.compile(rf"(?<![a-z0-9])(?:{SERIES}){BETWEEN}(?P<numbers>{NUMBER}(?:{AND}{NUMBER})*)")
# In `LOCAL F-2` the letter is of an address. A `TRANSFERENCIA LOCAL` has none.
ADDRESS = re.compile(
    rf"\b(?<!transferencia )(?<!transf )(?<!ach )(?:{'|'.join(sorted(PREMISES))})[\s.:#-]*(?=f[\s.-]*[1-9]\d{{0,2}}\b)"
)
WHOLE = re.compile(rf"(?:(?<![a-z])nd|(?<!re)(?<!tr)(?<!trans)(?<!con)f)-?(\d{{{COUNTER_DIGITS}}})(?!\d)")
DAY_OR_YEAR = re.compile(
    rf"(?:[0-2]?\d|3[01])[\s/-]*(?:de )?(?:{'|'.join(sorted(MONTHS))})\b|20[1-3]\d(?:0\d|1[0-2])?\b"
)


@dataclass(frozen=True)
class Named:
    number: str
    # The digits as they were written, which may also be an old system's number.
    digits: str
    # Where the field ends, so that a bank may have cut it short.
    is_last: bool = False
    may_be_a_date: bool = False

    def may_be_cut_from(self, number: str) -> bool:
        counter = number.rpartition("-")[2]
        written = counter if self.digits.startswith("0") else counter.lstrip("0")
        return self.is_last and written != self.digits and written.startswith(self.digits)


def named_documents(folded: str) -> Iterator[Named]:
    seen, addresses = set(), {found.end() for found in ADDRESS.finditer(folded)}
    for found in NAMED.finditer(folded):
        if found.start() in addresses:
            continue
        series = "ND" if found["debit"] else "F"
        for digits in re.finditer(r"\d+", found["numbers"]):
            start, end = (found.start("numbers") + at for at in digits.span())
            seen.add(number := f"{series}-{int(digits[0]):0{COUNTER_DIGITS}}")
            is_last = end == len(folded) and len(digits[0]) < COUNTER_DIGITS
            yield Named(number, digits[0], is_last, bool(DAY_OR_YEAR.match(folded, start)))
    # A whole number is plain even where a bank has run it into the word before.
    for found in WHOLE.finditer(folded):
        if (number := f"{'ND' if found[0].startswith('nd') else 'F'}-{found[1]}") not in seen:
            yield Named(number, found[1])
