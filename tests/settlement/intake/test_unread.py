"""A column, title or name that is not read either changes nothing, or stops the load."""

import random
from pathlib import Path

import pytest

from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import LoadRefused, Problems
from settlement.files.readers import Upload, uploads_at
from settlement.files.sheets import sheets_of
from settlement.files.statements import is_statement, statement_format
from settlement.intake.catalogue import tables_of
from settlement.intake.cells import typed_rows
from settlement.intake.load import load
from settlement.log.writer import head
from settlement.protocol.active import following, regime_named
from settlement.register import columns
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Doubt

MISREAD = Path(__file__).parents[2] / "data" / "misread"


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("01-pagos.csv", [(3, "Descripción", "row 2 of 01-pagos.csv")]),
        ("01-pagos.csv", [(3, "Descripción", "bank import")]),
        ("02-pagos.csv", [(3, "D/C", "«D» says that it is a debit")]),
        (
            "02-pagos_tipo.csv",
            [(3, "Tipo", "«Cheque devuelto»"), (4, "Tipo", "«Nota de débito»"), (5, "Tipo", "«Cargo»")],
        ),
        ("03-pagos.csv", [(3, "Moneda", "«CRC» names a currency that is not PAB")]),
        ("11-movimientos.xlsx", [(8, None, "a bank's statement, and not a table; record it with `peaje bank import`")]),
        ("11-extracto.sta", [(None, None, "a bank's statement, and not a table; record it with `peaje bank import`")]),
    ],
)
def test_a_misread_file_is_refused_by_row(name, expected):
    load(uploads_at([MISREAD / "market"]), actor="test")
    before = head()
    with pytest.raises(LoadRefused) as refusal:
        load(uploads_at([MISREAD / name]), actor="test", options=LoadOptions())
    problems = refusal.value.problems
    assert [(problem.row, problem.column) for problem in problems] == [each[:2] for each in expected]
    assert all(each[2] in problem.cause for problem, each in zip(problems, expected, strict=True))
    assert head() == before


@pytest.fixture
def read(monkeypatch):
    """Gives the values of the sound rows by their number, and what was gathered. Codes are not looked up."""
    monkeypatch.setattr(Snapshot, "latest", classmethod(lambda cls: cls(0)))
    monkeypatch.setattr(Snapshot, "subjects", lambda _self, _table: frozenset({"A", "K0", "K1", "K2"}))

    def read(table, *contents, regime="panama", name="file.csv"):
        checking = Checking(problems=Problems(), options=LoadOptions())
        with following(regime_named(regime)):
            fields = next(each.fields for each in tables_of(regime_named(regime)) if each.name == table)
            sheets = sheets_of([Upload(f"{' ' * n}{name}", text.encode()) for n, text in enumerate(contents)], checking)
            return dict(row for sheet in sheets for row in typed_rows(sheet, table, fields, checking)), checking

    return read


BASES = {
    "payments": ("ref;agente;fecha;monto", "P{n};A;2024-08-15;5"),
    "opening_balances": ("ref;agente;fecha;monto", "P{n};A;2024-06-30;5"),
    "guarantees": ("ref;agente;fecha;monto", "P{n};A;2024-06-30;5"),
    "published_rates": ("year;charge;side;zone;rate;reference", "2024;use_energy;demand;1{n};0,5;AN 1"),
    "capacity": ("punto;fecha;capacidad", "K{n};2024-09-20;40"),
    "forecast": ("año;punto;energía", "2024;K{n};40"),
    "monthly_readings": ("mes;punto;energía;pico", "2024-07;K{n};40;1"),
    "points": ("punto;agente;nodo;tipo;inicio", "K{n};A;A;demand;2020-01-01"),
    "agents": ("agente;nombre", "K{n};Una"),
}


