"""A page as data. One template draws them all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar, Protocol

from django.db.models import Model
from django.forms import Form
from django.utils.text import capfirst

from settlement.reports.report import Cell, Report, shown

# In rows. A page with several tables folds one that is longer.
LONGEST_OPEN_TABLE = 24


@dataclass(frozen=True)
class Button:
    label: str
    url: str
    icon: str


@dataclass(frozen=True)
class Facts:
    """Labelled values. Those that are empty are left out."""

    template: ClassVar[str] = "console/facts.html"

    title: str
    pairs: Sequence[tuple[str, Cell]]

    def items(self) -> list[tuple[str, str]]:
        return [(str(capfirst(label)), text) for label, cell in self.pairs if (text := shown(cell))]


@dataclass(frozen=True)
class Table:
    template: ClassVar[str] = "console/report.html"

    report: Report
    # The indexes of the rows that sum up others; -1 is the last.
    totals: Sequence[int] = ()
    # The columns whose figures are text, and yet align as numbers do.
    figures: Sequence[int] = ()
    folded: bool = False
    # Where the whole list is, when this is only a part of it.
    more: str = ""
    # Makes the report with all its rows, for its workbook, when the page shows only some.
    whole: Callable[[], Report] | None = None

    def headers(self) -> list[tuple[str, bool]]:
        """Each with whether its column holds numbers."""
        return [
            (_heading(text), index in self.figures or self.report.is_numeric(index))
            for index, text in enumerate(self.report.headers)
        ]

    def rows(self) -> list[tuple[list[tuple[str, str]], bool]]:
        """Each cell with its CSS class, and each row with whether it is a total."""
        numeric = [is_numeric for _text, is_numeric in self.headers()]
        totals = {index % len(self.report.rows) for index in self.totals}
        return [
            (
                [(shown(cell), _style(cell, is_numeric)) for cell, is_numeric in zip(row, numeric, strict=True)],
                index in totals,
            )
            for index, row in enumerate(self.report.rows)
        ]


def _heading(text: str) -> str:
    """With a capital, unless it is a unit's symbol."""
    return text if text == "km" or text[1:2].isupper() else str(capfirst(text))


def _style(cell: Cell, is_numeric: bool) -> str:
    if is_numeric:
        return "console-number"
    return "console-date" if isinstance(cell, date) else ""


@dataclass(frozen=True)
class Listing:
    """Text that is shown exactly as it is."""

    template: ClassVar[str] = "console/listing.html"

    title: str
    text: str


@dataclass(frozen=True)
class Query:
    """A form that asks for the same page with other values. It changes nothing."""

    template: ClassVar[str] = "console/query.html"

    form: Form


@dataclass(frozen=True)
class Key:
    """An entry of a legend: a `box`, `line` or `dot` with its mark's CSS classes, and any sign written on it."""

    label: str
    css: str
    shape: str = "box"
    sign: str = ""


@dataclass(frozen=True)
class Panel:
    svg: str
    legend: Sequence[Key]


@dataclass(frozen=True)
class Option:
    label: str
    url: str
    chosen: bool = False


@dataclass(frozen=True)
class Finder:
    """A box for typing one of more values than links could list."""

    name: str
    label: str
    values: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Picture:
    """What `peaje.web.pictures` draws. With no panel, its note says why."""

    template: ClassVar[str] = "pictures/picture.html"

    title: str
    # Its id, for links to lead back to.
    anchor: str = ""
    finder: Finder | None = None
    # Rows of links.
    options: Sequence[Sequence[Option]] = ()
    lead: str = ""
    panels: Sequence[Panel] = ()
    note: str = ""
    figures: Report | None = None
    totals: Sequence[int] = ()

    def table(self) -> Table | None:
        return Table(self.figures, totals=self.totals, folded=True) if self.figures else None


class Section(Protocol):
    """Anything with a template, which gets it as `section`."""

    template: ClassVar[str]


@dataclass(kw_only=True)
class Page:
    sections: list[Section] = field(default_factory=list)
    buttons: list[Button] = field(default_factory=list)
    errors: Sequence[str] = ()
    warnings: Sequence[str] = ()
    # Seconds after which the browser asks for it again.
    refresh: int | None = None


def fields(instance: Model, *names: str) -> list[tuple[str, Cell]]:
    """A model's own fields, for `Facts`."""
    labels = {each.name: str(each.verbose_name) for each in instance._meta.fields}
    return [(labels[name], getattr(instance, name)) for name in names]


def first_rows(report_of: Callable[[int | None], Report], most: int, more: str) -> list[Section]:
    """A table of at most so many rows, or nothing if it has none. `report_of` takes the limit, and None for all."""
    report = report_of(most)
    return [Table(report, more=more, whole=lambda: report_of(None))] if report.rows else []
