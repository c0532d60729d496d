"""What a cell, a title or a label says of the readings. The patterns are for texts that `plain` has levelled."""

import polars as pl

# Whatever their unit, these are not active energy or power.
NOT_ACTIVE = r"[kmg]?varh?r?|[kmg]vah?|vah|reactiv[aoe]s?|aparentes?|apparent|inductiv[aoe]|capacitiv[aoe]"
NOT_ENERGY = (
    r"volt(?:s|age|ajes?|ios)?|tension(?:es)?|corrientes?|amp(?:s|eres?|erios)|frecuencia|frequency|hz|thd"
    r"|factor de potencia|power factor|temperatur[ae]|precios?|prices?|costos?|costs?"
)
# These mean a quantity only under a header such as `Canal`.
SYMBOLS = r"k?v|v(?:ab|bc|ca|an|bn|cn|rms)|i(?:a|b|c|rms)|current|pf|fp|[3-8] (?:8|29) [0-9]"
DELIVERED = r"del|delivered|entregad[ao]s?|ent"
RECEIVED = r"rec|received|recibid[ao]s?"
IMPORTED = r"imp|import(?:s|ed|ad[ao]s?|acion)?|retir(?:o|os|ad[ao])|consum(?:o|id[ao]|ption)|entrante|ae|forward"
EXPORTED = r"exp|export(?:s|ed|ad[ao]s?|acion)?|inyec(?:cion|tad[ao])|genera(?:cion|d[ao]|tion)|saliente|as|reverse"
DIRECTIONS = (DELIVERED, RECEIVED, IMPORTED, EXPORTED)
CHECK_METER = r"respaldo|backup|check|testigo|redundante"
UNIT = r"[kmg]?wh|[km]w"
_BESIDE = (
    rf"{UNIT}|{'|'.join(DIRECTIONS)}|energia|energy|potencia|power|demanda?|activ[ae]|total|net[ao]?|avg|de|en"
    r"|in|fase|phase|[abcv]|[lq][1-4]|(?:canal|channel|ch) ?[0-9]+|medidor|meter|int"
)

MISSING = (
    r"miss(?:ing)?|falta(?:ntes?)?|ausente|perdid[ao]|invalid[ao]?|(?:no|not) valid[ao]?|bad"
    r"|sin (?:datos?|lectura|medicion|medida|registro|comunicacion)|no ?(?:data|read|reading)|no (?:leid|medid)[ao]"
)
# In a column of remarks these say nothing of the reading.
MISSING_AS_STATUS = (
    r"nul(?:l|[ao])|n ?d|s d|gap|hueco|error|errone[ao]|mal[ao]|rechazad[ao]|rejected|anulad[ao]|void|descartad[ao]"
    r"|corrupt(?:ed|[ao])?|failed|no disponible|unavailable|not available"
)
# A header under which `yes` says that the row does not count.
STRUCK_OUT = rf"{MISSING}|anulad[ao]|void(?:ed)?|descartad[ao]|rechazad[ao]|rejected"
NOT_MEASURED = (
    r"estimad[ao]s?|estimated?|substituted?|sustituid[ao]|interpola(?:ted|d[ao])|forecast|pronostic(?:o|ad[ao]s?)"
    r"|proyectad[ao]s?|projected|presupuesto|budget"
)
OF_DATA = r"datos?|lectura|valor|data|value|reading"
SOUND = (
    r"ok|a|r|v|real(?:es)?|actual|valid(?:[ao]|ated|ad[ao])?|medid[ao]|measured|metered|leid[ao]|good|buen[ao]|normal"
    r"|correct[ao]?|complet[aoe]|final|definitiv[ao]|aprobad[ao]|approved|accepted|verifi(?:ed|cad[ao])|activ[aoe]|raw|original"
    r"|aceptad[ao]|oficial|en (?:servicio|linea)|online|sin (?:error(?:es)?|fallas?|novedad)|no errors?|"
)
YES, NO = r"yes|y|si|s|true|verdadero|x|1(?: 0+)?", r"no|n|false|falso|0(?: 0+)?"


def plain(text: pl.Expr) -> pl.Expr:
    """`Energía (kVAR-h)` -> `energia kvar h`."""
    letters = text.str.to_lowercase().str.replace_many(list("áéíóúüñ"), list("aeiouun"))
    return letters.str.replace_all("[^a-z0-9]+", " ").str.strip_chars()


def plain_one(text: str) -> str:
    return str(pl.select(plain(pl.lit(text))).item())


def whole(*patterns: str) -> str:
    return rf"^(?:{'|'.join(patterns)})$"


def among(*patterns: str) -> str:
    return rf"\b(?:{'|'.join(patterns)})\b"


def phrase(*patterns: str) -> str:
    """A name of a quantity and no more: `Energía reactiva entregada`, but not `falla de tensión`."""
    core = "|".join(patterns)
    return rf"^(?:(?:{_BESIDE}) )*(?:{core})(?: (?:{core}|{_BESIDE}|h|k?v))*$"
