"""The same care as for xlsx. The ods was saved by LibreOffice; the xlsb files are written from the published layout."""

import io
import struct
import zipfile
from itertools import islice
from pathlib import Path
from random import Random

import pytest

from benchmarks.fuzz import workbook_writers as write
from benchmarks.fuzz.mutations import mutated_workbook
from benchmarks.fuzz.workbook_writers import cell_record, record, row_record, wide, xlsb_of, xlsb_sheet, zipped
from settlement.files.numbers import NATIVE
from settlement.files.readers import faults
from tests.settlement.files.test_workbook_files import CELLS
from tests.support.grids import grid_of, problem_of, read, rows_of
from tests.support.saved import old_workbook, workbook

SAVED = Path(__file__).parents[2] / "data" / "libreoffice.ods"
ONE = 'office:value-type="float" office:value="1"'
FORMULA = bytes(10)


def ods_rows(*rows):
    return write.ods_of(f'<table:table table:name="a">{"".join(rows)}</table:table>')


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def cell(attributes="", inside="", times=1):
    return f'<table:table-cell table:number-columns-repeated="{times}" {attributes}>{inside}</table:table-cell>'


def xlsb_cells(cells, **sheet):
    return xlsb_of({"a": xlsb_sheet(cells, **sheet)})


def real(number):
    return struct.pack("<d", number)


