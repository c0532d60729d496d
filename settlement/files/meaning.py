"""Whether a column or a title that is not read would change what the rows mean, by its header and by its cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import polars as pl
from django.utils.translation import gettext as _

from settlement.files import telltales as tell
from settlement.files.forms import NOTHING
from settlement.files.header_row import FIGURE, plain_text
from settlement.files.units import MONEY, UNIT_WORDS
from settlement.files.vocabulary import BRACKETS, words_of
from settlement.protocol.active import active_regime
from settlement.register.columns import quoted


class Change(Enum):
    VOID = auto()
    UNSETTLED = auto()
    UNAPPROVED = auto()
    EXPECTED = auto()
    ENDED = auto()
    PAID_OFF = auto()
    UNKNOWN_STATUS = auto()
    DEBIT = auto()
    CREDIT = auto()
    NEGATIVE = auto()
    CURRENCY = auto()
    EXCHANGE = auto()
    UNIT = auto()
    QUANTITY = auto()
    MULTIPLIER = auto()
    # Any stage but the preliminary one, under a header that says so; and `final` wherever it stands.
    STAGE = auto()
    FINAL = auto()
    FROM = auto()
    UNTIL = auto()
    # A figure for part of the year.
    PART = auto()


STATUSES = {
    Change.VOID: tell.VOID,
    Change.UNSETTLED: tell.UNSETTLED,
    Change.UNAPPROVED: tell.UNAPPROVED,
    Change.EXPECTED: tell.EXPECTED,
    Change.ENDED: tell.ENDED,
    Change.PAID_OFF: tell.PAID_OFF,
}
# Cells that Python goes through sooner than Polars starts.
FEW = 200
ONE = r"[x\u00d7]? ?\+?0*1(?:[.,]0{0,2}|[.,]0{4,}|\.000|:1)?"
ZERO = r"[^\w]*(?:B/\.? ?)?[0.,]*"


@dataclass(frozen=True)
class Subject:
    """What the rows are taken for. By default, something measured."""

    minds: frozenset[Change] = frozenset(
        {Change.VOID, Change.EXPECTED, Change.NEGATIVE, Change.UNIT, Change.QUANTITY, Change.MULTIPLIER}
    )
    # For each column of figures, the words for the unit that it is read in. With none, units are not judged.
    units: tuple[frozenset[str], ...] = ()


MEASURED = Subject()


def column_changes(header: str, cells: pl.Series, subject: Subject = MEASURED) -> dict[str, Change]:
    """The cells of an unread column that would change their rows, and how. None, for a harmless column."""
    distinct = cells.unique(maintain_order=True) if len(cells) > FEW else cells
    if not (filled := [cell for cell in dict.fromkeys(distinct.to_list()) if cell]):
        return {}
    column = _Column(header, filled, subject)
    if not column.has_telling_header:
        # Figures say nothing without a header, and there may be millions of them.
        filled = [cell for cell in filled if cell in ("+", "-") or not FIGURE.match(cell)]
    found = {cell: next((each for each in column.changes(cell) if each in subject.minds), None) for cell in filled}
    return {cell: change for cell, change in found.items() if change}


def title_change(title: str, subject: Subject = MEASURED) -> tuple[str, Change] | None:
    """The first line of a title that would change every row, and how."""
    for line in title.splitlines():
        for change in _title_changes(line, subject):
            if change in subject.minds:
                return line, change
    return None


def says(change: Change, text: str) -> str:
    """The cause, to which the caller adds the way out."""
    causes = {
        Change.UNSETTLED: _("%(value)s says that it has not taken effect"),
        Change.UNAPPROVED: _("%(value)s says that it has not taken effect"),
        Change.EXPECTED: _("%(value)s says that it is expected, and not a fact"),
        Change.UNKNOWN_STATUS: _("%(value)s is a status that other rows do not have, and is not known to count"),
        Change.DEBIT: _("%(value)s says that it is a debit, and it would be read as a credit"),
        Change.CREDIT: _("%(value)s says that it is a credit, and it would be read as a debit"),
        Change.NEGATIVE: _("%(value)s gives a sign that the number does not have"),
        Change.CURRENCY: _("%(value)s names a currency that is not %(currency)s"),
        Change.EXCHANGE: _("%(value)s is a rate of exchange, and nothing says that the amount is in %(currency)s"),
        Change.UNIT: _("%(value)s is not the unit of the numbers' column"),
        Change.QUANTITY: _("%(value)s names another quantity than this table holds"),
        Change.MULTIPLIER: _("%(value)s may multiply the numbers, and would not be applied"),
        Change.STAGE: _("%(value)s names a stage, and this table holds only the preliminary one"),
        Change.FINAL: _("%(value)s names a stage, and this table holds only the preliminary one"),
        Change.FROM: _("%(value)s is a date of effect, and the row would count from another day"),
        Change.UNTIL: _("%(value)s is a date of expiry, and the row would go on counting after it"),
        Change.PART: _("%(value)s speaks of part of a year, and the row would count for all of it"),
    }
    cause = causes.get(change) or _("%(value)s says that it does not count")
    return cause % {"value": quoted(plain_text(text)), "currency": active_regime().currency}


def names_own_currency(text: str) -> bool:
    """The balboa is the dollar's equal. Where the dollar is written `US$`, a bare `$` is the local peso."""
    if _is_foreign(text) or (text.strip() == "$" and "$" in active_regime().currency_symbol):
        return False
    return bool(_search(tell.OWN_CURRENCY, _spelt(text)))


