"""A workbook as a grid for each sheet that shows something."""

from collections.abc import Callable

import numpy as np
import polars as pl
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from settlement.files.readers import faults
from settlement.files.readers.archive import opened
from settlement.files.readers.cleaning import filled_rows
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.grid import Grid
from settlement.files.readers.ods import ods_sheets
from settlement.files.readers.sheet_cells import sheet_cells
from settlement.files.readers.survey import Survey, column_letters
from settlement.files.readers.upload import Upload
from settlement.files.readers.xls import survey_xls
from settlement.files.readers.xlsb import survey_xlsb
from settlement.files.readers.xlsx import survey_xlsx
from settlement.register.columns import quoted
from settlement.register.spelling import fold
from settlement.reports.report import marked

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Read = tuple[str, pl.DataFrame, Survey]


def workbook_grids(upload: Upload, only: str | None, warnings: list[str]) -> list[Grid]:
    if len(upload.content) > faults.LARGEST_WORKBOOK:
        raise Unreadable(faults.too_large(faults.LARGEST_WORKBOOK))
    grids = [_grid(upload, name, cells, survey) for name, cells, survey in _sheets(upload, only, warnings)]
    return [grid for grid in grids if grid.cells.height]


def _sheets(upload: Upload, only: str | None, warnings: list[str]) -> list[Read]:
    content = upload.content[:]

    def choose(sheets: list[tuple[str, Survey]]) -> list[int]:
        chosen = _chosen(upload, sheets, only, warnings)
        _refuse_if_too_many_cells([sheets[index][1] for index in chosen])
        return chosen

    if not content.startswith(ZIP):
        surveys = survey_xls(content)
        # The library reads all of an xls as it opens it.
        _refuse_if_too_many_cells(surveys)
        return _through_the_library(content, surveys, choose)
    with opened(content) as archive:
        kind = archive.kind()
    if kind != "ods":
        return _through_the_library(content, (survey_xlsx if kind == "xlsx" else survey_xlsb)(content), choose)
    sheets = ods_sheets(content)
    chosen = [sheets[index] for index in choose([(sheet.name, sheet.survey) for sheet in sheets])]
    return [(sheet.name, sheet.cells(), sheet.survey) for sheet in chosen]


def _through_the_library(
    content: bytes, surveys: list[Survey], choose: Callable[[list[tuple[str, Survey]]], list[int]]
) -> list[Read]:
    import fastexcel

    try:
        book = fastexcel.read_excel(content)
        chosen = choose(list(zip(book.sheet_names, surveys, strict=True)))
        return [(book.sheet_names[at], sheet_cells(book, at, surveys[at]), surveys[at]) for at in chosen]
    except BaseException as error:
        # A panic of the library is not an Exception, and its class cannot be imported.
        if isinstance(error, fastexcel.FastExcelError | ValueError | IndexError) or "Panic" in type(error).__name__:
            raise faults.damaged() from error
        raise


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
    if any(survey.width > faults.MOST_COLUMNS for survey in surveys):
        # No spreadsheet has so many, but an ods can say that it does.
        raise faults.damaged()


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
        if column < cells.width and top < cells.height:
            if column not in sources:
                sources[column] = np.arange(cells.height)
            sources[column][top : bottom + 1] = top
    return cells.with_columns(cells[str(column)].gather(rows) for column, rows in sources.items())
