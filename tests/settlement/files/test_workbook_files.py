"""A workbook gives the cells that Excel shows, or a refusal that says why."""

import io
import random
import struct
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter
import xlwt

from benchmarks.fuzz.workbook_writers import zipped
from settlement.files.numbers import NATIVE
from settlement.files.options import LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, faults, grids_of
from tests.support.grids import grid_of, problem_of, read, rows_of

SHEET = "xl/worksheets/sheet1.xml"
STAMP = "dd/mm/yyyy hh:mm"
# What is saved, its format, and what is read.
CELLS = [
    (1.5, "General", NATIVE + "1.5"),
    (7, "0.00", NATIVE + "7"),
    (0, "General", NATIVE + "0"),
    (0.1 + 0.2, "General", NATIVE + "0.3"),
    (1234.5600000000002, '"B/." #,##0.00', NATIVE + "1234.56"),
    (-0.00123456789012345, "General", NATIVE + "-0.00123456789012345"),
    (1e-12, "General", NATIVE + "0.000000000001"),
    (123456789012345, "General", NATIVE + "123456789012345"),
    (0.07, "0%", NATIVE + "7%"),
    (0.0776, "0.000 %", NATIVE + "7.76%"),
    (7.76, '0.00"%"', NATIVE + "7.76"),
    ("rate", "0%", "rate"),
    ("1.234", "@", "1.234"),
    (" 007\u00a0", "@", "007"),
    ("1", "@", "1"),
    ("NA", "General", "NA"),
    (True, "General", "true"),
    (False, "General", "false"),
    (date(2024, 7, 1), "dd/mm/yyyy", "2024-07-01"),
    (datetime.fromisoformat("2024-07-01 13:15"), STAMP, "2024-07-01 13:15:00"),
    (time(13, 15), "hh:mm", "13:15:00"),
    (0, "hh:mm", "00:00:00"),
    (1, "[h]:mm", "24:00:00"),
    (1e9, STAMP, "#####"),
]


def xlsx(fill, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, **options}) as book:
        fill(book, book.add_worksheet("Hoja1"))
    return file.getvalue()


def xls(fill):
    file, book = io.BytesIO(), xlwt.Workbook()
    fill(book, book.add_sheet("Hoja1"))
    book.save(file)
    return file.getvalue()


def small(book, sheet):
    sheet.write(0, 0, "a")
    sheet.write(1, 0, 1)


def with_sheet(xml):
    with zipfile.ZipFile(io.BytesIO(xlsx(small))) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist()} | {SHEET: xml})


@pytest.mark.parametrize("form", ["xlsx", "xlsx 1904", "xls", "xls 1904"])
def test_each_kind_of_cell_in_one_column(form):
    def fill(book, sheet):
        book.dates_1904 = "1904" in form
        for row, (value, shown, _) in enumerate(CELLS, start=2):
            style = book.add_format({"num_format": shown}) if "xlsx" in form else xlwt.easyxf(num_format_str=shown)
            sheet.write(row, 1, value, style)

    grid = grid_of(xlsx(fill, date_1904="1904" in form) if "xlsx" in form else xls(fill))
    assert grid.cells.rows() == [(None, text) for _, _, text in CELLS]
    assert (grid.rows[0], grid.label, grid.name, grid.widths) == (3, "file.csv [Hoja1]", "Hoja1", None)


def test_a_hair_before_midnight_is_midnight():
    content = xlsx(lambda book, sheet: sheet.write(0, 0, 45504.99999999, book.add_format({"num_format": STAMP})))
    assert rows_of(content) == [["2024-08-01"]]


def test_errors_stay_visible():
    def fill_new(book, sheet):
        for column, result in enumerate(["#N/A", 2, "text", "#DIV/0!"]):
            sheet.write_formula(0, column, "=X1", None, result)

    def fill_old(book, sheet):
        sheet.row(1).set_cell_error(1, "#REF!")
        sheet.write(1, 2, 5)

    assert rows_of(xlsx(fill_new)) == [["#N/A", NATIVE + "2", "text", "#DIV/0!"]]
    assert rows_of(xls(fill_old)) == [[None, "#REF!", NATIVE + "5"]]
    assert rows_of(xlsx(lambda book, sheet: sheet.write_formula(3, 0, "=X1", None, "#REF!"))) == [["#REF!"]]


