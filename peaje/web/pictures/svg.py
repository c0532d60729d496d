"""SVG as safe strings. Every text and attribute is escaped here, and colours come from the classes of pictures.css."""

from collections.abc import Iterable
from html import escape

from django.utils.html import conditional_escape
from django.utils.safestring import mark_safe

WIDTH = 1000
FONT = 12

Attribute = str | float | None


def tag(name: str, css: str = "", *children: str, tip: str = "", **attributes: Attribute) -> str:
    """`tip` shows on hover. An underscore in an attribute's name is a hyphen."""
    written = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else coordinate(value)}"'
        for key, value in {"class": css or None, **attributes}.items()
        if value is not None
    )
    title = f"<title>{escape(tip)}</title>" if tip else ""
    return mark_safe(f"<{name}{written}>{title}{''.join(map(conditional_escape, children))}</{name}>")


def coordinate(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def text(x: float, y: float, words: str, css: str = "", anchor: str = "start") -> str:
    """`y` is the middle of the letters."""
    return tag("text", css, words, x=x, y=y + FONT / 3, text_anchor=anchor)


def linked(url: str, *children: str, tip: str = "") -> str:
    return tag("a", "", *children, tip=tip, href=url)


def drawing(name: str, height: float, marks: Iterable[str]) -> str:
    """`name` is what a screen reader says. An image would hide its links from one."""
    children = list(marks)
    role = "group" if any("<a " in child for child in children) else "img"
    return tag("svg", "picture-drawing", *children, viewBox=f"0 0 {WIDTH} {height:.0f}", role=role, aria_label=name)


def text_width(words: str, font: float = FONT) -> float:
    """A generous guess, since the server has no font to measure."""
    ems = (0.95 if c in "MWmw%@" else 0.34 if c in " .,:/il()" else 0.74 if c.isupper() else 0.62 for c in words)
    return font * sum(ems)


def shortened(words: str, width: float) -> str:
    if text_width(words) <= width:
        return words
    words = words[: int(width)]
    while words and text_width(f"{words}…") > width:
        words = words[:-1]
    return f"{words}…"
