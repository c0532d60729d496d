"""A workbook as a grid for each sheet that shows something."""

import numpy as np
import polars as pl
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from settlement.files.readers import faults
from settlement.files.readers.cleaning import filled_rows
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.grid import Grid
from settlement.files.readers.sheet_cells import sheet_cells
from settlement.files.readers.survey import Survey, column_letters
from settlement.files.readers.upload import Upload
from settlement.files.readers.xls import survey_xls
from settlement.files.readers.xlsx import survey_xlsx
from settlement.register.columns import quoted
from settlement.register.spelling import fold
from settlement.reports.report import marked

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def workbook_grids(upload: Upload, only: str | None, warnings: list[str]) -> list[Grid]:
    import fastexcel

    if len(upload.content) > faults.LARGEST_WORKBOOK:
        raise Unreadable(faults.too_large(faults.LARGEST_WORKBOOK))
    content = upload.content[:]
    if content.startswith(ZIP):
        surveys = survey_xlsx(content)
    else:
        surveys = survey_xls(content)
        # The library reads all of an xls as it opens it.
        _refuse_if_too_many_cells(surveys)
    try:
        book = fastexcel.read_excel(content)
        chosen = _chosen(upload, list(zip(book.sheet_names, surveys, strict=True)), only, warnings)
        _refuse_if_too_many_cells([surveys[index] for index in chosen])
        sheets = [(book.sheet_names[at], sheet_cells(book, at, surveys[at]), surveys[at]) for at in chosen]
    except BaseException as error:
        # A panic of the library is not an Exception, and its class cannot be imported.
        if isinstance(error, fastexcel.FastExcelError | ValueError | IndexError) or "Panic" in type(error).__name__:
            raise faults.damaged() from error
        raise
    grids = [_grid(upload, name, cells, survey) for name, cells, survey in sheets]
    return [grid for grid in grids if grid.cells.height]


def _chosen(upload: Upload, sheets: list[tuple[str, Survey]], only: str | None, warnings: list[str]) -> list[int]:
    names = [name for name, _survey in sheets]
    if only is not None:
        named = (
            [names.index(only)] if only in names else [i for i, name in enumerate(names) if fold(name) == fold(only)]
        )
        if len(named) != 1:
            cause = _("there is no sheet %(value)s; the sheets are: %(names)s")
            raise Unreadable(cause % {"value": quoted(only), "names": ", ".join(map(quoted, names))})
        return [index for index in named if sheets[index][1].height]
    if hidden := [quoted(name) for name, survey in sheets if survey.hidden and survey.height]:
        warning = _("%(file)s: the hidden sheets %(names)s were not read; --sheet reads one.")
        warnings.append(warning % {"file": upload.name, "names": ", ".join(hidden)})
    return [index for index, (_name, survey) in enumerate(sheets) if survey.height and not survey.hidden]


def _refuse_if_too_many_cells(surveys: list[Survey]) -> None:
    if sum(survey.height * survey.width for survey in surveys) > faults.MOST_CELLS:
        largest = max(surveys, key=lambda survey: survey.height * survey.width)
        cause = _(
            "the workbook is over the limit of %(most)s cells, and a sheet reaches to %(cell)s; "
            "delete stray cells far from the table, or save it as CSV"
        )
        corner = f"{column_letters(largest.width - 1)}{largest.height}"
        raise Unreadable(cause % {"most": marked(f"{faults.MOST_CELLS:,}"), "cell": corner})


def _grid(upload: Upload, name: str, cells: pl.DataFrame, survey: Survey) -> Grid:
    rows, filled = pl.int_range(1, cells.height + 1, eager=True), filled_rows(cells)
    cells = _with_merged_cells_repeated(cells, survey)
    if filled is not None:
        cells, rows = cells.filter(filled), rows.filter(filled)
    return Grid(upload, f"{upload.name} [{quoted(name)[1:-1]}]", name, cells, rows)


def _with_merged_cells_repeated(cells: pl.DataFrame, survey: Survey) -> pl.DataFrame:
    """A cell merged down several rows is seen in each of them, but saved only in the first."""
    sources: dict[int, NDArray[np.int_]] = {}
    for top, bottom, column in survey.merged:
        if column < cells.width:
            if column not in sources:
                sources[column] = np.arange(cells.height)
            sources[column][top : bottom + 1] = top
    return cells.with_columns(cells[str(column)].gather(rows) for column, rows in sources.items())
