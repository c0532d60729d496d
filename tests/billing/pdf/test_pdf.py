import io
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.utils import translation
from pypdf import PdfReader

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim
from billing.documents.content import Line, Party, Purpose, Source
from billing.documents.models import Document
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.invoicing.operations import draft_month
from billing.pdf import render_document
from billing.pdf.typesetter import typeset
from tariffs.calendar import Month
from tests.support.collection import load_bank_rates
from tests.support.market import issue, load_small_market, load_tables
from tests.support.printed import assert_shows, pages_in

pytestmark = pytest.mark.django_db

LETTER = (612, 792)


@pytest.fixture
def invoice():
    load_small_market()
    return issue("2024-07")["GEN"]


def changed(document, **changes):
    """An unsaved copy that says something else."""
    summary = Document.summary(replace(document.content, **changes))
    return Document(number=document.number, position=document.position, log_hash=document.log_hash, **summary)


def line(charge, amount, **others):
    return Line(
        **{"source": Source.MONTH, "charge": charge, "period": "2024-07", "amount": Decimal(amount), "income": {}}
        | others
    )


def read(document):
    return PdfReader(io.BytesIO(render_document(document)))


def pages_of(document):
    return pages_in(render_document(document))


def test_an_invoice_shows_all_that_is_needed_to_check_and_pay_it():
    load_small_market()
    load_tables(
        parameters="name,value\nissuer_tax_id,57983-20-340437\npayment_instructions,Account 12-3 at Banco Ficticio",
        agents="agent,name,tax_id,address\nGEN,Generadora Chiriquí,155-1-2019,Vía Boquete",
    )
    invoice = issue("2024-07")["GEN"]
    (page,) = pages_of(invoice)
    assert_shows(
        page,
        "Empresa de Transmisión Eléctrica, S.A. (ETESA) Tax id 57983-20-340437",
        "Invoice F-00000002",
        "Generadora Chiriquí Agent GEN Tax id 155-1-2019 Vía Boquete",
        "Total to pay B/. 169,520.00",
        "July 2024",
        "Issue date 05/08/2024 Due date 20/08/2024",
        "G Generator · Node Oeste · Zone 1",
        "Use of system, energy Art. 197.7 29,760.00 MWh 2.000000 59,520.00",
        "Use of system, postage stamp Art. 197.8 100,000.00 kW 1.000000 100,000.00",
        "Subtotal 169,520.00",
        "Tariff applied AN-1",
        "Art. 190 and 213",
        "Account 12-3 at Banco Ficticio",
        f"position {invoice.position} ",
        invoice.log_hash,
        "Page 1 of 1",
    )
    assert not any(mark in page.lower() for mark in ("draft", "demonstration", "provisional"))


def test_a_credit_note_shows_before_now_and_the_difference(invoice):
    # One hour falls from 40 MWh to 29.999999: 29,749.999999 MWh at B/. 2 rounds to 59,500.00.
    load_tables(readings="point,start,kwh\nG,2024-07-10 10:00,29999.999")
    (page,) = pages_of(changed(issue("2024-07", "2024-09-10")["GEN"], payment_instructions="Account 12-3"))
    assert_shows(
        page,
        "Credit note NC-00000001",
        "Corrects invoice F-00000002",
        "Balance in your favour B/. 20.00",
        "59,520.00 29,760.00 MWh × 2.000000 59,500.00 29,749.999999 MWh × 2.000000 -20.00",
        "Total B/. -20.00",
    )
    assert "Total to pay" not in page and "Account 12-3" not in page


def test_a_draft_is_marked_and_has_no_number_or_seal():
    load_small_market()
    (page,) = pages_of(draft_month(Month("2024-07"), actor="test").documents[0])
    assert_shows(page, "DRAFT", "It has not been issued", "B/. 59,760.00")
    assert "F-0" not in page and "SHA-256" not in page


