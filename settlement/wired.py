"""What the layers above bring, as the product lists it in the module that the setting `PEAJE_WIRING` names."""

from collections import UserDict
from collections.abc import Callable, Collection
from functools import cache, cached_property
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, TypeVar

from django.conf import settings

T = TypeVar("T")


def listed(name: str) -> Any:
    return getattr(import_module(settings.PEAJE_WIRING), name)


def wired(name: str, extras: Collection[str] = ()) -> list[Any]:
    """A list's objects, imported on first use. An entry `(extra, path)` counts only if that extra is given."""
    entries = (entry if isinstance(entry, tuple) else (None, entry) for entry in listed(name))
    return [each for extra, path in entries if extra is None or extra in extras for each in _resolved(path)]


@cache
def _resolved(path: Any) -> tuple[Any, ...]:
    found = resolve_name(path) if isinstance(path, str) else path
    return found if isinstance(found, tuple) else (found,)


class WiredDict(UserDict[str, T]):
    """It is filled on first use, so that a module can hold it before the layers above are imported."""

    def __init__(self, fill: Callable[[], dict[str, T]]) -> None:
        self._fill = fill

    @cached_property
    def data(self) -> dict[str, T]:  # type: ignore[override]
        return self._fill()