def test_an_old_formulas_error_stays_visible():
    content = xls(lambda book, sheet: sheet.write(0, 0, xlwt.Formula("1/0")))
    # xlwt saves an empty text as the result; this makes it the error that Excel would save.
    content = content.replace(b"\x03\0\0\0\0\0\xff\xff", b"\x02\0\x07\0\0\0\xff\xff")
    assert rows_of(content) == [["#DIV/0!"]]


def test_dates_saved_as_iso_text():
    file, book = io.BytesIO(), openpyxl.Workbook(iso_dates=True)
    book.active.append([date(2024, 7, 1), datetime.fromisoformat("2024-07-01 13:15"), time(13, 15)])
    book.save(file)
    assert rows_of(file.getvalue()) == [["2024-07-01", "2024-07-01T13:15:00", "13:15:00"]]


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    file, book = io.BytesIO(), openpyxl.Workbook()
    book.active.append(["a", "=1+1", 3])
    book.save(file)
    assert rows_of(file.getvalue()) == [["a", "#FORMULA!", NATIVE + "3"]]


def test_a_sheet_from_another_writer():
    """With prefixes, no references, text in line, and a formula that gives an empty text."""
    cells = '<x:c t="inlineStr"><x:is><x:t>a</x:t></x:is></x:c><x:c t="str"><x:f>""</x:f><x:v/></x:c>'
    cells += '<x:c t="e"><x:v>#NUM!</x:v></x:c><x:c><x:v>2</x:v></x:c>'
    xml = f'<x:worksheet xmlns:x="x"><x:sheetData><x:row/><x:row>{cells}</x:row></x:sheetData></x:worksheet>'
    grid = grid_of(with_sheet(xml))
    assert (grid.cells.rows(), list(grid.rows)) == ([("a", None, "#NUM!", NATIVE + "2")], [2])


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_cell_merged_downwards_is_in_each_of_its_rows(save):
    def fill(book, sheet):
        for top, left, bottom, right, value in [(0, 0, 0, 1, "Title"), (1, 0, 3, 0, "A")]:
            if save is xlsx:
                sheet.merge_range(top, left, bottom, right, value)
            else:
                sheet.write_merge(top, bottom, left, right, value)
        sheet.write(1, 1, "x")
        sheet.write(2, 1, "y")

    assert rows_of(save(fill)) == [["Title", None], ["A", "x"], ["A", "y"]]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_hidden_and_empty_sheets_are_read_only_when_named(save):
    def fill(book, sheet):
        add = book.add_worksheet if save is xlsx else book.add_sheet
        small(book, sheet)
        add("Empty")
        hidden = add("Cálculo")
        hidden.write(0, 0, "b")
        hidden.hidden = hidden.visibility = 1

    content, warnings = save(fill), []
    grids = grids_of(Upload("a.xls", content), LoadOptions(), Problems(), warnings)
    assert [grid.name for grid in grids] == ["Hoja1"]
    assert warnings == ["a.xls: the hidden sheets «Cálculo» were not read; --sheet reads one."]
    assert rows_of(content, sheet="calculo") == [["b"]]
    assert "no sheet «Otra»; the sheets are: «Hoja1», «Empty», «Cálculo»" in problem_of(content, sheet="Otra")


def test_a_chart_sheet_and_formatting_far_away_do_no_harm():
    def fill(book, sheet):
        small(book, sheet)
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Hoja1!$A$2:$A$2"})
        book.add_chartsheet().set_chart(chart)

    assert rows_of(xlsx(fill)) == [["a"], [NATIVE + "1"]]


