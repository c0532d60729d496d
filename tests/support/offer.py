"""What a checkout offers to a program: each thing by its path, with the traits that a caller can rely on.

It is itself a program written against the release, so it imports by the release's paths and runs on both checkouts.
With a record as its argument it describes that record's Python names, and with none those that the docs cite.
"""

import argparse
import dataclasses
import inspect
import json
import re
import sys
from functools import reduce
from pathlib import Path
from pkgutil import resolve_name

import django

STEP = " > "
PACKAGES = "tariffs|settlement|billing|peaje"
UPPER_BOUNDS, LOWER_BOUNDS = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def commands():
    from django.core.management import get_commands, load_command_class

    for name, app in get_commands().items():
        if re.fullmatch(PACKAGES, app):
            yield from parser_items(("command", name), load_command_class(app, name).create_parser("peaje", name))


def parser_items(path, parser):
    yield path, {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, below in action.choices.items():
                yield from parser_items((*path, name), below)
    positionals = [each for each in parser._get_positional_actions() if each.nargs != argparse.PARSER]
    named = [(flag, each) for each in parser._get_optional_actions() for flag in each.option_strings]
    for name, action in [*((f"argument {n}", each) for n, each in enumerate(positionals, 1)), *named]:
        choices = action.choices and sorted(map(str, action.choices))
        yield (*path, name), {"required": action.required, "choices": choices, "takes": action.nargs}


def routes(patterns, prefix="/"):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, prefix + str(each.pattern))
        # The admin's index of an app spells out the apps, and so changes with each new one.
        elif each.name != "app_list":
            yield ("route", prefix + str(each.pattern)), {}


def api(root, document):
    def shape(path, schema, *, sent, within=(), **traits):
        while inner := schema.get("$ref") or len(schema.get("allOf", ())) == 1:
            if inner in within:
                yield path, traits
                return
            outer = {key: value for key, value in schema.items() if key not in ("$ref", "allOf")}
            if inner is True:
                schema = schema["allOf"][0] | outer
            else:
                schema, within = reduce(dict.get, inner.split("/")[1:], document) | outer, (*within, inner)
        traits |= {"type": schema.get("type"), "format": schema.get("format"), "choices": schema.get("enum")}
        if sent:
            traits |= {key: schema.get(key) for key in (*UPPER_BOUNDS, *LOWER_BOUNDS, "pattern")}
            traits["takes null"] = schema.get("nullable")
        else:
            traits["never null"] = not schema.get("nullable")
        yield path, traits
        for name, below in schema.get("properties", {}).items():
            always = {"required" if sent else "always": name in schema.get("required", ())}
            yield from shape((*path, name), below, sent=sent, within=within, **always)
        others = {"[]": schema.get("items"), "{}": schema.get("additionalProperties")}
        others |= {f"form {n}": each for n, each in enumerate(schema.get("oneOf", ()), 1)}
        for name, below in others.items():
            if isinstance(below, dict):
                yield from shape((*path, name), below, sent=sent, within=within)

    for url, methods in document["paths"].items():
        for method, operation in methods.items():
            path = (*root, f"{method.upper()} {url}")
            yield path, {"id": operation["operationId"]}
            for each in operation.get("parameters", ()):
                name = f"{each['in']} {each['name']}"
                yield from shape((*path, name), each["schema"], sent=True, required=each.get("required"))
            request = operation.get("requestBody", {})
            for name, body in {"body": request, **operation["responses"]}.items():
                if body:
                    yield (*path, name), {"required": body.get("required")}
                for media, content in body.get("content", {}).items():
                    yield from shape((*path, name, media), content["schema"], sent=body is request)


def of_regimes():
    from django.urls import resolve
    from settlement.active_regime import following
    from settlement.register.parameters import parameters_of

    from settlement.intake.catalogue import tables_of
    from settlement.regimes import RegimeName, regime_named

    for regime in map(regime_named, RegimeName):
        with following(regime):
            for table in tables_of(regime):
                yield ("table", regime.name, table.name), {}
                for field in table.fields:
                    traits = {"required": field.required, "choices": choices_of(field.column)}
                    yield ("table", regime.name, table.name, field.header), traits
            for name, parameter in parameters_of(regime).items():
                yield ("parameter", regime.name, name), {"choices": choices_of(parameter.column)}
            document = resolve("/api/v1/schema/").func.cls.generator_class().get_schema(public=True)
            for path, traits in api(("api",), document):
                # The regimes share their schemas, and differ in their operations.
                yield path, traits
                if len(path) == 2:
                    yield ("operation", regime.name, path[1]), {}


def choices_of(column):
    return sorted(map(str, getattr(column, "options", None) or ()))


