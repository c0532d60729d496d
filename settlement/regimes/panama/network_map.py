"""A run's network, as its picture needs it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tariffs.charges import Side


@dataclass(frozen=True, kw_only=True)
class MapNode:
    code: str
    name: str
    zone: int
    # Longitude and latitude.
    place: tuple[float, float] | None
    traced: Mapping[Side, Decimal]


@dataclass(frozen=True, kw_only=True)
class MapLine:
    code: str
    ends: tuple[str, str]
    kv: Decimal
    largest_flow_mw: Decimal
    rating_mw: Decimal
    cost: Decimal


@dataclass(frozen=True)
class NetworkMap:
    nodes: Sequence[MapNode]
    lines: Sequence[MapLine]


@dataclass(frozen=True, kw_only=True)
class LineUse:
    """What one side of a node takes of a line over a year."""

    line: str
    mean_mw: float
    # Of all the energy that the line carries.
    share: float
    cost: Decimal
