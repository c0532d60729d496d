"""The survey of an xlsx or xlsm workbook, which is a zip of XML parts."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from copy import copy
from functools import lru_cache
from string import digits
from xml.parsers import expat

from django.utils.translation import gettext as _

from settlement.files.readers import faults
from settlement.files.readers.faults import Unreadable
from settlement.files.readers.survey import PERCENT_FORMATS, UNCALCULATED, Survey, shows_percent

BOOK, LINKS, STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError),
    *(EOFError, OSError, LookupError, ValueError, StopIteration, NotImplementedError),
)
# Excel's own limit. The library is very slow on a sheet that is wider.
MOST_COLUMNS = 16_384
Attributes = dict[str, str]


def survey_xlsx(content: bytes) -> list[Survey]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
            _refuse_other_archives(archive, parts)
            _refuse_if_too_large(archive)
            links = {link["Id"]: link for link in _elements(archive, parts[LINKS], "Relationship")}
            sheets = _elements(archive, parts[BOOK], "sheet")
            paths = [links[next(value for key, value in s.items() if key.endswith(":id"))]["Target"] for s in sheets]
            if len(set(paths)) < len(paths):
                raise faults.damaged()
            surveys = [Survey(hidden=sheet.get("state", "visible") != "visible") for sheet in sheets]
            percent = _percent_styles(archive, parts[STYLES]) if STYLES in parts else set()
            for survey, path in zip(surveys, paths, strict=True):
                part = parts[posixpath.normpath(posixpath.join("/xl", path))[1:].lower()]
                _SheetScan(survey, percent).run(archive, part)
                if survey.width > MOST_COLUMNS:
                    raise faults.damaged()
            return surveys
    except DAMAGE as error:
        raise faults.damaged() from error


def _refuse_other_archives(archive: zipfile.ZipFile, parts: dict[str, zipfile.ZipInfo]) -> None:
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise faults.protected()
    if "xl/workbook.bin" in parts:
        raise faults.not_a_table(_("a binary workbook (xlsb)"))
    if "content.xml" in parts:
        raise faults.not_a_table(_("an OpenDocument file"))
    if BOOK not in parts:
        raise faults.not_a_table(_("a zip archive or a document"))


def _refuse_if_too_large(archive: zipfile.ZipFile) -> None:
    """By the sizes that the archive declares, and then by unpacking it to nowhere, since they may be false."""
    most = faults.LARGEST_UNPACKED
    if sum(part.file_size for part in archive.infolist()) > most:
        cause = _("the workbook unpacks to more than the limit of %(most)d MB; save its large sheets as CSV")
        raise Unreadable(cause % {"most": most // faults.MEGABYTE})
    for part in archive.infolist():
        longer = copy(part)
        longer.file_size += 1
        with archive.open(longer) as file:
            if sum(map(len, iter(lambda: file.read(2**20), b""))) != part.file_size:
                raise faults.damaged()


def _parser(start: Callable[[str, Attributes], None]) -> expat.XMLParserType:
    def refuse(*_declaration: object) -> None:
        raise faults.damaged()

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    # No workbook declares entities, and they can unpack without end.
    parser.StartDoctypeDeclHandler = refuse
    return parser


def _elements(archive: zipfile.ZipFile, part: zipfile.ZipInfo, tag: str) -> list[Attributes]:
    found: list[Attributes] = []

    def start(name: str, attributes: Attributes) -> None:
        if name.rpartition(":")[2] == tag:
            found.append(attributes)
            if len(found) > 2 * faults.MOST_SHEETS:
                raise faults.too_many_sheets()

    with archive.open(part) as file:
        _parser(start).ParseFile(file)
    return found


def _percent_styles(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> set[str]:
    formats, used, section = dict(PERCENT_FORMATS), list[int](), ""

    def start(name: str, attributes: Attributes) -> None:
        nonlocal section
        name = name.rpartition(":")[2]
        if name in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = name
        elif (section, name) == ("numFmts", "numFmt"):
            formats[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif (section, name) == ("cellXfs", "xf"):
            used.append(int(attributes.get("numFmtId", 0)))

    with archive.open(part) as file:
        _parser(start).ParseFile(file)
    return {str(style) for style, number in enumerate(used) if shows_percent(formats.get(number, ""))}


@lru_cache(maxsize=2**14)
def _column(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1])) - 1


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(digits)
    if (row := int(reference[len(letters) :])) < 1:
        raise ValueError(reference)
    return row - 1, _column(letters)


class _SheetScan:
    """Looks at a cell's text only where it is an error or a formula."""

    def __init__(self, survey: Survey, percent_styles: set[str]) -> None:
        self.survey, self.percent_styles, self.parser = survey, percent_styles, _parser(self.start)
        self.row, self.column, self.kind, self.style = -1, -1, "n", "0"

    def run(self, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
        self.parser.buffer_text = True
        with archive.open(part) as file:
            # A sheet past the limit is refused if it is wanted, so the rest of it does not matter.
            while self.survey.height * self.survey.width <= faults.MOST_CELLS:
                piece = file.read(2**20)
                self.parser.Parse(piece, not piece)
                if not piece:
                    break

    def start(self, name: str, attributes: Attributes) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "c":
            self.row, self.column = _place(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            self.kind, self.style = attributes.get("t", "n"), attributes.get("s", "0")
        elif name in ("v", "is") and self.kind:
            self.survey.reach(self.row, self.column)
            if self.style in self.percent_styles:
                self.survey.percentages.append((self.row, self.column))
            if self.kind == "e" or (self.row, self.column) in self.survey.errors:
                self.await_result()
        elif name == "f" and self.kind:
            self.survey.reach(self.row, self.column)
            self.survey.errors[self.row, self.column] = UNCALCULATED
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif name == "mergeCell":
            (top, left), (bottom, right) = (_place(attributes["ref"].split(":")[end]) for end in (0, -1))
            if left == right:
                self.survey.merged.append((top, bottom, left))
        elif name == "extLst":
            # Extensions have formulas of their own, which belong to no cell.
            self.kind = ""

    def await_result(self) -> None:
        place, errors, kind = (self.row, self.column), self.survey.errors, self.kind
        if kind in ("str", "inlineStr"):
            # A formula may well give an empty text.
            del errors[place]
            return

        def result(text: str) -> None:
            if kind == "e":
                errors[place] = text
            else:
                errors.pop(place, None)

        def end(_name: str) -> None:
            self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

        self.parser.CharacterDataHandler, self.parser.EndElementHandler = result, end
