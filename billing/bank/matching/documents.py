"""The documents that a line's text names by number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from billing.bank.matching.words import MONTHS
from billing.documents.numbering import COUNTER_DIGITS
from settlement.register.spelling import fold

SERIES = r"(?P<invoice>facturas?|facts?|fac|fras?|fc|invoices?|inv|f)|(?P<debit>nd|nota de debito)"
BETWEEN = r"[\s.:#°º-]*(?:(?:nos?|nro|num|numero|n|f)(?![a-z])[\s.:#°º-]*)*"
# Neither an amount, a date nor a month.
NUMBER = r"\d{1,10}(?!\d|[.,]\d{2}(?![\d,])|,\d{3}\.|[/-]20\d\d\b|-[01]\d\b|/\d\d?/)"
# After a number: the end of the text, where a bank may have cut it, or a month, of which it may be a day.
UNSURE_END = re.compile(rf"$|(?<!\d{{3}})\s*(?:de )?(?:{'|'.join(sorted(MONTHS))})\b")
NAMED = re.compile(rf"(?<![a-z0-9])(?:{SERIES}){BETWEEN}(?P<numbers>{NUMBER}(?:\s*(?:[,;+&/]|y|e|and)\s*{NUMBER})*)")
WHOLE = re.compile(rf"(?:(?<![a-z])nd|f)-?(\d{{{COUNTER_DIGITS}}})(?!\d)")


@dataclass(frozen=True)
class Named:
    number: str
    # The digits as they were written, which may also be an old system's number.
    digits: str
    # False where it may have been cut short, or be a day of a month.
    is_whole: bool


def named_documents(text: str) -> Iterator[Named]:
    folded, seen = fold(text), set()
    for found in NAMED.finditer(folded):
        series = "ND" if found["debit"] else "F"
        for digits in re.finditer(r"\d+", found["numbers"]):
            unsure = UNSURE_END.match(folded, found.start("numbers") + digits.end())
            seen.add(number := f"{series}-{int(digits[0]):0{COUNTER_DIGITS}}")
            yield Named(number, digits[0], len(digits[0]) == COUNTER_DIGITS or not unsure)
    # A whole number is plain even where a bank has run it into the word before.
    for found in WHOLE.finditer(folded):
        if (number := f"{'ND' if found[0].startswith('nd') else 'F'}-{found[1]}") not in seen:
            yield Named(number, found[1], True)