def background():
    from peaje.celery import app
    from settlement.jobs.kinds import JOB_KINDS, PART_KINDS

    app.loader.import_default_modules()
    for name, task in app.tasks.items():
        if not name.startswith("celery."):
            yield from signature_items(("task", name), task.run)
    for label, kinds in (("job", JOB_KINDS), ("job part", PART_KINDS)):
        for name, kind in kinds.items():
            yield from signature_items((label, name), kind.work)


def events():
    from settlement.log.events import EVENT_TYPES

    for name, kind in EVENT_TYPES.items():
        yield ("event", name), {}
        for field in dataclasses.fields(kind):
            yield ("event", name, field.name), {"required": field.default is field.default_factory}


def signature_items(path, thing):
    yield path, {}
    own = re.match(PACKAGES, getattr(thing, "__module__", ""))
    if own and (
        inspect.isfunction(inspect.unwrap(thing)) or inspect.ismethod(thing) or dataclasses.is_dataclass(thing)
    ):
        for place, each in enumerate(inspect.signature(thing).parameters.values() if callable(thing) else (), 1):
            required = each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
            place = place if each.kind == each.POSITIONAL_OR_KEYWORD else None
            yield (*path, f"({each.name})"), {"required": required, "place": place}


def exists(name):
    try:
        resolve_name(name)
    except (ImportError, AttributeError, ValueError):
        return False
    return True


def cited_names():
    """Dotted names, imports in examples, and the short names of what is in a module that the same page cites."""
    for page in [Path("README.md"), *Path("docs").glob("*.md")]:
        text = page.read_text(encoding="utf-8")
        names = set(re.findall(rf"`((?:{PACKAGES})(?:\.\w+)+)", text))
        names |= {each.replace("/", ".") for each in re.findall(rf"`((?:{PACKAGES})/[\w/]+)\.py`", text)}
        for module, imported in re.findall(rf"from ((?:{PACKAGES})[\w.]*) import (.+)", text):
            names |= {module, *(f"{module}.{name}" for name in imported.split(", "))}
        names = set(filter(exists, names))
        modules = {name for name in names if inspect.ismodule(resolve_name(name))}
        for short in set(re.findall(r"`([A-Za-z]\w*(?:\.\w+)*)[`(]", text)):
            # The tables of articles leave out their own package.
            homes = modules | ({"tariffs.panama", "tariffs.uruguay", "tariffs.distribution"} if "." in short else set())
            for name in filter(exists, (f"{home}.{short}" for home in homes)):
                # What a module merely imports from elsewhere is not its own.
                module = getattr(resolve_name(name), "__module__", None) or name
                if "." in short or module.startswith(name.removesuffix(f".{short}")):
                    names.add(name)
        yield from names


def offer(names):
    from django.urls import get_resolver

    items = [*commands(), *routes(get_resolver().url_patterns), *of_regimes(), *background(), *events()]
    for name in filter(exists, names):
        items += signature_items(("name", name), resolve_name(name))
    return {
        STEP.join(path): {key: value for key, value in traits.items() if value or type(value) is int}
        for path, traits in items
    }


def losses(released, today):
    """What a program written against the first can no longer do with the second."""
    found = []
    for path in sorted(released.keys() | today.keys()):
        parent = path.rpartition(STEP)[0]
        if path not in today:
            if parent in today or parent not in released:
                found.append(f"{path}: gone")
        elif path in released:
            was, now = released[path], today[path]
            narrowed = [key for key in sorted(was | now) if not keeps(key, was.get(key), now.get(key))]
            found += [f"{path}: {key} was {was.get(key)}, and is {now.get(key)}" for key in narrowed]
        elif today[path].get("required") and parent in released:
            found.append(f"{path}: new, and required")
    return found


def keeps(trait, was, now):
    if trait in ("choices", "required", "pattern", *UPPER_BOUNDS, *LOWER_BOUNDS):
        # A limit may be lifted or eased, and never added.
        if was is None or now is None:
            return now is None
        if trait == "choices":
            return set(was) <= set(now)
        return now >= was if trait in UPPER_BOUNDS else now <= was if trait in LOWER_BOUNDS else now == was
    if trait == "takes":
        return was == now or (was, now) in {(None, "?"), (None, "+"), (None, "*"), ("?", "*"), ("+", "*")}
    return was is None or was == now


if __name__ == "__main__":
    django.setup()
    if sys.argv[1:]:
        recorded = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
        wanted = {path.split(STEP)[1] for path in recorded if path.startswith("name" + STEP)}
    else:
        wanted = set(cited_names())
    lines = (f"{json.dumps(path)}: {json.dumps(traits)}" for path, traits in sorted(offer(wanted).items()))
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
