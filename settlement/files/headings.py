"""Which of a sheet's headers is which of a table's columns, and in what unit."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from difflib import SequenceMatcher
from functools import cache
from itertools import product

from django.utils.translation import gettext as _

from settlement.files.header_lookup import HeaderLookup, lookup_of
from settlement.files.header_row import FIGURE, plain_text
from settlement.files.options import Checking
from settlement.files.sheets import Sheet
from settlement.files.units import MONEY, UNIT_WORDS, scale_of, units_of
from settlement.files.vocabulary import (
    BRACKETS,
    NUMBERING,
    bare,
    column_names,
    gist,
    is_named,
    shown_column,
    spanish_header,
    spellings,
    words_of,
)
from settlement.register.columns import Day, Number, Reference, quoted
from settlement.register.rows import Field

# How like a column's name a header must be to count as a misspelling of it: `retird` is 0.92 of `retired`.
ALIKE = 0.83


def claims(
    table: str, fields: Sequence[Field], headers: Sequence[str], *, clear_only: bool = False
) -> dict[str, list[str]]:
    """For each column that the headers name, those that do. Clear names are given out before vague ones."""
    found: dict[str, list[str]] = {}
    lookup = lookup_of(headers)
    free = lookup.that_may_name({each for field in fields for each in spellings(field.header)} | {""})
    # `voltage_pu` is that column, though without its unit it would also name `kv`.
    exactly = {words_of(name): each for each in fields for name in (spanish_header(table, each.header), each.header)}
    for vague, brackets in product([False] if clear_only else [False, True], [True, False]):
        settled = set(found) if vague else set()
        for field in fields:
            if field.header not in settled:
                names = {each for name in column_names(table, field.header, vague=vague) for each in spellings(name)}
                for header in [each for each in free if exactly.get(words_of(each), field) is field]:
                    if _names(header if brackets else BRACKETS.sub(" ", header), field, names, vague=vague):
                        found.setdefault(field.header, []).append(header)
                        free.remove(header)
    if not clear_only:
        _claim_by_gist(table, fields, lookup, found)
    return found


def _claim_by_gist(table: str, fields: Sequence[Field], lookup: HeaderLookup, found: dict[str, list[str]]) -> None:
    """The last resort: a column's clear name in another order, or after `No. de` or `Fecha de`."""
    taken = {header for each in found.values() for header in each}
    for field in (field for field in fields if field.header not in found):
        names = _gists(column_names(table, field.header), dated=isinstance(field.column, Day))
        for header in lookup.with_gist(names):
            if header not in taken and _suits(UNIT_WORDS & set(words_of(header)), field):
                found.setdefault(field.header, []).append(header)
                taken.add(header)


@cache
def _gists(spelt: tuple[str, ...], *, dated: bool) -> frozenset[frozenset[str]]:
    names = {gist(name) for name in spelt if NUMBERING.isdisjoint(words_of(name))}
    names.discard(frozenset())
    return frozenset(names | {name | {word} for name in names for word in ("fecha", "date") if dated})


def _suits(units: frozenset[str], field: Field) -> bool:
    return not units or (isinstance(field.column, Number) and scale_of(field, units) is not None)


def _names(header: str, field: Field, names: set[str], *, vague: bool) -> bool:
    units = UNIT_WORDS.intersection(words_of(header))
    if units and not isinstance(field.column, Number):
        return False
    if vague and scale_of(field, units) is None:
        return False
    if words_of(header) == (field.header,):
        return True
    if not bare(header) and units:
        # A unit alone, such as `kW`. In a list of plants it would not mean the exempt part.
        return vague and (field.required or field.header in ("kv", "peak_mw"))
    return bare(header) in names


def has_required(table: str, fields: Sequence[Field], headers: Sequence[str]) -> bool:
    found = claims(table, fields, headers)
    return all(field.header in found for field in fields if field.required)