def test_connections_and_lines_without_a_point_or_a_price(invoice):
    lines = (
        line("use_stamp", "-7.25", period="2023", corrects="F-00000077"),
        line("connection", "1000.00", point="G", asset="TRAFO-1"),
        line("connection", "200.50", point="G", asset="TRAFO-2"),
    )
    (page,) = pages_of(changed(invoice, lines=lines, provisional=True))
    assert_shows(
        page,
        "Provisional rates",
        "Connection 1,200.50 Total B/. 1,193.25",
        "Connection Asset TRAFO-1 Art. 195 1,000.00",
        "Subtotal 1,200.50 Other charges and credits",
        "Period 2023 · Document F-00000077",
    )


def test_a_line_is_numbered_by_its_place_in_the_document_not_on_the_page(invoice):
    lines = (line("use_stamp", "7.25"), line("connection", "10.00", point="G"))
    (page,) = pages_of(changed(invoice, lines=lines))
    assert_shows(page, "Zone 1 2 Connection", "Other charges and credits 1 Use of system")


def test_interest_shows_its_principal_days_and_rates():
    load_small_market(last="2024-09")
    issue("2024-07")
    load_bank_rates("2024-01")
    issue("2024-08")
    load_tables(payments="reference,agent,date,amount,invoice\nP-1,GEN,2024-09-10,69520,F-00000002")
    text = " ".join(pages_of(issue("2024-09")["GEN"]))
    # At 6.3 + 1 percent a day costs 0.0002: 16 days of 169,520 were billed, and 21 of it and 25 of 100,000 accrued.
    assert_shows(
        text,
        "4 Late interest Period 2024-07 · Document F-00000002 Art. 236 1,211.98 542.46 669.52",
        "Document F-00000002 Invoice line 4",
        "21/08/2024 – 10/09/2024 2024-01 – 2024-06 169,520.00 21 7.300000",
        "11/09/2024 – 05/10/2024 2024-01 – 2024-06 100,000.00 25 7.300000",
    )
    assert "*" not in text and "Interest pending" not in text


def test_missing_bank_rates_are_marked():
    load_small_market(last="2024-09")
    issue("2024-07")
    assert "Interest pending" in pages_of(issue("2024-08")["GEN"])[0]
    load_bank_rates("2023-07")
    text = " ".join(pages_of(issue("2024-09")["GEN"]))
    assert_shows(text, "2023-07 – 2023-12 * 169,520.00 46", "* A bank rate of the proper half-year is missing")


def test_a_true_up_can_make_an_invoice_negative_or_close_an_account(invoice):
    credit = line("regional_credit", "-200000.00", source=Source.TRUE_UP, period="2023")
    text = " ".join(pages_of(changed(invoice, lines=(*invoice.content.lines, credit))))
    assert_shows(
        text,
        "Balance in your favour B/. 30,480.00",
        "counts as a payment",
        "4 Regional income credit Art. 17, 190 e 2023 -200,000.00",
    )
    assert "How to pay" not in text and "Closing" not in text

    (held,) = pages_of(changed(invoice, lines=(credit,), purpose=Purpose.CLOSING))
    debit = line("true_up_use", "50.00", source=Source.TRUE_UP, period="2023")
    (owed,) = pages_of(changed(invoice, lines=(debit,), purpose=Purpose.CLOSING))
    assert_shows(held, "Closing document", "held for refund")
    assert_shows(owed, "Closing document", "guarantee", "Total to pay B/. 50.00")
    assert "guarantee" not in held and "refund" not in owed and "preliminary" not in held


def test_what_staff_decide_shows_its_reason_and_its_document(invoice):
    (page,) = pages_of(cancel_document("F-00000001", "Wrong party", actor="test"))
    assert_shows(page, "Cancels document F-00000001", "Reason Wrong party", "29,760.00 MWh × 1.000000 0.00 -29,760.00")

    (page,) = pages_of(issue_manual_note("GEN", Decimal("12.50"), "Bank fee", actor="test", corrects=invoice.number))
    assert_shows(page, "Debit note", "Manual note", "Corrects document F-00000002", "Bank fee", "1 Adjustment 12.50")

    claim = file_claim(invoice.number, "Too high", actor="test", line=2, amount=Decimal(300))
    resolve_claim(claim.pk, Outcome.UPHELD, "Why. " * 799 + "End.", actor="test")
    text = " ".join(pages_of(Document.objects.latest("position")))
    assert_shows(text, "Corrects document F-00000002", "R-00000001: Why.", "End.", "1 Upheld claim Art. 229 -300.00")
    assert text.count("Why.") == 799


