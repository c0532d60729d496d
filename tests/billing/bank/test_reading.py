"""Every file here holds 1,500.00 in on 15 August 2024 and 5.00 out on the 17th, unless its test says otherwise."""

from datetime import date, datetime
from decimal import Decimal
from io import BytesIO

import pytest
from openpyxl import Workbook

from benchmarks.fuzz.bank_samples import CAMT, DIRECTED, MT940, OFX, SIDES
from billing.bank.reading import read_statements, values
from settlement.files.dates import DateOrder
from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload
from tariffs.refusal import Refusal

LINES = [(date(2024, 8, 15), 1500), (date(2024, 8, 17), -5)]
HEAD = "Fecha,Concepto,Débito,Crédito\n"
BODY = "15/08/2024,A,,1500\n17/08/2024,B,5,\n"
RUNNING = "Fecha,Concepto,Monto,Saldo\n"


def read(content, **options):
    checking = Checking(problems=Problems(), options=LoadOptions(**options))
    found = read_statements(Upload("file.txt", content.encode() if isinstance(content, str) else content), checking)
    checking.problems.refuse_if_any()
    return found


def figures(statement):
    return [(line.day, line.amount) for line in statement.lines]


@pytest.mark.parametrize(
    ("text", "closing"),
    [
        (SIDES, 2495),
        (DIRECTED, None),
        (MT940, 2495),
        (MT940.replace("\n", "\r\n").encode("utf-16"), 2495),
        (MT940.replace("D5,00", "RC5.00").replace("C1500", "RD1500"), 2495),
        (OFX, 2495),
        (OFX.replace("-5<", "5,00<").encode("cp1252"), 2495),
        (OFX.replace("20240815230000[-5:EST]", "20240816020000[0:GMT]"), 2495),
        (OFX.replace("<DTASOF>20240831", "<DTASOF>20240920"), None),
        (CAMT, 2495),
        (CAMT.replace("<Cd>BOOK</Cd>", "BOOK").replace("001.08", "001.02"), 2495),
        (HEAD + BODY.replace(",5,", ",-5,0.00"), None),
        (HEAD + BODY.replace("\n1", "\nPágina 2\n" + HEAD + "1"), None),
        (HEAD + BODY + "\nTransacciones pendientes\n" + HEAD + "18/08/2024,C,,70\n", None),
        (HEAD + BODY + ",,5,1500\nSaldo disponible,,,99\n", None),
        ("Saldo inicial,Total débitos,Total créditos,Saldo final\n1000,5,1500,2495\n\n" + HEAD + BODY, 2495),
        ("Saldo anterior al 31/07/2024: B/. 1000.00\n" + HEAD + BODY + "Saldo final: B/. 2495.00\n", 2495),
        ("Fecha,Concepto,Movimientos,\n,,Débito,Crédito\n" + BODY, None),
        ("Date,Memo,Amount\n08/17/2024,B,($5.00)\n08/15/2024,TOTAL PANAMA,$1500.00\n", None),
        ("Date,Memo,Amount,Balance\n15-Aug-24,A,1500 CR,500.00CR\n17-Aug-24,B,5 DR,495.00CR\n", 495),
        ("Fecha valor,Fecha,Monto,Tipo\n16/08/2024,15/08/2024,1500,Crédito\n19/08/2024,17/08/2024,5,Débito\n", None),
        (
            "Fecha de Transacción, Referencia de Transacción, Débito de Transacción, Crédito de Transacción, "
            "Balance de Transacción\n15/08/2024, 1, 0.00, 1500.00, 2500.00\n17/08/2024, 2, 5.00, 0.00, 2495.00\n"
            "\nResumen de Estado Bancario\nCódigo, Cantidad, Montos Débitos Totales, Montos Créditos Totales\n"
            "TF, 1, 0.00, 1500.00\nMD, 1, 5.00, 0.00\n",
            2495,
        ),
        ("Fecha,Concepto,Débito/Crédito\n15/08/2024,A,1500\n17/08/2024,B,5-\n", None),
        (RUNNING + "14/08/2024,SALDO ANTERIOR,,1000\n15/08/2024,A,1500,2500\n17/08/2024,B,-5,2495\n", 2495),
        (RUNNING + ",Saldo final,,2495\n17/08/2024,B,-5,2495\n15/08/2024,A,1500,2500\n,Saldo inicial,,1000\n", 2495),
        (
            "Description,,Summary Amt.\nBeginning balance as of 08/01/2024,,1000.00\nTotal credits,,1500.00\n"
            "Total debits,,-5.00\nEnding balance as of 08/31/2024,,2495.00\n\nDate,Description,Amount,Running Bal.\n"
            "08/01/2024,Beginning balance as of 08/01/2024,,1000.00\n08/15/2024,A,1500,2500\n08/17/2024,B,-5,2495\n",
            2495,
        ),
    ],
    ids=lambda _value: "",
)
def test_each_form_gives_the_same_lines(text, closing):
    [statement] = read(text)
    assert (figures(statement), statement.closing) == (LINES, closing)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SIDES.replace('"2,500.00"', '"2,400.00"'), "row 6: the balance here"),
        (SIDES.replace('Saldo final,"2,495.00"', "Saldo final,2400.00"), "row 8: the balance here"),
        (HEAD + BODY + "Total,,5,1600\n", "the total here"),
        (HEAD + "05/08/2024,A,,1500\n", "--dates"),
        ("Fecha;Monto\n15/08/2024;1.500\n", "--decimal"),
        (HEAD + "15/08/2024,A,,1.005\n", "whole number of cents"),
        (HEAD + "15/08/2024,A,,1,500.00\n" + BODY, "5 cells"),
        (HEAD + BODY + "18/08/2024,C,1", "3 cells"),
        (HEAD + BODY + "18/08/2024,C,1,2\n", "both a debit and a credit"),
        (HEAD + BODY + "18/08/2024,C,-1,\n", "some debits have a minus"),
        (HEAD + BODY + ",C,1,\n", "no date"),
        (RUNNING + "15/08/2024,A,,2500\n17/08/2024,B,-5,2495\n", "no amount"),
        (HEAD + BODY + "32/08/2024,C,1,\n", "is not a date"),
        ("14/08/2024,A,,10\n" + HEAD + BODY, "above the header"),
        ("Fecha,Monto,Tipo\n15/08/2024,1500,ACH\n17/08/2024,5,Débito\n", "money in or out"),
        ("Fecha,Monto,Estado\n15/08/2024,1500,Devuelto\n", "booked"),
        ("Fecha,Monto,Importe\n15/08/2024,1,2\n", "--column"),
        ("date,agent,amount\n2024-08-15,DIS,1\n", "use load"),
        ("Cuando,Cuanto\n15/08/2024,1\n", "--column"),
        (MT940.partition(":62F:")[0], "cut short"),
        (MT940.replace("D5,00", "D5x00"), "row 8"),
        (OFX[:-40], "cut short"),
        (OFX.replace("<FITID>B2", "<CURRENCY><CURSYM>EUR</CURRENCY>"), "mixes currencies"),
        (OFX.replace("1500.00", "NaN"), "not a number"),
        (CAMT[:-40], "not well-formed"),
        (CAMT.replace("<Document", '<!DOCTYPE d [<!ENTITY e "x">]><Document'), "DOCTYPE"),
    ],
    ids=lambda _value: "",
)
def test_a_broken_or_ambiguous_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "number", "currency"),
    [
        (SIDES, "04-01-123456-7", "USD"),
        (MT940, "04011234567", "USD"),
        ("Estado de cuenta agosto 2024\nSucursal Balboa\n" + HEAD + BODY, None, None),
        ("Estado de cuenta del 01/08/2024 al 31/08/2024\n" + HEAD + BODY, None, None),
        ("Cuenta corriente No. 0401 2345 en euros\n" + HEAD + BODY, "0401 2345", "EUR"),
        ("Moneda: Pesos\n" + HEAD + BODY, None, "PESOS"),
        ("Cuenta,Moneda,Titular\n778899,Dólares,ETESA\n" + HEAD + BODY, "778899", "USD"),
        ("Fecha,Monto (EUR)\n15/08/2024,1\n", None, "EUR"),
        ("Fecha,Monto\n15/08/2024,€1.00\n", None, "EUR"),
        ("Cuenta,Fecha,Monto,Moneda\n778899,15/08/2024,1,COP\n", "778899", "COP"),
    ],
    ids=lambda _value: "",
)
def test_the_account_and_the_currency_are_found(text, number, currency):
    [statement] = read(text)
    assert (statement.number, statement.currency) == (number, currency)


