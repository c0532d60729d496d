"""Small writers of ods and xlsb, from their published layouts. The tests use them too."""

import io
import struct
import zipfile
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, timedelta
from html import escape
from typing import Any

Sheets = Mapping[str, Sequence[Sequence[Any]]]

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text", "style")
)
# The styles of an xlsb, in order, and the number of each one's format.
PLAIN, PERCENT, DAY, STAMP = range(4)
FORMATS = (0, 10, 14, 164)


def zipped(parts: Mapping[str, str | bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def ods(sheets: Sheets) -> bytes:
    def row(values: Sequence[Any]) -> str:
        return f"<table:table-row>{''.join(map(_ods_cell, values))}</table:table-row>"

    tables = (
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>' for name, rows in sheets.items()
    )
    return ods_of("".join(tables))


def ods_of(tables: str) -> bytes:
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    content = f"<office:document-content {NAMESPACES}>{body}</office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def _ods_cell(value: Any) -> str:
    if value is None:
        return '<table:table-cell table:number-columns-repeated="1"/>'
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
    if isinstance(value, date):
        return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def record(kind: int, body: bytes = b"") -> bytes:
    return _seven_bits(kind) + _seven_bits(len(body)) + body


def _seven_bits(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _seven_bits(number >> 7)


def wide(text: str) -> bytes:
    encoded = text.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


def row_record(row: int) -> bytes:
    return record(0, struct.pack("<IIH7x", row, 0, 300))


def cell_record(kind: int, column: int, value: bytes, style: int = PLAIN) -> bytes:
    return record(kind, struct.pack("<II", column, style) + value)


def xlsb(sheets: Sheets) -> bytes:
    def cells(rows: Sequence[Sequence[Any]]) -> bytes:
        return b"".join(row_record(at) + b"".join(map(_xlsb_cell, range(len(r)), r)) for at, r in enumerate(rows))

    return xlsb_of({name: xlsb_sheet(cells(rows)) for name, rows in sheets.items()})


def _xlsb_cell(column: int, value: Any) -> bytes:
    if value is None:
        return cell_record(1, column, b"")
    if isinstance(value, str):
        return cell_record(6, column, wide(value))
    if isinstance(value, date):
        days = (datetime.fromisoformat(value.isoformat()) - datetime.fromisoformat("1899-12-30")) / timedelta(days=1)
        return cell_record(5, column, struct.pack("<d", days), STAMP)
    return cell_record(5, column, struct.pack("<d", value))


def xlsb_sheet(cells: bytes, after: bytes = b"", dimensions: Sequence[int] = (0, 0, 0, 0)) -> bytes:
    start = record(129) + record(148, struct.pack("<4I", *dimensions))
    return start + record(145) + cells + record(146) + after + record(130)


def xlsb_of(
    sheets: Mapping[str, bytes], hidden: Collection[str] = (), texts: Sequence[str] = (), *, from_1904: bool = False
) -> bytes:
    listed = b"".join(
        record(156, struct.pack("<II", name in hidden, at + 1) + wide(f"rId{at}") + wide(name))
        for at, name in enumerate(sheets)
    )
    properties = record(153, struct.pack("<II", from_1904, 0) + wide(""))
    links = "".join(f'<Relationship Id="rId{at}" Target="worksheets/sheet{at}.bin"/>' for at in range(len(sheets)))
    formats = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + wide("dd/mm/yyyy hh:mm"))
    styles = b"".join(record(47, struct.pack("<HH12x", 0, number)) for number in FORMATS)
    styles = record(617, struct.pack("<I", len(FORMATS))) + styles + record(618)
    shared = b"".join(record(19, b"\0" + wide(text)) for text in texts)
    parts: dict[str, str | bytes] = {
        "xl/workbook.bin": record(131) + properties + record(143) + listed + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.bin": record(278) + formats + record(616) + styles + record(279),
        "xl/sharedStrings.bin": record(159, struct.pack("<II", len(texts), len(texts))) + shared + record(160),
    }
    return zipped(parts | {f"xl/worksheets/sheet{at}.bin": part for at, part in enumerate(sheets.values())})