def changed(content, name, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped({each: archive.read(each) for each in archive.namelist()} | {name: new})


def test_libreoffice_saves_each_kind_of_cell():
    """It is the xlsx of `CELLS`, converted, with two more sheets."""
    content = SAVED.read_bytes()
    assert [grid.name for grid in read(content)[0]] == ["Hoja1", "Otras"]
    assert rows_of(content, sheet="Hoja1") == [[None, text] for _, _, text in CELLS]
    assert rows_of(content, sheet="Otras") == [
        ["#DIV/0!", "#N/A", NATIVE + "2", None, "x"],
        ["A", "with  a comment", "two\nlines", None, None],
        ["A", "b", None, None, None],
    ]
    assert rows_of(content, sheet="calculo") == [["hidden"]]


def test_repeated_cells_keep_their_places_and_empty_ones_cost_nothing():
    empty = cell(times=16_384)
    grid = grid_of(
        ods_rows(row(empty, times=5), row(cell(times=2), cell(ONE, times=2), times=2), row(empty, times=10**9))
    )
    assert (list(grid.rows), grid.cells.rows()) == ([6, 7], [(None, None, NATIVE + "1", NATIVE + "1")] * 2)


@pytest.mark.parametrize(
    ("attributes", "inside", "text"),
    [
        ('table:formula="of:=1+1"', "", "#FORMULA!"),
        ('table:formula="of:=1+1" office:value-type="float"', "", "#FORMULA!"),
        ('table:formula="of:=1/0" office:value-type="float" office:value="0"', "<text:p>#¡DIV/0!</text:p>", "#¡DIV/0!"),
        ('office:value-type="currency" office:value="1234.5"', "<text:p>B/. 1,235</text:p>", NATIVE + "1234.5"),
        ('office:value-type="float" office:value="NaN"', "", "#NUM!"),
        ('office:value-type="date" office:date-value="2024-07-31T23:59:59.999"', "", "2024-08-01"),
        ('office:value-type="date" office:date-value="2024-07-31T05:00:00Z"', "", "2024-07-31T05:00:00Z"),
        ('office:value-type="time" office:time-value="-PT1H"', "", "#####"),
        # 45,474 days and 13 hours.
        ('office:value-type="time" office:time-value="PT1091389H15M00S"', "", "2024-07-01 13:15:00"),
        ('office:value-type="string"', f"<text:p>{NATIVE}1</text:p>", "\ufffd1"),
    ],
)
def test_cells_from_other_writers_of_ods(attributes, inside, text):
    assert rows_of(ods_rows(row(cell(attributes, inside)))) == [[text]]


XLSB_CELLS = [
    (5, real(0.1 + 0.2), write.PLAIN, NATIVE + "0.3"),
    (2, struct.pack("<i", -7 << 2 | 2), write.PLAIN, NATIVE + "-7"),
    (2, struct.pack("<i", 123456 << 2 | 3), write.PLAIN, NATIVE + "1234.56"),
    (5, real(0.0776), write.PERCENT, NATIVE + "7.76%"),
    (2, real(45474)[4:], write.DAY, "2024-07-01"),
    (2, struct.pack("<i", 45474 << 2 | 2), write.DAY, "2024-07-01"),
    (2, struct.pack("<i", 45474 << 2 | 2), write.STAMP, "2024-07-01"),
    (5, real(45474.5), write.STAMP, "2024-07-01 12:00:00"),
    (5, real(0.25), write.STAMP, "06:00:00"),
    (4, b"\1", write.PLAIN, "true"),
    (6, wide("007"), write.PERCENT, "007"),
    (7, struct.pack("<I", 0), write.PLAIN, "Cañazas"),
    (3, b"\x17", write.PLAIN, "#REF!"),
    (8, wide("text") + FORMULA, write.PLAIN, "text"),
    (9, real(2) + FORMULA, write.PLAIN, NATIVE + "2"),
    (11, b"\x07" + FORMULA, write.PLAIN, "#DIV/0!"),
]


def test_each_kind_of_xlsb_cell_in_one_column():
    cells = b"".join(row_record(at) + cell_record(k, 1, v, s) for at, (k, v, s, _) in enumerate(XLSB_CELLS, start=2))
    grid = grid_of(xlsb_of({"a": xlsb_sheet(cells)}, texts=["Cañazas"]))
    assert (grid.rows[0], grid.cells.rows()) == (3, [(None, text) for *_, text in XLSB_CELLS])


def test_an_xlsb_of_1904():
    cells = cell_record(5, 0, real(366), write.DAY) + cell_record(2, 1, struct.pack("<i", 366 << 2 | 2), write.DAY)
    assert rows_of(xlsb_of({"a": xlsb_sheet(row_record(0) + cells)}, from_1904=True)) == [["1905-01-01"] * 2]


def test_an_xlsb_with_merged_cells_a_hidden_sheet_and_formatting_far_away():
    cells = row_record(0) + cell_record(6, 0, wide("A")) + row_record(1) + cell_record(6, 1, wide("b"))
    sheet = xlsb_sheet(cells, record(176, struct.pack("<4I", 0, 1, 0, 0)), (0, 1_048_575, 0, 16_383))
    content = xlsb_of({"a": sheet, "b": sheet, "empty": xlsb_sheet(b"")}, hidden=["b"])
    assert rows_of(content) == rows_of(content, sheet="b") == [["A", None], ["A", "b"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ods_rows(row(cell(ONE, times=16_384), times=1_048_576)), "a sheet reaches to XFD1048576"),
        (ods_rows(row(times=10**9), row(cell(ONE))), "a sheet reaches to A1000000001"),
        (ods_rows(row(cell(ONE, times=10**6))), "damaged"),
        (ods_rows(row(cell(ONE), times=-1)), "damaged"),
        (ods_rows(row(cell("", '<text:p><text:s text:c="9999999999"/></text:p>'))), "unpacks to more"),
        (ods_rows("<table:table-row>"), "damaged"),
        (ods_rows(row(cell('office:value-type="float"'))), "damaged"),
        (ods_rows(), "the file is empty"),
        (changed(ods_rows(), "content.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a/>'), "damaged"),
        (changed(ods_rows(), "META-INF/manifest.xml", "<manifest:encryption-data/>"), "password"),
        (zipped({"encrypted-package": "x"}), "password"),
        (changed(ods_rows(), "mimetype", "application/vnd.oasis.opendocument.text"), "not a spreadsheet"),
        (xlsb_cells(row_record(1_048_575) + cell_record(5, 16_383, real(1))), "a sheet reaches to XFD1048576"),
        (xlsb_cells(row_record(0) + cell_record(5, 2**31, real(1))), "damaged"),
        (xlsb_cells(row_record(2**20 + 1) + cell_record(5, 0, real(1))), "damaged"),
        (xlsb_cells(row_record(5) + row_record(2)), "damaged"),
        (xlsb_cells(row_record(0) + cell_record(7, 0, struct.pack("<I", 9))), "damaged"),
        (xlsb_cells(row_record(0) + record(16, bytes(4) + real(1))), "cells of an unusual kind"),
        (xlsb_cells(b"", dimensions=(5, 1, 0, 0)), "damaged"),
        (xlsb_of({"a": xlsb_sheet(b"")[:-6]}), "damaged"),
        (changed(xlsb_cells(b""), "xl/sharedStrings.bin", record(159, b"\xff" * 8)), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_by_name(content, cause):
    assert cause in problem_of(content)


@pytest.mark.parametrize("save", [workbook, old_workbook, write.ods, write.xlsb])
def test_every_format_has_the_same_limit_of_sheets(save, monkeypatch):
    monkeypatch.setattr(faults, "MOST_SHEETS", 3)
    assert len(read(save({name: [["a"]] for name in "abc"}))[0]) == 3
    assert "limit of 3 sheets" in problem_of(save({name: [["a"]] for name in "abcd"}))


@pytest.mark.parametrize("save", [write.ods, write.xlsb])
def test_a_damaged_part_is_read_or_refused_but_never_crashes(save):
    content, chance = save({"a": [["a", "b"], [1, None], [2.5, "c"]]}), Random(5)
    for damaged in islice(iter(lambda: mutated_workbook(chance, content, [content]), None), 100):
        grids, problems = read(damaged)
        assert bool(grids) != bool(problems)