def test_every_page_of_a_long_invoice_stands_alone(invoice):
    lines = [replace(each, point=f"P{index:02}") for index in range(40) for each in invoice.content.lines]
    pages = pages_of(changed(invoice, lines=tuple(lines), demonstration=True))
    assert len(pages) > 3
    assert "B/. 6,780,800.00" in pages[0]
    for number, page in enumerate(pages, 1):
        assert_shows(page, f"Page {number} of {len(pages)}", "F-00000002", "Quantity Unit", "DEMONSTRATION")
        assert invoice.log_hash in page
        assert page.count("Subtotal") == page.count("Art. 197.7"), "a point was parted from its subtotal"
    assert sum(page.count("Subtotal 169,520.00") for page in pages) == 40


def test_a_point_longer_than_a_page_loses_no_line(invoice):
    lines = tuple(line("connection", "1.00", point="G", asset=f"A{index:03}") for index in range(80))
    pages = pages_of(changed(invoice, lines=lines))
    assert_shows(" ".join(pages), *(f"Asset A{index:03}" for index in range(80)), "Subtotal 80.00")
    assert all("Node Oeste" in page for page in pages)


def test_users_text_stays_text(invoice):
    markup = '#panic("x") *a* _b_ $c$ <d> @e `f` // g \\ ] {page} %(x)s -- ~'
    party = Party(name=markup, address="電力会社 ⚡😀 شركة")
    lines = (line("connection", "1.00", point=markup, asset=markup),)
    document = changed(invoice, issuer=party, customer=party, lines=lines, payment_instructions=markup)
    assert "".join(pages_of(document)).replace(" ", "").count(markup.replace(" ", "")) == 5


def test_the_longest_texts_stay_whole_and_wrap(invoice):
    party = Party(name="W" * 300, tax_id="M" * 64, address="X" * 300)
    lines = (line("connection", "999999999999.99", point="Y" * 64, asset="K" * 64),)
    document = changed(invoice, issuer=party, customer=party, lines=lines, payment_instructions="H" * 600)
    pages = [page.extract_text() for page in read(document).pages]
    assert_shows("".join("".join(pages).split()), "W" * 300, "X" * 300, "Y" * 64, "K" * 64, "H" * 600)
    assert max(len(row) for page in pages for row in page.splitlines()) < 150


def test_spanish_keeps_panamas_numbers_and_dates(invoice):
    with translation.override("es"):
        pdf = read(invoice)
    assert_shows(pdf.pages[0].extract_text(), "Julio de 2024", "B/. 169,520.00", "20/08/2024")
    assert pdf.root_object["/Lang"] == "es"


def test_the_file_depends_on_neither_the_clock_nor_the_machine(invoice):
    pdf = read(invoice)
    assert pdf.metadata.creation_date.date() == date(2024, 8, 5)
    assert pdf.metadata.title == "Invoice F-00000002"
    (page,) = pdf.pages
    assert (page.mediabox.width, page.mediabox.height) == LETTER
    for font in page["/Resources"]["/Font"].values():
        descriptor = font["/DescendantFonts"][0]["/FontDescriptor"]
        assert "/FontFile2" in descriptor or "/FontFile3" in descriptor


def test_threads_get_the_same_bytes_as_one_at_a_time(invoice):
    documents = [changed(invoice, customer=Party(name=f"Customer {index}")) for index in range(6)]

    def render_in_thread(document):
        try:
            return render_document(document)
        finally:
            connection.close()

    alone = [render_document(document) for document in documents]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(render_in_thread, documents)) == alone
    assert len(set(alone)) == 6


def test_a_process_forked_after_printing_fails_instead_of_hanging(invoice):
    render_document(invoice)
    if (child := os.fork()) == 0:
        signal.alarm(30)
        try:
            typeset("document", {}, dated=invoice.issued)
        finally:
            os._exit(0 if "forked after" in str(sys.exception()) else 1)
    assert os.waitpid(child, 0)[1] == 0


def test_typst_is_not_imported_until_something_is_printed():
    script = "import django, sys; django.setup(); import billing.pdf; sys.exit('typst' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
