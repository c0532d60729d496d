"""The survey of an xlsx or xlsm workbook, which is a zip of XML parts."""

from functools import lru_cache
from string import digits

from settlement.files.readers import faults
from settlement.files.readers.archive import Archive, Attributes, opened, xml_parser
from settlement.files.readers.survey import PERCENT_FORMATS, UNCALCULATED, Survey, shows_percent

BOOK, LINKS, STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
# Excel's own limit. The library is very slow on a sheet that is wider.
MOST_COLUMNS = 16_384


def survey_xlsx(content: bytes) -> list[Survey]:
    with opened(content) as archive:
        archive.refuse_if_too_large()
        sheets = archive.elements(BOOK, "sheet")
        links = [next(value for key, value in sheet.items() if key.endswith(":id")) for sheet in sheets]
        surveys = [Survey(hidden=sheet.get("state", "visible") != "visible") for sheet in sheets]
        percent = _percent_styles(archive) if STYLES in archive else set()
        for survey, part in zip(surveys, archive.sheet_parts(LINKS, links), strict=True):
            _SheetScan(survey, percent).run(archive, part)
            if survey.width > MOST_COLUMNS:
                raise faults.damaged()
        return surveys


def _percent_styles(archive: Archive) -> set[str]:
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

    archive.parse(STYLES, start)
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
        self.survey, self.percent_styles, self.parser = survey, percent_styles, xml_parser(self.start)
        self.row, self.column, self.kind, self.style = -1, -1, "n", "0"

    def run(self, archive: Archive, part: str) -> None:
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
