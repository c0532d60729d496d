"""Meter files as people save them, read into days without being stored."""

import random
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from settlement.files.options import Checking, LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload
from settlement.files.sheets import sheets_of, without_totals
from settlement.metering.files import sheet, shelf
from settlement.metering.files.batch import read_batches
from settlement.metering.files.layouts import is_readings
from settlement.protocol.regime import Life
from settlement.register.snapshot import Snapshot
from tariffs.panama.rules import CALENDAR

pytestmark = pytest.mark.django_db

LIVES = {code: [Life(date(2010, 1, 1), None)] for code in ("G", "D", "101", "007", "Peña", "FIN")}
LIVES["NEW"] = [Life(date(2024, 8, 1), None)]
HOURS = range(24)
# Hour h of 31 July holds h + 1 kWh.
RAMP = {("G", "2024-07-31", 60): [1000 * (hour + 1) for hour in HOURS]}
QUARTERS = {("G", "2024-07-31", 15): [1000 * (quarter + 1) for quarter in range(96)]}


def read(*texts, zone="America/Panama", name="meters.csv", **options):
    """({(point, day, minutes): Wh of each slot}, problems, warnings)"""
    checking = Checking(problems=Problems(), options=LoadOptions(**options))
    sheets = [without_totals(s, checking) for s in sheets_of([Upload(name, text.encode()) for text in texts], checking)]
    days = {
        (day["point"], str(day["day"]), day["minutes"]): batch.wh[day["first"] :][: day["slots"]].tolist()
        for batch in read_batches(sheets, LIVES, replace(CALENDAR, time_zone=zone), Snapshot.latest(), checking)
        for day in batch.days.iter_rows(named=True)
    }
    return days, [str(problem) for problem in checking.problems.listed], checking.warnings


def days_of(*texts, **options):
    days, problems, _warnings = read(*texts, **options)
    assert problems == []
    return days


def rows(header, row, steps=HOURS):
    return "\n".join([header, *map(row, steps)]) + "\n"


def daily(header, first, label, count=24, value=lambda n: n + 1):
    between = ";" if ";" in header else ","
    lines = ([header, *map(label, range(count))], [first, *(str(value(n)) for n in range(count))])
    return "".join(between.join(line) + "\n" for line in lines)


def at(hours, form="%Y-%m-%d %H:%M"):
    return format(datetime.fromisoformat("2024-07-31") + timedelta(hours=hours), form)


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


