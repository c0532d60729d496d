"""Comparing words without regard to case, accents or spacing."""

import re
import unicodedata


def fold(text: str) -> str:
    """`Año  Tarifario` -> `ano tarifario`. Sorting by it gives Spanish order where the database cannot."""
    if not text.isascii():
        text = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return " ".join(text.casefold().split())


def slug(text: str) -> str:
    """`Capacidad (MW)` -> `capacidad_mw`."""
    return re.sub(r"[\W_]+", "_", fold(text)).strip("_")
