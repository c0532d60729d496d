"""The zip that holds the parts of an xlsx, xlsb or ods workbook."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import IO, Literal
from xml.parsers import expat

from django.utils.translation import gettext as _

from settlement.files.readers import faults

DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError),
    *(EOFError, OSError, LookupError, ValueError, StopIteration, NotImplementedError),
)
MANIFEST, SPREADSHEET = "meta-inf/manifest.xml", b"application/vnd.oasis.opendocument.spreadsheet"
Attributes = dict[str, str]


class Archive:
    """Its parts go by their names in lower case."""

    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in file.infolist()}

    def __contains__(self, name: str) -> bool:
        return name in self._parts

    def open(self, name: str) -> IO[bytes]:
        return self._file.open(self._parts[name])

    def read(self, name: str, most: int = -1) -> bytes:
        with self.open(name) as file:
            return file.read(most)

    def parse(self, name: str, start: Callable[[str, Attributes], None]) -> None:
        with self.open(name) as file:
            xml_parser(start).ParseFile(file)

    def elements(self, name: str, tag: str) -> list[Attributes]:
        """Of a part that lists sheets, and as many other things at most."""
        found: list[Attributes] = []

        def start(element: str, attributes: Attributes) -> None:
            if element.rpartition(":")[2] == tag:
                found.append(attributes)
                if len(found) > 2 * faults.MOST_SHEETS + 100:
                    raise faults.too_many_sheets()

        self.parse(name, start)
        return found

    def sheet_parts(self, links: str, identifiers: Sequence[str]) -> list[str]:
        """The names of the parts that an Excel workbook's list of sheets points to."""
        if len(identifiers) > faults.MOST_SHEETS:
            raise faults.too_many_sheets()
        targets = {link["Id"]: link["Target"] for link in self.elements(links, "Relationship")}
        names = [posixpath.normpath(posixpath.join("/xl", targets[each]))[1:].lower() for each in identifiers]
        if len(set(names)) < len(names):
            raise faults.damaged()
        return names

    def kind(self) -> Literal["xlsx", "xlsb", "ods"]:
        if any(part.flag_bits & 1 for part in self._file.infolist()) or "encrypted-package" in self:
            raise faults.protected()
        if "xl/workbook.xml" in self and "xl/workbook.bin" in self:
            # The library might read the one that was not surveyed.
            raise faults.damaged()
        if "xl/workbook.xml" in self:
            return "xlsx"
        if "xl/workbook.bin" in self:
            return "xlsb"
        if "content.xml" not in self:
            raise faults.not_a_table(_("a zip archive or a document"))
        if "mimetype" in self and not self.read("mimetype", 100).startswith(SPREADSHEET):
            raise faults.not_a_table(_("an OpenDocument file that is not a spreadsheet"))
        if MANIFEST in self and b"encryption-data" in self.read(MANIFEST, faults.MEGABYTE):
            raise faults.protected()
        return "ods"

    def refuse_if_too_large(self) -> None:
        """By the sizes that it declares, and then by unpacking it to nowhere, since they may be false."""
        if sum(part.file_size for part in self._file.infolist()) > faults.LARGEST_UNPACKED:
            raise faults.unpacks_too_large()
        for part in self._file.infolist():
            longer = copy(part)
            longer.file_size += 1
            with self._file.open(longer) as file:
                if sum(map(len, iter(lambda: file.read(2**20), b""))) != part.file_size:
                    raise faults.damaged()


@contextmanager
def opened(content: bytes) -> Iterator[Archive]:
    """Whatever cannot be parsed while it is open is damage."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            yield Archive(file)
    except DAMAGE as error:
        raise faults.damaged() from error


def xml_parser(start: Callable[[str, Attributes], None], namespace_separator: str | None = None) -> expat.XMLParserType:
    def refuse(*_declaration: object) -> None:
        raise faults.damaged()

    parser = expat.ParserCreate(namespace_separator=namespace_separator)
    parser.StartElementHandler = start
    # No workbook declares entities, and they can unpack without end.
    parser.StartDoctypeDeclHandler = refuse
    return parser
