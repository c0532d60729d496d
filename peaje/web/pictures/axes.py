"""Scales, and where their ticks go."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

from peaje.web.pictures.svg import text_width
from settlement.reports.report import marked

Tick = tuple[float, str]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[Tick]
    # With its unit.
    label: str

    def fraction(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def value_axis(values: Sequence[float], label: str, steps: int = 5) -> Axis:
    """Round ticks that take in zero and every value, with room for a label beyond the largest."""
    low, high = min([0, *values]) * 1.1, max([0, *values]) * 1.1
    high = high if high > low else 1
    power = floor(log10((high - low) / steps))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power * steps * 1.4 >= high - low)
    places = max(0, -floor(log10(step) + 1e-9))
    ticks = [(n * step, marked(f"{n * step:,.{places}f}")) for n in range(floor(low / step), ceil(high / step) + 1)]
    return Axis(ticks[0][0], ticks[-1][0], ticks, label)


def category_axis(names: Sequence[str], label: str) -> Axis:
    """Category n, such as a zone or a week, lies between n and n + 1."""
    return Axis(0, max(len(names), 1), [(index + 0.5, name) for index, name in enumerate(names)], label)


def thinned(ticks: Sequence[Tick], length: float) -> Sequence[Tick]:
    """Every nth of evenly spaced ticks, so that their labels stay apart along that length."""
    widest = max((text_width(label) for _value, label in ticks), default=0) + 8
    return ticks[:: max(1, ceil(widest * len(ticks) / length))]
