"""Only a regime's own packages and the demo may import it."""

import grimp
import pytest

from settlement.protocol.active import RegimeName

FURTHER_RULES = {RegimeName.PANAMA: ["tariffs.distribution"]}


@pytest.fixture(scope="module")
def imports():
    return grimp.build_graph("peaje", "billing", "settlement", "tariffs", cache_dir=None)


@pytest.mark.parametrize("name", RegimeName)
def test_nothing_else_imports_a_regime(imports, name):
    packages = (f"settlement.regimes.{name}", f"tariffs.{name}", *FURTHER_RULES.get(name, ()))
    own = {module for package in packages for module in (package, *imports.find_descendants(package))}
    importers = {importer for module in own for importer in imports.find_modules_that_directly_import(module)}
    assert importers & own
    assert {importer for importer in importers - own if not importer.startswith(f"peaje.demo.{name}")} == set()
