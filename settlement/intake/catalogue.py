"""Which tables there are, in the order in which they depend on each other, and which one a sheet is."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import PurePath
from typing import cast

from django.utils.translation import gettext as _

from settlement.files.headings import claims
from settlement.files.options import Checking
from settlement.files.sheets import Sheet
from settlement.files.vocabulary import is_named, shown_table, spanish_table, telling_names, words_of
from settlement.intake.readings import ReadingsTable
from settlement.intake.row_table import RowTable
from settlement.intake.table import Table
from settlement.metering.files.layouts import is_surely_readings
from settlement.protocol.parameters import ParameterSet
from settlement.protocol.regime import Regime
from settlement.register.columns import quoted
from settlement.register.rows import Row
from settlement.register.tables import AgentRegistered, IndexPublished
from settlement.wired import wired
from tariffs.refusal import Refusal

PARAMETERS_TABLE = RowTable(ParameterSet)
INDICES_TABLE = RowTable(IndexPublished)
UNNAMED_SHEET = r"(?i)(?:hoja|sheet) ?[0-9]*"


def tables_of(regime: Regime) -> list[Table]:
    common = [PARAMETERS_TABLE, RowTable(AgentRegistered), INDICES_TABLE]
    market = [*cast(Sequence[Table], regime.tables), *wired("MARKET_TABLES", regime.extras)]
    return [*common, *market, ReadingsTable(regime), *map(RowTable, wired("ACCOUNT_ROWS", regime.extras))]


@cache
def row_kinds_of(regime: Regime) -> dict[str, type[Row]]:
    """By table: those that are loaded, and those that operations record."""
    loaded = (kind for table in tables_of(regime) if (kind := getattr(table, "kind", None)))
    return {kind.table: kind for kind in (*loaded, *wired("RECORDED_ROWS"))}


def table_named(name: str, regime: Regime) -> Table:
    tables = tables_of(regime)
    for table in tables:
        if is_named(name, table.name):
            return table
    cause = _("%(value)s is not a table; the tables are: %(names)s")
    raise Refusal(cause % {"value": quoted(name), "names": ", ".join(shown_table(table.name) for table in tables)})


def candidates(sheet: Sheet, tables: Sequence[Table]) -> list[Table]:
    """By the sheet's name, or else by its header: the tables that fit it and explain most of its columns."""
    name = PurePath(sheet.upload.name).stem if re.fullmatch(UNNAMED_SHEET, sheet.name) else sheet.name
    named = [table for table in tables if is_named(name, table.name)]
    if named and named[0].fits(sheet.headers):
        return named
    titled = [table for table in tables if any(is_named(line, table.name) for line in sheet.title.splitlines())]
    explained = {table.name: claims(table.name, table.fields, sheet.headers, clear_only=True) for table in tables}
    # `forecast 2016.csv` is not the table forecast if it has none of its columns.
    hints = [t for t in _hinted(name, tables) or titled if explained[t.name] or t.fits(sheet.headers)]
    hinted = named or hints
    if not hinted and is_surely_readings(sheet.headers):
        return [table for table in tables if table.name == ReadingsTable.name]

    def is_clear(table: Table) -> bool:
        """`punto, fecha, MW` could be capacity, but only a name may say so."""
        if table.name != ReadingsTable.name:
            return all(field.header in explained[table.name] for field in table.fields if field.required)
        # A wide meter file is a time beside anything, so it must not swallow a table that lacks a column.
        return not hinted and max(map(len, explained.values())) <= max(len(explained[table.name]) + 1, 2)

    fitting = [table for table in tables if table.fits(sheet.headers)]
    if named:
        # `Ingresos` may be regional income, but a file of payments that lacks a column is not something else.
        akin = [table for table in tables if _hinted(spanish_table(table.name), named)]
        fitting = [table for table in fitting if table in akin and is_clear(table)]
        hinted = [table for table in akin if _covers(explained[table.name], sheet.headers)][:1] or named
    else:
        fitting = [table for table in hinted if table in fitting] or list(filter(is_clear, fitting))
    best = max((len(explained[table.name]) for table in fitting), default=0)
    found = [table for table in fitting if len(explained[table.name]) == best]
    if len(found) == 1 and not hinted and found[0].name != ReadingsTable.name:
        # A month, a point and an energy are regional energy, or else monthly totals that lack their peak.
        read = [header for each in explained[found[0].name].values() for header in each]
        lacking = {t.name: sum(f.required and f.header not in explained[t.name] for f in t.fields) for t in tables}
        return [t for t in tables if t in found or (lacking[t.name] == 1 and _covers(explained[t.name], read))]
    return found or hinted


def _covers(claimed: Mapping[str, Sequence[str]], headers: Sequence[str]) -> bool:
    return set(headers) <= {header for each in claimed.values() for header in each}


def _hinted(text: str, tables: Sequence[Table]) -> list[Table]:
    """The tables that a text names among other words. In `ingresos regionales`, `ingresos` does not count."""
    words = f" {' '.join(words_of(text))} "
    spelt = [(f" {' '.join(words_of(name))} ", table) for table in tables for name in telling_names(table.name)]
    within = [(name, table) for name, table in spelt if name in words]
    longest = [table for name, table in within if not any(name in other and name != other for other, _table in within)]
    return [table for table in tables if table in longest]


def recognise(sheet: Sheet, tables: Sequence[Table], checking: Checking) -> Table | None:
    found = candidates(sheet, tables)
    if len(found) == 1:
        return found[0]
    # A script that writes exactly a table's own columns means that table.
    headers = {header.lower() for header in sheet.headers}
    exact = [table for table in found if headers == {field.header for field in table.fields}]
    if len(exact) == 1:
        others = ", ".join(shown_table(table.name) for table in found if table not in exact)
        warning = _("%(file)s was read as %(table)s by its header. If it is %(others)s, it lacks a column.")
        checking.warnings.append(warning % {"file": sheet.label, "table": shown_table(exact[0].name), "others": others})
        return exact[0]
    cause = _("its name and header do not say which table it is; name the file, or give --table, as one of: %(names)s")
    checking.problems.add(
        sheet.label, sheet.header_row, None, cause % {"names": ", ".join(shown_table(t.name) for t in found or tables)}
    )
    return None
