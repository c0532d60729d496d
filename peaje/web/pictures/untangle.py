"""Small moves that keep lines from crossing, and from running over nodes that they do not join."""

import numpy as np
from numpy.typing import NDArray

from peaje.web.pictures.layout import Edges, Places

# Points as complex numbers, whose products give angles and distances at once.
Points = NDArray[np.complex128]

ROUNDS = 6
# In gaps, around where a node began.
MOVES = np.concatenate([[0], np.outer([0.4, 0.8, 1.3, 1.8], np.exp(2j * np.pi * np.arange(12) / 12)).ravel()])
CROSSING, GRAZING, CROWDING = 3, 8, 30


def untangled(spots: Places, edges: Edges, gap: float, box: tuple[float, float]) -> Places:
    """Each node in turn takes the best of the places near its own."""
    homes: Points = ((spots[:, 0] + 1j * spots[:, 1]) / gap).astype(np.complex128)
    points, ends = homes.copy(), np.array(edges, dtype=int).reshape(-1, 2)
    for _round in range(ROUNDS):
        before = points.copy()
        for node, home in enumerate(homes):
            tried = home + MOVES
            inside = (tried.real >= 0) & (tried.real <= box[0] / gap) & (tried.imag >= 0) & (tried.imag <= box[1] / gap)
            tried = np.append(tried[inside], points[node])
            points[node] = tried[np.argmin(_clutter(node, tried, points, ends) + np.abs(tried - home) ** 2 / 2)]
        if (points == before).all():
            break
    return np.column_stack([points.real, points.imag]) * gap


def _clutter(node: int, tried: Points, points: Points, ends: NDArray[np.int64]) -> NDArray[np.float64]:
    own, here = (ends == node).any(axis=1), tried[:, None]
    rest, others = ends[~own], np.delete(points, node)
    cost: NDArray[np.float64] = CROWDING * (np.maximum(1 - np.abs(here - others), 0) ** 2).sum(axis=1)
    cost += _grazing(here, points[rest[:, 0]], points[rest[:, 1]])
    for neighbour in ends[own].sum(axis=1) - node:
        there, (start, end) = points[neighbour], points[rest[(rest != neighbour).all(axis=1)]].T
        parts_ends = _side(here, there, start) * _side(here, there, end) < 0
        cost += CROSSING * (parts_ends & (_side(start, end, here) * _side(start, end, there) < 0)).sum(axis=1)
        cost += _grazing(np.delete(points, [node, neighbour]), here, there) + np.abs(tried - there) / 4
    return cost


def _side(start: Points, end: Points, point: Points) -> NDArray[np.float64]:
    return ((point - start) * np.conj(end - start)).imag


def _grazing(point: Points, start: Points, end: Points) -> NDArray[np.float64]:
    line = end - start
    part = np.clip(((point - start) * np.conj(line)).real / np.maximum(np.abs(line) ** 2, 1e-9), 0, 1)
    nearness: NDArray[np.float64] = np.maximum(1 - np.abs(start + part * line - point) / 0.55, 0).sum(axis=1)
    return GRAZING * nearness
