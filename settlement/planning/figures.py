"""A plan's floats as the figures of a report."""

from decimal import Decimal
from typing import SupportsFloat


def figure(value: SupportsFloat, places: int = 0) -> Decimal:
    """Never -0."""
    return Decimal(f"{round(float(value), places) + 0.0:.{places}f}")
