"""Versions of the rules. A result stores its own, and is recalculated under it for ever."""

from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")

# Raise it when a correction changes what the same inputs give, and keep what it replaces for `under` to choose.
RULES_VERSION = 2


def under(version: int, current: T, superseded: Mapping[int, T]) -> T:
    """The rule, or the default, of a version. `superseded` is keyed by the last version that had each."""
    return next((superseded[last] for last in sorted(superseded) if version <= last), current)
