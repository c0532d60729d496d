"""The survey of an xlsb workbook, which is a zip of binary parts, each a run of records (MS-XLSB)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from settlement.files.readers import faults
from settlement.files.readers.archive import Archive, opened
from settlement.files.readers.sheet_cells import moment_text
from settlement.files.readers.survey import PERCENT_FORMATS, Survey, shows_moment, shows_percent
from settlement.files.readers.xls import ERRORS
from settlement.files.readers.xlsx import MOST_COLUMNS

BOOK, LINKS, STYLES, TEXTS = "xl/workbook.bin", "xl/_rels/workbook.bin.rels", "xl/styles.bin", "xl/sharedstrings.bin"
PROPERTIES, SHEET, FORMAT, STYLE, BEGIN_STYLES, END_STYLES, BEGIN_TEXTS = 153, 156, 44, 47, 617, 618, 159
DIMENSIONS, BEGIN_CELLS, END_CELLS, MERGED = 148, 145, 146, 176
ROW, SHORT_NUMBER, ERROR, FORMULA_ERROR = 0, 2, 3, 11
# Each kind of constant, and of formula.
CELLS = range(2, 12)
# Cells with no column of their own, and rich text in line. The library passes over them in silence.
UNREAD_CELLS = {*range(13, 19), 62}
MOMENT_FORMATS = {*range(14, 23), 45, 46, 47}
MOST_ROWS = 1_048_576


@dataclass(frozen=True)
class _Styles:
    percent: set[int]
    moment: set[int]
    day_zero: datetime


def survey_xlsb(content: bytes) -> list[Survey]:
    with opened(content) as archive:
        archive.refuse_if_too_large()
        try:
            return _surveys(archive)
        except struct.error as error:
            raise faults.damaged() from error


def _surveys(archive: Archive) -> list[Survey]:
    surveys, links, from_1904 = [], [], False
    for kind, body in _records(archive.read(BOOK)):
        if kind == PROPERTIES:
            from_1904 = bool(body[0] & 1)
        elif kind == SHEET:
            surveys.append(Survey(hidden=bool(body[0] & 3)))
            links.append(_text(body, 8))
            if len(links) > faults.MOST_SHEETS:
                raise faults.too_many_sheets()
    if TEXTS in archive:
        texts = archive.read(TEXTS)
        if any(
            kind == BEGIN_TEXTS and struct.unpack_from("<4xI", body)[0] > len(texts) for kind, body in _records(texts)
        ):
            raise faults.damaged()
    styles = _styles(archive.read(STYLES) if STYLES in archive else b"", from_1904=from_1904)
    for survey, part in zip(surveys, archive.sheet_parts(LINKS, links), strict=True):
        if not part.startswith(("xl/chartsheets/", "xl/dialogsheets/")):
            _scan(archive.read(part), survey, styles)
    return surveys


def _styles(part: bytes, *, from_1904: bool) -> _Styles:
    formats, used, of_cells = dict(PERCENT_FORMATS), [], False
    for kind, body in _records(part):
        if kind == FORMAT:
            formats[int.from_bytes(body[:2], "little")] = _text(body, 2)
        elif kind in (BEGIN_STYLES, END_STYLES):
            of_cells = kind == BEGIN_STYLES
        elif kind == STYLE and of_cells:
            used.append(int.from_bytes(body[2:4], "little"))
    return _Styles(
        {style for style, number in enumerate(used) if shows_percent(formats.get(number, ""))},
        {at for at, number in enumerate(used) if number in MOMENT_FORMATS or shows_moment(formats.get(number, ""))},
        datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30"),
    )


def _scan(part: bytes, survey: Survey, styles: _Styles) -> None:
    row, inside, ended = 0, False, False
    for kind, body in _records(part):
        if kind in (BEGIN_CELLS, END_CELLS):
            inside, ended = kind == BEGIN_CELLS, kind == END_CELLS
        elif kind == DIMENSIONS:
            # The library reserves memory on this record's word.
            top, bottom, left, right = struct.unpack_from("<4I", body)
            if not (top <= bottom < MOST_ROWS and left <= right < MOST_COLUMNS):
                raise faults.damaged()
        elif kind == MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            if left == right:
                survey.merged.append((top, bottom, left))
        elif inside and kind == ROW:
            before, (row,) = row, struct.unpack_from("<I", body)
            # The library takes the rows to be in order, and would drop those that are not.
            if not before <= row < MOST_ROWS:
                raise faults.damaged()
        elif inside and kind in CELLS:
            _note_cell(survey, styles, row, kind, body)
            if survey.height * survey.width > faults.MOST_CELLS:
                # It is refused if it is wanted, so the rest of it does not matter.
                return
        elif inside and kind in UNREAD_CELLS:
            raise faults.not_a_table(_("an xlsb with cells of an unusual kind"))
    if not ended:
        raise faults.damaged()


def _note_cell(survey: Survey, styles: _Styles, row: int, kind: int, body: bytes) -> None:
    column, style = struct.unpack_from("<II", body)
    style &= 0xFFFFFF
    if column >= MOST_COLUMNS:
        raise faults.damaged()
    survey.reach(row, column)
    if kind in (ERROR, FORMULA_ERROR):
        survey.errors[row, column] = ERRORS.get(body[8], "#N/A")
    elif style in styles.percent:
        survey.percentages.append((row, column))
    elif kind == SHORT_NUMBER and style in styles.moment and body[8] & 3 == 2:
        days = struct.unpack_from("<i", body, 8)[0] >> 2
        survey.moments[row, column] = moment_text(days * 86_400, styles.day_zero)


def _text(body: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", body, at)
    if at + 4 + 2 * length > len(body):
        raise faults.damaged()
    return body[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _number(part, at, 2)
        size, at = _number(part, at, 4)
        if at + size > len(part):
            raise faults.damaged()
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int, most_bytes: int) -> tuple[int, int]:
    """Seven bits to a byte, whose eighth says that another follows. Gives also where it ends."""
    number = 0
    for place in range(most_bytes):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            return number, at + place + 1
    raise faults.damaged()
