"""Old paths still import. Each test has a process of its own, since a module warns only when it is first imported."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent

HELPERS = """
import sys, warnings
from importlib import import_module

def warnings_of(statement):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        exec(compile(statement, "caller.py", "exec"), globals())
    return [(each.category, each.filename, str(each.message)) for each in caught if " has moved " in str(each.message)]

def moved(old, new):
    return [(DeprecationWarning, "caller.py", f"{old} has moved to {new}.")]

def check(found, expected):
    if found != expected:
        print(found, "is not", expected)
"""

EVERY_MOVE = """
import django
check(warnings_of("django.setup()"), [])
rows = [line.split() for line in open("settlement/moves.txt") if line.strip() and not line.startswith("#")]
assert len(rows) > 100

def import_packages_of(module):
    warnings_of(f"import {module.rpartition('.')[0]}")

for old, new in sorted(row for row in rows if len(row) == 2):
    import_packages_of(old)
    check(warnings_of(f"import {old} as found"), moved(old, new))
    check((found, found.__name__, found.__spec__.name), (import_module(new), new, new))
    check(warnings_of(f"import {old}"), [])

for old, new, *names in rows:
    for name in names:
        warnings_of(f"import {old}")
        check(warnings_of(f"from {old} import {name} as found"), moved(f"{old}.{name}", new))
        check((name, found is getattr(import_module(new), name)), (name, True))

# A module goes with its package.
check(warnings_of("import billing.api.errors as found"), moved("billing.api.errors", "peaje.web.api.errors"))
check(found, import_module("peaje.web.api.errors"))

for statement, expected in [
    ("import settlement.nothing", ModuleNotFoundError),
    ("import billing.api.nothing", ModuleNotFoundError),
    ("import settlement.report.nothing", ModuleNotFoundError),
    ("from settlement.regimes import nothing", ImportError),
]:
    try:
        warnings_of(statement)
        print(statement, "raised nothing")
    except ImportError as error:
        check((statement, type(error)), (statement, expected))
"""

WITHOUT_DJANGO = """
import os
del os.environ["DJANGO_SETTINGS_MODULE"]
check(warnings_of("from settlement.report import Report"), moved("settlement.report", "settlement.reports.report"))
check(Report, import_module("settlement.reports.report").Report)
for old in %r:
    try:
        warnings_of(f"import {old}")
    except Exception as error:
        print(old, repr(error)[:80])
from django.conf import settings
check(settings.configured, False)
"""


def faults_of(program):
    ran = subprocess.run(
        [sys.executable, "-c", HELPERS + program], cwd=ROOT, capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.splitlines()


def test_each_old_path_gives_the_same_object_and_warns_its_caller_once_and_no_other_path_imports():
    assert faults_of(EVERY_MOVE) == []


def test_what_needed_no_django_setup_in_the_release_still_needs_none():
    modules = (ROOT / "tests/data/released/without_setup.txt").read_text().split()
    assert "settlement.wording" in modules
    assert faults_of(WITHOUT_DJANGO % modules) == []
