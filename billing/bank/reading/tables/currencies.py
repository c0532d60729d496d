"""The currency that a title, a header or an amount shows. A bare `$` shows none."""

import re

from settlement.register.spelling import fold

CODES = "USD PAB EUR GBP CHF CAD AUD JPY CNY MXN COP CRC GTQ HNL NIO DOP PEN CLP ARS BRL VES UYU PYG BOB SEK NOK DKK"
SYMBOLS = {
    "US$": "USD", "U$S": "USD", "B/.": "PAB", "B/": "PAB", "€": "EUR", "£": "GBP", "¥": "JPY", "₡": "CRC",
    "RD$": "DOP", "MX$": "MXN", "CA$": "CAD", "COL$": "COP", "R$": "BRL", "C$": "NIO", "S/.": "PEN",
}  # fmt: skip
WORDS = {
    "CAD": r"canadiense|canadian",
    "AUD": r"australian",
    "USD": r"\bdoll?ar(?:e?s)?\b|\busd\b",
    "PAB": r"\bbalboas?\b|\bpab\b",
    "EUR": r"\beuros?\b",
}
# In a title, only with a word before it: a branch or a company can be called Balboa or Euro.
IN_WORDS = re.compile(r"\b(?:en|in) (?:euros|pesos|colones|quetzales|lempiras|soles|libras|pounds)\b")
MARK = re.compile(rf"(?<![A-Za-z])(?:(?:{'|'.join(CODES.split())})(?![A-Za-z])|{'|'.join(map(re.escape, SYMBOLS))})")


def currencies_in(text: str) -> set[str]:
    return {SYMBOLS.get(mark, mark) for mark in MARK.findall(text)}


def currencies_in_title(text: str) -> set[str]:
    return currencies_in(text).union(*(currencies_named(each[3:]) for each in IN_WORDS.findall(fold(text))))


def currencies_named(text: str) -> set[str]:
    """From a cell that is meant to name one. What is not known is kept as it is written, and so is refused."""
    words = fold(text)
    if words in ("", "$", "-", "local", "nacional", "moneda local"):
        return set()
    return currencies_in(text) or {next((code for code, name in WORDS.items() if re.search(name, words)), text)}
