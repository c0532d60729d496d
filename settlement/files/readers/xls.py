"""The survey of an xls workbook: a stream of records (MS-XLS) inside a compound file (MS-CFB)."""

import struct
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from settlement.files.readers import faults
from settlement.files.readers.survey import PERCENT_FORMATS, Survey, shows_percent

LAST_SECTOR, ENTRY, SMALL_SECTOR, SMALL_STREAM = 0xFFFFFFFA, 128, 64, 4096
BEGIN, END, PASSWORD, SHEET, MERGED, FORMAT, STYLE = 0x809, 0x0A, 0x2F, 0x85, 0xE5, 0x41E, 0xE0
FORMULA, BOOLEAN_OR_ERROR, NUMBERS, DIMENSIONS, SHARED_TEXTS = 0x06, 0x205, 0xBD, 0x200, 0xFC
# With the number, the short number and the three kinds of text.
CELLS = {FORMULA, BOOLEAN_OR_ERROR, NUMBERS, 0x203, 0x27E, 0xFD, 0x204, 0xD6}
ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
MOST_ROWS, MOST_COLUMNS = 65_536, 256


def survey_xls(content: bytes) -> list[Survey]:
    try:
        stream = _workbook_stream(content)
        sheets, formats, used = [], dict(PERCENT_FORMATS), []
        for kind, body in _records(stream, 0):
            if kind == PASSWORD:
                raise faults.protected()
            if kind == SHEET:
                sheets.append(struct.unpack_from("<IB", body))
            elif kind == FORMAT:
                formats[int.from_bytes(body[:2], "little")] = _format_text(body)
            elif kind == STYLE:
                used.append(int.from_bytes(body[2:4], "little"))
        percent = {style for style, number in enumerate(used) if shows_percent(formats.get(number, ""))}
        if len(sheets) > faults.MOST_SHEETS:
            raise faults.too_many_sheets()
        return [_survey(stream, start, percent, hidden=bool(state & 3)) for start, state in sheets]
    except (struct.error, LookupError, ValueError) as error:
        raise faults.damaged() from error


def _format_text(body: bytes) -> str:
    if body[3:4] != b"\0":
        # Excel 95 has a shorter length, and no flag for wide characters.
        return body[3:].decode("latin-1")
    return body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")


def _survey(stream: bytes, start: int, percent_styles: set[int], *, hidden: bool) -> Survey:
    survey = Survey(hidden=hidden)
    for kind, body in _records(stream, start):
        if kind in CELLS:
            row, column = struct.unpack_from("<HH", body)
            styles = struct.iter_unpack("<H4x", body[4:-2]) if kind == NUMBERS else [struct.unpack_from("<4xH", body)]
            for at, (style,) in enumerate(styles, start=column):
                survey.reach(row, at)
                if style in percent_styles:
                    survey.percentages.append((row, at))
            if kind == BOOLEAN_OR_ERROR and body[7]:
                survey.errors[row, column] = ERRORS.get(body[6], "#N/A")
            elif kind == FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                survey.errors[row, column] = ERRORS.get(body[8], "#N/A")
        elif kind == MERGED:
            ranges = struct.iter_unpack("<HHHH", body[2:])
            survey.merged += [(top, bottom, left) for top, bottom, left, right in ranges if left == right]
    if survey.width > MOST_COLUMNS:
        raise faults.damaged()
    return survey


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Up to the end of the part that begins here, without the charts inside it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == BEGIN) - (kind == END)
        if depth <= 0:
            return
        body = stream[at + 4 : at + 4 + size]
        _check_promised_size(kind, body, len(stream))
        if depth == 1:
            yield kind, body
        at += 4 + size


def _check_promised_size(kind: int, body: bytes, stream_bytes: int) -> None:
    """The library reserves memory on these records' word, and ends the process if it cannot have it."""
    if kind == DIMENSIONS and len(body) in (10, 14):
        # The shorter form is Excel 95's.
        top, bottom, left, right = struct.unpack_from("<IIHH" if len(body) == 14 else "<HHHH", body)
        if not (top <= bottom <= MOST_ROWS and left <= right <= MOST_COLUMNS + 1):
            raise faults.damaged()
    elif kind == SHARED_TEXTS and int.from_bytes(body[4:8], "little") > stream_bytes:
        raise faults.damaged()


def _workbook_stream(content: bytes) -> bytes:
    (shift,) = struct.unpack_from("<H", content, 30)
    if shift not in (9, 12):
        raise ValueError(shift)
    size = 1 << shift
    directory_start, small_table_start, next_list = struct.unpack_from("<I8xI4xI", content, 48)
    sectors = _split(content[size:], size)

    table_sectors = list(_numbers(content[76:512]))
    while next_list < LAST_SECTOR and len(table_sectors) < len(sectors):
        *listed, next_list = _numbers(sectors[next_list])
        table_sectors += listed
    table = _numbers(b"".join(sectors[number] for number in table_sectors if number < LAST_SECTOR))

    streams: dict[str, tuple[int, ...]] = {}
    for entry in _split(_chain(sectors, table, directory_start), ENTRY):
        name = entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower()
        streams.setdefault("root" if entry[66] == 5 else name, struct.unpack_from("<II", entry, 116))
    start, length = _workbook_entry(streams)
    if length < SMALL_STREAM:
        small_sectors = _split(_chain(sectors, table, streams["root"][0]), SMALL_SECTOR)
        return _chain(small_sectors, _numbers(_chain(sectors, table, small_table_start)), start)[:length]
    return _chain(sectors, table, start)[:length]


def _workbook_entry(streams: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    # An xlsx with a password is wrapped in a compound file too.
    if "encryptedpackage" in streams:
        raise faults.protected()
    if entry := streams.get("workbook") or streams.get("book"):
        return entry
    raise faults.not_a_table(_("an Office document that is not a workbook"))


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)


def _chain(sectors: Sequence[bytes], table: Sequence[int], number: int) -> bytes:
    parts = []
    while number < LAST_SECTOR:
        parts.append(sectors[number])
        number = table[number]
        if len(parts) > len(sectors):
            raise ValueError("the sectors go round in a circle")
    return b"".join(parts)
