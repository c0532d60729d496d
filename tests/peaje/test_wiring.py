"""Whatever the packages declare is listed, since what is not listed silently does nothing."""

import inspect
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

from peaje import wiring
from settlement.intake.catalogue import row_kinds_of
from settlement.log import audit
from settlement.log.events import EVENT_TYPES, Event
from settlement.planning.kinds import PlanKind
from settlement.protocol.active import regime_named
from settlement.protocol.extras import Extra
from settlement.protocol.parameters import Parameter, parameters_of
from settlement.regimes.panama.distribution.tables import KINDS as STUDY_TABLES
from settlement.register.rows import Row
from settlement.wired import wired

ROOT = Path(__file__).parent.parent.parent
REGIMES = [regime_named(name) for name in wiring.REGIMES]
EXTRAS = {extra for regime in REGIMES for extra in regime.extras}


@cache
def declared():
    """Everything at the top of a module, or in a collection there, by its dotted name."""
    found = {}
    for path in sorted(path for app in ("settlement", "billing", "peaje") for path in (ROOT / app).rglob("*.py")):
        if "migrations" in path.parts or path.stem in ("__main__", "wsgi"):
            continue
        module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
        for name, thing in vars(module).items():
            found[f"{module.__name__}.{name}"] = thing
            if type(thing) in (tuple, list, dict):
                members = thing.values() if type(thing) is dict else thing
                found |= {f"{module.__name__}.{name}[{n}]": each for n, each in enumerate(members)}
    return found


def is_below(base, thing):
    return issubclass(type(thing), type) and base in thing.__mro__[1:]


def mark_of(thing):
    return vars(thing).get("kind") if type(thing) is type(mark_of) else None


def is_audit(thing):
    """The log's own audit is `verify` itself."""
    module = thing.__module__ if type(thing) is type(is_audit) else ""
    return module.endswith(".audit") and module != audit.__name__ and not thing.__name__.startswith("_")


KINDS = {
    "events": (lambda thing: is_below(Event, thing), EVENT_TYPES.values),
    "projections": (lambda thing: inspect.isclass(mark_of(thing)), lambda: wired("PROJECTIONS")),
    "jobs": (lambda thing: isinstance(mark_of(thing), tuple), lambda: wired("JOBS") + wired("JOB_PARTS")),
    "audits": (is_audit, lambda: wired("AUDITS")),
    "plans": (lambda thing: type(thing) is PlanKind, lambda: wired("PLANS", EXTRAS)),
    "parameters": (
        lambda thing: type(thing) is Parameter,
        lambda: [each for regime in REGIMES for each in parameters_of(regime).values()],
    ),
    "tables": (
        # A distributor's tables are read by its study, and never loaded.
        lambda thing: is_below(Row, thing) and "table" in vars(thing) and thing not in STUDY_TABLES,
        lambda: [each for regime in REGIMES for each in row_kinds_of(regime).values()],
    ),
}


def unlisted(is_one, listed):
    known = set(map(id, listed))
    return [name for name, thing in declared().items() if is_one(thing) and id(thing) not in known]


@pytest.mark.parametrize("kind", KINDS)
def test_all_that_is_declared_is_listed(kind):
    is_one, listed = KINDS[kind]
    assert unlisted(is_one, listed()) == []


@pytest.mark.parametrize("kind", KINDS)
def test_one_that_is_left_out_is_found(kind):
    is_one, listed = KINDS[kind]
    first, *others = listed()
    missed = unlisted(is_one, [each for each in others if each is not first])
    assert {id(declared()[name]) for name in missed} == {id(first)}


def test_nothing_runs_twice_or_takes_the_name_of_another():
    lists = [wired("PROJECTIONS"), wired("AUDITS")]
    lists += [[work.kind[0] for work in wired(name)] for name in ("JOBS", "JOB_PARTS")]
    lists += [[each.name for each in (*wired("PARAMETERS", regime.extras), *regime.parameters)] for regime in REGIMES]
    for listed in lists:
        assert [each for each in listed if listed.count(each) > 1] == []


def test_every_entry_exists_and_names_an_extra_that_does():
    assert {thing.name for thing in declared().values() if type(thing) is Extra} == EXTRAS
    for name, entries in vars(wiring).items():
        if isinstance(entries, list):
            assert {entry[0] for entry in entries if isinstance(entry, tuple)} <= EXTRAS, name
            assert len(wired(name, EXTRAS)) >= len(entries), name


def test_verify_runs_every_audit(db, monkeypatch):
    ran = []
    monkeypatch.setattr(audit, "_run", lambda check: ran.append(check) or [])
    audit.verify()
    assert unlisted(is_audit, ran) == []