def test_a_tiny_xls_whose_stream_is_in_small_sectors():
    """xlwt pads its stream to avoid them, so the compound file is built here."""
    book = xlwt.Workbook()
    book.add_sheet("Hoja1").row(0).set_cell_error(0, "#REF!")
    stream, end, free = book.get_biff_data(), 0xFFFFFFFE, 0xFFFFFFFF
    assert len(stream) <= 2048

    def table(*numbers):
        return struct.pack(f"<{len(numbers)}I", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, start, size):
        links = struct.pack("<HBB3I", 2 * len(name) + 2, kind, 1, free, free, child)
        return name.encode("utf-16-le").ljust(64, b"\0") + links + struct.pack("<36xIQ", start, size)

    header = xls(small)[:40] + struct.pack("<10I", 0, 1, 1, 0, 4096, 2, 1, end, 0, 0)
    directory = entry("Root Entry", 5, 1, 3, 2048) + entry("Workbook", 2, free, 0, len(stream))
    sectors = [table(0xFFFFFFFD, end, end, 4, 5, 6, end), directory.ljust(512, b"\0"), table(*range(1, 32), end)]
    assert rows_of(header.ljust(512, b"\xff") + b"".join(sectors) + stream.ljust(2048, b"\0")) == [["#REF!"]]


def renamed_stream(name):
    return xls(small).replace(
        "Workbook".encode("utf-16-le").ljust(40, b"\0"), name.encode("utf-16-le").ljust(40, b"\0")
    )


def xlsx_past_its_last_column():
    return with_sheet(f"<worksheet><sheetData><row>{'<c/>' * 16_384}<c><v>1</v></c></row></sheetData></worksheet>")


def xls_with(record, new, skipping=0):
    content = xls(small)
    at = content.index(record, 512) + skipping
    return content[:at] + new + content[at + len(new) :]


def xls_past_its_last_column():
    last, past = (struct.pack("<4H", 0x27E, 10, 0, column) for column in (255, 256))
    return xls(lambda book, sheet: sheet.write(0, 255, 1)).replace(last, past)


def understated():
    content = bytearray(with_sheet("<worksheet/>" + " " * 10_000))
    struct.pack_into("<I", content, content.rindex(SHEET.encode()) - 22, 12)
    return bytes(content)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: xlsx(lambda book, sheet: None), "the file is empty"),
        (lambda: xlsx(small)[:-300], "damaged"),
        (lambda: xls(small)[:700], "damaged"),
        (lambda: with_sheet("<worksheet><sheetData><row>"), "damaged"),
        (lambda: with_sheet('<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>'), "damaged"),
        (understated, "damaged"),
        (xlsx_past_its_last_column, "damaged"),
        (xls_past_its_last_column, "damaged"),
        # A text cell becomes Excel 95's record of the sheet's size, which ends before it starts.
        (lambda: xls_with(b"\xfd\x00\x0a\x00", b"\x00\x02\x0a\x00\x0c\x00\x01\x00\x11\x00\xdb\x0e"), "damaged"),
        # The table of texts promises two thousand million of them.
        (lambda: xls_with(b"\xfc\x00", b"\xff\xff\xff\x7f", skipping=8), "damaged"),
        (lambda: renamed_stream("EncryptedPackage"), "password"),
        # The record after the first becomes the one that announces a password.
        (lambda: xls(small).replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1), "password"),
        (lambda: renamed_stream("WordDocument"), "not a workbook"),
        (lambda: zipped({"agents.csv": "a,b"}), "a zip archive"),
        (lambda: zipped({"content.xml": ""}), "damaged"),
        (lambda: zipped({"xl/workbook.bin": ""}), "damaged"),
        (lambda: xlsx(lambda book, sheet: sheet.write("XFD1048576", 1)), "a sheet reaches to XFD1048576"),
        (lambda: xls(lambda book, sheet: sheet.write(65535, 255, 1)), "a sheet reaches to IV65536"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(make, cause):
    assert cause in problem_of(make())


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("LARGEST_UNPACKED", "unpacks to more"), ("LARGEST_WORKBOOK", "over the limit"), ("MOST_SHEETS", "sheets")],
)
def test_limits(limit, cause, monkeypatch):
    monkeypatch.setattr(faults, limit, 0)
    assert cause in problem_of(xlsx(small))


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_damaged_byte_is_read_or_refused_but_never_crashes(save):
    content, chance = save(small), random.Random(5)
    for _ in range(60):
        damaged = bytearray(content)
        damaged[chance.randrange(8, len(content))] = chance.randrange(256)
        grids, problems = read(bytes(damaged))
        assert bool(grids) != bool(problems)
