"""Delimited text, however it was saved, gives the cells that its writer saw, or a refusal that says why."""

import csv
import io
import mmap
import random

import pytest

from settlement.files.numbers import NATIVE
from settlement.files.options import LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, faults, grids_of, text, upload, uploads_at
from tariffs.refusal import Refusal
from tests.support.grids import grid_of, problem_of, read, rows_of

AGENTS = 'agent,name\n007,"Compañía, S.A."\n'
ROWS = [["agent", "name"], ["007", "Compañía, S.A."]]
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize(
    "content",
    [
        *(AGENTS.encode(encoding) for encoding in ["utf-8", "cp1252", *WIDE]),
        *(("\ufeff" + AGENTS).encode(encoding) for encoding in ["utf-8", *WIDE]),
        *(AGENTS.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n")),
        *(AGENTS + end for end in ("\x1a", "\x1a\r\n", "\0\0\0", " , \n")),
        AGENTS.rstrip(),
        "sep=;\r\nagent;name\r\n007;Compañía, S.A.",
        "agent\tname\n007\tCompañía, S.A.",
        "agent|name\n007|Compañía, S.A.",
        '\ufeff"agent","name"\n"007","Compañía, S.A."',
        ' agent , name\n007 , "Compañía, S.A." \n',
        'agent,name\n="007","Compan\u0303i\u0301a,\u00a0S.A.\u00a0"\n',
        'agent\u200b,name\n\ufeff007,"\u200eCompañía, S.A."',
    ],
)
def test_every_way_of_saving_gives_the_same_cells(content):
    assert rows_of(content) == ROWS


@pytest.mark.parametrize(
    "name",
    [
        "José",
        "PERÚ",
        "Ávila",
        "Panamá",
        "O’Brien",
        "Norte–Sur",
        "François",
        "São João",
        "Müller",
        "1\u00a0234",
        "Nº 5 €",
    ],
)
def test_windows_text_is_read_as_such(name):
    assert rows_of(f"a;b\n1;{name}".encode("cp1252"))[1][1] == name.replace("\u00a0", " ")


@pytest.mark.parametrize("encoding", ["mac-roman", "cp850"])
@pytest.mark.parametrize("name", ["Compañía", "Panamá", "Chiriquí", "Colón", "José", "PERÚ", "COLÓN", "Ávila", "PEÑA"])
def test_another_code_page_is_refused_until_it_is_named(name, encoding):
    content = f"a;b\n1;{name}\n".encode(encoding)
    assert all(part in problem_of(content) for part in ("row 2", "--encoding", f"«{name}» in {encoding}"))
    assert rows_of(content, encoding=encoding)[1][1] == name


def test_the_option_does_not_spoil_a_file_that_is_unicode():
    assert rows_of(AGENTS, encoding="cp850") == rows_of(AGENTS.encode("utf-16"), encoding="cp850") == ROWS


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "file.csv: the file is empty"),
        ("\ufeff\n,,\n ", {}, "the file is empty"),
        (
            AGENTS.encode() + "8,Peña\n".encode("cp1252"),
            {},
            "row 3: the file mixes encodings",
        ),
        (AGENTS.encode("utf-8-sig") + "8,Peña\n".encode("cp1252"), {}, "row 3: the text is not valid utf-8"),
        (AGENTS.encode("cp1252"), {"encoding": "utf8"}, "row 2: the text is not valid utf-8"),
        (AGENTS.encode("utf-16")[:-1], {}, "not valid utf-16"),
        ("a,b\n1,Энергия".encode("cp1251"), {}, "--encoding"),
        (AGENTS, {"encoding": "zlib"}, "«zlib» is not an encoding"),
        (AGENTS, {"encoding": "panama"}, "«panama» is not an encoding"),
        (AGENTS + "8,Pe\0a\n", {}, "row 3: the file holds bytes that are not text"),
        (AGENTS + '8,"Una\n9,Otra\n', {}, "row 3: the row is not valid CSV"),
        (AGENTS + '8,"Una\n9,"Otra"\n', {}, "row 3: the row is not valid CSV"),
        (AGENTS + '8,"Una" S.A.\n9,Otra\n', {}, "row 3: the row is not valid CSV"),
        ("\ufeff <HTML><table><tr><td>1", {}, "a web page or XML"),
        ('<?xml version="1.0"?><Workbook>'.encode("utf-16"), {}, "a web page or XML"),
        (b"%PDF-1.7\n\xe2\xe3", {}, "a PDF"),
        (b"\x1f\x8b\x08\x00", {}, "a compressed archive"),
        ("a" + "," * faults.MOST_COLUMNS, {}, "row 1: the row has 20001 cells"),
        ("a,b\n" * 1000 + "," * 15_000, {}, "row 1001: the row has 15001 cells"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_what_cannot_be_read_is_refused_by_name(content, options, cause):
    assert cause in problem_of(content, **options)


@pytest.mark.parametrize(
    ("content", "last_row"),
    [
        ("Lecturas, julio\nPanamá, 2024\nA, B, C\npoint;kwh\nA;1,5\nB;2,5\nC;3", ["C", "3"]),
        ("Lecturas, julio\npoint;energía, kWh\nA;1,5\nB;2,5", ["B", "2,5"]),
        ("Agentes, julio\nPanamá, 2024\nagent;name\nA;Una, S.A.\nB;Otra, S.A.", ["B", "Otra, S.A."]),
        ("agent,email\nA,a@x.pa;b@x.pa;c@x.pa\nB,d@x.pa;e@x.pa;f@x.pa", ["B", "d@x.pa;e@x.pa;f@x.pa"]),
        ("year,line,zones\n2024,1,6;7\n2024,2,1;2", ["2024", "2", "1;2"]),
        ('Agents; all\nagent,name\nA,"x;y\nz;w\nu;v\ns;t"', ["A", "x;y\nz;w\nu;v\ns;t"]),
        ("a\tb\n1,234.5\t\n", ["1,234.5", None]),
    ],
)
def test_the_delimiter_is_the_tables_own(content, last_row):
    assert rows_of(content)[-1] == last_row


def test_rows_keep_their_numbers_and_their_widths():
    grid = grid_of('\nTitle\n\na,b,c\n"x\r\ny",,\n,,\n1,5" pipe\n2,6" pipe,"",\n')
    assert grid.cells.rows()[2:] == [
        ("x\ny", None, None, None),
        ("1", '5" pipe', None, None),
        ("2", '6" pipe', None, None),
    ]
    assert (list(grid.rows), list(grid.widths), grid.comma_separated) == ([2, 4, 5, 7, 8], [1, 3, 3, 2, 4], True)


def test_text_cannot_pass_for_a_workbooks_number():
    assert rows_of(f"a,{NATIVE}1.5") == [["a", "\ufffd1.5"]]


@pytest.mark.parametrize("seed", range(40))
def test_slices_of_any_size_give_what_the_csv_module_wrote(seed, monkeypatch):
    chance = random.Random(seed)
    delimiter = chance.choice(",;\t|")
    rows = [list("abcd")] + [
        ["".join(chance.choices('ab1ñ ,;"\n', k=chance.randrange(5))) for _ in range(chance.randint(1, 4))]
        for _ in range(25)
    ]
    file = io.StringIO()
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    for row in rows:
        csv.writer(file, delimiter=delimiter, quoting=quoting).writerow(row)
        if seed % 2:
            file.write(f'5" x{delimiter} "y" \r\n')
    if seed % 2:
        rows = [each for row in rows for each in (row, ['5" x', "y"])]
    monkeypatch.setattr(text, "SLICE", chance.randint(60, 200))
    grid = grid_of(f"sep={delimiter}\n{file.getvalue()}".encode(chance.choice(["utf-8", "utf-16"])))
    expected = [
        (number, len(row), tuple(cell.strip() or None for cell in row + [""] * (4 - len(row))))
        for number, row in enumerate(rows, start=1)
        if "".join(row).strip()
    ]
    assert list(zip(grid.rows, grid.widths, grid.cells.rows(), strict=True)) == expected


def test_later_slices_report_their_problems_once(monkeypatch):
    monkeypatch.setattr(text, "SLICE", 16)
    problems = Problems()
    (grid,) = grids_of(Upload("a.csv", b"a,b\n" * 9 + b'1,2,3\n4,5\n"6'), LoadOptions(), problems)
    assert grid.cells.height == 4
    assert list(grid.whole().rows) == list(grid.whole().rows) == [*range(1, 10), 11]
    assert [(problem.row, problem.cause[:20]) for problem in problems.listed] == [
        (10, "«3» stands under no "),
        (12, "the row is not valid"),
    ]


def test_a_large_file_is_mapped_and_one_past_the_limit_is_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(upload, "MAPPED_FROM", 10)
    path = tmp_path / "a.txt"
    path.write_bytes(AGENTS.encode())
    (tmp_path / "README.txt").write_text("Notes")
    (mapped,) = uploads_at([tmp_path])
    assert isinstance(mapped.content, mmap.mmap)
    assert rows_of(mapped.content) == ROWS
    with path.open("wb") as file:
        file.truncate(faults.LARGEST_FILE + 1)
    with pytest.raises(Refusal, match=r"a\.txt: the file is over the limit of 2000 MB"):
        uploads_at([path])


def test_too_many_rows_or_one_too_long_are_refused(monkeypatch):
    monkeypatch.setattr(faults, "MOST_ROWS", 3)
    assert read("a,b\n" * 3)[1] == []
    assert "limit of 3 rows" in problem_of("a,b\n" * 4)
    monkeypatch.setattr(faults, "LONGEST_ROW", 20)
    assert "row 2: the row is over the limit" in problem_of("a,b\n" + "c" * 21 + "\nd,e")
    assert read("a,b\n" + "c" * 20 + "\nd,e")[1] == []
    monkeypatch.setattr(text, "SLICE", 16)
    assert "row 2: the row is over the limit" in problem_of("a,b\n" + "c" * 60)


def test_blank_rows_count_as_rows_and_not_as_cells(monkeypatch):
    monkeypatch.setattr(faults, "MOST_CELLS", 20)
    blank = "\n" * 100
    grid = grid_of(f'{blank}a;b\n{blank}"c{blank}d";e\n{blank}f;g')
    assert grid.cells.rows() == [("a", "b"), (f"c{blank}d", "e"), ("f", "g")]
    assert list(grid.rows) == [101, 202, 303]
    assert "row 102: the row has 21 cells" in problem_of(f"a,b\n{blank}" + "c," * 20)
    monkeypatch.setattr(faults, "MOST_ROWS", 100)
    assert "limit of 100 rows, counting the blank ones" in problem_of(f"a,b\n{blank}")


@pytest.mark.parametrize("piece", [1000, 2**20])
def test_blank_rows_above_the_table_do_not_hide_its_delimiter(piece, monkeypatch):
    monkeypatch.setattr(text, "SLICE", piece)
    grid = grid_of("\n" * 2500 + "a;b\n")
    assert (grid.cells.rows(), list(grid.rows)) == ([("a", "b")], [2501])