RAMPS = {
    "spanish": rows("PUNTO;Inicio;Energía (kWh)", lambda h: f"G;{at(h, '%d/%m/%Y %H:%M')};{h + 1},00"),
    "meter and end": rows("Código del medidor,Fin,kW-h", lambda h: f"g,{at(h + 1)},{h + 1}"),
    "kw": rows("kW,start,point", lambda h: f"{h + 1},{at(h)},G"),
    "energy before power": rows("point,start,kW,MWh", lambda h: f"G,{at(h)},999,{(h + 1) / 1000}"),
    "unit column": rows("punto,inicio,valor,unidad", lambda h: f"G,{at(h)},{f'{h + 1}000,Wh' if h else '0.001,MWh'}"),
    "start and end": rows("point,start,end,kwh", lambda h: f"G,{at(h)},{at(h + 1)},{h + 1}"),
    "from and to": rows("punto,fecha,desde,hasta,kwh", lambda h: f"G,31/07/2024,{h}:00,{(h + 1) % 24}:00,{h + 1}"),
    "to the last minute": rows("punto,fecha,desde,hasta,kwh", lambda h: f"G,31/07/2024,{h}:00,{h}:59,{h + 1}"),
    "date beside start": rows("point,date,start,kwh", lambda h: f"G,2024-07-31,{at(h)},{h + 1}"),
    "hours 1 to 24": rows("Punto,Fecha,Hora,kWh", lambda h: f"G,31-jul-24,{h + 1},{h + 1}"),
    "hours 0 to 23": rows("Punto,Fecha,Hora,kWh", lambda h: f"G,31/07/2024,{h}.0,{h + 1}"),
    "hour ending": rows("Meter,Date,Hour Ending,kWh", lambda h: f"G,7/31/2024,HE{h + 1:02},{h + 1}"),
    "clock to 24:00": rows("Punto,Fecha,Hora,kWh", lambda h: f"G,31/07/2024,{h + 1:02}:00,{h + 1}"),
    "clock from 00:00": rows("Punto,Fecha,Hora,kWh", lambda h: f"G,31/07/2024,{h:02}:00:00,{h + 1}"),
    "ranges": rows("Punto,Fecha,Periodo,kWh", lambda h: f"G,31/07/2024,{h:02}:00 - {h + 1:02}:00,{h + 1}"),
    "day fractions": rows("point,date,end time,kwh", lambda h: f"G,45504,{(h + 1) / 24:.9g},{h + 1}"),
    "am and pm": rows("start,G", lambda h: f"{at(h, '%d/%m/%Y %I:%M')} {'ap'[h // 12]}. m.,{h + 1}"),
    "stamp last": rows("G (M Wh),end", lambda h: f"{(h + 1) / 1000},{at(h + 1)}"),
    "serials": rows("fin;G", lambda h: f"{45504 + (h + 1) / 24:.8f};{h + 1}".replace(".", ",")),
    "a hair early": rows("end,G", lambda h: f"{at(h, '%Y-%m-%d %H')}:59:59.999,{h + 1}"),
    "utc header": rows("start (UTC),G", lambda h: f"{at(h + 5)},{h + 1}"),
    "to midnight": rows("timestamp,G", lambda h: f"{at(h + 1)},{h + 1}"),
    "wide units": rows("Fecha,Hora,G (MWh),Total (MWh)", lambda h: f"31/07/2024,{h + 1},{(h + 1) / 1000},5"),
    "wide remarks": rows("inicio,Mes,G,Observaciones", lambda h: f"{at(h)},7,{h + 1},{'' if h else '2 fallas'}"),
    "wide title": "Energía en megavatios-hora,\n" + rows("inicio,G", lambda h: f"{at(h)},{(h + 1) / 1000}"),
    "date in parts": rows("Punto;Año;Mes;Día;Hora;kWh", lambda h: f"G;24;Julio;31;{h + 1};{h + 1}"),
    "wide date in parts": rows("Day,Month,Year,Hour,G", lambda h: f"31,7,2024,{h + 1},{h + 1}"),
    "weekday beside date": rows("Día,Fecha,Hora,G", lambda h: f"miércoles,31/07/2024,{h + 1},{h + 1}"),
    "row of units": rows("Fecha;Hora;G\ndd/mm/aaaa;hh:mm;MW-h", lambda h: f"31/07/2024;{h + 1};0,{h + 1:03}"),
    "units under any header": rows("Fecha,Hora,UM,G", lambda h: f"31/07/2024,{h + 1},MWh,{(h + 1) / 1000}"),
    "thousands of kWh": rows("Planta,Fin,Energía neta (miles de kWh)", lambda h: f"G,{at(h + 1)},{(h + 1) / 1000}"),
    "register beside energy": rows("punto,inicio,kWh acumulado,Energía kWh", lambda h: f"G,{at(h)},9000,{h + 1}"),
    "daily": daily("punto,fecha", "G,31/07/2024", lambda h: str(h + 1)),
    "daily from 0": daily("point,date", "G,2024-07-31", str),
    "daily H1": daily("Fecha;Medidor;Total", "31/07/2024;G;300", lambda h: f"H{h + 1}"),
    "daily Hora 1": daily("punto,día", "G,31/07/2024", lambda h: f"Hora {h + 1} (MW)", value=lambda h: (h + 1) / 1000),
    "daily 24:00": daily("punto,fecha", "G,31/07/2024", lambda h: clock(60 * h + 60)),
    "daily closing 00:00": daily("punto,fecha", "G,31/07/2024", lambda h: clock((60 * h + 60) % 1440)),
    "daily ranges": daily("punto,fecha", "G,31/07/2024", lambda h: f"{clock(60 * h)}-{clock(60 * h + 60)}"),
    "daily spare hour": daily("punto,fecha", "G,31/07/2024", lambda h: str(h + 1), 25, lambda h: (h + 1) % 25),
}


@pytest.mark.parametrize("name", RAMPS)
def test_every_layout_gives_the_same_hours(name):
    assert days_of(RAMPS[name]) == RAMP
    header = RAMPS[name].splitlines()[name == "wide title"]
    assert is_readings(header.replace(";", ",").split(","))


