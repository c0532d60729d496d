"""`study distribution` and its page, on the example of docs/distribution.md."""

import csv
import io
import json
import re
import shutil
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import translation

from settlement.files.dates import read_half_year
from settlement.files.vocabulary import spanish_header, spanish_table, spanish_value
from settlement.log.models import LogEntry
from settlement.regimes.panama.distribution.tables import KINDS
from settlement.register.columns import BadValue, Choice
from settlement.register.rows import fields_of
from tests.support.market import load_tables
from tests.support.page_text import words
from tests.support.saved import workbook
from tests.support.staff import logged_in

DOCS = Path(__file__).parents[3] / "docs"
EXAMPLE = DOCS / "examples" / "distribution"
PAGE = "/admin/settlement/tariffrun/distributors/"
REQUIRED = ("distribution_charges", "distribution_costs", "indices")

# The example, worked apart from Peaje. Amounts are in thousands.
G = 420_000 * (0.021 + 0.105 + 0.0021) + 310 * 10.5 + 40_000 * 0.126 + 65_000 * 0.084 + 110 * 8.96
GM_BASE = (14_000 + 61_000 + 1560) / 580 * 525 + 500
COLLECTED = 410_000 * 0.126 + 290 * 10 + 38_000 * 0.12 + 62_000 * 0.08 + 100_000 * 0.004 + 105 * 8.96
GPR = -10_000 * 0.0061 + 10 * 0.5 + 2000 * 0.006 - 2000 * 0.004
GR = (13_500 + 58_000 + 1430) / 561 * 510 + 900 - COLLECTED + GPR
INTEREST = ((600 + 540 + 480 + 120) * 2 + 720 * 3) * 0.072 / 12 - 420 * 5 * 0.015 / 12
LAST_BASES = {
    **{("BTS", "capacity_kwh"): 0.021, ("BTS", "energy"): 0.105, ("BTS", "lighting"): 0.0021},
    **{("MTH", "capacity_kw"): 10.5, ("MTH", "energy_peak"): 0.126, ("MTH", "energy_off_peak"): 0.084},
}


def expected(interest=INTEREST):
    factors = (GM_BASE / G, (GR * 1.072 + interest) / G)
    scaled = {key: tuple(f"{base * factor:.6f}" for factor in factors) for key, base in LAST_BASES.items()}
    return scaled | {("GC", "large_capacity"): ("9.250000", "0.000000")}


def charges(result):
    return {(row["category"], row["charge"]): (row["base"], row["correction"]) for row in result["charges"]}


def study(*arguments, status=0):
    out = io.StringIO()
    try:
        call_command("study", "distribution", *map(str, arguments), "--json", stdout=out, stderr=io.StringIO())
    except SystemExit as stop:
        assert stop.code == status, out.getvalue()
    else:
        assert status == 0
    return json.loads(out.getvalue() or "{}")


def copied(folder, *tables):
    for table in tables:
        shutil.copy(EXAMPLE / f"{table}.csv", folder)
    return folder


def in_spanish(table):
    """As Excel keeps it: numbers are numbers, and a typed 2025-2 has become the first of February."""

    def cell(header, text):
        if header in ("half_year", "month"):
            return date(*map(int, text.split("-")), 1)
        return float(text) if re.fullmatch(r"-?[0-9.]+", text) else spanish_value(text) if text else None

    headers, *rows = csv.reader((EXAMPLE / f"{table}.csv").read_text().splitlines())
    return [[spanish_header(table, header) for header in headers], *(list(map(cell, headers, row)) for row in rows)]


def spanish_workbook():
    return workbook({spanish_table(kind.table): in_spanish(kind.table) for kind in KINDS})


def test_the_command_gives_the_worked_charges_without_a_database(peaje, tmp_path):
    done = peaje("study", "distribution", EXAMPLE, "2025-2", "--json", "--xlsx", tmp_path / "out.xlsx")
    result = json.loads(done.stdout)
    assert (charges(result), result["warnings"]) == (expected(), [])
    assert [credit["per_kwh"] for credit in result["credits"]] == ["-0.000400", "-0.000120"]
    # Meters: 24 million, and e^4.6 for each of 7,000 new customers.
    assert result["revenue"][1]["years"][0]["gross"] == "24696390.21"
    assert "Retail, by area" in openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames
    assert not peaje.home.exists()


def test_optional_tables_and_columns_may_be_absent_and_the_markets_are_passed_over(tmp_path):
    copied(tmp_path, *REQUIRED)
    (tmp_path / "billed_history.csv").write_text("agent,month,charge,amount\nA,2024-07,use_stamp,1000000\n")
    (tmp_path / "fuel_adjustments.csv").touch()
    result = study(tmp_path, "2025-2")
    assert (charges(result), result["credits"], result["revenue"]) == (expected(interest=0), [], [])
    assert "fuel_adjustments.csv is empty" in result["warnings"][0]
    assert "billed_history.csv is not a table of this study" in result["warnings"][1]

    (tmp_path / "distribution_charges.csv").rename(tmp_path / "Tarifas.csv")
    (tmp_path / "by its header.csv").write_text("Mes;Monto (B/.)\njul-24;1.000.000,00\n", encoding="cp1252")
    assert charges(study(tmp_path, "2025-2")) == expected(interest=12)
    assert "Name the half-year" in study(tmp_path, status=1)["refused"][0]


def test_one_spanish_workbook_gives_the_same_as_the_folder(tmp_path):
    (book := tmp_path / "libro.xlsx").write_bytes(spanish_workbook())
    found, wanted = study(book, "2025-2"), study(EXAMPLE)
    assert (charges(found), found["warnings"], wanted["charges"]) == (expected(), [], [])
    assert [each["years"] for each in found["revenue"]] == [each["years"] for each in wanted["revenue"]]
    study(book, "2025-2", "--xlsx", book, status=2)


