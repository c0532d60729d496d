"""Spanish and English names of tables, columns, values and parameters, whatever the active language."""

import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache, reduce

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from settlement.files import synonyms
from settlement.files.readers.faults import MOST_COLUMNS
from settlement.files.units import UNIT_WORDS, with_plain_units
from settlement.protocol.active import active_regime
from settlement.protocol.regime import Regime
from settlement.protocol.wording import Names
from settlement.register.columns import quoted
from settlement.register.spelling import fold
from settlement.wired import listed, wired

SMALL_WORDS = frozenset({"de", "del", "la", "el", "los", "las", "en", "y", "of", "the", "and"})
NUMBERING = frozenset({"codigo", "cod", "code", "id", "numero", "number", "num", "no", "nro"})
SHORTENED = {
    "cap": "capacidad",
    "dem": "demanda",
    "max": "maxima",
    "pot": "potencia",
    "fec": "fecha",
    "long": "longitud",
}
# Every table asks about each header in turn, so a cache smaller than the widest header would never be hit.
REMEMBERED = 4 * MOST_COLUMNS
BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")


def names_in_use() -> Names:
    """The active regime's, and then those of every regime."""
    return _names_of(active_regime())


@cache
def _names_of(regime: Regime) -> Names:
    own = reduce(Names.before, wired("NAMES", regime.extras), regime.wording.names)
    return own.before(
        Names(
            tables=synonyms.TABLES,
            columns=synonyms.COLUMNS,
            values=synonyms.VALUES | listed("REGIME_NAMES"),
            parameters=synonyms.PARAMETER_NAMES,
        )
    )


def spanish_table(table: str) -> str:
    """Short enough to name a workbook's sheet."""
    return _listed(names_in_use().tables.get(table, table))[0]


def spanish_header(table: str, header: str) -> str:
    return _listed(names_in_use().columns.get(f"{table}.{header}") or names_in_use().columns.get(header, header))[0]


def spanish_value(value: str) -> str:
    """Of a choice, of `yes` or `no`, or of a parameter's name."""
    return _listed(names_in_use().values.get(value) or names_in_use().parameters.get(value, value))[0]


def shown_table(table: str) -> str:
    """For a message: the name by which a file in the reader's language would call it."""
    return spanish_table(table) if _reads_spanish() else table


def shown_column(table: str, header: str) -> str:
    return spanish_header(table, header) if _reads_spanish() else header


def _reads_spanish() -> bool:
    return (get_language() or "").startswith("es")


@lru_cache(maxsize=REMEMBERED)
def words_of(text: str) -> tuple[str, ...]:
    """`Reactancia de la línea (p.u.)` -> `reactancia`, `linea`, `pu`."""
    spelt = re.sub(r"\bp\. ?u\b", "pu", fold(with_plain_units(text))).replace("%", " percent ")
    spelt = re.sub(r"\bb/\.?|(?:\bus)?\$", " usd ", re.sub(r"\bn(?:o\.|[°º])", "no ", spelt))
    words = [SHORTENED.get(word, word) for word in re.findall(r"[^\W_]+|[€£¥¢]", spelt)]
    return tuple([word for word in words if word not in SMALL_WORDS] or words)


@lru_cache(maxsize=REMEMBERED)
def bare(text: str) -> str:
    """A name without its units, as one word."""
    return "".join(word for word in words_of(text) if word not in UNIT_WORDS)


@lru_cache(maxsize=REMEMBERED)
def gist(text: str) -> frozenset[str]:
    """A name's words in any order, and without those for a code: `Factura No.` is `factura`."""
    return frozenset(words_of(text)) - UNIT_WORDS - NUMBERING


@cache
def spellings(name: str) -> frozenset[str]:
    """A name as it is compared, and as it is when typed with nothing between its words."""
    return frozenset({bare(name), "".join(words_of(name)), re.sub(r"[\W_]+", "", fold(name))} - {""})


def table_names(table: str) -> list[str]:
    return [table, *_listed(names_in_use().tables.get(table, ""))]


def telling_names(table: str) -> list[str]:
    """Those that point to the table even among other words, as `pago` does not in `saldos pendientes de pago`."""
    names = table_names(table)
    return names[:2] + [name for name in names[2:] if " " in name]


def is_named(text: str, table: str) -> bool:
    return any("".join(words_of(text)) in spellings(name) for name in table_names(table))


def names_a_table(text: str) -> bool:
    return any(is_named(text, table) for table in names_in_use().tables)


def names_notes(text: str) -> bool:
    return bare(text) in _spelt(synonyms.NOTES_SHEETS)


def column_names(table: str, header: str, *, vague: bool = False) -> tuple[str, ...]:
    return _column_names(names_in_use(), table, header, vague=vague)


@cache
def _column_names(known: Names, table: str, header: str, *, vague: bool) -> tuple[str, ...]:
    listed = [name for key in (f"{table}.{header}", header) for name in _listed(known.columns.get(key, ""))]
    names = [name.lstrip("~") for name in listed if name.startswith("~") == vague]
    return tuple(names if vague else [header, *names])


def is_time_header(text: str) -> bool:
    return bare(BRACKETS.sub(" ", text)) in _spelt(synonyms.TIME_HEADERS)


def is_header_word(text: str) -> bool:
    """Whether some table has a column of this name."""
    words = _header_words(names_in_use())
    return any((bare(name) or "".join(words_of(name))) in words for name in (text, BRACKETS.sub(" ", text)))


def value_named(text: str, options: Iterable[str]) -> str | None:
    return _named(text, options, names_in_use().values)


def parameter_named(text: str, parameters: Iterable[str]) -> str | None:
    return _named(text, parameters, names_in_use().parameters)


def _named(text: str, options: Iterable[str], names: Mapping[str, str]) -> str | None:
    # A sign or a decimal mark is no mere spacing: -1 and 0.1 are not 1.
    word = text if re.fullmatch(r"[\W0-9]+", text) else "".join(words_of(text))
    found = [option for option in options if word in _spelt(f"{option} | {names.get(option, '')}")]
    return found[0] if len(found) == 1 else None


def _listed(names: str) -> list[str]:
    return [name.strip() for name in names.split("|") if name.strip()]


@cache
def _spelt(names: str) -> frozenset[str]:
    return frozenset(spelling for name in _listed(names) for spelling in spellings(name))


@cache
def _header_words(known: Names) -> frozenset[str]:
    own = [key.rpartition(".")[2] for key in known.columns]
    return _spelt(" | ".join([*own, *known.columns.values(), synonyms.TIME_HEADERS, synonyms.METER_HEADERS, "mwh"]))


def unknown_code(code: str, table: str) -> str:
    return _("%(value)s is not in the table %(table)s") % {"value": quoted(code), "table": shown_table(table)}
