"""What the headers of a meter file mean, in Spanish or English."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from settlement.files.numbers import NATIVE
from settlement.files.units import with_plain_units
from settlement.files.vocabulary import NUMBERING, REMEMBERED
from settlement.metering.files.units import UNITS
from settlement.register.spelling import slug

FILLERS = {"", "de", "del", "la", "el", "y", "en", "and", "of", "in", "the"}

POINTS, METERS, PLANTS = {"point", "punto"}, {"meter", "medidor", "contador"}, {"plant", "planta", "central"}
ABOUT_POINTS = {*NUMBERING, "n", "metering", "medicion", "medida", "entrega", "conexion"}

STARTS = {"start", "starting", "begin", "beginning", "from", "inicio", "inicial", "comienzo", "desde"}
ENDS = {"end", "ending", "to", "until", "he", "fin", "final", "hasta", "termino"}
DATES = {"date", "day", "fecha", "dia"}
CLOCKS = {"time", "hour", "hr", "he", "hora", "tiempo"}
MOMENTS = {"datetime", "timestamp", "stamp", "fechahora", "marca", "estampa"}
PERIODS = {"period", "interval", "quarter", "periodo", "intervalo", "cuarto"}
UNIVERSAL = {"utc", "gmt"}
ZONES = ({"time", "zone"}, {"zona", "horaria"})
ABOUT_TIMES = {"local", "reading", "lectura", "medicion", "dd", "mm", "yyyy", "aaaa", "hh", "ss", *UNIVERSAL}

QUANTITIES = {
    *("energy", "value", "reading", "consumption", "generation", "demand", "load", "power"),
    *("energia", "valor", "lectura", "consumo", "generacion", "demanda", "carga", "potencia", "medicion"),
    *UNITS,
}
ABOUT_QUANTITIES = {
    *("active", "metered", "mean", "average", "net", "delivered", "hourly"),
    *("activa", "medida", "medido", "media", "promedio", "neta", "entregada", "generada", "consumida", "horaria"),
}
RUNNING = {"cumulative", "accumulated", "acumulada", "acumulado", "acum", "register", "totalizador", "totalizer"}
MULTIPLIERS = {"multiplier", "multiplicador", "factor", "constante", "mult", "constant", "escala", "scale"}
YEARS, MONTHS, DAYS = {"year", "ano", "anio"}, {"month", "mes"}, {"day", "dia"}
SUMS = {"total", "totals", "totales", "sum", "suma", "subtotal", "average", "promedio", "max", "maximo", "min"}
ABOUT_SUMS = {"grand", "general", "day", "daily", "dia", "diario", "system", "sistema", *QUANTITIES}
COUNTERS = {*YEARS, *MONTHS, "week", "semana", "row", "fila", "n", "no", "nro", "item", "index"}


class Holds(Enum):
    DATE = auto()
    CLOCK = auto()
    MOMENT = auto()
    PERIOD = auto()
    # `start` or `end` alone: a whole stamp, or a time of day beside a date.
    EITHER = auto()


@dataclass(frozen=True)
class TimeHeader:
    text: str
    holds: Holds
    side: str | None
    utc: bool


def words(header: str) -> set[str]:
    return set(_words(header))


@lru_cache(maxsize=REMEMBERED)
def _words(header: str) -> frozenset[str]:
    return frozenset(slug(with_plain_units(header.removeprefix(NATIVE))).split("_")) - FILLERS


def _says(header: str, some_of: set[str], besides: set[str]) -> bool:
    found = words(header)
    return bool(found & some_of) and found <= some_of | besides


def point_header(headers: Sequence[str]) -> str | None:
    """A point's code comes before its meter's."""
    named = (header for kind in (POINTS, METERS, PLANTS) for header in headers if _says(header, kind, ABOUT_POINTS))
    return "point" if "point" in headers else next(named, None)


def time_header(header: str) -> TimeHeader | None:
    if not _says(header, STARTS | ENDS | DATES | CLOCKS | MOMENTS | PERIODS, ABOUT_TIMES):
        return None
    found = words(header)
    if found & STARTS and found & ENDS:
        return TimeHeader(header, Holds.PERIOD, None, utc=bool(found & UNIVERSAL))
    side = "start" if found & STARTS else "end" if found & ENDS else None
    if found & MOMENTS or (found & DATES and found & CLOCKS):
        holds = Holds.MOMENT
    elif found & DATES:
        holds = Holds.DATE
    elif found & PERIODS:
        holds = Holds.EITHER if side else Holds.PERIOD
    else:
        holds = Holds.CLOCK if found & CLOCKS else Holds.EITHER
    return TimeHeader(header, holds, side, utc=bool(found & UNIVERSAL))


def year_and_month(headers: Sequence[str]) -> tuple[str, str] | None:
    year, month = (next((h for h in headers if _says(h, kind, set())), None) for kind in (YEARS, MONTHS))
    return (year, month) if year and month else None


def is_day(header: str) -> bool:
    return _says(header, DAYS, set())


def is_running(header: str) -> bool:
    return bool(words(header) & RUNNING)


def is_multiplier(header: str) -> bool:
    return _says(header, MULTIPLIERS, {"multiplicacion", "multiplication", "scaling", "medicion", *METERS})


def is_meter(header: str) -> bool:
    return _says(header, {*METERS, "serie", "serial"}, ABOUT_POINTS)


def is_minute(header: str) -> bool:
    return _says(header, {"minute", "minuto"}, set())


def is_unit(header: str) -> bool:
    return _says(header, {"unit", "units", "uom", "unidad", "unidades"}, {"measure", "medida"})


def is_zone(header: str) -> bool:
    found = words(header)
    return bool(found & {"timezone", "tz", "huso", "offset", *UNIVERSAL}) or found in ZONES


def is_quantity(header: str) -> bool:
    return _says(header, QUANTITIES, ABOUT_QUANTITIES)


def is_register(header: str) -> bool:
    return _says(header, RUNNING, QUANTITIES | ABOUT_QUANTITIES)


def is_sum(header: str) -> bool:
    return _says(header, SUMS, ABOUT_SUMS)


def is_counter(header: str) -> bool:
    return _says(header, COUNTERS, set())


def ordinal(text: str) -> int | None:
    """`7`, `7.0`, `H07`, `Hora 7`, `Values_Hour07` or `Q7`."""
    plain = text.removeprefix(NATIVE).lower()
    plain = re.sub(r"^(?:values?|valor(?:es)?|energ[ií]a|energy)[ ._-]*(?=[a-z0-9])", "", plain)
    prefix = r"(?:h|he|hr|hora|hour|q|c|cuarto|quarter|p|per[ií]odo|period|int|intervalo|interval)"
    found = re.fullmatch(rf"(?:{prefix}[ ._-]*)?([0-9]{{1,3}})(?:[.,]0+)?(?: ?h)?", plain)
    return int(found[1]) if found else None
