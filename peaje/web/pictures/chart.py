"""Two axes and the marks between them. Marks take the data's own units, and later ones cover earlier ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from math import isnan

from peaje.web.pictures.axes import Axis, thinned
from peaje.web.pictures.svg import WIDTH, coordinate, drawing, linked, tag, text, text_width

TOP, RIGHT, BOTTOM = 34, 16, 48
WIDEST_BAR = 44
# So that a quarter hour still shows in a month.
THINNEST_BAND = 2


@dataclass(frozen=True)
class Part:
    """One piece of a bar."""

    value: float
    css: str
    tip: str


class Chart:
    def __init__(self, x: Axis, y: Axis, height: float = 300) -> None:
        self.x_axis, self.y_axis, self.height = x, y, height
        self.left = 22 + max(text_width(label) for _value, label in y.ticks)
        self.right, self.top, self.bottom = WIDTH - RIGHT, TOP, height - BOTTOM
        self.marks: list[str] = []

    def x(self, value: float) -> float:
        return self.left + self.x_axis.fraction(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - self.y_axis.fraction(value) * (self.bottom - self.top)

    def line(self, xs: Sequence[float], ys: Sequence[float], css: str, tip: str = "") -> None:
        """NaN breaks it."""
        runs = ([(xs[index], ys[index]) for index in run] for run in _known(ys))
        self._path("".join(f"M{self._points(run)}h0" for run in runs), f"picture-line {css}", tip)

    def steps(self, edges: Sequence[float], ys: Sequence[float], css: str, tip: str = "") -> None:
        """Each value holds from its edge to the next."""
        path = "".join(f"M{self._points(_stairs(edges, ys, run))}" for run in _known(ys))
        self._path(path, f"picture-line {css}", tip)

    def area(self, edges: Sequence[float], lows: Sequence[float], highs: Sequence[float], css: str) -> None:
        """What lies between two runs of steps."""
        rings = (_stairs(edges, highs, run) + _stairs(edges, lows, run)[::-1] for run in _known(highs))
        self._path("".join(f"M{self._points(ring)}Z" for ring in rings), f"picture-area {css}")

    def band(self, start: float, end: float, css: str, tip: str = "", url: str = "") -> None:
        """A stretch of the x axis, over the whole height."""
        width = max(self.x(end) - self.x(start), THINNEST_BAND)
        box = tag("rect", css, tip=tip, x=self.x(start), y=self.top, width=width, height=self.bottom - self.top)
        self.marks.append(linked(url, box) if url else box)

    def bars(self, category: int, stacks: Sequence[Sequence[Part]], labels: Sequence[str] = ()) -> None:
        """A category's bars side by side, each a stack. Negative parts hang below zero. Labels show if they fit."""
        width = min(WIDEST_BAR, (self.x(1) - self.x(0)) * 0.76 / len(stacks))
        for index, stack in enumerate(stacks):
            left = self.x(category + 0.5) + (index - len(stacks) / 2) * width
            ends = {True: 0.0, False: 0.0}
            for part in stack:
                start = ends[part.value > 0]
                ends[part.value > 0] += part.value
                top, bottom = sorted((self.y(start), self.y(start + part.value)))
                css = f"picture-bar {part.css}"
                self.marks.append(
                    tag("rect", css, tip=part.tip, x=left, y=top, width=width * 0.94, height=bottom - top)
                )
            if labels and text_width(labels[index], 11) <= width:
                self.marks.append(
                    text(left + width * 0.47, self.y(ends[True]) - 9, labels[index], "picture-value", "middle")
                )

    def flag(self, x: float, y: float, words: str) -> None:
        """A ring on one value, named above the plot, where nothing can cover it."""
        across, down, half = self.x(x), self.y(y), text_width(words) / 2
        middle = min(max(across, text_width(self.y_axis.label) + 28 + half), self.right - half)
        elbow = self.top - 8
        if across < middle - half:
            # Pushed aside by the axis's name, which the leader would otherwise point at.
            elbow = self.top - 5
            self.marks.append(tag("line", "picture-leader", x1=across, x2=middle + half / 2, y1=elbow, y2=elbow))
        self.marks += [
            tag("line", "picture-leader", x1=across, x2=across, y1=elbow, y2=down),
            tag("circle", "picture-flag", tip=words, cx=across, cy=down, r=4.5),
            text(middle, self.top - 18, words, "picture-strong", "middle"),
        ]

    def drawn(self, name: str) -> str:
        return drawing(name, self.height, [*self._frame(), *self.marks])

    def _frame(self) -> Iterator[str]:
        yield text(12, self.top - 18, self.y_axis.label, "picture-axis-name")
        for value, label in self.y_axis.ticks:
            css = "picture-grid" if value else "picture-zero"
            yield tag("line", css, x1=self.left, x2=self.right, y1=self.y(value), y2=self.y(value))
            yield text(self.left - 8, self.y(value), label, "picture-y", "end")
        for value, label in thinned(self.x_axis.ticks, self.right - self.left):
            yield text(self.x(value), self.bottom + 14, label, "picture-x", "middle")
        yield text((self.left + self.right) / 2, self.bottom + 35, self.x_axis.label, "picture-axis-name", "middle")

    def _points(self, points: Sequence[tuple[float, float]]) -> str:
        return " ".join(f"{coordinate(self.x(x))},{coordinate(self.y(y))}" for x, y in points)

    def _path(self, path: str, css: str, tip: str = "") -> None:
        if path:
            self.marks.append(tag("path", css, tip=tip, d=path))


def _known(values: Sequence[float]) -> list[list[int]]:
    """The indexes of each run of values that are not NaN."""
    return [list(run) for unknown, run in groupby(range(len(values)), lambda i: isnan(values[i])) if not unknown]


def _stairs(edges: Sequence[float], ys: Sequence[float], run: Sequence[int]) -> list[tuple[float, float]]:
    treads = ((y, list(same)) for y, same in groupby(run, ys.__getitem__))
    return [(edge, y) for y, same in treads for edge in (edges[same[0]], edges[same[-1] + 1])]