class _Column:
    def __init__(self, header: str, filled: list[str], subject: Subject) -> None:
        self.subject, self.varies = subject, len(filled) > 1
        header = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", header)
        self.name = name = _spelt(BRACKETS.sub(" ", header)) or _spelt(header)
        self.is_of_another = bool(_search(tell.OTHER_THING_HEADER, name))
        self.is_status = bool(_search(tell.STATUS_HEADER, name)) and name != "estado cuenta"
        self.is_kind = bool(_search(tell.KIND_HEADER, name))
        self.is_direction = bool(_search(tell.DIRECTION_HEADER, _spelt(header)))
        self.is_terms, self.is_name = bool(_search(tell.TERMS_HEADER, name)), bool(_search(tell.NAME_HEADER, name))
        self.is_currency = bool(_search(tell.CURRENCY_HEADER, name)) and not re.search(
            "monto|importe|valor|amount", name
        )
        self.is_unit = bool(tell.UNIT_HEADER.match(name))
        few = {plain_text(cell).lower() for cell in filled[:8]}
        marks = tell.DEBIT_MARKS | tell.CREDIT_MARKS
        lettered = few <= marks and (self.varies or self.is_kind or re.search(r"\b(?:ind|mov)", name))
        self.has_marks = (
            self.is_direction or few == {"+", "-"} or (lettered and not (self.is_of_another or self.is_name))
        )
        self.by_header = self._by_header()
        self.has_telling_header = bool(self.by_header or self.is_status or self.is_direction or self.is_currency)

    def _by_header(self) -> list[tuple[Change, Callable[[str], object]]]:
        """Where the header says what a cell would mean, with the test that the cell must meet."""
        name, core = self.name, _core(re.sub(r"^(?:fecha|motivo|date|reason) | (?:date|on|at|reason)$", "", self.name))
        core = " ".join(word for word in core.split() if word not in UNIT_WORDS)
        tests: list[tuple[Change, object, Callable[[str], object]]] = [
            (Change.VOID, tell.VOID.fullmatch(core) or tell.VOID_ALONE.fullmatch(core), _is_set),
            (Change.VOID, tell.IN_FORCE.fullmatch(core), _is_no),
            *((change, words.fullmatch(core), _is_yes) for change, words in STATUSES.items()),
            (Change.DEBIT, tell.DEBIT.fullmatch(core) and not re.match("comision|fee", core), _is_amount),
            (Change.CREDIT, tell.CREDIT.fullmatch(core), _is_amount),
            (Change.EXCHANGE, tell.EXCHANGE_HEADER.fullmatch(name), _is_not_one),
            (Change.MULTIPLIER, tell.MULTIPLIER_HEADER.fullmatch(name), _is_not_one),
            (Change.STAGE, tell.STAGE_HEADER.match(name), lambda text: not tell.PRELIMINARY.match(_core(_spelt(text)))),
            (Change.FROM, tell.FROM_HEADER.fullmatch(name) or tell.START_HEADER.fullmatch(name), _has_digits),
            (Change.UNTIL, tell.UNTIL_HEADER.fullmatch(name) or tell.END_HEADER.fullmatch(name), _has_digits),
            (Change.PART, tell.PART_HEADER.fullmatch(name), bool),
            (Change.PART, tell.FREQUENCY_HEADER.fullmatch(name), re.compile("(?i)mensual|monthly|[is]e?mestr").search),
        ]
        found = [(change, test) for change, named, test in tests if named]
        # A mark such as `Activo: no` ends what has a life, and voids anything else.
        if re.fullmatch("activ[oa]|active|vigente|servicio|in service", core):
            return [(Change.ENDED, _is_no)]
        return found

    def changes(self, cell: str) -> Iterator[Change]:
        text = plain_text(cell)
        if self.has_marks and (text == "-" or (self.is_direction and text in ("-1", "(-)"))):
            yield Change.NEGATIVE
        if re.match(NOTHING, text) and not (self.is_direction or self.is_kind):
            return
        yield from (change for change, test in self.by_header if test(text))
        spelt = _spelt(text)
        core = _core(spelt)
        yield from self._directions(spelt, core)
        yield from self._measures(text, spelt, core)
        if tell.FINAL.fullmatch(core):
            yield Change.FINAL
        if not self.is_of_another and not re.match(NOTHING, text):
            yield from self._statuses(spelt, core)
        elif tell.VOID.fullmatch(core) and not _search(tell.OTHER_DOCUMENT, self.name):
            yield Change.VOID

    def _statuses(self, spelt: str, core: str) -> Iterator[Change]:
        """A status column is taken at its word. Prose counts only where the telling word leads it, or is all of it."""
        negated = tell.NEGATION.match(core)
        rest = core[negated.end() :].strip() if negated else ""
        told = (
            tell.INSTRUMENT.match(spelt)
            and not re.search(r"\bno |reempla|sustitu|repo|replac", core)
            and tell.VOID.match(core.partition(" ")[2])
        )
        if told or tell.VOID.match(core) or tell.VOID_ALONE.fullmatch(core):
            yield Change.VOID
        if rest and (tell.IN_FORCE.match if self.is_status else tell.IN_FORCE.fullmatch)(rest):
            yield Change.ENDED if re.match("activ|vigente|in service", rest) else Change.UNSETTLED
        if self.is_status and not negated and not re.search("concilia|reconcil", core):
            found = [change for change, words in STATUSES.items() if _search(words, core)]
            found += [Change.VOID] if tell.VOID_ALONE.match(core) else []
        else:
            found = [change for change, words in STATUSES.items() if words.fullmatch(core)]
            # `Baja` may be a priority or a voltage, and a note that says `pagado` is about anything.
            found = [each for each in found if core != "baja" and (each is not Change.PAID_OFF or self.is_kind)]
        yield from found
        known = found or any(_search(words, spelt) for words in (tell.IN_FORCE, tell.SOUND))
        if self.is_status and self.varies and not known and not _is_yes(spelt):
            yield Change.UNKNOWN_STATUS

    def _directions(self, spelt: str, core: str) -> Iterator[Change]:
        if _search(tell.METHOD, spelt):
            return
        # `Cargo por uso de julio` is what a payment is for, unless the column is one of kinds.
        leads = self.is_direction or (self.is_kind and not re.search("cargo|charge|factura|invoice", self.name))
        is_note = re.match(r"(?:notas?|aviso) (?:debito|credito)|(?:debit|credit) (?:note|memo)|comision banc", spelt)
        for change, words, marks in (
            (Change.DEBIT, tell.DEBIT, tell.DEBIT_MARKS),
            (Change.CREDIT, tell.CREDIT, tell.CREDIT_MARKS),
        ):
            if self.is_terms and change is Change.CREDIT:
                continue
            said = (words.match if leads or is_note else words.fullmatch)(core)
            # These are also a country, `no disponible` and the state of a letter.
            if said and (leads or core not in ("cr", "nd", "nc", "sent", "out", "enviado", "enviada")):
                yield change
            if (self.has_marks and core in marks) or (leads and change is Change.DEBIT and spelt == "n d"):
                yield change

    def _measures(self, text: str, spelt: str, core: str) -> Iterator[Change]:
        words = set(core.split())
        is_unit = words <= UNIT_WORDS | tell.OTHER_UNITS | tell.PERIODS.keys() | {"in", "per", "por"}
        is_alone = len(words - {"in"}) <= 1 or tell.FOREIGN_NAMES.fullmatch(core)
        if self.is_currency:
            if not names_own_currency(text) and not re.fullmatch("(?:moneda )?(?:local|nacional)", spelt):
                yield Change.CURRENCY
        elif _is_foreign(text) and not self.is_name and (self.is_unit or is_alone):
            yield Change.CURRENCY
        # A lone `M` or `K` may be anyone's initial.
        if (self.is_unit or self.is_currency or (is_unit and not words <= {"m", "mm", "k"})) and _is_another_unit(
            words, self.subject
        ):
            yield Change.UNIT
        if tell.OTHER_QUANTITY.fullmatch(" ".join(word for word in core.split() if word not in UNIT_WORDS)):
            yield Change.QUANTITY
        if re.fullmatch("variacion (?:mensual|anual|interanual|acumulada|percent|porcentual)", core):
            yield Change.QUANTITY