def beside(table, header, *cells):
    top, row = BASES[table]
    return "\n".join([f"{top};{header}", *(f"{row.format(n=n)};{cell}" for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("table", "header", "harmless", "changing"),
    [
        ("payments", "Dr/Cr", "CR", "DR"),
        ("payments", "Ind", "C", "D"),
        ("payments", "", "C", "D"),
        ("payments", "Signo", "+", "-"),
        ("payments", "Débito (B/.)", "0,00", "5,00"),
        ("payments", "Tipo de transacción", "Débito directo", "Comisión por manejo"),
        ("payments", "Type", "Wire", "Returned check"),
        ("payments", "Descripción", "Cargo por uso de julio", "Nota de débito 123"),
        ("payments", "Descripción", "Reemplaza cheque devuelto", "CHEQUE 441 DEVUELTO SIN FONDOS"),
        ("payments", "Concepto", "Cancelación de factura pendiente", "Reverso de pago"),
        ("payments", "Estado", "Pendiente de conciliar", "Pendiente de aprobación"),
        ("payments", "Estado del pago", "Aplicado", "No aplicado"),
        ("payments", "Status", "Cleared", "Cancelled"),
        ("payments", "Estatus", "OK", "R07"),
        ("payments", "Anulado", "No", "Sí"),
        ("payments", "Confirmado", "Sí", "No"),
        ("payments", "Fecha de anulación", "", "2024-08-20"),
        ("payments", "Divisa", "B/.", "€"),
        ("payments", "Currency code", "usd", "ZAR"),
        ("payments", "Moneda", "Dólares", "C$"),
        ("payments", "Moneda", "PAB", "miles de USD"),
        ("payments", "Notas", "Sucursal Colón", "monto en colones"),
        ("payments", "Tipo de cambio", "1,00", "520,10"),
        ("payments", "Fecha efectiva", "15/08/2024", "01/10/2024"),
        ("payments", "Observación", "Saldo pendiente", "Cheque de Banistmo devuelto"),
        ("payments", "PaymentStatus", "ok", "Under review"),
        ("payments", "Tipo", "Cargo por uso", "Cargo"),
        ("payments", "Type", "Money in", "Money out"),
        ("payments", "Type", "Paid in", "Paid out"),
        ("payments", "Type", "Deposit", "Stop payment"),
        ("payments", "Estado", "Ingresado", "Rebotó"),
        ("payments", "Obs", "Aplicar a julio", "NO APLICAR"),
        ("payments", "Obs", "Anular el recargo", "ANULAR"),
        ("published_rates", "Aplicable desde", "2024-07-01", "2025-01-01"),
        ("published_rates", "En vigor desde", "2024-07-01", "2025-01-01"),
        ("published_rates", "Starts on", "2024-07-01", "2025-01-01"),
        ("payments", "Escala", "unidades", "kUSD"),
        ("forecast", "Mes", "", "julio"),
        ("published_rates", "Fecha de aplicación", "2024-07-01", "2025-01-01"),
        ("opening_balances", "Naturaleza", "Deudor", "Acreedor"),
        ("opening_balances", "Estado", "Pendiente", "Pagada"),
        ("guarantees", "Estado", "Vigente", "Liberada"),
        ("guarantees", "Vigente hasta", "", "2025-06-30"),
        ("published_rates", "Rige a partir de", "01/07/2024", "01/01/2025"),
        ("published_rates", "Vigente desde", "2024-07-01", "2025-01-01"),
        ("published_rates", "stage", "preliminary", "final"),
        ("published_rates", "Vigente hasta", "30/06/2025", "31/12/2024"),
        ("published_rates", "Versión", "Preliminar", "Definitiva"),
        ("published_rates", "Unidad", "B/./MWh", "B/./kWh"),
        ("published_rates", "Unidad", "B/./kW-mes", "B/./kW-año"),
        ("capacity", "U.M.", "MW", "kW"),
        ("capacity", "Estado", "En operación", "Proyectada"),
        ("capacity", "Tipo", "Instalada", "Firme"),
        ("capacity", "Cantidad", "1", "3"),
        ("forecast", "Tipo", "Proyectado", "Anulado"),
        ("forecast", "stage", "preliminary", "final"),
        ("monthly_readings", "Multiplicador", "1", "1200"),
        ("monthly_readings", "Magnitud", "Energía activa", "Energía reactiva"),
        ("monthly_readings", "Tipo de lectura", "Real", "Estimada"),
        ("monthly_readings", "Vigente desde", "julio de 2024", "2024-07-16"),
        ("points", "Activo", "Sí", "No"),
        ("points", "Estado", "Activo", "Retirado"),
    ],
)
def test_only_the_row_whose_meaning_changes_is_refused(read, table, header, harmless, changing):
    rows, checking = read(table, beside(table, header, harmless, changing))
    (problem,) = checking.problems.listed
    assert (list(rows), problem.row, problem.column) == ([2], 3, header or "5")
    assert f"«{changing}»" in problem.cause


@pytest.mark.parametrize(
    ("table", "content"),
    [
        ("payments", beside("payments", "Fecha valor", "2024-08-16", "2024-08-17")),
        ("payments", beside("payments", "Desde", "2024-07-01", "2024-06-01")),
        ("payments", beside("payments", "Forma de pago", "Tarjeta de débito", "Cheque")),
        ("payments", beside("payments", "Estado de la factura", "Cancelada", "Pendiente")),
        ("payments", beside("payments", "Conciliado", "Sí", "No")),
        ("payments", beside("payments", "Moneda;Tipo de cambio", "USD;39,5")),
        ("payments", beside("payments", "Categoría", "A", "C", "D")),
        ("payments", beside("payments", "Moneda", "USD").replace("monto", "monto (miles)")),
        ("opening_balances", beside("opening_balances", "D/C", "D") + "\nP9;A;2024-06-30;-5;C"),
        ("points", beside("points", "Estado;Fin", "Retirado;2024-01-31")),
        ("capacity", beside("capacity", "Unidad", "G1", "G2")),
        ("capacity", beside("capacity", "Factor de planta", "0,4", "0,6")),
        ("capacity", beside("capacity", "Hasta", "2024-12-31") + "\nK0;2025-01-01;50;"),
        ("capacity", beside("capacity", "Estado", "Operando") + "\nK1;2099-01-01;50;Proyectada"),
        ("forecast", beside("forecast", "Vigencia", "2024-2025", "2024")),
        ("agents", beside("agents", "Estado;Moneda", "Activo;EUR", "Inactivo;USD")),
        ("agents", beside("agents", "Planta", "Una") + "\nK0;Una;Otra"),
    ],
)
def test_what_the_table_or_the_row_already_says_is_harmless(read, table, content):
    rows, checking = read(table, content)
    assert (len(rows), checking.problems.listed) == (content.count("\n"), [])


@pytest.mark.parametrize(
    ("table", "harmless", "changing"),
    [
        ("payments", "Pagos en US$", "Pagos en colones"),
        ("payments", "Moneda: PAB", "Cuenta: 12 Moneda: EUR"),
        ("payments", "Pagos recibidos (sin cheques devueltos)", "Cheques devueltos de agosto"),
        ("payments", "Pagos de facturas pendientes", "Listado de pagos pendientes"),
        ("payments", "Estado de cuenta: agosto", "Estado: Anulado"),
        ("payments", "Total débitos: 15,00", "Notas de débito"),
        ("payments", "Cuenta 000 123", "Cifras en B/. (000)"),
        ("opening_balances", "Saldos pendientes", "Saldos a favor"),
        ("published_rates", "Tarifas vigentes desde el 1 de julio de 2024", "Vigentes desde el 1 de enero de 2025"),
        ("published_rates", "Cargos preliminares", "Cargos finales 2024-2025"),
        ("published_rates", "Cargos aprobados", "Propuesta de cargos"),
        ("monthly_readings", "Multiplicador: 1", "Multiplicador: 40"),
    ],
)
def test_a_title_speaks_for_every_row(read, table, harmless, changing):
    body = beside(table, "Notas", "x", "y")
    assert read(table, f"{harmless}\n{body}")[1].problems.listed == []
    (problem,) = read(table, f"{changing}\n{body}")[1].problems.listed
    assert f"the title «{changing}»" in problem.cause


def test_a_name_and_a_header_speak_too(read):
    body = beside("payments", "Notas", "x")
    assert "the name «pagos anulados»" in read("payments", body, name="pagos_anulados.csv")[1].problems.listed[0].cause
    assert "names a currency" in read("payments", body.replace("monto", "monto (₡)"))[1].problems.listed[0].cause


def test_a_bare_dollar_sign_is_the_peso_in_uruguay(read):
    body = beside("payments", "Moneda", "U$S", "$", "UYU")
    assert list(read("payments", body, regime="uruguay")[0]) == [2]
    assert list(read("payments", body)[0]) == [2, 3]


def test_an_unknown_status_beside_what_is_no_fact_is_a_doubt(read):
    rows, checking = read("capacity", beside("capacity", "Estado", "Activa", "Z9"))
    assert len(rows) == 2
    assert ["«Z9»" in warning for warning in checking.warnings if isinstance(warning, Doubt)] == [True]


def test_rows_are_the_same_only_if_nothing_tells_them_apart(read):
    def refused(*contents):
        return [(problem.row, problem.column) for problem in read("payments", *contents)[1].problems.listed]

    top, row = "No.;ref;agente;fecha;monto;saldo\n", "{};0;A;2024-08-15 {};5;{}\n".format
    assert refused(top + row(1, "09:12", 5) * 2) == []
    assert refused(top + row(1, "09:12", 5) + row(1, "09:14", 5)) == [(3, "fecha")]
    assert refused(top + row(1, "09:12", 5) + row(2, "09:12", 5)) == [(3, "No.")]
    assert refused(top + row(1, "09:12", 5), top + row(7, "09:12", 5)) == []
    assert refused(top + row(1, "09:12", 5), top + row(7, "09:12", 10)) == [(2, "saldo")]


EVERY_TABLE = [
    pytest.param(regime, table, id=f"{regime}-{table.name}")
    for regime in ("panama", "uruguay")
    for table in tables_of(regime_named(regime))
    if table.name != "readings"
]
HARMLESS = [
    ("Comentario interno", ["revisado por Ana", "ver correo del lunes", "pendiente de archivar"]),
    ("Banco emisor", ["Banco General", "Banistmo", "Euro Bank"]),
    ("Fila", ["1", "2", "3"]),
    ("Situación", ["Aplicado"] * 3),
    ("Status", ["applied", "confirmed", "OK"]),
    ("Moneda", ["USD", "US$", "Dólares"]),
    ("Multiplicador", ["1", "1.0", ""]),
    ("Anulado", ["No", "", "0"]),
    ("Digitado por", ["mperez", "CR", "jdiaz"]),
]


def cell_for(field, number):
    column = field.column
    samples = [
        (columns.Day, "2024-07-01"),
        (columns.CalendarMonth, "2024-07"),
        (columns.Year, "2024"),
        (columns.Whole, str(number + 1)),
        (columns.Wholes, "2001"),
        (columns.Number, "1"),
        (columns.YesNo, "yes"),
    ]
    if isinstance(column, columns.Choice):
        return str(next(iter(column.options)))
    own = {"location_code": "8-8-1"}.get(field.header, f"K{number}")
    return next((text for kind, text in samples if isinstance(column, kind)), own)


def changing_columns(table):
    """Each with a cell that changes nothing, and one that does."""
    required = {field.header: field.column for field in table.fields if field.required}
    found = [("Status", "applied", "void"), ("Observación interna", "", "ANULADO"), ("Eliminado", "no", "sí")]
    if any(isinstance(column, columns.Number) for header, column in required.items() if header != "kv"):
        found += [("Multiplicador", "1", "1000"), ("Signo", "+", "-"), ("Fecha de efecto", "", "2025-01-15")]
    if required.keys() & {"amount", "rate", "annual_charge", "price", "tariff_income", "unit_value"}:
        found += [("Moneda", "USD", "CRC"), ("Ccy", "US$", "€"), ("Tasa de cambio", "1", "520")]
    if any(header.endswith(("mw", "mwh", "amount")) for header in required):
        found += [("UOM", "", "kWh"), ("Expresado en", "", "miles")]
    return found


@pytest.mark.parametrize(("regime", "table"), EVERY_TABLE)
def test_every_table_drops_only_what_changes_nothing(read, regime, table):
    chance = random.Random(f"{regime} {table.name}")
    base = [(field.header, [cell_for(field, n) for n in range(3)]) for field in table.fields if field.required]
    if table.name == "parameters":
        base = [("name", ["due_days", "interest_margin", "interest_from_day"]), ("value", ["15", "2", "30"])]
    # Where the required columns cannot tell three rows apart, there is one.
    count = 3 if any(len(set(cells)) == 3 for _header, cells in base) else 1

    def loaded(extra):
        mixed = chance.sample([*base, *extra], len(base) + len(extra))
        lines = [[header for header, _cells in mixed], *([cells[n] for _header, cells in mixed] for n in range(count))]
        rows, checking = read(table.name, "\n".join(map("\t".join, lines)), regime=regime)
        return rows, [(problem.row, problem.column) for problem in checking.problems.listed], checking.warnings

    plain, problems, _warnings = loaded([])
    assert (len(plain), problems) == (count, [])
    rows, problems, warnings = loaded(HARMLESS)
    assert (rows, problems) == (plain, [])
    assert not any(isinstance(warning, Doubt) for warning in warnings)
    for header, harmless, changing in chance.sample(changing_columns(table), 3):
        at = chance.randrange(count)
        others = chance.sample(HARMLESS[:3], 2)
        rows, problems, _warnings = loaded([*others, (header, [changing if n == at else harmless for n in range(3)])])
        assert problems == [(at + 2, header)]
        assert rows == {number: values for number, values in plain.items() if number != at + 2}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"{1:F01BANKPAPA}{4:\r\n:20:X\r\n:25:1\r\n:28C:1\r\n:60F:C240814USD1,00\r\n", "MT940"),
        (":20:X\n:25:1\n:60F:C240814USD1,00".encode("utf-16"), "MT940"),
        (b"OFXHEADER:100\nDATA:OFXSGML\n", "OFX"),
        (b'<?xml version="1.0"?><?OFX OFXHEADER="200"?><OFX></OFX>', "OFX"),
        (b'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">', "camt.053"),
        (b"fecha,hora,nota\n2024-07-01,10:20:00,OFX\n2024-07-01,10:25:00,camt.053", None),
    ],
)
def test_a_statement_is_told_by_its_content(content, name):
    assert statement_format(Upload("file.txt", content)) == name


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ("Fecha,Descripción,Retiros,Depósitos", True),
        ("Posting Date,Description,Amount (USD),Running Balance", True),
        ("Fecha,Referencia,Cliente,Débito,Crédito,Saldo", False),
        ("Fecha,Referencia,Monto", False),
        ("Activo,Fecha de entrada,Valor de reemplazo,Saldo", False),
    ],
)
def test_a_statement_is_told_by_its_header(headers, expected):
    assert is_statement(headers.split(",")) is expected
