"""July earns 229,280: 214,280 of transmission and 15,000 of the CND. It is issued in August."""

import io
from datetime import date

import openpyxl
import pytest
from django.utils import translation
from pypdf import PdfReader

from billing.books.operations import close_month, reopen_month
from billing.books.pack import pack_pdf, pack_workbook
from billing.books.presentation import checklist_report
from billing.ledger.books import JOURNAL_COLUMNS, trial_balance
from billing.ledger.coded_journal import journal_for_export
from billing.ledger.span import Span
from settlement.log.audit import verify
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.bank import import_lines, line
from tests.support.collection import pay
from tests.support.market import issue, load_small_market, load_tables

ENERGY = 59_520 + 29_760
AUGUST = {"first": date(2024, 8, 1), "last": date(2024, 8, 31)}


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-08")
    issue("2024-07")


def close(month):
    return close_month(Month(month), actor="test").close


def by_code(span):
    report = journal_for_export(span, summary=True)
    return {(row[3] or row[1], row[5]): row[6] - row[7] for row in report.rows if row[6] != row[7]}


def test_the_trial_balance_opens_with_what_came_before():
    pay("2024-09-02", 1000)
    span = Span(first=date(2024, 9, 1))
    assert {t.account: (t.opening, t.balance, t.closing) for t in trial_balance(span.postings, span.so_far)} == {
        "bank": (0, 1000, 1000),
        "receivables": (229_280, -1000, 228_280),
        "income_transmission": (-214_280, 0, -214_280),
        "income_cnd": (-15_000, 0, -15_000),
    }


def test_the_journal_keeps_its_columns_until_a_close_and_then_shows_both_dates():
    assert journal_for_export(Span()).headers == JOURNAL_COLUMNS
    close("2024-07")
    pay("2024-07-20", 1000)
    late = journal_for_export(Span()).rows[-1]
    assert (late[1], late[8]) == (date(2024, 8, 1), date(2024, 7, 20))


def test_codes_tell_charges_and_bank_accounts_apart():
    load_tables(
        bank_accounts="account,name\nBG,General",
        ledger_map="account,charge,bank_account,code,cost_centre\nincome_transmission,,,4101,TRA\n"
        "income_transmission,use_energy,,4102,CON\nbank,,,1101,\nbank,,BG,1102,",
    )
    import_lines(line("2024-08-20", 70))
    pay("2024-08-21", 1000)
    assert by_code(Span()) == {
        **{("4101", "TRA"): -214_280 + ENERGY, ("4102", "CON"): -ENERGY, ("income_cnd", None): -15_000},
        **{("1101", None): 1000, ("1102", None): 70, ("suspense", None): -70, ("receivables", None): 228_280},
    }
    assert "income_cnd" in journal_for_export(Span()).note
    close("2024-07")
    assert by_code(Span(last=date(2024, 7, 31)))["4102", "CON"] == -ENERGY
    assert ("4102", "CON") not in by_code(Span(**AUGUST))
    reopen_month(Month("2024-07"), "A test", actor="test")
    assert by_code(Span(last=date(2024, 7, 31))) == {}


@pytest.mark.parametrize(
    "row, cause",
    [
        ("caja,,,1", "«caja» is not one of"),
        ("bank,connection,,1", "only an account of income"),
        ("income_cnd,,main,1", "only the account bank"),
        ("income_cnd,uso,,1", "«uso» is not one of"),
        ("bank,,BG,1", "«BG» is not one of: main"),
    ],
)
def test_a_code_that_nothing_could_take_is_refused(row, cause):
    with pytest.raises(Refusal, match=cause):
        load_tables(ledger_map=f"account,charge,bank_account,code\n{row}")


def test_the_printed_pack_names_its_currency():
    pdf = pack_pdf(close("2024-07"), actor="test")
    text = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert "Currency" in text and "B/." in text


def test_in_spanish_the_checklist_does_not_borrow_a_jobs_state():
    with translation.override("es"):
        assert list(checklist_report([]).headers) == ["Concepto", "Cumplido", "Detalles"]


def test_a_packs_parts_agree_and_it_never_changes():
    close("2024-07")
    pay("2024-07-20", 1000)
    import_lines(line("2024-08-20", 70))
    august = close("2024-08")
    pay("2024-08-25", 500, reference="LATE")
    workbook = pack_workbook(august, actor="test")
    sheet = openpyxl.load_workbook(io.BytesIO(workbook), data_only=True)["Agreement"]
    figures = {name: rest for name, *rest in sheet.iter_rows(min_row=4, values_only=True)}
    assert [difference for *_both, difference in figures.values()] == [0] * 7
    assert figures["Receivables, against the ageing"] == [228_280, 228_280, 0]
    assert figures["Bank, against its reconciliation"] == [1070, 1070, 0]
    assert figures["Income, against revenue by charge"] == [229_280, 229_280, 0]
    reopen_month(Month("2024-08"), "A test", actor="test")
    assert pack_workbook(august, actor="test") == workbook
    assert pack_pdf(august, actor="test").startswith(b"%PDF")
    assert verify().differences == []
