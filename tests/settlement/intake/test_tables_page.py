"""docs/tables.md against the declarations."""

import re
from pathlib import Path

import pytest

from settlement.files.vocabulary import spanish_header, spanish_table, spanish_value
from settlement.intake.catalogue import tables_of
from settlement.intake.row_table import RowTable
from settlement.protocol.active import regime_named
from settlement.protocol.in_force import RegimeName
from settlement.protocol.parameters import PARAMETERS
from settlement.regimes.panama.regime import REGIME
from settlement.register.columns import Choice

PAGE = Path(__file__).parents[3] / "docs" / "tables.md"
REVENUE_PAGE = PAGE.with_name("revenue.md")


def documented(heading, page=PAGE):
    """A section's table rows by their first cell, each other cell as the words that it has in backticks."""
    section = page.read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = [line.strip("|").split("|") for line in section.splitlines() if line.startswith("| `")]
    return {name.strip(" `"): [re.findall(r"`(.+?)`", cell) for cell in cells] for name, *cells in rows}


def options_of(column):
    return set(column.options) if isinstance(column, Choice) else set()


def test_every_table_is_listed_with_its_key_columns_and_choices():
    rows, tables = documented("Tables"), tables_of(REGIME)
    elsewhere = documented("Tables", REVENUE_PAGE) | documented("Tables", PAGE.with_name("dispatch.md"))
    assert list(rows) == [table.name for table in tables if table.name not in elsewhere]
    assert list(elsewhere) == [table.name for table in tables if table.name not in rows]
    rows |= elsewhere
    for table in tables:
        key, others, notes = rows[table.name]
        columns = {field.name: field.header + ("" if field.required else "?") for field in table.fields}
        assert key + others == list(columns.values())
        if isinstance(table, RowTable):
            assert key == [columns[name] for name in table.kind.key_fields]
        for field in table.fields:
            assert options_of(field.column) <= set(notes), table.name


def test_every_parameter_is_listed_with_its_default_and_choices():
    rows = documented("Parameters")
    assert set(rows) == set(PARAMETERS)
    for name, (default, meaning) in rows.items():
        parameter = PARAMETERS[name]
        assert (parameter.column.parse(default[0]) if default else None) == parameter.default, name
        assert options_of(parameter.column) <= {*default, *meaning}, name


def test_every_spanish_name_is_listed():
    section, tables = PAGE.read_text(encoding="utf-8").split("\n## Spanish names\n")[1], tables_of(REGIME)
    for table in tables:
        headers = ", ".join(spanish_header(table.name, field.header) for field in table.fields)
        assert f"| `{table.name}` | {spanish_table(table.name)} | {headers} |" in section
    for name in PARAMETERS:
        assert f"| `{name}` | {spanish_value(name)} |" in section
    for each in [*(field for table in tables for field in table.fields), *PARAMETERS.values()]:
        for option in options_of(each.column):
            assert f"`{option}` {spanish_value(option)}" in section


@pytest.mark.parametrize("name", [name for name in RegimeName if name != REGIME.name])
def test_another_regime_lists_what_is_its_own_on_its_own_page(name):
    regime, page = regime_named(name), PAGE.with_name(f"{name}.md").read_text(encoding="utf-8")
    tables = [table for table in regime.tables if table not in REGIME.tables]
    words = [table.name for table in tables] + [field.header for table in tables for field in table.fields]
    words += [each.name for each in regime.parameters]
    listed = set(re.findall(r"\w+", page))
    families = tuple(re.findall(r"`([a-z]+_)\w+`, and so on", page))
    assert [word for word in words if word not in listed and not word.startswith(families)] == []
