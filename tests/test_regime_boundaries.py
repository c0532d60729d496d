"""Only a country's own code imports it or uses its words. The rest is the core, which serves any regime."""

import re

import grimp
import pytest

from tests.support.catalogue import ROOT

PACKAGES = ("peaje", "billing", "settlement", "tariffs")
# Each is the start of a module's name.
RULES = {
    "panama": ("settlement.regimes.panama", "tariffs.panama", "tariffs.distribution"),
    "uruguay": ("settlement.regimes.uruguay", "tariffs.uruguay"),
    "tax": ("billing.tax",),
}
OWN_CODE = {
    "panama": (
        "peaje.demo.panama",
        "settlement.planning",
        "peaje.web.pictures.network",
        "peaje.web.pictures.run_network",
        "peaje.web.staff.year.distributors",
    ),
    "uruguay": ("peaje.demo.uruguay",),
    "tax": (
        "peaje.demo.panama",
        "billing.management.commands.tax",
        "peaje.web.api.tax_files",
        "peaje.web.portal.tax_files",
        "peaje.web.staff.month.tax",
    ),
}
# They list every model, or every route.
LISTS = {"tax": {"billing.models", "billing.migrations.0001_initial", "peaje.web.guards", "peaje.web.api.urls"}}
COUNTRY_WORDS = re.compile(r"(?<![a-z])(?:soi|dgi|cufes?|itbms|cnd|panam[aá]|uruguay)(?![a-z])", re.IGNORECASE)
NOT_CORE = ("peaje.demo", "peaje.wiring", "tariffs.dispatch", *sum([*RULES.values(), *OWN_CODE.values()], ()))
WORDS_IN_THE_CORE = {
    # The folder of the first demo.
    "peaje/home.py": {"panama"},
    # The clock until the regime is known.
    "peaje/settings.py": {"panama"},
    # What payers write on a transfer, in whichever country.
    "billing/bank/matching/vocabulary.py": {"cnd", "itbms", "panama", "soi", "uruguay"},
    # The list of routes.
    "peaje/web/api/urls.py": {"cufes"},
}


@pytest.fixture(scope="module")
def imports():
    return grimp.build_graph(*PACKAGES, cache_dir=None)


@pytest.mark.parametrize("name", RULES)
def test_the_core_imports_no_country(imports, name):
    rules = {module for module in imports.modules if module.startswith(RULES[name])}
    importers = {importer for module in rules for importer in imports.find_modules_that_directly_import(module)}
    assert importers & rules
    assert {each for each in importers - rules if not each.startswith(OWN_CODE[name])} == LISTS.get(name, set())


def test_the_core_uses_no_countrys_words():
    found = {}
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*")):
        name = path.relative_to(ROOT).as_posix()
        is_core = "/migrations/" not in name and not name.replace("/", ".").startswith(NOT_CORE)
        if is_core and path.suffix in (".py", ".html", ".typ"):
            found[name] = {word.lower() for word in COUNTRY_WORDS.findall(path.read_text())}
    assert {name: words for name, words in found.items() if words} == WORDS_IN_THE_CORE
