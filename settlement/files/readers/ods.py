"""The sheets of an OpenDocument spreadsheet.

The library is not used. It unfolds every repeated row of every sheet as it opens the file, and its errors and times
would have to come from a survey, which so has already seen all that there is to read.
"""

import re
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

import numpy as np
import polars as pl

from settlement.files.numbers import NATIVE
from settlement.files.readers import faults
from settlement.files.readers.archive import Attributes, opened, xml_parser
from settlement.files.readers.cleaning import cleaned
from settlement.files.readers.sheet_cells import NO_DATE, moment_text
from settlement.files.readers.survey import UNCALCULATED, Survey

OFFICE, TABLE, TEXT, STYLE = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 " for name in ("office", "table", "text", "style")
)
LIBREOFFICE_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
SHEET, ROW, CELL, COVERED = (TABLE + name for name in ("table", "table-row", "table-cell", "covered-table-cell"))
PARAGRAPHS = (TEXT + "p", TEXT + "h")
BLANKS = {TEXT + "s": " ", TEXT + "tab": "\t", TEXT + "line-break": "\n"}
# Older programs save a failed formula as the number 0, and only its text tells.
ERROR = re.compile(r"#[¡¿]?[A-Z][A-Z/0]+[!?]?|Err: ?[0-9]+")
DURATION = re.compile(r"(-?)P(?=.)(?:([0-9]+)D)?(?:T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?)?")
# How LibreOffice keeps Excel's logical values, with the type of a number.
TRUTHS = {"of:=TRUE()": "true", "of:=FALSE()": "false"}
DAY_ZERO = datetime.fromisoformat("1899-12-30")


@dataclass
class OdsSheet:
    """A cell that is repeated is held once, with the block that it fills, until the sheet is known to fit."""

    name: str
    survey: Survey
    texts: list[str] = field(default_factory=list)
    # For each text: the first row, the rows, the first column and the columns.
    blocks: list[tuple[int, int, int, int]] = field(default_factory=list)
    # The places in `texts` of the numbers.
    numbers: list[int] = field(default_factory=list)

    def cells(self) -> pl.DataFrame:
        """Every row from the first, blank or not, and every column from A."""
        texts = cleaned(pl.DataFrame({"text": [*self.texts, ""]})).to_series()
        if self.numbers:
            texts = texts.scatter(self.numbers, NATIVE + texts[self.numbers])
        sources = np.full((self.survey.width, self.survey.height), len(self.texts), np.uint32)
        for index, (top, rows, left, columns) in enumerate(self.blocks):
            sources[left : left + columns, top : top + rows] = index
        return pl.DataFrame({str(at): texts.gather(column) for at, column in enumerate(sources)})


def ods_sheets(content: bytes) -> list[OdsSheet]:
    with opened(content) as archive:
        archive.refuse_if_too_large()
        scan = _Scan()
        parser = xml_parser(scan.start, namespace_separator=" ")
        parser.EndElementHandler, parser.CharacterDataHandler, parser.buffer_text = scan.end, scan.text, True
        with archive.open("content.xml") as file:
            parser.ParseFile(file)
        return scan.sheets