def test_options_settle_a_file():
    columns = (("Cuando", "fecha"), ("Cuanto", "amount"))
    [statement] = read("Cuando,Cuanto\n05/08/2024,1\n", columns=columns, dates=DateOrder.MONTH_FIRST)
    assert figures(statement) == [(date(2024, 5, 8), 1)]


def test_a_workbook_has_its_own_numbers_and_dates():
    book, content = Workbook(), BytesIO()
    book.active.append(["Fecha", None, "Referencia", "Débito", "Crédito", "Saldo total"])
    book.active.append([datetime.fromisoformat("2024-08-17 09:01"), None, 7, -5, None, 2495.0000000001])
    book.active.append([date(2024, 8, 15), None, 9001, None, 1500, 2500])
    book.save(content)
    [statement] = read(content.getvalue())
    assert (figures(statement), statement.opening, statement.lines[0].reference) == (LINES, 1000, "9001")


def test_the_running_balance_orders_one_day():
    [statement] = read(RUNNING + "15/08/2024,B,-5,2495\n15/08/2024,A,1500,2500\n")
    assert (statement.opening, [line.description for line in statement.lines]) == (1000, ["A", "B"])


def test_accounts_and_periods_in_one_file_stay_apart():
    first, second = read(SIDES + SIDES.replace("123456-7", "999999-1"))
    assert (first.number, second.number, figures(second)) == ("04-01-123456-7", "04-01-999999-1", LINES)
    later = SIDES.replace("/08/", "/10/").replace('"1,000', '"5,000').replace('"2,', '"6,')
    assert [each.opening for each in read(SIDES + later)] == [1000, 5000]


