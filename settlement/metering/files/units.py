"""Units of energy and of mean power, and where a file names them."""

import re
from dataclasses import dataclass

from settlement.files.units import with_plain_units
from settlement.register.spelling import fold


@dataclass(frozen=True)
class Unit:
    symbol: str
    # To Wh, or to W.
    factor: float
    power: bool = False


UNITS = {
    unit.symbol.lower(): unit
    for unit in (
        Unit("Wh", 1),
        Unit("kWh", 1e3),
        Unit("MWh", 1e6),
        Unit("GWh", 1e9),
        Unit("kW", 1e3, power=True),
        Unit("MW", 1e6, power=True),
    )
}
KWH = UNITS["kwh"]

_SYMBOL = "|".join(UNITS)
_LAST = re.compile(rf"(?i)(?P<rest>.+?)[ _,(\[-]+(?P<unit>{_SYMBOL})[)\]]?")
_FIRST = re.compile(rf"(?i)(?P<unit>{_SYMBOL})[ _:-]+(?P<rest>.+)")


def unit_named(cell: str) -> Unit | None:
    return UNITS.get(with_plain_units(cell).lower())


def units_in(text: str) -> set[Unit]:
    return {UNITS[word] for word in re.findall("[a-z]+", fold(with_plain_units(text))) if word in UNITS}


def names_a_capacity(text: str) -> bool:
    """`Fortuna 300 MW` says nothing of the readings' unit, unlike `July 2024 MW`."""
    plain = re.sub(r"(?<![0-9])20[0-9]{2}(?![0-9])", "", fold(with_plain_units(text)))
    return bool(re.search(r"(?:[0-9][ _]?|(?:capaci|instal|maxim|peak|pico).*)[km]w(?![a-z])", plain))


def split_unit(header: str) -> tuple[str, Unit | None]:
    """`G-1 (MWh)` is `G-1` in MWh."""
    plain = with_plain_units(header)
    found = _LAST.fullmatch(plain) or _FIRST.fullmatch(plain)
    return (found["rest"], UNITS[found["unit"].lower()]) if found else (header, None)
