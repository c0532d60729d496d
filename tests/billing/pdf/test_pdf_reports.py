import io
import re
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from billing.documents.content import Party
from billing.pdf import Labelled, render_reports
from billing.year_close.billed import billed_so_far
from billing.year_close.statement import statement_file_name, statement_pdf
from settlement.reports.report import Report
from settlement.true_up.models import TrueUpRun
from settlement.true_up.operations import approve_true_up, calculate_true_up
from tariffs.refusal import Refusal
from tests.support.market import load_tables
from tests.support.printed import assert_shows, load_year_billed_elsewhere, pages_in


def render(*reports, title="Tariff", **others):
    return render_reports(reports, title=title, issuer=Party(name="ETESA"), dated=date(2024, 7, 1), **others)


@pytest.mark.parametrize(("columns", "width"), [(3, 612), (8, 792), (16, 792)])
def test_wide_tables_turn_the_page_and_keep_their_figures_whole(columns, width):
    rows = [[Decimal("-123456789.01")] * columns] * 60
    pdf = render(Report("Costs", ["Cost"] * columns, rows), Report("Empty", ["Line"], [], "A note."))
    assert {page.mediabox.width for page in PdfReader(io.BytesIO(pdf)).pages} == {width}
    text = " ".join(pages_in(pdf))
    assert text.split().count("-123,456,789.01") == 60 * columns
    assert_shows(text, "Empty Line A note.")


def test_a_page_break_leaves_neither_a_note_nor_a_first_row_alone():
    # The page's foot falls on the second table's first rows, and then on the first table's note.
    second = Report("Second", ["Row"], [[f"B{row}."] for row in range(14)])
    for rows in range(32, 44):
        pages = pages_in(render(Report("First", ["Row"], [[f"A{row}."] for row in range(rows)], "A note."), second))
        for together in ((f"A{rows - 1}.", "A note."), ("Second", "B0.", "B2.")):
            assert any(all(text in page for text in together) for page in pages), (rows, together)


def test_users_text_stays_text():
    markup = '#panic("x") *a* $c$ <d> @e // ]'
    labelled = [Labelled("Label", markup)]
    pdf = render(Report(markup, [markup], [[markup]], markup), title=markup, facts=labelled, remarks=labelled)
    assert "".join(pages_in(pdf)).replace(" ", "").count(markup.replace(" ", "")) == 7


def test_file_names_are_safe_and_distinct():
    codes = ["GEN", "gen", "A/B", "A_B", "A B", "..", "../GEN", "Ñ", "É", "ß", "SS", "ß" * 64]
    names = [statement_file_name(TrueUpRun(year=2024, run=3, projected=False), code) for code in codes]
    assert names[0] == "trueup-2024-run3-GEN.pdf"
    assert len({name.lower() for name in names}) == len(codes)
    assert all(re.fullmatch(r"[A-Za-z0-9_-]{1,200}\.pdf", name) for name in names)


@pytest.mark.django_db
def test_a_statement_shows_billed_against_due_and_only_the_agents_own_share():
    load_year_billed_elsewhere()
    run = calculate_true_up(2024, billed_so_far, actor="test")
    assert all("DRAFT" in page for page in pages_in(statement_pdf(run, "DIS")))

    approve_true_up(2024, "AN-2", billed_so_far, actor="test")
    load_tables(agents="agent,name\nDIS,Renamed")
    text = " ".join(pages_in(statement_pdf(run, "DIS")))
    # SOI of 180,000 and 90,000 a year over 140 MW is 0.107143 and 0.053571 a kW-month, and DIS has 30 MW.
    assert_shows(
        text,
        "Distribuidora Agent DIS",
        "approval AN-2",
        "01/07/2024 – 30/06/2025",
        "2025-02 8,000.00 4,821.42 -3,178.58",
        "Total 96,000.00 57,857.04 -38,142.96",
        "262,800.000 350,400.000 75.000000",
        "Regional income credit 1,000.00 950.00 -712.50",
        "Final rates",
        "(CND) demand 0.107143 B/./kW-month",
    )
    for absent in ("OTHER", "Tercera", "87,600", "237.50", "Renamed", "DRAFT", "PROJECTION", "DEMONSTRATION"):
        assert absent not in text
    assert "share of the credits" not in " ".join(pages_in(statement_pdf(run, "GEN")))
    with pytest.raises(Refusal, match="«NOBODY» is not an agent"):
        statement_pdf(run, "NOBODY")

    load_tables(parameters="name,value\ndemonstration,yes")
    pages = pages_in(statement_pdf(calculate_true_up(2024, billed_so_far, actor="test", projected=True), "DIS"))
    assert all("PROJECTION" in page and "DEMONSTRATION" in page for page in pages)
    assert "It bills nothing" in pages[0] and "AN-2" not in pages[0]