def test_pages_are_one_statement_and_an_entry_takes_the_nearest_year():
    page = ":20:X\n:25:1\n:60M:C241231USD{},\n:61:2412310102C10,NTRFNONREF\n:62M:C250102USD{},\n-\n"
    [statement] = read(page.format(0, 10) + page.format(10, 20))
    assert (figures(statement), statement.opening, statement.closing) == ([(date(2025, 1, 2), 10)] * 2, 0, 20)


def test_text_is_taken_apart_and_cleaned():
    line = read(MT940.replace("PAGO F", "PAGO\0F"))[0].lines[0]
    assert (line.reference, line.description, line.payer, line.bank_id) == ("9001", "ACH PAGO F-12", "ALFA SA", "B1")
    assert read(OFX.encode("cp1252"))[0].lines[0].description == "PEÑA & CIA"
    assert read(DIRECTED)[0].lines[0].description == "PAGO ALFA"
    assert [line.reverses for line in read(CAMT)[0].lines] == [False, True]


@pytest.mark.parametrize(("second", "expected"), [("500", [(1000, "ALFA SA"), (500, "")]), ("400", [(1500, "")])])
def test_a_batch_is_split_only_if_it_adds_up(second, expected):
    text = CAMT.replace('<TxDtls><Amt Ccy="USD">1500', '<TxDtls><Amt Ccy="USD">1000')
    [statement] = read(text.replace("</NtryDtls>", f"<TxDtls><Amt>{second}</Amt></TxDtls></NtryDtls>"))
    assert [(line.amount, line.payer) for line in statement.lines] == [*expected, (Decimal(-5), "")]


@pytest.mark.parametrize("limit", ["LARGEST_FILE", "MOST_LINES"])
def test_a_file_over_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(values, limit, 1)
    with pytest.raises(Refusal, match="over the limit"):
        read(MT940)