@pytest.mark.parametrize(
    "text",
    ["2025-2", "2025-II", "2025 S2", "II-2025", "2do semestre de 2025", "2.º semestre 2025", "feb-25", "2025-07"],
)
def test_a_half_year_as_people_write_it(text):
    assert read_half_year(text, None) == "2025-2"


@pytest.mark.parametrize("text", ["2025", "2025-3", "2025-06", "25-2", "2025-Q2", "2025-02-15"])
def test_what_is_no_half_year(text):
    with pytest.raises(BadValue, match="is not a half-year"):
        read_half_year(text, None)


@pytest.mark.parametrize(
    ("table", "old", "new", "cause"),
    [
        ("distribution_charges", "2025-2,GC", "2025-2,NEW", "charges.csv, row 24, column category: NEW large_capacity"),
        ("distribution_charges", ",300000,290000", ",300000,", "row 6, column real_quantity: MTH capacity_kw needs"),
        ("distribution_charges", "2025-1,BTS,energy,", "2025-1,BTS,energy,-", "row 12, column base: only a fuel"),
        ("distribution_charges", "2025-1,", "2023-1,", "needs the charges of 2025-1"),
        ("distribution_costs", "561000000", "0", "costs.csv, row 3, column bought_kwh: it cannot be zero"),
        ("distribution_costs", "2024-2,real", "2025-1,real", "no real costs of 2024-2"),
        ("fuel_adjustments", "-420000", "420000", "row 6, column banco_nacional_percent: only a surplus"),
        ("fuel_adjustments", "month,amount", "month,sum", "row 1, column amount: this column is missing"),
        ("distribution_credits", "63000", "-63000", "row 3, column amount: give what was received"),
        ("distribution_assets", "2003-05-20", "", "row 3, column received: a donated asset needs it"),
        ("distribution_equations", "om,rural", "om,rurla", "row 4, column area: «rurla» is not in the table"),
    ],
)
def test_bad_input_is_refused_by_name(tmp_path, table, old, new, cause):
    revenue = table in ("distribution_assets", "distribution_equations")
    copied(tmp_path, *([kind.table for kind in KINDS] if revenue else [*REQUIRED, table]))
    (file := tmp_path / f"{table}.csv").write_text(file.read_text().replace(old, new))
    assert cause in "\n".join(study(tmp_path, "2025-2", status=1)["refused"])


def test_a_table_that_is_missing_or_unknown_is_refused(tmp_path):
    copied(tmp_path, *REQUIRED[:2])
    assert study(tmp_path, "2025-2", status=1)["refused"] == ["The table indices is missing, or has no rows."]
    (tmp_path / "adjustmnts.csv").write_text("month,how much\n2024-07,5\n")
    assert "adjustmnts.csv, row 1: its name and header" in study(tmp_path, "2025-2", status=1)["refused"][0]


def test_the_docs_list_every_table_with_its_columns_and_choices():
    lines = (DOCS / "distribution.md").read_text(encoding="utf-8").splitlines()
    for kind in KINDS:
        line = next(line for line in lines if line.startswith(f"| `{kind.table}`"))
        assert spanish_table(kind.table) in line
        for field in fields_of(kind):
            options = field.column.options if isinstance(field.column, Choice) else ()
            names = [field.header + ("" if field.required else "?"), *options]
            assert [name for name in names if f"`{name}`" not in line] == []


def opened(response):
    return openpyxl.load_workbook(io.BytesIO(b"".join(response.streaming_content)))


def test_the_page_takes_its_own_template_filled_in_and_returns_every_term(db, settings):
    settings.LANGUAGE_CODE = "es"
    clerk = logged_in("clerk")
    with translation.override("es"):
        assert f'href="{PAGE}"' in clerk.get(PAGE).text
        book = opened(clerk.get(f"{PAGE}template/"))
        for table in (*REQUIRED, "fuel_adjustments"):
            headers, *rows = in_spanish(table)
            sheet = book[spanish_table(table)]
            for number, row in enumerate(rows, 2):
                named = dict(zip(headers, row, strict=True))
                for header in sheet[1]:
                    sheet.cell(number, header.column, named.get(header.value))
        book.save(filled := io.BytesIO())

        def post(half_year):
            return clerk.post(PAGE, {"files": SimpleUploadedFile("a.xlsx", filled.getvalue()), "half_year": half_year})

        result = opened(post("2025-2"))
        assert "no tiene los costos pronosticados de 2026-1" in words(post("2026-1"))
    terms = {row[0]: row[2] for row in result["Términos de la actualización"].iter_rows(min_row=4, values_only=True)}
    worked = {"G": G, "GM_BASE": GM_BASE, "I": COLLECTED, "GPR": GPR, "GR": GR, "Int": INTEREST}
    assert {name: terms[name] / 1000 for name in worked} == pytest.approx(worked)
    assert not LogEntry.objects.exists()


def test_the_page_is_not_for_an_auditor_nor_under_another_regime(db):
    auditor, clerk = logged_in("auditor"), logged_in("clerk")
    assert auditor.get(PAGE).status_code == 403
    assert PAGE not in auditor.get("/admin/settlement/tariffrun/").text
    load_tables(parameters="name,value\nregime,uruguay")
    assert [clerk.get(url).status_code for url in (PAGE, f"{PAGE}template/")] == [302, 302]
    refused = clerk.get("/admin/settlement/tariffrun/")
    assert PAGE not in refused.text
    assert "has no distributors' tariffs" in words(refused)
