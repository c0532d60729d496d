"""What the portal's pages have beyond the console's sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from django.core.paginator import Page as Leaf
from django.forms import Form
from django.urls import reverse

from settlement.reports.report import Cell, shown


def url(name: str, *arguments: object, **query: Any) -> str:
    return reverse(f"portal:{name}", args=arguments, query=query)


@dataclass(frozen=True)
class Action:
    label: str
    url: str
    main: bool = False


@dataclass(frozen=True)
class Item:
    """A row that leads somewhere, and that fits a phone as a table's would not."""

    title: str
    details: Sequence[Cell] = ()
    figure: Cell = None
    url: str = ""
    badge: str = ""

    def detail_texts(self) -> list[str]:
        return [text for cell in self.details if (text := shown(cell))]

    def figure_text(self) -> str:
        return shown(self.figure)


@dataclass(frozen=True)
class Tiles:
    template: ClassVar[str] = "portal/tiles.html"

    items: Sequence[Item]


@dataclass(frozen=True)
class Items:
    template: ClassVar[str] = "portal/items.html"

    title: str
    items: Sequence[Item]
    empty: str = ""
    total: Item | None = None
    note: str = ""
    leaf: Leaf | None = None


@dataclass(frozen=True)
class Notice:
    template: ClassVar[str] = "portal/notice.html"

    text: str
    # As for a badge.
    tone: str = "plain"
    action: Action | None = None


@dataclass(frozen=True)
class Filter:
    """Asks for the same page with other values."""

    template: ClassVar[str] = "portal/filter.html"

    form: Form


@dataclass(frozen=True)
class Submit:
    template: ClassVar[str] = "portal/submit.html"

    form: Form
    label: str
    explanation: str = ""
    back: str = ""