def test_a_header_gives_the_order_of_dates_and_a_name_gives_the_point():
    text = rows("Fecha (mm/dd/aaaa),Hora,kWh", lambda h: f"07/01/2024,{h + 1},2")
    assert days_of(text, name="G.csv") == {("G", "2024-07-01", 60): [2000] * 24}


def test_a_multiplier_is_never_passed_over():
    assert days_of(rows("punto,inicio,kWh,Multiplicador", lambda h: f"G,{at(h)},{h + 1},1")) == RAMP
    (problem,) = read(rows("punto,inicio,kWh,Multiplicador", lambda h: f"G,{at(h)},{h + 1},1200"))[1]
    assert "«Multiplicador» is not applied" in problem


@pytest.mark.parametrize(
    "text",
    [
        daily("punto,fecha", "G,31/07/2024", lambda q: f"Q{q + 1}", 96),
        daily("punto,fecha", "G,31/07/2024", lambda q: clock(15 * q), 96),
        daily("punto,fecha", "G,31/07/2024", lambda q: clock(15 * q + 15), 96),
        rows("punto,fecha,intervalo,kwh", lambda q: f"G,31/07/2024,{q + 1},{q + 1}", range(96)),
        rows("punto,fecha,hora,minuto,kwh", lambda q: f"G,31/07/2024,{q // 4},{q % 4 * 15},{q + 1}", range(96)),
        rows("punto,fin,kW", lambda q: f"G,{at((q + 1) / 4)},{4 * (q + 1)}", range(96)),
    ],
    ids=["numbered", "opening", "closing", "periods", "minutes", "power"],
)
def test_every_layout_gives_the_same_quarters(text):
    assert days_of(text) == QUARTERS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rows("datetime,CARGA", lambda h: f"{at(h + 1)}:00,{(h + 1) / 1000}"), {"point": "G", "unit": "mw"}),
        (rows("t,X", lambda h: f"{at(h)},{h + 1}"), {"columns": (("t", "start"), ("X", "G"))}),
        (rows("t,X,Y", lambda h: f"{at(h)},{h + 1},9"), {"columns": (("t", "start"), ("X", "kwh")), "point": "G"}),
        (rows("start,G", lambda h: f"{at(h + 7)},{h + 1}"), {"time_zone": "Europe/Madrid"}),
        (rows("start,G", lambda h: f"{at(h)},{h + 1}000"), {"unit": "wh"}),
        (rows("start;G", lambda h: f"{at(h)};{h + 1},000"), {"decimal": "comma"}),
        (rows("fecha hora,G", lambda h: f"{at(h + 6)}Z,{h + 1}"), {"stamps": "end"}),
        (daily("fecha", "31/07/2024", lambda h: str(h + 1)), {"point": "G"}),
    ],
)
def test_options_settle_a_foreign_file(text, options):
    assert days_of(text, **options) == RAMP


def test_the_name_of_the_file_may_give_the_unit():
    assert days_of(rows("start,G", lambda h: f"{at(h)},{(h + 1) / 1000}"), name="julio_2024_MW.csv") == RAMP


@pytest.mark.parametrize(("order", "day"), [("day-first", "2024-02-01"), ("month-first", "2024-01-02")])
def test_the_order_of_a_date_is_an_option_when_the_file_does_not_show_it(order, day):
    text = rows("start,G", lambda h: f"1/2/2024 {h}:00,1")
    assert list(days_of(text, dates=order)) == [("G", day, 60)]
    assert read(text)[1] == [
        "meters.csv, row 2, column start: «1/2/2024» could have the day or the month first, "
        "and the file does not tell; say it with --dates"
    ]


@pytest.mark.parametrize(("cell", "code"), [("101.0", "101"), ("7", "007"), ("PENA", "Peña"), ("FIN", "FIN")])
def test_a_point_is_found_however_a_spreadsheet_wrote_it(cell, code):
    long = rows("point,start,kwh", lambda h: f"{cell},{at(h)},1")
    wide = rows(f"start,{cell}", lambda h: f"{at(h)},1")
    assert days_of(long) == days_of(wide) == {(code, "2024-07-31", 60): [1000] * 24}


