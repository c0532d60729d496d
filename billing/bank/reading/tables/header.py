"""Which row is a statement's header, and what each of its columns holds."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from django.utils.translation import gettext as _

from settlement.files.header_row import FIGURE, Cells
from settlement.files.statements import COLUMNS
from settlement.files.vocabulary import BRACKETS, bare, words_of
from settlement.register.columns import BadValue, quoted
from settlement.register.spelling import slug

_NO = r"(?:(?:no|nro|num|numero|n|number|id|codigo) )?"
_OF_LINE = r"(?: (?:transaccion|movimiento|operacion|transaction|pago|payment))?"
_MOVED = r"(?:transaccion|movimiento|operacion|transaction)"
_OUT, _IN = r"(?:debito?|retiro|cargo|withdrawal|cheque)s?", r"(?:credito?|deposito?|abono)s?"
_TEXT = r"(?:descripcion|description|concepto|detalles?|details?|glosa)"
# The first that fits decides. Within one column's kind, an earlier entry is preferred to a later one.
KINDS = (
    ("ignore", r"(?:fecha|date) (?:corte|desde|hasta|emision|impresion|generacion|consulta|inicial|final|inicio|fin)"),
    ("ignore", r"(?:statement|start|end|from|to|print) date|(?:saldo|balance) (?:retenido|promedio|diferido)"),
    ("ignore", r"(?:saldo|balance) (?:anterior|inicial|previo)|(?:opening|previous|beginning|starting) balance"),
    ("date", r"(?:fecha|f) (?:contable|contabilizacion|registro|posteo|proceso|aplicacion)|date posted"),
    ("date", r"(?:post|book|entry)\w* date"),
    ("date", r"fecha|date"),
    ("date", rf"(?:fecha|f) (?:{_MOVED}|hora|mov|trans)|(?:transaction|trans|txn) date|date time|posted"),
    ("value_date", r"(?:fecha|f) (?:valor|efectiva)|(?:value|effective) date"),
    ("date", COLUMNS["date"]),
    ("direction", rf"{COLUMNS['direction']}|cargos? abonos?|debe haber|d h|deb cred|debitos creditos|signo|naturaleza"),
    ("direction", r"(?:credit debit|debit credit|d c|dr cr|cr dr) (?:indicator|ind)"),
    ("direction", r"(?:tipo|indicador) d c|direction|dc"),
    ("debit", rf"{COLUMNS['debit']}|db|dr|amount debit(?:ed)?|{_OUT} (?:{_OUT}|{_MOVED})"),
    ("credit", rf"{COLUMNS['credit']}|cr|amount credit(?:ed)?|{_IN} (?:{_IN}|{_MOVED})"),
    ("balance", r"(?:saldo|balance)(?: (?:total|contable|libros|final|actual))?|(?:running|ledger|book) bal(?:ance)?"),
    ("balance", rf"{COLUMNS['balance']}|(?:saldo|balance) {_MOVED}"),
    ("amount", rf"(?:monto|importe|valor|amount)(?: neto)?{_OF_LINE}|(?:transaction|net) amount"),
    ("amount", rf"{COLUMNS['amount']}|cantidad"),
    ("reference", rf"{_NO}(?:referencia|reference|ref)(?: (?:no|number|1|bancaria|{_MOVED}))?"),
    ("reference", rf"{_NO}(?:documento|doc|comprobante|cheque|check|document|confirmacion)"),
    ("reference", r"(?:document|cheque|check)(?: no| number| or slip| slip)"),
    ("reference", rf"(?:no|nro|num|numero|id) {_MOVED}|transaction (?:id|number|no)|(?:bank|customer) ref(?:erence)?"),
    ("description", rf"(?:transaction |payment )?{_TEXT}{_OF_LINE}(?: \w+)?"),
    ("description", r"memo|narrative|particulars|observacion(?:es)?|comentarios?|notas?|notes?"),
    ("description", r"remarks?|motivo|leyenda|desc"),
    ("description", r"(?:referencia|reference|ref) (?:[2-9]|adicional)|informacion adicional|addenda|adenda"),
    ("payer", r"(?:nombre )?(?:ordenante|remitente|pagador|originador|depositante|contraparte)"),
    ("payer", r"(?:payer|counterparty|sender)(?: name)?"),
    ("payer", r"beneficiario ordenante|ordenante beneficiario|nombre|name|payee|beneficiario"),
    ("payer_account", rf"{_NO}cuenta (?:origen|ordenante|remitente|contraparte)|(?:payer|counterparty|sender) account"),
    ("account", rf"{_NO}(?:cuenta|cta|account|acct|iban)(?: (?:no|number|numero|bancaria))?"),
    ("currency", r"moneda|divisa|currency|ccy"),
    ("status", rf"(?:estado|estatus|status|situacion|state){_OF_LINE}"),
    ("type", rf"(?:tipo|type){_OF_LINE}|{_MOVED}(?: type)?"),
    ("owner", r"agente?|punto|point"),
)  # fmt: skip
PATTERNS = [(kind, re.compile(words)) for kind, words in KINDS]
NAMES = sorted({kind for kind, _words in KINDS} - {"owner", "type"})
MONEY = ("debit", "credit", "amount", "balance")


@dataclass(frozen=True, eq=False)
class Header:
    cells: Cells
    # By kind, the column that is read.
    columns: Mapping[str, int]
    descriptions: Sequence[int]
    # How many cells a text file's header has.
    width: int | None
    # The kinds that `--column` gave.
    told: Collection[str]

    def name(self, kind: str) -> str | None:
        return self.cells[self.columns[kind]] if kind in self.columns else None


def spelt(text: str) -> str:
    """Without accents, brackets, small words and currencies."""
    return " ".join(word for word in words_of(BRACKETS.sub(" ", text)) if bare(word) or word == "h")


@lru_cache(maxsize=4096)
def _kind(text: str) -> tuple[int, str] | None:
    words = re.sub(r" (?:eur|euros|gbp|cop|mxn|crc)$", "", spelt(text[:200]))
    return next(((rank, kind) for rank, (kind, pattern) in enumerate(PATTERNS) if pattern.fullmatch(words)), None)


def renamings(columns: Sequence[tuple[str, str]]) -> dict[str, str]:
    """What `--column` says, in English or by any header that is known."""
    found = {}
    for header, column in columns:
        if not (known := (0, column) if column in NAMES else _kind(column)):
            cause = _("--column names %(value)s, which is no column of a statement; they are: %(columns)s")
            raise BadValue(cause % {"value": quoted(column), "columns": ", ".join(NAMES)})
        found[slug(header)] = known[1]
    return found


def has_figures(cells: Cells) -> bool:
    return any(cell and FIGURE.match(cell) for cell in cells)


def header_in(cells: Cells, width: int | None, renamed: Mapping[str, str]) -> Header | None:
    """A header names a date, and an amount or both debits and credits."""
    if has_figures(cells):
        return None
    ranked = defaultdict[str, list[tuple[int, int]]](list)
    for index, cell in enumerate(cells):
        if cell and (known := (-1, renamed[slug(cell)]) if renamed and slug(cell) in renamed else _kind(cell)):
            ranked[known[1]].append((known[0], index))
    if "date" not in ranked and "value_date" in ranked:
        ranked["date"] = ranked.pop("value_date")
    sides = [kind for kind in ("debit", "credit") if kind in ranked]
    if "amount" in ranked and (len(sides) < 2 or min(ranked["amount"])[0] < 0):
        unread = ["debit", "credit"]
    elif len(sides) == 2 or any(min(ranked[side])[0] < 0 for side in sides):
        unread = ["amount", "direction"]
    elif "direction" in ranked and not sides:
        # `Débito/Crédito` with no amount beside it holds the amount.
        ranked["amount"], unread = ranked["direction"], ["direction"]
    else:
        return None
    if "date" not in ranked:
        return None
    if "owner" in ranked:
        raise BadValue(_("the table names agents or points, so it is no bank's statement; use load"))
    best = {kind: sorted(found) for kind, found in ranked.items() if kind not in unread}
    for kind in ("date", *MONEY):
        if len(found := best.get(kind, [])) > 1 and found[0][0] == found[1][0]:
            cause = _("%(one)s and %(other)s could both be the column %(column)s; say which with --column")
            one, other = (quoted(cells[index] or "") for _rank, index in found[:2])
            raise BadValue(cause % {"one": one, "other": other, "column": kind})
    # A second reference may be the one that names the invoice.
    texts = [*best.get("description", best.get("type", [])), *best.get("reference", [])[1:]]
    columns = {kind: found[0][1] for kind, found in best.items()}
    return Header(
        cells, columns, sorted(index for _rank, index in texts), width, [k for k in best if best[k][0][0] < 0]
    )


def stacked(upper: Cells, lower: Cells) -> Cells:
    """A header on two rows, as one."""
    joined = [" ".join(filter(None, pair)) or None for pair in zip(upper, lower, strict=True)]
    return [both if not below or _kind(both or "") else below for both, below in zip(joined, lower, strict=True)]