def bind(sheet: Sheet, table: str, fields: Sequence[Field], checking: Checking) -> dict[Field, str] | None:
    """The header of each column that the sheet has; None if its headers are at fault."""
    found, before = claims(table, fields, sheet.headers), len(checking.problems)
    bound = {field: found[field.header][0] for field in fields if field.header in found}
    extra = [header for header in sheet.headers if not any(header in each for each in found.values())]
    for field in fields:
        for cause in _faults(sheet, table, field, found.get(field.header, []), extra):
            checking.problems.add(sheet.label, sheet.header_row, shown_column(table, field.header), cause)
    warn_of_unread(sheet, [header for each in found.values() for header in each], checking)
    if len(checking.problems) == before:
        return bound
    if fields[0] in bound:
        checking.problems.rejected[table].update(map(plain_text, sheet.cells[bound[fields[0]]].drop_nulls().unique()))
    return None


def scale(sheet: Sheet, field: Field, header: str) -> Decimal | None:
    """What the header's unit multiplies by; None if the column cannot have that unit."""
    return scale_of(field, _stated(sheet, header)) if isinstance(field.column, Number) else Decimal(1)


def _stated(sheet: Sheet, header: str) -> set[str]:
    """Whoever renames a header answers for its other remarks, but its unit still counts."""
    written = sheet.written.get(header)
    remarks = () if written else words_of(" ".join(BRACKETS.findall(header)))
    return {*remarks, *(UNIT_WORDS.intersection(words_of(written or "")) or UNIT_WORDS.intersection(words_of(header)))}


def _faults(sheet: Sheet, table: str, field: Field, headers: Sequence[str], extra: Sequence[str]) -> Iterator[str]:
    shown = [quoted(sheet.written.get(header, header)) for header in headers]
    if len(headers) > 1:
        yield _("%(one)s and %(other)s both name this column") % {"one": shown[0], "other": shown[1]}
    elif headers and scale(sheet, field, headers[0]) is None:
        yield _("%(value)s states a unit that this column cannot have") % {"value": shown[0]}
    elif headers:
        units, stated = units_of(field), _stated(sheet, headers[0])
        in_title = [word for word in words_of(sheet.title) if units.get(word)]
        # A currency in the header does not say whether it is counted in thousands.
        if in_title and not (stated & units.keys()) - MONEY.keys():
            cause = _("the title speaks of %(unit)s; put this column's unit in its header, or take the title out")
            yield cause % {"unit": quoted(in_title[0])}
    # Passing over a misspelt `from` would turn a dated change into a correction.
    elif alike := [header for header in extra if _resembles(sheet, header, table, field)]:
        cause = _("it is headed %(value)s; spell it %(header)s, or rename it if it is something else")
        yield cause % {"value": quoted(alike[0]), "header": shown_column(table, field.header)}
    elif field.required:
        yield _("this column is missing; if it has another name, give --column HEADER=%(header)s") % {
            "header": shown_column(table, field.header)
        }


@cache
def _telling(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(re.sub("fecha|date", "", bare(name)) or bare(name) for name in names) - {""}


def _resembles(sheet: Sheet, header: str, table: str, field: Field) -> bool:
    """A slip of the keys, or a longer name over cells of the column's kind: `end of use`, but not `end user`."""
    names, typed = column_names(table, field.header), bare(header)
    # `Fecha de registro` is like `fecha de retiro` only by a word that says nothing.
    telling = re.sub("fecha|date", "", typed)
    for name in _telling(names):
        least = 0.75 if name in ("from", "desde") else ALIKE
        # No more letters can match than the two share, which is far cheaper to count.
        if 2 * sum(map(name.__contains__, telling)) < least * (len(name) + len(telling)):
            continue
        if sorted(name) == sorted(telling) or SequenceMatcher(None, name, telling).ratio() >= least:
            return True
    if isinstance(field.column, Reference) and not field.required:
        # `Agente` may be the owner of an income, or who paid it.
        return is_named(header, field.column.table)
    if not isinstance(field.column, Day | Number):
        return False
    words = set(words_of(header))
    within = any(set(words_of(name)) - UNIT_WORDS <= words for name in names if bare(name))
    within |= field.header == "from" and typed in ("date", "fecha")
    return within and any(FIGURE.match(cell) for cell in sheet.cells[header].drop_nulls().head(20))


def warn_of_unread(sheet: Sheet, read: Sequence[str], checking: Checking) -> None:
    if extra := [header for header in sheet.headers if header not in read]:
        checking.warnings.append(
            _("%(file)s: the columns %(columns)s are not part of this table, and were not read.")
            % {"file": sheet.label, "columns": ", ".join(map(quoted, extra))}
        )
