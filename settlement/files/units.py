"""The units that a header can state, and what they do to a column's numbers."""

import re
from collections.abc import Collection
from decimal import Decimal

from settlement.register.columns import Number
from settlement.register.rows import Field

MONEY = dict.fromkeys(("usd", "pab", "balboas", "dolares", "dollars"), 0)
MULTIPLES = {"miles": 3, "thousands": 3, "millones": 6, "millions": 6}
PERCENT = dict.fromkeys(("percent", "porcentaje", "pct"), 0)

# By the last word of a column's own header: the units that it takes, each as a power of ten of its own.
UNITS: dict[str, dict[str, int]] = {
    "mw": {"mw": 0, "kw": -3, "gw": 3},
    "mwh": {"mwh": 0, "kwh": -3, "gwh": 3, "wh": -6},
    "mvar": {"mvar": 0, "kvar": -3},
    "kv": {"kv": 0},
    "km": {"km": 0, "kms": 0, "metros": -3, "metres": -3},
    "pu": {"pu": 0},
    "percent": PERCENT,
    "degrees": {"degrees": 0, "grados": 0},
    "m3s": {"m3": 0, "s": 0, "m3s": 0},
    "hm3": {"hm3": 0},
    "hours": {"h": 0, "horas": 0, "hours": 0},
    "latitude": {"degrees": 0, "grados": 0},
    "longitude": {"degrees": 0, "grados": 0},
    "rate": MONEY | dict.fromkeys(("mwh", "kw", "mes", "month", "o", "or"), 0),
    "months": {"meses": 0, "months": 0},
    # These three are asked for by a column's `units`.
    "in_kwh": {"kwh": 0, "mwh": 3, "gwh": 6},
    "kw_or_kwh": dict.fromkeys(("kwh", "kw", "mes", "month", "o", "or"), 0),
    "per_kw_or_kwh": MONEY | dict.fromkeys(("kwh", "kw", "mes", "month", "o", "or"), 0),
    **dict.fromkeys(("amount", "charge", "revenue", "value", "cost", "payment"), MONEY | MULTIPLES),
}
WHOLE_HEADER_UNITS = {
    # A line's rating is taken at unit power factor.
    "rating_mw": UNITS["mw"] | {"mva": 0},
    "annual_charge": UNITS["charge"] | {"ano": 0, "year": 0},
    "value": PERCENT,
}
# Words that are a unit wherever they stand in a header, whether or not a column takes them.
UNIT_WORDS = frozenset(
    [word for name in ("mw", "mwh", "kv", "km", "pu", "percent", "degrees", "amount") for word in UNITS[name]]
    + ["mva", "kva", "mvar", "kvar", "ohm", "ohms", "ohmios", "millas", "eur", "euros", "centavos", "cents", *"€£¥¢"]
)
UNIT_HEADERS = ("unidad", "unidades", "unit", "units", "moneda", "currency")
REMARKS = frozenset({"opcional", "optional", "obligatorio", "requerido", "required"})


def with_plain_units(text: str) -> str:
    """`MW-h`, `megavatios hora` and `miles de kWh` become `MWh`, `mwh` and `MWh`."""
    text = re.sub(r"(?i)(?<![a-z])([kmg])(?:(?:ilo|ega|iga)(?:vatio|watt)s?| w(?=h(?![a-z])))", r"\1w", text)
    text = re.sub(r"(?i)(?<![a-z])([kmg]w)[ ./·*-]?(?:horas?|hours?|hrs?|h)(?![a-z0-9])", r"\1h", text)
    text = re.sub(r"(?i)(?<![a-z])([km]wh?) ?[x*\u00d7] ?1[., ]?000(?![.,]?[0-9])", r"miles \1", text)
    return re.sub(rf"(?i)(?<![a-z])({'|'.join(MULTIPLES)})[ _](?:de[ _]|of[ _])?([km])w(?=h?(?![a-z]))", _larger, text)


def _larger(found: re.Match[str]) -> str:
    return "kMGTP"["km".index(found[2].lower()) + MULTIPLES[found[1].lower()] // 3] + "W"


def units_of(field: Field) -> dict[str, int]:
    if isinstance(field.column, Number) and field.column.units:
        return UNITS[field.column.units]
    return WHOLE_HEADER_UNITS.get(field.header) or UNITS.get(field.header.rpartition("_")[2], {})


def scale_of(field: Field, stated: Collection[str]) -> Decimal | None:
    """What turns a number in the stated units into the column's; None if they are not units of the column."""
    units, words = units_of(field), set(stated) - REMARKS
    if not words <= units.keys():
        return None
    powers = {units[word] for word in words - MONEY.keys() - {"ano", "year"}}
    return Decimal(10) ** max(powers, default=0) if len(powers) <= 1 else None
