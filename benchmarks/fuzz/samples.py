"""The sound inputs that are mutated, each under its file name."""

import csv
import io
from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import xlsxwriter
import xlwt

from benchmarks.fuzz.workbook_writers import ods, xlsb

Sample = tuple[str, bytes]

WORKED = Path(__file__).parents[2] / "tests" / "data" / "worked" / "input"
POINT = "G-PASADA"
DAY = datetime.fromisoformat("2024-07-31")

OTHER_TABLES = {
    "pagos.csv": "Banco\nReferencia;Agente;Fecha (dd/mm/aaaa);Monto\nT-1;TERMO;15/08/2024;1.234,5\nTotal;;;1.234,5\n",
    "capacidad.txt": f"Punto\tFecha\tCapacidad\n\t\tkW\n{POINT}\t31-jul-24\t110 440\nFuente: CND\n",
    "monthly_readings.csv": f"month,point,energy_mwh,peak_mw\njulio de 2024,{POINT},30000.5,100\n",
    "published_rates.csv": "year,charge,side,zone,rate,reference\n2024-2025,use_energy,demand,3,0.75,AN-1\n",
    "opening_balances.csv": "reference,agent,date,amount,due\nS-1,TERMO,45470,(500.25),2024-07-30\n",
    "parameters.csv": "name,from,value\nvalley_hours,2025-07-01,1-4 6\ndue_days,,20\nauto_issue,,no\n",
}
NUMBERS = ("1234.5", "1,234.5", "1.234,5", "1 234,5", "1.2345e3", "B/. 5", "(5)", "5-", "1'234", "\ue0000.3", "7.5%")
DATES = (
    *("2024-07-31", "31/07/2024", "7/31/24", "31-jul-24", "31 de julio de 2024", "45504,25", "20240731", "07/2024"),
    *("2024-07-31T23:59:59.999-05:00", "31/07/2024 1:15 p. m.", "miércoles, 31 jul 2024 24:00", "jul-24", "13:15"),
)
MATPOWER = """function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  30 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
  10 1 30 5 7 0 1 1 0 230 1 1.1 0.9; % a comment
  20, 1, 60, 5, 0, 0, 1, 1, 0, ...
  115, 1, 1.1, 0.9;
];
mpc.gen = [30 90 0 0 0 1 100 1 Inf 0; 20 55 0 0 0 1 100 0 Inf 0];
%{
a block
%}
mpc.branch = [
  30 10 0 0.1 0 250 0 0 0 0 1;
  10 20 0 1e-1 0 0 0 0 1.05 0 1;
  30 20 0 0.05 0 80 0 0 2 3 1;
  10 30 0 0.1 0 250 0 0 0 0 0;
];
mpc.bus_name = {'Cañazas'; 'O''Neil; 50% [a]'; 'Chorrera'};
"""


def tables() -> list[Sample]:
    worked = [(path.name, _head(path)) for path in sorted(WORKED.glob("*.csv"))]
    return [*worked, *((name, text.encode()) for name, text in OTHER_TABLES.items())]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return b"".join(islice(file, 5))


def meters() -> list[Sample]:
    layouts: dict[str, Callable[[int, datetime], str]] = {
        "point,start,kwh": lambda h, at: f"{POINT},{at},{h}.5",
        "PUNTO;Fin;Energía (MWh)": lambda h, at: f"{POINT};{at + timedelta(hours=1):%d/%m/%Y %H:%M};{h},25",
        "punto,inicio,valor,unidad": lambda h, at: f"{POINT},{at:%Y-%m-%dT%H:%M}-05:00,{h},kW",
        "punto,fecha,desde,hasta,kwh": lambda h, _at: f"{POINT},31/07/2024,{h}:00,{(h + 1) % 24}:00,{h}",
        "Meter,Date,Hour Ending,kWh": lambda h, _at: f"{POINT},7/31/2024,HE{h + 1:02},{h}",
        "Punto,Fecha,Periodo,kWh": lambda h, _at: f"{POINT},31-jul-24,{h:02}:00 - {h + 1:02}:00,{h}",
        "Punto;Año;Mes;Día;Hora;kWh": lambda h, _at: f"{POINT};24;Julio;31;{h + 1};{h}",
        f"start (UTC),{POINT},D-OESTE": lambda h, at: f"{at + timedelta(hours=5)},{h},{2 * h}",
        f"fin;{POINT} (MWh)": lambda h, _at: f"{45504 + (h + 1) / 24:.8f};{h}".replace(".", ","),
    }
    texts = [[header, *(row(h, DAY + timedelta(hours=h)) for h in range(24))] for header, row in layouts.items()]
    for label in ("H{}", "{:02}:00"):
        hours = range(1, 25)
        texts.append([",".join(["punto,fecha", *map(label.format, hours)]), f"{POINT},31/07/2024" + ",7" * 24])
    return [("medidores.csv", "\n".join([*lines, ""]).encode()) for lines in texts]


