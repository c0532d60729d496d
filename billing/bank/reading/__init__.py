"""From a file, in whichever format a bank gave it, to its statements."""

from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

from billing.bank.reading import values
from billing.bank.reading.camt import camt_statements
from billing.bank.reading.ofx import ofx_statements
from billing.bank.reading.swift import mt940_statements
from billing.bank.reading.tables.sheets import table_statements
from billing.bank.statement import Statement, StatementLine
from settlement.files.options import Checking
from settlement.files.readers import Upload, faults
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.workbooks import COMPOUND, ZIP
from settlement.files.statements import statement_format
from settlement.register.columns import BadValue
from tariffs.money import total

READERS = {"MT940": mt940_statements, "OFX": ofx_statements, "camt.053": camt_statements}


def read_statements(upload: Upload, checking: Checking) -> list[Statement]:
    """What is wrong with the file goes to `checking.problems`."""
    try:
        if len(upload.content) > values.LARGEST_FILE:
            raise Unreadable(faults.too_large(values.LARGEST_FILE))
        named = None if upload.content[:8].startswith((ZIP, COMPOUND)) else statement_format(upload)
        statements = (READERS[named] if named else table_statements)(upload, checking)
        values.limit_lines(sum(len(each.lines) for each in statements))
    except Unreadable as unreadable:
        checking.problems.add(upload.name, unreadable.row, None, unreadable.cause)
    except BadValue as bad:
        checking.problems.add(upload.name, None, None, str(bad))
    else:
        return [
            replace(each, lines=sorted(filter(attrgetter("amount"), each.lines), key=attrgetter("day")))
            for each in _joined(statements)
        ]
    return []


def _joined(statements: Iterable[Statement]) -> list[Statement]:
    """Pages that lead one to the next are one statement, or equal lines on two pages would pass for one line."""
    runs: list[list[Statement]] = []
    latest: dict[str | None, list[Statement]] = {}
    for each in statements:
        if (run := latest.get(each.number)) and _leads_to(run[-1], each):
            run.append(each)
        else:
            latest[each.number] = [each]
            runs.append(latest[each.number])
    return [replace(run[-1], opening=run[0].opening, lines=_lines_of(run)) for run in runs]


def _lines_of(run: Iterable[Statement]) -> list[StatementLine]:
    return [line for each in run for line in each.lines]


def _leads_to(one: Statement, following: Statement) -> bool:
    if one.opening is None or one == following or one.currency != following.currency:
        return False
    return one.opening + total(line.amount for line in one.lines) == one.closing == following.opening
