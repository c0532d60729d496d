"""The statements of a CSV file, or of each sheet of a workbook."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from django.utils.translation import gettext as _

from billing.bank.reading import values
from billing.bank.reading.tables import currencies
from billing.bank.reading.tables.balancing import Figure, balanced, runs_on, wrong_total
from billing.bank.reading.tables.figures import Figures
from billing.bank.reading.tables.header import MONEY, renamings
from billing.bank.reading.tables.lines import Lines, Movement
from billing.bank.reading.tables.rows import Section, Sorter
from billing.bank.reading.tables.summaries import Stated
from billing.bank.statement import Statement
from settlement.files.options import Checking
from settlement.files.problems import Problem
from settlement.files.readers import Grid, Upload, grids_of
from settlement.files.readers.faults import Unreadable
from settlement.register.columns import BadValue
from tariffs.refusal import Doubt


def table_statements(upload: Upload, checking: Checking) -> list[Statement]:
    renamed, before = renamings(checking.options.columns), len(checking.problems)
    grids = [grid.whole() for grid in grids_of(upload, checking.options, checking.problems, checking.warnings)]
    values.limit_lines(sum(grid.cells.height for grid in grids))
    statements, unread = list[Statement](), []
    for grid in grids:
        try:
            if (own := _statements_of(grid, renamed, checking)) is None:
                unread.append(grid.label)
            statements += own or []
        except Unreadable as unreadable:
            checking.problems.add(grid.label, unreadable.row, None, unreadable.cause)
    if len(unread) == len(grids) and len(checking.problems) == before:
        cause = _(
            "no row names a statement's columns: a date, and an amount or both debits and credits; "
            "name them with --column, as in --column HEADER=date"
        )
        raise Unreadable(cause)
    checking.warnings += [_("%(file)s was taken for notes, and not read.") % {"file": label} for label in unread]
    return statements


def _statements_of(grid: Grid, renamed: Mapping[str, str], checking: Checking) -> list[Statement] | None:
    if not (sections := Sorter(grid, renamed, checking).sort()):
        return None
    figures, found = Figures(sections, checking.options, comma_separated=grid.comma_separated), list[Statement]()
    for section in sections:
        before = len(checking.problems)
        movements = Lines(section, figures, grid.label, checking).movements()
        if len(checking.problems) == before:
            found += _of_section(section, movements, [_read(x, figures) for x in section.stated], grid.label, checking)
    if not any(section.entries or section.stated for section in sections):
        checking.warnings.append(_("%(file)s has no lines.") % {"file": grid.label})
    return found


def _read(stated: Stated, figures: Figures) -> Figure:
    day = None
    # The day of a balance is not worth a refusal.
    with suppress(BadValue):
        day = figures.day(stated.day) if stated.day else None
    with values.at_row(stated.row):
        return Figure(stated.row, stated.kind, figures.amount(stated.text), day)


def _of_section(
    section: Section, movements: Sequence[Movement], stated: Sequence[Figure], label: str, checking: Checking
) -> Iterator[Statement]:
    if wrong := wrong_total(movements, stated):
        if not {"opening", "closing"} <= {each.kind for each in stated}:
            raise wrong
        # The balances decide: a bank may leave its fees out of a total.
        checking.warnings.append(Doubt(str(Problem(label, wrong.row, None, wrong.cause))))
    accounts, entries = _by_account(section, movements), {entry.row: entry for entry in section.entries}
    for number, own in accounts.items():
        rows = [entries[each.row] for each in own]
        amounts = [*(entry.get(kind) for entry in rows for kind in MONEY), *(each.text for each in section.stated)]
        named = map(currencies.currencies_named, {entry.get("currency") for entry in rows})
        currency = values.one_currency(section.currencies.union(currencies.currencies_in(" ".join(amounts)), *named))
        for statement in balanced(own, stated if len(accounts) == 1 else []):
            yield replace(statement, number=number, currency=currency)


def _by_account(section: Section, movements: Sequence[Movement]) -> Mapping[str | None, Sequence[Movement]]:
    """A column `Cuenta` holds the statement's own account, or else the other party's."""
    groups = defaultdict[str | None, list[Movement]](list)
    for each in movements:
        groups[each.account or None].append(each)
    if not groups or list(groups) == [None]:
        return {section.number: movements}
    if section.header and "account" in section.header.told:
        return groups
    if len(groups) == 1:
        return {section.number or movements[0].account: movements}
    if section.number or None in groups or runs_on(movements):
        return {
            section.number: [
                replace(x, line=replace(x.line, payer_account=x.line.payer_account or x.account)) for x in movements
            ]
        }
    in_blocks = len(list(groupby(each.account for each in movements))) == len(groups)
    if all(each.balance is not None for each in movements) or (in_blocks and len(movements) >= 2 * len(groups)):
        return groups
    cause = _("these accounts could be yours or the payers'; give --column HEADER=account or HEADER=payer_account")
    raise Unreadable(cause, movements[0].row)
