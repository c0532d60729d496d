"""The shape of everything that is stored, as lines of text that no renaming or moving of a class changes.

A shape gives each path, such as `.lines[].amount`, its words: each type or choice that it may hold and, for a
field that may be absent, its default.
"""

import inspect
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import msgspec
import msgspec.inspect as types

from peaje.backup.archive import FORMAT, Manifest
from settlement.files.options import LoadOptions
from settlement.jobs.kinds import JOB_KINDS
from settlement.log.codec import to_bytes
from settlement.log.events import EVENT_TYPES
from settlement.log.formats import Format, Versioned
from settlement.protocol.active import regime_named
from settlement.protocol.in_force import RegimeName
from settlement.wired import wired

ROOT = Path(__file__).parents[2]
PACKAGES = ("settlement", "billing", "peaje")
DEFAULT = "default="


def stored_shapes():
    """By name: the version and the shape."""
    shapes = {"backup manifest": (FORMAT, shape_of(Manifest)), "job options of a load": (1, shape_of(LoadOptions))}
    for name, kind in EVENT_TYPES.items():
        if kind.__module__.startswith(PACKAGES) and hasattr(kind, "title"):
            shapes[f"event {name}"] = (kind.schema_version, shape_of(kind))
    for each in _formats():
        assert f"format {each.name}" not in shapes, f"Two formats are named {each.name}."
        shapes[f"format {each.name}"] = (
            each.version,
            shape_of(each.kind) if isinstance(each, Format) else _columns(each),
        )
    for name, kind in JOB_KINDS.items():
        if kind.work.__module__.startswith(PACKAGES):
            shapes[f"job {name}"] = (1, _arguments(kind.work))
    return shapes


def _formats():
    found = []
    for file in (file for package in PACKAGES for file in (ROOT / package).rglob("*.py")):
        if "Format(" in file.read_text():
            module = import_module(".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
            found += [each for each in vars(module).values() if issubclass(type(each), Versioned)]
    for regime in map(regime_named, RegimeName):
        for plan in wired("PLANS", regime.extras):
            found += [plan.options_format, plan.result_format]
    return {id(each): each for each in found}.values()


def _columns(frames):
    return {"": {"object"}} | {f".{name}": {str(kind).replace(" ", "")} for name, kind in frames.columns.items()}


def _arguments(work):
    shape = {"": {"object"}}
    for each in inspect.signature(work).parameters.values():
        if each.kind == each.KEYWORD_ONLY:
            shape[f".{each.name}"] = {"any"} if each.default is each.empty else {"any", DEFAULT + _word(each.default)}
    return shape


def shape_of(kind):
    shape = defaultdict(set)
    _describe(types.type_info(kind), "", shape, ())
    return dict(shape)


def _describe(info, path, shape, within):
    words = shape[path]
    match info:
        case types.UnionType():
            inner = [(each, "") for each in info.types]
        case types.DataclassType() | types.NamedTupleType() if info.cls in within:
            words.add("recursive")
            return
        case types.DataclassType() | types.NamedTupleType():
            assert info.cls.__eq__ is not object.__eq__, "A stored value is compared with the latest by equality."
            words.add("object")
            within, inner = (*within, info.cls), [(field.type, f".{field.name}") for field in info.fields]
            for field in info.fields:
                if not field.required:
                    default = field.default_factory() if callable(field.default_factory) else field.default
                    shape[f"{path}.{field.name}"].add(DEFAULT + _word(default))
        case types.CollectionType():
            words.add("list")
            inner = [(info.item_type, "[]")]
        case types.TupleType():
            words.add(f"tuple{len(info.item_types)}")
            inner = [(each, f"[{index}]") for index, each in enumerate(info.item_types)]
        case types.DictType():
            words.add("map")
            inner = [(info.key_type, "{key}"), (info.value_type, "{value}")]
        case types.EnumType() | types.LiteralType():
            words.update(map(_word, info.cls if isinstance(info, types.EnumType) else info.values))
            return
        case _:
            name = info.cls.__name__ if isinstance(info, types.CustomType) else type(info).__name__
            words.add(name.removesuffix("Type").lower())
            return
    for each, step in inner:
        _describe(each, path + step, shape, within)


def _word(value):
    if value is msgspec.UNSET or value is msgspec.NODEFAULT:
        return "unset"
    return to_bytes(value).decode().replace(" ", "\\u0020")


def breaks(was, now):
    """Why what was stored in the one shape could not be read, or would mean something else, in the other."""
    for path, words in was.items():
        if path not in now:
            yield f"{path} is gone"
        elif lost := words - now[path]:
            yield f"{path} no longer has {' '.join(sorted(lost))}"
    for path in now.keys() - was.keys():
        owner, _, field = path.rpartition(".")
        required = not any(word.startswith(DEFAULT) for word in now[path])
        if required and field.isidentifier() and "object" in was.get(owner, ()):
            yield f"{path} is new and has no default"


def unversioned_changes(pinned, shapes):
    for name, (version, shape) in pinned.items():
        if name not in shapes:
            yield f"{name} is gone"
        elif shapes[name][0] < version:
            yield f"{name} has gone back from version {version}"
        elif shapes[name][0] == version:
            yield from (f"{name}: {cause}" for cause in sorted(breaks(shape, shapes[name][1])))


def written(shapes):
    lines = []
    for name, (version, shape) in sorted(shapes.items()):
        lines.append(f"{name}, version {version}")
        lines += [f"  {path} {' '.join(sorted(words))}" for path, words in sorted(shape.items()) if path]
    return "\n".join(lines) + "\n"


def parsed(text):
    shapes, shape = {}, {}
    for line in text.splitlines():
        if line.startswith(" "):
            path, *words = line.split()
            shape[path] = set(words)
        else:
            name, version = line.split(", version ")
            shapes[name] = (int(version), shape := {"": {"object"}})
    return shapes