@pytest.mark.parametrize(("day", "hours"), [("2024-03-10", 23), ("2024-11-03", 25)])
def test_a_day_may_have_23_or_25_hours(day, hours):
    midnight = datetime.fromisoformat(f"{day}T{'05' if hours == 23 else '04'}:00Z")
    texts = [
        rows("end,G", lambda h: f"{midnight + timedelta(hours=h + 1)},{h + 1}", range(hours)),
        daily("point,date", f"G,{day}", lambda h: str(h + 1), 25, lambda h: h + 1 if h < hours else ""),
        rows("point,date,hour ending,kwh", lambda h: f"G,{day},{h + 1},{h + 1}", range(hours)),
    ]
    for text in texts:
        assert days_of(text, zone="America/New_York") == {("G", day, 60): [1000 * (h + 1) for h in range(hours)]}
    assert "needs an offset" in read(rows("start,G", lambda h: f"{day} {h}:00,1"), zone="America/New_York")[1][0]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (rows("datetime,CARGA", lambda h: f"{at(h)},1"), {}, "give --point, --unit and"),
        (rows("datetime,CARGA", lambda h: f"{at(h)},1"), {"point": "G"}, "say it with --unit"),
        (rows("datetime,CARGA", lambda h: f"{at(h)},1"), {"point": "X", "unit": "mw"}, "«X» is not in the table"),
        (rows("datetime,G", lambda h: f"{at(h)},1", range(3, 9)), {}, "give --stamps"),
        (rows("fecha,hora,G", lambda h: f"31/07/2024,{h},1", range(1, 9)), {}, "give --stamps"),
        (rows("fecha,hora,G", lambda h: f"31/07/2024,{(h + 1) % 24}:00,1"), {"stamps": "end"}, "write it as 24:00"),
        (rows("fecha,hora,G", lambda h: f"31/07/2024,{(h + 1) % 24}:00,1"), {}, "write it as 24:00"),
        (rows("fecha,periodo,G", lambda n: f"31/07/2024,{n + 1},1", range(48)), {}, "say it with --interval"),
        (rows("punto,inicio,energía", lambda h: f"G,{at(h)},1"), {}, "say it with --unit"),
        (rows("start,G (MWh),D", lambda h: f"{at(h)},1,1"), {}, "say it with --unit"),
        (rows("start,G,Total MWh", lambda h: f"{at(h)},1,1"), {}, "say it with --unit"),
        ("Central de 300 MW,\n" + rows("start,G", lambda h: f"{at(h)},1"), {}, "say it with --unit"),
        ("Capacidad (MW): 300,\n" + rows("start,G", lambda h: f"{at(h)},1"), {}, "say it with --unit"),
        (rows("point,start,kwh,time zone", lambda h: f"G,{at(h)},1,UTC"), {}, "with --time-zone"),
        (RAMPS["daily 24:00"], {"stamps": "start"}, "«01:00» says otherwise than --stamps start"),
        ("Horas en UTC,\n" + rows("start,G", lambda h: f"{at(h)},1"), {}, "with --time-zone"),
        (rows("start,G,D (kVArh)", lambda h: f"{at(h)},1,{h // 23 or ''}"), {}, "row 25, column D (kVArh): «D (kVA"),
        (rows("point,start,kwh,unit", lambda h: f"G,{at(h)},1,kVArh"), {}, "row 2, column unit: «kVArh» is not kWh"),
        (rows("point,start,kWh del,kWh rec", lambda h: f"G,{at(h)},1,2"), {}, "HEADER=kwh"),
        (rows("point,date,kwh", lambda d: f"G,2024-07-{d + 1:02},1"), {}, "the dates have no time of day"),
        (rows("point,start,end,kwh", lambda h: f"G,{at(h)},{at(h + 2)},1", [0]), {}, "covers 120 minutes"),
        (rows("fecha,hora,G", lambda h: f"31/07/2024,{h + 1 if h else ''},1"), {}, "row 2, column hora: it cannot be"),
        (rows("start;G", lambda h: f"{at(h)};1.250", [0]), {}, "say it with --decimal"),
        (rows("start;G", lambda h: f"{at(h)};{'9,00' if h else '9.5'}"), {}, "row 2, column G: «9.5» does not fit"),
        (daily("punto,fecha", "G,31/07/2024", lambda h: str(h + 1), 25), {}, "has no hour or period number 25"),
        (daily("punto,fecha", "G,31/07/2024", lambda h: str(h + 1), 23), {}, "a column for every hour"),
        (daily("punto,fecha", "G,31/07/2024 06:00", lambda h: str(h + 1)), {}, "has a time of day"),
        (daily("fecha", "31/07/2024", lambda h: str(h + 1)), {}, "with --point"),
        (RAMPS["daily"], {"interval": 15}, "where 15 are expected"),
        (RAMPS["kw"], {"unit": "mw"}, "«kW» says otherwise than --unit mw"),
        (RAMPS["kw"], {"stamps": "end"}, "«start» says otherwise than --stamps end"),
        (RAMPS["kw"], {"point": "D"}, "«point» says otherwise than --point"),
        (RAMPS["to midnight"], {"point": "D"}, "«G» says otherwise than --point"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_could_be_misread_is_refused_once(text, options, cause):
    (problem,) = read(text, **options)[1]
    assert cause in problem


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("wide title", "taken to be in MWh"),
        ("wide units", "«Total (MWh)» are not part"),
        ("energy before power", "«kW» are not part"),
        ("to midnight", "taken to close its interval"),
        ("clock from 00:00", "taken to open its interval"),
    ],
)
def test_what_was_assumed_or_passed_over_is_said(name, warning):
    assert any(warning in each for each in read(RAMPS[name])[2])