def _title_changes(line: str, subject: Subject) -> Iterator[Change]:
    spelt = _spelt(line)
    if _is_foreign(line) and not _search(tell.EXCHANGE_HEADER, spelt) and not names_own_currency(_unsigned(line)):
        yield Change.CURRENCY
    if tell.SCALED.search(line):
        yield Change.MULTIPLIER
    # `Estado: anulado` is judged as a column of one cell.
    for label, value in re.findall(r"([^\W\d][^:,;]*?) ?[:=] ?([^:=,;]+?)(?=$|[,;]| \S+ ?[:=])", line):
        if not re.search("unid|unit|estado de|desde|from|hasta|until", label.lower()):
            found = column_changes(label, pl.Series([value]), subject).values()
            # A title may give the statement's total of debits, its count of rows, or the day's rate.
            yield from (each for each in found if not _has_digits(value) or each is Change.FROM)
    if re.search(r"(?:multiplicador|multiplier|constante|factor multiplicacion|multiplicar por) (?!1\b)[0-9]", spelt):
        yield Change.MULTIPLIER
    if re.search(r"(?:vigentes?|vigencia|rigen?|valid[oa]?s?|effective) (?:desde|a partir|from) .*[0-9]", spelt):
        yield Change.FROM
    if _search(tell.EXCLUSION, spelt) or re.search("incluy|includ", spelt):
        return
    core = _core(re.sub(r"^(?:(?:lista|listado|reporte|informe|relacion|detalle|list|report) )+", "", spelt))
    if ":" not in line:
        yield from (change for change, words in STATUSES.items() if words.match(core) and _is_of_rows(spelt, core))
        if tell.VOID_ALONE.match(core) and _is_of_rows(spelt, core):
            yield Change.VOID
        for change, words, other in ((Change.DEBIT, tell.DEBIT, tell.CREDIT), (Change.CREDIT, tell.CREDIT, tell.DEBIT)):
            if words.fullmatch(core) and not _search(other, core) and not core.startswith("cargo"):
                yield change
    if re.search(r"(?:tarifas?|cargos?|tarifario) (?:final|definitiv)|final (?:rates|tariff|charges)", spelt):
        yield Change.FINAL
    if re.match(r"(?:propuesta|borrador|proposed|draft) (?:tarifa|cargos|pliego|rates|tariff|charges)", spelt):
        yield Change.UNAPPROVED
    if re.search(r"(?:energia|potencia) (?:reactiva|aparente|firme)|(?:reactive|apparent) (?:energy|power)", spelt):
        yield Change.QUANTITY


