"""Telling a bank's statement, by its content or by its header. It is none of `load`'s tables."""

import re
from collections.abc import Sequence

from settlement.files.readers import Upload
from settlement.files.vocabulary import BRACKETS, bare, column_names, words_of

OPENING = 8192
FORMATS = {
    "MT940": rb"(?ms)(?:^|\{4:|\xef\xbb\xbf):20:.*^:25P?:.*^:(?:60[FM]|61):",
    "OFX": rb"(?i)\A\W*OFXHEADER:|<\?OFX |<OFX>",
    "camt.053": rb"xsd:camt\.053|<(?:\w+:)?BkToCstmrStmt\b",
}
# By what a column holds. Each is matched against the header's words, without its currency.
COLUMNS = {
    "date": r"(?:.* )?(?:fecha|date|dia)(?: .*)?",
    "debit": r"(?:monto |valor |importe )?(?:debitos?|debe|cargos?|retiros?|egresos?|salidas?|debits?|withdrawals?"
    r"|(?:money|paid) out)(?: amount| db| dr)?|cheques (?:debitos|cargos)",
    "credit": r"(?:monto |valor |importe )?(?:creditos?|haber|abonos?|depositos?|ingresos?|entradas|credits?"
    r"|deposits?|(?:money|paid) in)(?: amount| cr)?|depositos (?:creditos|abonos)",
    "balance": r"saldo(?: .*)?|(?:.* )?balance|running bal",
    "amount": r"(?:monto|importe|valor|amount)(?: .*)?|transaction amount",
    "direction": r"d c|c d|d[rb] cr|cr d[rb]|debito credito|credito debito|debit credit|credit debit",
}


def statement_format(upload: Upload) -> str | None:
    """`MT940`, `OFX` or `camt.053`, whatever the file is called."""
    # Without its zero bytes, UTF-16 reads as ASCII.
    opening = upload.content[:OPENING].replace(b"\0", b"").removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff")
    opening = opening.replace(b"\r", b"\n")
    return next((name for name, marks in FORMATS.items() if re.search(marks, opening)), None)


def statement_columns(headers: Sequence[str]) -> dict[str, str]:
    """The first header for each of `COLUMNS` that the sheet has."""
    found: dict[str, str] = {}
    for header in headers:
        spelt = " ".join(word for word in words_of(BRACKETS.sub(" ", header)) if bare(word))
        if holds := next((name for name, words in COLUMNS.items() if re.fullmatch(words, spelt)), None):
            found.setdefault(holds, header)
    return found


def is_statement(headers: Sequence[str]) -> bool:
    """Dated movements with debits and credits, or with a balance, that name no agent, point or asset."""
    found = statement_columns(headers).keys()
    if "date" not in found or len(found) < 3 or not ({"debit", "credit"} <= found or {"balance", "direction"} & found):
        return False
    owners = {
        bare(name)
        for column in ("agent", "point", "asset")
        for vague in (False, True)
        for name in column_names("payments", column, vague=vague)
    }
    return owners.isdisjoint(map(bare, headers))
