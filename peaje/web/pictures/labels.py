"""Names beside their nodes, covering neither a node nor another name."""

from collections.abc import Iterator, Mapping

import numpy as np

from peaje.web.pictures.layout import Places
from peaje.web.pictures.svg import WIDTH, text_width

LABEL_FONT, LABEL_HEIGHT = 11, 13
# Best first.
DIRECTIONS = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1))


def label_places(
    names: Mapping[int, str], spots: Places, wires: Places, radius: float, *, over_nodes: bool = False
) -> Iterator[tuple[int, str, float, float, str]]:
    """Each row of each name: its node, words, x, y and anchor. A name with no room is left out.

    `wires` are points along the lines, of which a name covers as few as it can.
    """
    taken = np.empty((0, 4)) if over_nodes else np.hstack([spots - radius, spots + radius])
    for node, name in names.items():
        near, free = wires[(np.abs(wires - spots[node]) < [text_width(name) + 20, 60]).all(axis=1)], []
        for rows in _wrappings(name):
            half = np.array([max(text_width(row, LABEL_FONT) for row in rows), LABEL_HEIGHT * len(rows)]) / 2
            for direction in DIRECTIONS:
                middle = spots[node] + (half + radius + (0.5 if all(direction) else 3)) * direction
                low, high = middle - half, middle + half
                if low[0] < 0 or high[0] > WIDTH or ((taken[:, :2] < high) & (taken[:, 2:] > low)).all(axis=1).any():
                    continue
                crossed = int((np.abs(near - middle) < half + 1).all(axis=1).sum())
                # A name almost as near to another node could be taken for that one's.
                rivals = int((np.abs(spots - middle) < half + radius + 10).all(axis=1).sum())
                free.append((4 * bool(crossed) + crossed / 4 + 3 * rivals, rows, direction[0], middle, half))
        if free:
            _cost, rows, side, middle, half = min(free, key=lambda choice: choice[0])
            taken = np.vstack([taken, [*(middle - half - 2), *(middle + half + 2)]])
            for number, row in enumerate(rows):
                y = middle[1] + (number - (len(rows) - 1) / 2) * LABEL_HEIGHT
                yield node, row, middle[0] - side * half[0], y, ("middle", "start", "end")[side]


def _wrappings(name: str) -> list[tuple[str, ...]]:
    """On one row, and on the two that are most alike in length."""
    halves = [(name[:index], name[index + 1 :]) for index, char in enumerate(name) if char == " "]
    return [(name,), *sorted(halves, key=lambda rows: (max(map(len, rows)), len(rows[1])))[:1]]