def test_all_the_problems_come_in_one_report():
    lines = ["G,31/07/2024", "G,31/07/2024", "X,31/07/2024", "NEW,31/07/2024", "D,32/07/2024"]
    cells = [["1"] * 24 for _line in lines]
    cells[0][2], cells[0][3], cells[1][23] = "-4", "n/d", "2"
    header = "punto,fecha," + ",".join(f"H{hour + 1}" for hour in HOURS)
    text = rows(header, lambda n: ",".join([lines[n], *cells[n]]), range(len(lines)))
    assert sorted(problem.removeprefix("meters.csv, ") for problem in read(text)[1]) == [
        "row 2, column H3: «-4» cannot be negative",
        "row 2, column H4: «n/d» is not a number",
        "row 3, column H24: G is also in row 2 of meters.csv, with another value",
        "row 4, column punto: «X» is not in the table points",
        "row 5, column H1: NEW has energy on 2024-07-31, outside its start and end dates",
        "row 6, column fecha: «32/07/2024» is not a date like 2024-07-31",
    ]


@pytest.mark.parametrize(("last", "first_wh", "last_wh"), [("9,00", 1_250_000, 9000), ("9.00", 1250, 9000)])
def test_slices_batches_and_order_change_nothing(monkeypatch, last, first_wh, last_wh):
    """Only the file's last cell shows its decimal mark."""
    monkeypatch.setattr("settlement.files.readers.text.SLICE", 2000)
    monkeypatch.setattr(sheet, "READINGS_PER_BATCH", 50)
    monkeypatch.setattr(shelf, "MOST_BYTES_IN_MEMORY", 3000)
    lines = [f"{point};{at(q / 4)};{q or '1.250'}" for point in ("G", "D", "101") for q in range(95)]
    random.Random(5).shuffle(lines)
    text = "\n".join(["point;start;kwh", *lines, f"G;{at(23.75)};{last}"])
    (first,) = sheets_of([Upload("a.csv", text.encode())], Checking(problems=Problems(), options=LoadOptions()))
    assert len(list(first.slices())) > 2
    day = [first_wh, *(1000 * q for q in range(1, 95))]
    assert days_of(text) == {(p, "2024-07-31", 15): [*day, last_wh if p == "G" else -1] for p in ("G", "D", "101")}


@pytest.mark.parametrize(
    "headers", ["point,date,capacity_mw", "reference,agent,date,amount", "month,point,energy_mwh", "name,from,value"]
)
def test_other_tables_are_not_readings(headers):
    assert not is_readings(headers.split(","))


def test_a_bad_date_and_a_bad_time_are_each_blamed_on_their_own_column():
    text = "Punto,Fecha,Hora,kWh\nG,31/06/2024,10:00,1\nG,15/07/2024,27:00,1\nG,,11:00,1"
    places = sorted(problem.partition(":")[0] for problem in read(text, stamps="start", interval=60)[1])
    assert places == [
        f"meters.csv, row {row}, column {name}" for row, name in ((2, "Fecha"), (3, "Hora"), (4, "Fecha"))
    ]
