"""One table in the forms that people save it in: read right, or refused by its cause."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from settlement.files.headings import claims
from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, grids_of
from settlement.files.sheets import sheets_of, without_totals
from settlement.files.vocabulary import (
    names_in_use,
    parameter_named,
    spanish_header,
    spanish_table,
    spanish_value,
    value_named,
)
from settlement.intake.catalogue import candidates, tables_of
from settlement.intake.cells import typed_rows
from settlement.protocol.active import following, regime_named
from settlement.protocol.in_force import RegimeName
from settlement.protocol.parameters import PARAMETERS
from settlement.regimes.panama.regime import REGIME
from settlement.register.columns import Choice
from settlement.register.snapshot import Snapshot
from tests.support.saved import workbook

TABLES = {table.name: table for table in tables_of(REGIME)}


@pytest.fixture(autouse=True)
def _register(monkeypatch):
    codes = frozenset({"G", "D", "101", "TOTAL", "A", "N"})
    monkeypatch.setattr(Snapshot, "latest", classmethod(lambda cls: cls(0)))
    monkeypatch.setattr(Snapshot, "subjects", lambda _self, _table: codes)


def opened(name, content, **options):
    checking = Checking(problems=Problems(), options=LoadOptions(**options))
    content = content.encode() if isinstance(content, str) else content
    return sheets_of([Upload(name, content)], checking), checking


def read(table, content, **options):
    """The rows as tuples of text, the problems, and the warnings."""
    sheets, checking = opened("file", content, **options)
    rows = [values for sheet in sheets for _row, values in typed_rows(sheet, table, TABLES[table].fields, checking)]
    shown = [tuple(f"{v.normalize():f}" if isinstance(v, Decimal) else str(v) for v in row.values()) for row in rows]
    return shown, "\n".join(map(str, checking.problems.listed)), "\n".join(checking.warnings)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("PUNTO;Fecha;Capacidad (MW)\nG;31/07/2024;1.234,5", {}),
        ("Código de punto\tdesde\tPotencia instalada [kW]\nG\t31-jul-24\t1 234 500", {}),
        ('point,date,capacity_gw\nG,"31 de julio de 2024",1.2345', {}),
        ('point,date,MW\nG,45504,"1,234.5 MW"', {}),
        ("punto;fecha;capacidad\n;;(kW)\nG;7/31/2024;1234500", {}),
        ("punto;fecha;capacidad\nG;2024-07-31;1234,5;", {}),
        ("ETESA\nFecha:;01/08/2024\n\n;punto;fecha;capacidad;;notes\n;G;2024-07-31;1234,5;x;new", {}),
        ("punto;fecha;capacidad\nG;2024-07-31;1234,5\nTotal general;;1234,5\n\nFuente: CND", {}),
        ("punto,fecha,capacidad\npunto,fecha,capacidad\nG,2024-07-31,1234.5\nNota: provisional, sin auditar", {}),
        ("punto;fecha;kilovatios (kW)\nG;2024-07-31;1.234.500", {"columns": (("Kilovatios (kW)", "capacity_mw"),)}),
        ("punto;fecha;capacidad (kW)\nG;2024-07-31;1234500,000", {"decimal": "comma"}),
        (workbook({"Hoja1": [["Capacidad"], ["Punto", "Fecha", "MW"], ["G", date(2024, 7, 31), 1234.5]]}), {}),
    ],
)
def test_each_form_gives_the_same_row(content, options):
    assert read("capacity", content, **options)[:2] == ([("G", "2024-07-31", "1234.5")], "")


@pytest.mark.parametrize(
    ("table", "content", "rows"),
    [
        ("capacity", "point,date,capacity_mw\nG,2024-07-01,1.234", [("G", "2024-07-01", "1.234")]),
        ("capacity", "point,date,capacity_mw\n101.0,2024-07-01,5", [("101", "2024-07-01", "5")]),
        ("capacity", "punto;fecha (dd/mm/aaaa);MW\nG;01/07/2024;9,00", [("G", "2024-07-01", "9")]),
        (
            "forecast",
            "año;punto;MWh;MW\n2024.0;G;1.234;-\n2.024;D;7;0,5",
            [("2024", "G", "1234"), ("2024", "D", "7", "0.5")],
        ),
        (
            "agents",
            "código,razón social,distribuidora\n1.0,Una,Sí\n1.1,B,NO",
            [("1.0", "Una", "True"), ("1.1", "B", "False")],
        ),
        ("agents", "agent,name\nA,Una\nTotal,Total Energies", [("A", "Una"), ("Total", "Total Energies")]),
        ("agents", "Nombre,Cód. Agente,No. de RUC,Tax\nUna,A,8-1,x", [("A", "Una", "8-1")]),
        (
            "capacity",
            "Punto;Fecha;Cap. instalada\n(código);dd/mm/aaaa;kW\ng;01/02/2024;1500",
            [("G", "2024-02-01", "1.5")],
        ),
        ("forecast", "Año;Punto;Energía;Máx. demanda (kW)\n2024-2025;D;9;1500", [("2024", "D", "9", "1.5")]),
        ("agents", "agent,name\nA,Una\nB,Otra\nTotal,2", [("A", "Una"), ("B", "Otra")]),
        (
            "opening_balances",
            "ref;agente;fecha;saldo\nX;A;13/01/2024;(B/. 1,200.50)",
            [("X", "A", "2024-01-13", "-1200.5")],
        ),
        ("payments", "ref,agente,fecha,monto\nX,A,2024-01-13,0.30000000000000004", [("X", "A", "2024-01-13", "0.3")]),
        ("payments", "ref;agente;fecha;monto (miles de B/.)\nX;A;2024-01-13;1,5", [("X", "A", "2024-01-13", "1500")]),
        ("indices", "serie;mes;valor\nTasa bancaria;01/07/2024;7,5 %", [("bank_rate", "2024-07", "7.5")]),
        ("indices", "serie,mes,valor\nIPC,dic-23,106.7", [("cpi", "2023-12", "106.7")]),
        (
            "forecast",
            "year,point,energy_mwh\n2024,G,5\n2024,TOTAL,5\n2024,Subtotal,10\n2025,G,7\n2025,Subtotal,7\n,,17",
            [("2024", "G", "5"), ("2024", "TOTAL", "5"), ("2025", "G", "7")],
        ),
        (
            "points",
            "punto,agente,nodo,tipo,inicio,notes,end user,date added,fecha de registro\n"
            "P,A,N,Gran Cliente,2020-01-01,x,Cemex,2024-01-01,2024-01-01",
            [("P", "A", "N", "demand", "2020-01-01")],
        ),
        (
            "parameters",
            "Parámetro;Valor\nDías de vencimiento;15,0\nparte indexada;66,5%\nmes base del IPC;diciembre de 2022\n"
            "Emisión automática;Sí\nhoras de punta;9 a 11 y 14\ntransition_end;13/02/2025\nflow basis;Por escenario",
            [
                ("due_days", "15"),
                ("indexed_percent", "66.5"),
                ("cpi_base_month", "2022-12"),
                ("auto_issue", "yes"),
                ("peak_hours", "9-11 14"),
                ("transition_end", "2025-02-13"),
                ("flow_basis", "per_scenario"),
            ],
        ),
    ],
)
def test_values_are_read_by_their_column_and_the_whole_sheet(table, content, rows):
    assert read(table, content)[:2] == (rows, "")


PAID = "reference,agent,date,amount\nX,A,2024-07-01,5\n"


@pytest.mark.parametrize(
    ("table", "content", "cause"),
    [
        (
            "capacity",
            "punto;fecha;MW\nG;2024-07-01;1.234",
            "row 2, column MW: «1.234» could have decimals or thousands",
        ),
        ("capacity", "punto;fecha;MW\nG;01/07/2024;1", "say it with --dates"),
        ("capacity", "punto;fecha;MW\nG;13/07/2024;1\nG;14/07/2024;1\nG;07/15/2024;1", "row 4, column fecha"),
        ("capacity", "punto;fecha;MW\nG;2024-07-01;1,5\nG;2024-07-02;2,5\nG;2024-07-03;1.5", "row 4, column MW"),
        ("capacity", "punto,fecha,capacidad (MWh)\nG,2024-07-01,1", "states a unit that this column cannot have"),
        ("capacity", "punto,fecha,capacidad (HP)\nG,2024-07-01,1", "states a unit that this column cannot have"),
        ("capacity", "punto,fecha,capacidad\nG,2024-07-01,500 kW", "«500 kW» is not a number"),
        ("capacity", "punto,fecha,capacidad\nG,2024-07-01,50%", "«50%» is not a number"),
        ("capacity", "punto,fecha,capacidad,unidad\nG,2024-07-01,500,kW", "row 2, column unidad: «kW» is not the unit"),
        ("capacity", "Capacidad en kW\npunto,fecha,capacidad\nG,2024-07-01,500", "the title speaks of «kw»"),
        ("capacity", "punto,fecha,capacity_mw,Capacidad\nG,2024-07-01,1,2", "«capacity_mw» and «Capacidad» both name"),
        ("capacity", "punto,fecha,capacidad,\nG,2024-07-01,1,5", "row 2: «5» stands under no header"),
        ("capacity", "D,2024-07-01,7\npunto,fecha,capacidad\nG,2024-07-01,5", "row 1: the row looks like data"),
        ("capacity", "punto,fecha,capacidad\nG,2024-07-01,5\nTOTAL,,9", "row 3, column fecha: it cannot be empty"),
        ("agents", "agent,name\nA,Una\nTotal,", "row 3, column name: it cannot be empty"),
        ("agents", "agent,name\nA,Una\n\nNEW,", "row 4, column name: it cannot be empty"),
        ("agents", "agent,name\nA,Una\n,Empresa de Luz y Fuerza del Este S.A.", "row 3, column agent: it cannot be"),
        ("agents", "agent,name\nA,Una\n\nagent,name,email\nB,Otra,b@example.com", "row 1: another table starts"),
        ("agents", "agent,name\nA,#N/A", "«#N/A» is a spreadsheet's error"),
        ("payments", PAID + "Y,Total Energies,2024-07-01,5", "«Total Energies» is not in the table agents"),
        ("payments", PAID + "TOTAL,A,2024-13-45,9", "is not a date"),
        ("payments", PAID + "1.23457E+15,A,2024-07-01,9", "has lost digits"),
        ("payments", PAID + "Y,A,2024-07-01,9.005", "more than 2 decimals"),
        ("payments", "ref,agente,fecha,monto,tipo\nX,A,2024-07-01,5,DÉBITO", "row 2, column tipo: «DÉBITO» says"),
        ("regional_income", "ref,mes,tipo,monto,agente\nX,2024-07,ingreso,5,A", "it is headed «agente»"),
        ("forecast", "year,point,energy_mwh\n2024-2026,D,9", "«2024-2026» is not"),
        ("payments", "En miles de balboas\n" + PAID, "the title speaks of «miles»"),
        ("payments", PAID.replace("amount", "amount (EUR)"), "states a unit"),
        ("parameters", "name,value\nauto_issue,-1\ndue_days,soon", "row 3, column value: due_days: «soon» is not a"),
        ("parameters", "name,value\nauto_issue,-1", "auto_issue: «-1» is not yes or no"),
        ("points", "point,agent,node,kind,start,end of use\nP,A,N,demand,2020-01-01,2021-01-01", "it is headed"),
    ],
)
def test_what_is_doubtful_is_refused_by_its_cause(table, content, cause):
    assert cause in read(table, content)[1]


def test_an_option_settles_what_the_file_does_not():
    content = "punto;fecha;MW\nG;01/07/2024;1.234"
    assert read("capacity", content, decimal="comma", dates="day-first")[0] == [("G", "2024-07-01", "1234")]
    assert read("capacity", content, decimal="point", dates="month-first")[0] == [("G", "2024-01-07", "1.234")]
    assert "«kW», which is no header" in read("capacity", content, columns=(("kW", "capacity_mw"),))[1]


def test_every_row_that_is_passed_over_is_named():
    content = "Capacidad\npunto;fecha;MW\nG;2024-07-01;5\npunto;fecha;MW\nD;2024-07-01;6\nTotal;;11\nFuente: CND"
    assert read("capacity", content)[2].splitlines() == [
        "file: these rows were taken for a title, and not read: 1.",
        "file: these rows were taken for the header again, and not read: 4.",
        "file: these rows were taken for notes, and not read: 7.",
        "file: these rows were taken for totals, and not read: 6.",
    ]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("start,G,TOTAL\n2024-07-01 00:00,1,2\n2024-07-01 Total,1,2\nTotal,1,2", [2]),
        ("Punto:,TOTAL\npunto,fecha,kWh\nTOTAL,2024-07-01 00:00,1\nTOTAL,,1\nG,,1", [3, 5]),
    ],
)
def test_a_meter_file_loses_only_the_totals_that_have_no_time(content, rows):
    (sheet,), checking = opened("file", content)
    assert without_totals(sheet, checking).rows.to_list() == rows


def test_a_later_slice_is_read_under_the_same_header_and_checked_once(monkeypatch):
    def in_two(*arguments):
        (grid,) = grids_of(*arguments)
        first, second = (
            replace(grid, cells=grid.cells[part], rows=grid.rows[part], widths=grid.widths[part])
            for part in (slice(2), slice(2, None))
        )
        return [replace(first, more=lambda: iter([second]))]

    monkeypatch.setattr("settlement.files.sheets.grids_of", in_two)
    content = "punto;fecha;MW\nG;01/07/2024;1.234\nD;13/07/2024;0,5\nD;14/07/2024;1;2"
    assert read("capacity", content)[0] == [("G", "2024-07-01", "1234"), ("D", "2024-07-13", "0.5")]
    (sheet,), checking = opened("file", content)
    assert sheet.whole().rows.to_list() == sheet.whole().rows.to_list() == [2, 3]
    assert [problem.row for problem in checking.problems.listed] == [4]


def test_a_workbook_passes_over_its_notes_but_not_unknown_data():
    book = {
        "Léame": [["a", "b"], [1, 2]],
        "Hoja3": [["Preparado por Ana"]],
        "Pagos": [["ref", "agente"]],
        "X": [[1], [2], [3]],
    }
    sheets, checking = opened("book.xlsx", workbook(book))
    assert [sheet.name for sheet in sheets] == ["Pagos"]
    assert [problem.file for problem in checking.problems.listed] == ["book.xlsx [X]"]
    assert len(checking.warnings) == 2


@pytest.mark.parametrize(
    ("name", "header", "found"),
    [
        ("Ingresos regionales 2024", "referencia,mes,tipo,monto", ["regional_income"]),
        ("ingresos", "referencia,mes,tipo,monto", ["regional_income"]),
        ("garantías de pago", "referencia,agente,fecha,monto", ["guarantees"]),
        ("pendientes de pago", "referencia,agente,fecha,monto", ["opening_balances", "guarantees", "payments"]),
        ("export", "Pagos\nreferencia,agente,fecha,monto", ["payments"]),
        ("pagos", "agente,mes,cargo,monto", ["payments"]),
        ("export", "punto,fecha,MW", ["readings"]),
        ("export", "punto,fecha,capacidad", ["capacity"]),
        ("export", "referencia,fecha,monto", []),
        ("forecast_2016_2020", "datetime,load_forecast", ["readings"]),
        ("export", "mes,punto,energía (MWh)", ["monthly_readings", "regional_energy"]),
        ("Cap. Instalada", "planta,fecha,MW", ["capacity"]),
        ("lecturas", "mes,punto,energía (MWh)", ["monthly_readings"]),
        ("export", "punto,año,mes,día,hora,energía (MWh)", ["readings"]),
    ],
)
def test_which_table_a_sheet_is(name, header, found):
    (sheet,), _checking = opened(f"{name}.csv", header)
    assert [table.name for table in candidates(sheet, list(TABLES.values()))] == found


@pytest.mark.parametrize("table", TABLES.values(), ids=list(TABLES))
def test_the_spanish_names_that_peaje_writes_are_read_back(table):
    assert table.name in names_in_use().tables
    headers = {field.header: spanish_header(table.name, field.header) for field in table.fields}
    assert all(header in names_in_use().columns for header in headers)
    assert claims(table.name, table.fields, list(headers.values())) == {own: [name] for own, name in headers.items()}
    (sheet,), _checking = opened(f"{spanish_table(table.name)}.csv", ";".join(headers.values()))
    assert candidates(sheet, list(TABLES.values())) == [table]


def test_a_header_alone_tells_every_table_but_those_that_the_manual_names():
    tied = set()
    for table in TABLES.values():
        for fields in (table.fields, [field for field in table.fields if field.required]):
            (sheet,), _checking = opened("export.csv", ",".join(field.header for field in fields))
            if candidates(sheet, list(TABLES.values())) != [table]:
                tied.add(table.name)
    assert tied == {"payments", "opening_balances", "guarantees", "regional_energy", "bank_accounts"}


@pytest.mark.parametrize("name", RegimeName)
def test_every_charge_has_a_spanish_name_of_its_own(name):
    regime = regime_named(name)
    with following(regime):
        for code in regime.charges:
            assert code in names_in_use().values
            assert value_named(spanish_value(code), regime.charges) == code == value_named(code, regime.charges)


def test_every_choice_and_parameter_has_a_spanish_name_of_its_own():
    columns = [each.column for table in TABLES.values() for each in table.fields]
    for column in columns + [parameter.column for parameter in PARAMETERS.values()]:
        for option in column.options if isinstance(column, Choice) else ():
            assert option in names_in_use().values
            assert value_named(spanish_value(option), column.options) == option == value_named(option, column.options)
    assert set(PARAMETERS) == set(names_in_use().parameters)
    for name in PARAMETERS:
        assert parameter_named(spanish_value(name), PARAMETERS) == name == parameter_named(name, PARAMETERS)
