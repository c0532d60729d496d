"""Old paths still import, with a DeprecationWarning. `moves.txt` lists them, and says where each now is."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

_ROWS = [line.split() for line in Path(__file__).with_suffix(".txt").read_text().splitlines() if line[:1].isalpha()]
MODULES = {old: new for old, new, *names in _ROWS if not names}
NAMES = {(old, name): new for old, new, *names in _ROWS for name in names}
_SPLIT = {old for old, _name in NAMES}


def new_path(old: str) -> str | None:
    """A module goes with its package, unless it is listed itself."""
    package, _dot, name = old.rpartition(".")
    return MODULES.get(old) or (f"{moved}.{name}" if package and (moved := new_path(package)) else None)


def _keep_names(old: str, module: ModuleType) -> None:
    def moved_name(name: str) -> object:
        if not (new := NAMES.get((old, name))):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        warnings.warn(f"{old}.{name} has moved to {new}.", DeprecationWarning, stacklevel=2)
        return vars(module).setdefault(name, getattr(import_module(new), name))

    if old in _SPLIT:
        vars(module)["__getattr__"] = moved_name


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if new := new_path(old):
            # The very same module, so that a class or a patch is one thing under both paths.
            module = sys.modules[old] = import_module(new)
            warnings.warn(f"{old} has moved to {new}.", DeprecationWarning, stacklevel=2)
        else:
            super().exec_module(module)
        _keep_names(old, module)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None, /) -> ModuleSpec | None:
        if (new := new_path(name)) and find_spec(new):
            return ModuleSpec(name, _Loader(name, new))
        if name in _SPLIT and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _Loader(name, str(spec.origin))
            return spec
        return None


sys.meta_path.insert(0, _Finder())