def _is_of_rows(spelt: str, core: str) -> bool:
    """`Cheques devueltos` and `Borrador` speak of the rows. `Proceso de cobro` does not."""
    return " " not in core or any(tell.CARRIERS.fullmatch(word) and not word.isdigit() for word in spelt.split())


def _is_another_unit(words: set[str], subject: Subject) -> bool:
    stated = (words & (UNIT_WORDS | tell.OTHER_UNITS)) - MONEY.keys()
    periods = {tell.PERIODS[word] for word in words & tell.PERIODS.keys()} if stated or words & MONEY.keys() else set()

    def suits(units: frozenset[str]) -> bool:
        return stated <= units and (periods <= units or units.isdisjoint(tell.PERIODS))

    return bool(subject.units) and not any(map(suits, subject.units))


def _is_foreign(text: str) -> bool:
    spelt = _spelt(text)
    whole = tell.FOREIGN_SIGNS.fullmatch(text.upper()) or spelt == "euro"
    return bool(whole or tell.FOREIGN_SIGNS.search(text) or _search(tell.FOREIGN_NAMES, spelt))


def _unsigned(line: str) -> str:
    """What a line says of the dollar once its foreign signs are gone, as in `Montos en USD (cuenta en EUR)`."""
    return tell.FOREIGN_SIGNS.sub(" ", line).replace("$", " ")


def _spelt(text: str) -> str:
    return " ".join(words_of(text))


def _core(spelt: str) -> str:
    return " ".join(word for word in spelt.split() if not tell.CARRIERS.fullmatch(word))


def _search(words: re.Pattern[str], spelt: str) -> bool:
    return any(words.match(spelt, start.start()) for start in re.finditer(r"\S+", spelt))


def _is_yes(text: str) -> bool:
    return bool(tell.YES.fullmatch(_spelt(text)))


def _is_no(text: str) -> bool:
    return bool(tell.NO.fullmatch(_spelt(text)))


def _is_set(text: str) -> bool:
    return not _is_no(text) and not re.fullmatch(ZERO, text)


def _has_digits(text: str) -> bool:
    return bool(re.search("[0-9]", text))


def _is_amount(text: str) -> bool:
    return _is_yes(text) or bool(re.fullmatch(r"(?:B/|US|USD)?[\W0-9]*[1-9][\W0-9]*", text))


def _is_not_one(text: str) -> bool:
    return _has_digits(text) and not re.fullmatch(ONE, text)
