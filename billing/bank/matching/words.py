"""A line's text as words, and the words that tell nothing of who paid."""

import re
from collections.abc import Sequence

from settlement.register.spelling import fold

Words = tuple[str, ...]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MONTHS = _words(
    "enero febrero marzo abril mayo junio julio agosto septiembre setiembre octubre noviembre diciembre january "
    "february march april may june july august september october november december ene feb mar abr jun jul ago "
    "sep sept set oct nov dic jan apr aug dec"
)
OF_BANKS = _words(
    "abono ach acreditacion adelanto anticipo bac banca banco banistmo bank banking cancela cancelacion cargo "
    "cargos cheque chq ck cliente comision concepto credit credito cta cuenta deposit deposito dep etesa fac fact "
    "factura facturas from general global interbancaria interbancario intereses internacional inv invoice "
    "invoices lbtr linea local mes nacional nc nd no nota nro num ord ordenante pago pagos parcial payment peaje "
    "por proveedor proveedores recibida recibido ref referencia ruc rut dv saldo servicio servicios spei swift "
    "terceros total tr transf transfer transferencia transmision trasmision trf uso wire xpress"
)
SMALL = _words("a al and de del e el en for la las los of para the to y")
# So many agents have them that they point to none.
OF_THE_TRADE = _words(
    "compania company corporacion electric electrica electricidad empresa energia energy grupo panama power"
)
LEGAL_FORMS: Sequence[Words] = tuple(
    tuple(form.split())
    for form in ("s de r l", "s r l", "s a s", "s a", "sa", "sas", "srl", "inc", "corp", "ltd", "ltda", "llc")
)
FILLER = MONTHS | OF_BANKS | SMALL


def words_of(text: str) -> Words:
    return tuple(re.findall(r"[^\W_]+", fold(text)))


def legal_form_at(words: Words, at: int) -> bool:
    return any(words[at : at + len(form)] == form for form in LEGAL_FORMS)


def without_legal_form(words: Words) -> Words:
    form = next((form for form in LEGAL_FORMS if len(words) > len(form) and words[-len(form) :] == form), None)
    return words[: -len(form)] if form else words


def is_telling(word: str) -> bool:
    return len(word) >= 3 and not word.isdigit() and word not in FILLER and word not in OF_THE_TRADE
