"""Nodes and the lines between them, as marks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from peaje.web.pictures.labels import label_places
from peaje.web.pictures.layout import Edges, Places, fitted
from peaje.web.pictures.svg import WIDTH, drawing, linked, shortened, tag, text
from peaje.web.pictures.untangle import untangled

MARGIN_X, MARGIN_Y, TALLEST = 70, 44, 680
# With more nodes than this, they are dots with no name.
MOST_NAMED = 90
LONGEST_NAME = 170
CIRCUIT_GAP = 4.6
BOWS = (0, 10, -10, 20, -20, 32, -32, 46, -46)
# The weights of a curve's three points, at many places along it.
ALONG_A_CURVE = np.array([[(1 - t) ** 2, 2 * t * (1 - t), t**2] for t in np.linspace(0, 1, 50)])


@dataclass(frozen=True, kw_only=True)
class Spot:
    place: Sequence[float]
    name: str
    # Written inside it.
    sign: str
    css: str
    tip: str
    url: str
    chosen: bool


@dataclass(frozen=True, kw_only=True)
class Wire:
    ends: tuple[str, str]
    css: str
    tip: str


def network_drawing(name: str, nodes: Mapping[str, Spot], wires: Sequence[Wire]) -> str:
    listed, dense = list(nodes.values()), len(nodes) > MOST_NAMED
    index = {code: number for number, code in enumerate(nodes)}
    corridors: defaultdict[tuple[int, int], list[Wire]] = defaultdict(list)
    for wire in wires:
        first, second = sorted(index[end] for end in wire.ends)
        corridors[first, second].append(wire)
    spots, radius = _placed(np.array([node.place for node in listed]), sorted(corridors))

    marks, covered = [], [np.empty((0, 2))]
    for (first, second), circuits in corridors.items():
        curves = _curves(spots, spots[first], spots[second], len(circuits), radius)
        for wire, curve in zip(circuits, curves, strict=True):
            path = "M{:.1f},{:.1f}Q{:.1f},{:.1f} {:.1f},{:.1f}".format(*curve.ravel())
            marks.append(tag("path", f"picture-line picture-wire {wire.css}", tip=wire.tip, d=path))
            covered += [] if dense else [ALONG_A_CURVE @ curve]
    for node, (x, y) in zip(listed, spots.tolist(), strict=True):
        parts = [tag("circle", f"picture-node {node.css}", cx=x, cy=y, r=radius)]
        parts += [tag("circle", "picture-chosen", cx=x, cy=y, r=radius + 2.5)] if node.chosen else []
        parts += [] if dense else [text(x, y - 0.5, node.sign, "picture-zone-number", "middle")]
        marks.append(linked(node.url, *parts, tip=node.tip))

    # The most crowded choose their names' places first.
    named = [n for n, node in enumerate(listed) if node.chosen or not dense]
    named.sort(key=lambda n: (not listed[n].chosen, np.sort(np.hypot(*(spots - spots[n]).T))[:5].sum()))
    names = {n: shortened(listed[n].name, LONGEST_NAME) for n in named}
    for n, words, x, y, anchor in label_places(names, spots, np.vstack(covered), radius + 2, over_nodes=dense):
        marks.append(text(x, y, words, "picture-label picture-strong" if listed[n].chosen else "picture-label", anchor))
    return drawing(name, spots[:, 1].max() + MARGIN_Y, [tag("g", "picture-dense" if dense else "", *marks)])


def _placed(places: Places, edges: Edges) -> tuple[Places, float]:
    """Where the nodes go, and their radius."""
    count = len(places)
    box = (WIDTH - 2 * MARGIN_X, min(TALLEST, 120 + 15 * count))
    room = float(np.sqrt(WIDTH * box[1] / count))
    if count > MOST_NAMED:
        spots, radius = fitted(places, *box, room * 0.55), min(6, max(1.5, room / 7))
    else:
        gap = min(70, room * 0.65)
        spots, radius = untangled(fitted(places, *box, gap), edges, gap, box), 9
    return spots + np.array([MARGIN_X, MARGIN_Y - spots[:, 1].min()]), radius


def _curves(spots: Places, start: Places, end: Places, count: int, radius: float) -> Iterator[Places]:
    """Parallel circuits, each as a start, a control point and an end. They bow around a node in their way."""
    length = max(float(np.hypot(*(end - start))), 1e-9)
    along = (end - start) / length
    across = np.array([-along[1], along[0]])
    step = min(CIRCUIT_GAP, radius * 0.8, 2 * radius / count)
    clearance = radius + 4 + step * count / 2
    bow = 0 if len(spots) > MOST_NAMED else _bow(spots - start, along / length, across, clearance)
    curve = np.array([start, (start + end) / 2 + across * 2 * bow, end])
    return (curve + across * step * (number - (count - 1) / 2) for number in range(count))


def _bow(others: Places, along: Places, across: Places, clearance: float) -> float:
    """The least sideways bulge that clears the most nodes. `others` are measured from the line's start."""
    part, aside = others @ along, others @ across
    between = (part > 0.02) & (part < 0.98)
    bulge, aside = 4 * part[between] * (1 - part[between]), aside[between]
    return min(BOWS, key=lambda bow: int((np.abs(aside - bow * bulge) < clearance).sum()))