class _Scan:
    def __init__(self) -> None:
        self.sheets: list[OdsSheet] = []
        self.style, self.hiding_styles, self.day_zero = "", set[str](), DAY_ZERO
        self.open = [""]
        # How deep it is inside a comment, a drawing or anything else whose text is no cell's.
        self.aside = 0
        self.row, self.rows, self.column, self.blanks = 0, 1, 0, 0
        self.cell: Attributes | None = None
        self.paragraphs: list[list[str]] = []

    def start(self, name: str, attributes: Attributes) -> None:
        if self.aside or self.is_aside(name):
            self.aside += 1
            return
        self.open.append(name)
        if self.cell is not None:
            self.start_in_cell(name, attributes)
        elif name in (CELL, COVERED):
            self.cell, self.paragraphs = attributes, []
        elif name == ROW:
            self.rows, self.column = _count(attributes, "number-rows-repeated"), 0
        elif name == SHEET:
            if len(self.sheets) == faults.MOST_SHEETS:
                raise faults.too_many_sheets()
            hidden = attributes.get(TABLE + "style-name") in self.hiding_styles
            self.sheets.append(OdsSheet(attributes.get(TABLE + "name", str(len(self.sheets) + 1)), Survey(hidden)))
            self.row = 0
        elif name == STYLE + "style":
            self.style = attributes[STYLE + "name"]
        elif name == STYLE + "table-properties" and attributes.get(TABLE + "display") == "false":
            self.hiding_styles.add(self.style)
        elif name == TABLE + "null-date":
            self.day_zero = datetime.fromisoformat(attributes.get(TABLE + "date-value", "1899-12-30")[:10])

    def is_aside(self, name: str) -> bool:
        if self.cell is not None:
            return not name.startswith(TEXT)
        return name == SHEET and self.open[-1] != OFFICE + "spreadsheet"

    def start_in_cell(self, name: str, attributes: Attributes) -> None:
        if name in PARAGRAPHS:
            self.paragraphs.append([])
        elif name in BLANKS:
            count = max(int(attributes.get(TEXT + "c", 1)), 0)
            self.blanks += count
            if self.blanks > faults.LARGEST_UNPACKED:
                raise faults.unpacks_too_large()
            self.text(BLANKS[name] * count)

    def text(self, text: str) -> None:
        if self.cell is not None and not self.aside and self.open[-1].startswith(TEXT):
            self.paragraphs[-1].append(text)

    def end(self, name: str) -> None:
        if self.aside:
            self.aside -= 1
            return
        self.open.pop()
        if name == ROW:
            self.row += self.rows
        elif name in (CELL, COVERED) and self.cell is not None:
            columns = _count(self.cell, "number-columns-repeated")
            # A cell under a merged one may keep a value, which nobody sees.
            if name == CELL:
                self.keep(self.cell, columns)
            self.cell, self.column = None, self.column + columns

    def keep(self, cell: Attributes, columns: int) -> None:
        shown = "\n".join(map("".join, self.paragraphs)) if self.paragraphs else None
        text, is_number = _value(cell, shown, self.day_zero)
        if not text:
            return
        sheet, survey = self.sheets[-1], self.sheets[-1].survey
        survey.reach(self.row + self.rows - 1, self.column + columns - 1)
        if survey.height * survey.width > faults.MOST_CELLS:
            # It is refused if it is wanted, so only its size matters.
            return
        if is_number:
            sheet.numbers.append(len(sheet.texts))
        sheet.texts.append(text)
        sheet.blocks.append((self.row, self.rows, self.column, columns))
        if (spanned := _count(cell, "number-rows-spanned")) > 1 and _count(cell, "number-columns-spanned") == 1:
            survey.merged += [(self.row, self.row + spanned - 1, self.column + at) for at in range(columns)]


def _count(attributes: Attributes, name: str) -> int:
    if not 0 < (count := int(attributes.get(TABLE + name, 1))) < 2**32:
        raise ValueError(count)
    return count


def _value(cell: Attributes, shown: str | None, day_zero: datetime) -> tuple[str, bool]:
    """A cell's text, and whether that is a number's digits."""
    kind, is_formula = cell.get(OFFICE + "value-type"), TABLE + "formula" in cell
    if "error" in (kind, cell.get(LIBREOFFICE_TYPE)) or (is_formula and ERROR.fullmatch(shown or "")):
        return shown or "#N/A", False
    if truth := TRUTHS.get(cell.get(TABLE + "formula", "")):
        return truth, False
    if kind in (None, "string", "void"):
        text = cell.get(OFFICE + "string-value") or shown
        # A formula that gives an empty text still has a paragraph, or a value.
        uncalculated = is_formula and text is None and OFFICE + "string-value" not in cell
        return UNCALCULATED if uncalculated else text or "", False
    saved = cell.get(OFFICE + (f"{kind}-value" if kind in ("date", "time", "boolean") else "value"))
    if saved is None and is_formula:
        return UNCALCULATED, False
    if saved is None:
        raise ValueError(kind)
    if kind == "boolean":
        return {"true": "true", "1": "true", "false": "false", "0": "false"}[saved.lower()], False
    if kind in ("date", "time"):
        return (_date if kind == "date" else _time)(saved, day_zero), False
    return _number(float(saved), percent=kind == "percentage")


def _number(number: float, *, percent: bool) -> tuple[str, bool]:
    """To the 15 digits that a spreadsheet keeps."""
    digits = Decimal(f"{number * (100 if percent else 1) + 0.0:.15g}")
    return (f"{digits:f}" + "%" * percent, True) if digits.is_finite() else ("#NUM!", False)


def _date(saved: str, day_zero: datetime) -> str:
    try:
        moment = datetime.fromisoformat(saved)
    except ValueError:
        return NO_DATE
    if moment.tzinfo:
        return saved
    # Unlike Excel, it has days before its day zero.
    return moment_text((moment - day_zero).total_seconds(), day_zero) if moment >= day_zero else saved


def _time(saved: str, day_zero: datetime) -> str:
    if not (found := DURATION.fullmatch(saved)):
        raise ValueError(saved)
    parts = zip(found.groups("0")[1:], (86_400, 3600, 60, 1), strict=True)
    seconds = sum(float(count) * size for count, size in parts)
    return moment_text(-seconds if found[1] else seconds, day_zero)
