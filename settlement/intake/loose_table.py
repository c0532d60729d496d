"""Reading tables for a study: checked as a load would check them, and recorded nowhere."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from django.utils.translation import gettext as _

from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, uploads_at
from settlement.files.sheets import Sheet, sheets_of
from settlement.files.vocabulary import is_named, shown_table
from settlement.intake.catalogue import candidates, tables_of
from settlement.intake.grid_file import is_grid_file
from settlement.intake.row_table import PlacedRow, RowTable
from settlement.protocol.active import active_regime
from settlement.register.rows import Row

R = TypeVar("R", bound=Row)


def read_rows(path: Path, kind: type[R], options: LoadOptions | None = None) -> tuple[list[R], list[str]]:
    """The rows, and any warnings. It needs no database unless the table refers to another."""
    checking = Checking(problems=Problems(), options=options or LoadOptions())
    sheets = sheets_of(uploads_at([path]), checking)
    # A workbook may hold the other tables too.
    own = [sheet for sheet in sheets if is_named(sheet.name, kind.table)] or sheets
    rows = [placed.row for placed in RowTable(kind).distinct_rows(own, checking)]
    checking.problems.refuse_if_any()
    return [row for row in rows if isinstance(row, kind)], checking.warnings


@dataclass(frozen=True)
class LooseTables:
    placed: Mapping[Row, PlacedRow]
    warnings: Sequence[str]

    def rows(self, kind: type[R]) -> list[R]:
        return [row for row in self.placed if isinstance(row, kind)]

    def refuse_if_any(self, faults: Iterable[tuple[Row, str, str]]) -> None:
        """For what shows only among several rows: each fault is a row, its field and the cause."""
        checking = Checking(problems=Problems(), options=LoadOptions())
        for row, field_name, cause in faults:
            self.placed[row].blame(checking, field_name, cause)
        checking.problems.refuse_if_any()


def read_tables(uploads: Sequence[Upload], kinds: Sequence[type[Row]], options: LoadOptions) -> LooseTables:
    """Several tables, each told by its name or header. Any of them may be absent, or an empty file."""
    checking, tables = Checking(problems=Problems(), options=options), [RowTable(kind) for kind in kinds]
    by_table = defaultdict[RowTable | None, list[Sheet]](list)
    empty = [upload for upload in uploads if not re.search(rb"\S", upload.content)]
    checking.warnings.extend(_("%(file)s is empty, and was not read.") % {"file": upload.name} for upload in empty)
    for sheet in sheets_of(
        [upload for upload in uploads if upload not in empty and not is_grid_file(upload)], checking
    ):
        by_table[_table_of(sheet, tables, checking)].append(sheet)
    placed = {each.row: each for table in tables for each in table.distinct_rows(by_table[table], checking)}
    checking.problems.refuse_if_any()
    return LooseTables(placed, [*checking.warnings, *(doubt for row in placed for doubt in row.doubts())])


def _table_of(sheet: Sheet, own: Sequence[RowTable], checking: Checking) -> RowTable | None:
    """Only what is one of the market's tables, by name and header, is passed over: any other may be one of these."""
    others = [table for table in tables_of(active_regime()) if table not in own]
    named = [table for table in others if is_named(sheet.name, table.name)]
    # `Tarifas` may hold a distributor's charges, if it has not the columns of published rates.
    misnamed = named and not any(table.fits(sheet.headers) for table in named)
    found = candidates(sheet, [*own, *([] if misnamed else others)])
    if len(fitting := [table for table in own if table in found]) == 1:
        return fitting[0]
    if named and not misnamed:
        checking.warnings.append(_("%(file)s is not a table of this study, and was not read.") % {"file": sheet.label})
    else:
        cause = _("its name and header do not say which table it is; take it out, or name it as one of: %(names)s")
        names = ", ".join(shown_table(table.name) for table in own)
        checking.problems.add(sheet.label, sheet.header_row, None, cause % {"names": names})
    return None