def workbooks() -> list[Sample]:
    sheets: dict[str, list[list[Any]]] = {
        "Pagos": [["Referencia", "Agente", "Fecha", "Monto"], ["T-1", "TERMO", DAY, 1234.5], [7, "TERMO", DAY, 2]],
        "Lecturas": [["inicio", POINT], *([DAY + timedelta(hours=hour), hour + 0.5] for hour in range(24))],
        "agents": list(csv.reader(_head(WORKED / "agents.csv").decode().splitlines())),
    }
    return [
        (f"book.{kind}", save(*sheet)) for sheet in sheets.items() for kind, save in (("xlsx", _xlsx), ("xls", _xls))
    ] + [(f"book.{save.__name__}", save({name: rows})) for name, rows in sheets.items() for save in (ods, xlsb)]


def _xlsx(name: str, rows: list[list[Any]]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        book.set_properties({"created": DAY})
        sheet = book.add_worksheet(name)
        sheet.merge_range(0, 0, 1, 0, name)
        for number, row in enumerate(rows, start=2):
            sheet.write_row(number, 0, row)
        notes = book.add_worksheet("Notas")
        notes.write_formula(0, 0, "=1/0", None, "#DIV/0!")
        notes.write(1, 0, 0.07, book.add_format({"num_format": "0%"}))
    return file.getvalue()


def _xls(name: str, rows: list[list[Any]]) -> bytes:
    file, book, stamp = io.BytesIO(), xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy hh:mm")
    sheet = book.add_sheet(name)
    sheet.write_merge(0, 1, 0, 0, name)
    for number, row in enumerate(rows, start=2):
        for column, value in enumerate(row):
            sheet.write(number, column, value, stamp if isinstance(value, datetime) else xlwt.Style.default_style)
    book.save(file)
    return file.getvalue()


def numbers() -> list[Sample]:
    return [("cell.txt", text.encode()) for text in NUMBERS]


def dates() -> list[Sample]:
    return [("cell.txt", text.encode()) for text in DATES]


def matpower() -> list[Sample]:
    return [("grid.m", MATPOWER.encode())]


def raw() -> list[Sample]:
    return [("grid.raw", _raw(version).encode()) for version in (32, 33, 34, 35)]


def _raw(version: int) -> str:
    new = version >= 34
    ratings = "'name',150" + ",0" * 11 if new else "150,0,0"
    sections = [
        "1,'Peña, A/B',230,3\n2,'B',115,1 / a comment\n3,\"C\",13.8",
        "2,'1',1,1,1,50,0,30,0,10,0,1,1,0",
        "",
        f"1,'1',90,0,0,0,1,0,{'0,' * (version == 35)}100,0,1,0,0,1,1,100",
        f"1,-2,'A ',0.01,0.1,0,{ratings},0,0,0,0,1",
        *(["1,2,'S',0.0001" + ",0" * 12 + ",1"] if new else []),
        f"1,2,0,'T',2,3\n1.5E6,0.05,50\n241.5,220,10{',0' * (10 if not new else 19 + (version == 35))},7\n112.7,110\n"
        "1,2,3,'U',1,2,1,0,0,2,'Bank',1\n0,0.1,100,0,0.15,50,0,0.12,50\n1\n1.1\n1",
        "",
        "'DC',0,5,100,400\n1,2\n2,2",
        "'VSC',1,0.7\n1,1,1,400\n2,2,1,0",
        "7,-20,2,0,0,1,0,20,2,0,0,0,0" if new else "7,-20,2,0,1,20,2,0,0",
        "'M',1,1,1,0\n1,2\n1,1\n1,2",
        *[""] * 4,
        "'STATCOM',2,0,1",
        *[""] * 2,
        "2,'1',0,1,2,1,1,1,1,1,10,13.8,2,5",
    ]
    top = [f"0, 100.0, {version}, 0, 0, 60 / header", "A title", "", *(["GENERAL, THRSHZ=0.0001", "0"] if new else [])]
    return "\n".join([*top, *(f"{section}\n0 / end".lstrip() for section in sections), "Q", ""])
