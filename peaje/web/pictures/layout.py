"""Where a network's nodes go on the page. Nothing is random, so a network always looks the same."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, laplacian, shortest_path
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

# Nodes x 2.
Places = NDArray[np.float64]
Edges = Sequence[tuple[int, int]]

# Distances are measured from this many nodes only, so that the work grows in step with the grid.
PIVOTS = 150
RELAXATIONS = 120
PUSHES = 200
# A long, thin country is drawn up to this much taller, to leave room for names.
MOST_STRETCH = 1.7
EVENING = 0.6
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def is_geographic(known: Sequence[tuple[float, float] | None]) -> bool:
    located = [place for place in known if place]
    return len(set(located)) > 1 and 2 * len(located) >= len(known)


def places_of(known: Sequence[tuple[float, float] | None], edges: Edges) -> Places:
    """By longitude and latitude if most nodes have them, and else by their lines alone. y grows downwards."""
    ends = np.array(edges, dtype=int).reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(len(edges)), tuple(ends)), shape=(len(known), len(known)))
    graph = ((graph + graph.T) > 0).astype(float)
    return _on_the_map(known, graph) if is_geographic(known) else _by_lines(graph)


def _on_the_map(known: Sequence[tuple[float, float] | None], graph: sparse.csr_array) -> Places:
    """A node with no place goes amid its neighbours, or below the map if none of them leads to one."""
    located = np.array([place is not None for place in known])
    places = np.array([place or (0, 0) for place in known], dtype=float)
    places *= [np.cos(np.radians(places[located, 1].mean())), -1]
    islands = connected_components(graph)[1]
    anchored = np.isin(islands, islands[located])
    if (free := anchored & ~located).any():
        equations = sparse.csr_array(laplacian(graph))[free]
        places[free] = spsolve(equations[:, free].tocsc(), -equations[:, located] @ places[located])
    low, high = places[located].min(axis=0), places[located].max(axis=0)
    places[~anchored, 0] = np.linspace(low[0], high[0], int((~anchored).sum()))
    places[~anchored, 1] = high[1] + (high - low).max() / 10
    return places


def _by_lines(graph: sparse.csr_array) -> Places:
    """Distances on the page follow the number of lines between nodes: classical scaling, then stress relaxation."""
    count = graph.shape[0]
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    pivots = np.unique(np.linspace(0, count - 1, PIVOTS).astype(int))
    hops = shortest_path(graph, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 2
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    places = _along_its_length(centred) + _spiral(count) * 1e-2 * np.abs(centred).max()
    places *= hops.max() / np.ptp(places[:, 0])

    near = graph.tocoo()
    node, pivot = np.nonzero(hops > 1)
    first, second = np.concatenate([near.row, node]), np.concatenate([near.col, pivots[pivot]])
    wanted = np.concatenate([np.ones(near.nnz), hops[node, pivot]])
    # A pivot speaks for the nodes that are not pivots.
    weight = np.where(wanted > 1, np.sqrt(count / len(pivots)), 1) / wanted**2
    whole, spots = np.bincount(first, weight, count), places[:, 0] + 1j * places[:, 1]
    for _round in range(RELAXATIONS):
        apart = spots[first] - spots[second]
        pull = weight * (apart * (wanted / np.maximum(np.abs(apart), 1e-9)) - apart)
        spots += 0.8 * (np.bincount(first, pull.real, count) + 1j * np.bincount(first, pull.imag, count)) / whole
    return _along_its_length(np.column_stack([spots.real, spots.imag]))


def _along_its_length(rows: NDArray[np.float64]) -> Places:
    """The two principal components, each with a sign that does not depend on the linear algebra library."""
    centred = rows - rows.mean(axis=0)
    places: Places = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    return np.where(places[0] > 0, -places, places)


def _spiral(count: int) -> Places:
    """A different direction for each node, to part those that coincide."""
    angles = np.arange(count) * GOLDEN_ANGLE
    return np.column_stack([np.cos(angles), np.sin(angles)])


def fitted(places: Places, width: float, tallest: float, gap: float) -> Places:
    """Scaled into a box, and pushed apart to about `gap`."""
    places = np.column_stack([_evened(values) for values in places.T])
    size = np.maximum(np.ptp(places, axis=0), 1e-9)
    scale = np.array([width, tallest]) / size
    scale = np.minimum(scale, scale.min() * MOST_STRETCH)
    spots: Places = (places - places.min(axis=0) - size / 2) * scale + [width / 2, tallest / 2]
    spots += _spiral(len(spots)) * 0.01
    for _push in range(PUSHES):
        first, second = KDTree(spots).query_pairs(gap * 0.98, output_type="ndarray").T
        if not len(first):
            break
        apart = spots[first] - spots[second]
        distance = np.maximum(np.hypot(*apart.T), 1e-9)[:, None]
        push = apart / distance * (gap - distance) * 0.35
        np.add.at(spots, first, push)
        np.add.at(spots, second, -push)
        spots = np.clip(spots, 0, [width, tallest])
    return spots


def _evened(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """In the same order, with crowded stretches widened at the cost of empty ones."""
    distinct, rank = np.unique(values.round(6), return_inverse=True)
    even: NDArray[np.float64] = np.linspace(distinct[0], distinct[-1], len(distinct))[rank]
    return values + EVENING * (even - values)
