"""Meter files whose title, unread columns or values say that they are not what they seem."""

import hashlib
import random
from pathlib import Path

import pytest

from settlement.files.options import LoadOptions
from settlement.files.problems import LoadRefused
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.intake.submissions import KeyReused, submit_readings
from settlement.metering.models import MeterDay, Submission
from tariffs.refusal import Doubt
from tests.settlement.metering.test_layouts import RAMP, RAMPS, at, daily, days_of, read, rows

pytestmark = pytest.mark.django_db

FILES = Path(__file__).parents[2] / "data" / "misread"
DAY = ("G", "2024-07-31", 60)


@pytest.fixture
def market():
    load([Upload(path.name, path.read_bytes()) for path in (FILES / "market").iterdir()], actor="test")


def load_case(name, **options):
    return load([Upload(name, (FILES / name).read_bytes())], actor="test", options=LoadOptions(**options))


def stored():
    return {day.point: (day.total_wh, day.missing) for day in MeterDay.objects.all()}


def doubts(warnings):
    return [each for each in warnings if isinstance(each, Doubt)]


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("05-medidor.csv", {"point": "D-1", "stamps": "end"}, "--values register"),
        ("06-medidores.csv", {}, "is not active energy"),
        ("06-medidores.csv", {"unit": "kwh"}, "is not active energy"),
        ("08-perfil.csv", {"point": "D-1"}, "the title names «D-2»"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(market, name, options, cause):
    with pytest.raises(LoadRefused, match=cause):
        load_case(name, **options)
    assert stored() == {}


@pytest.mark.parametrize(
    ("name", "options", "days"),
    [
        ("05-medidor.csv", {"point": "D-1", "stamps": "end", "values": "register"}, {"D-1": (23_750_000, 1)}),
        ("07-plantas.csv", {"unit": "mw"}, {"G-1": (110_000_000, 19)}),
        ("08-perfil.csv", {"point": "D-2"}, {"D-2": (19_500_000, 0)}),
        ("09-lecturas.csv", {}, {"D-1": (16_425_000, 6)}),
        ("12-vertical.xlsx", {"unit": "mw", "stamps": "end"}, {"D-1": (21_600_000, 0), "D-2": (12_000_000, 0)}),
    ],
)
def test_a_file_is_read_for_what_it_says(market, name, options, days):
    assert doubts(load_case(name, **options).warnings) == []
    assert stored() == days


def test_no_unit_is_a_doubt_except_in_the_documented_layout(market):
    (doubt,) = doubts(load_case("07-plantas.csv").warnings)
    assert "--unit" in doubt
    assert doubts(read(rows("start,G", lambda h: f"{at(h)},5"))[2]) == []


def register(values, header="point,timestamp,kwh"):
    return rows(header, lambda h: f"G,{at(h)},{values[h]}", range(len(values)))


@pytest.mark.parametrize(
    ("values", "kwh", "doubted"),
    [
        ([100, 110, 110, 125.5], [10, 0, 15.5], False),
        ([100, 110, "", 130, 140], [10, None, None, 10], False),
        ([99980, 99990, 2, 12], [10, None, 10], True),
        ([500, 510, 0, 0, 540, 550], [10, None, None, None, 10], True),
        ([500, 510, 520, 70000, 70010], [10, 10, None, 10], True),
        ([500, 510, 590, 530, 540], [10, None, None, 10], True),
    ],
    ids=["plain", "missed", "roll-over", "drop-out", "new meter", "spike"],
)
def test_a_register_is_read_by_difference(values, kwh, doubted):
    days, problems, warnings = read(register(values), values="register")
    assert (problems, bool(doubts(warnings))) == ([], doubted)
    assert days == {DAY: [-1 if each is None else each * 1000 for each in kwh] + [-1] * (24 - len(kwh))}


@pytest.mark.parametrize(
    "text",
    [
        rows("punto,fecha,hora,kWh acumulado", lambda h: f"G,31/07/2024,{h + 1},{700 + 5 * h}"),
        rows("point,start,end,kwh", lambda h: f"G,{at(h)},{at(h + 1)},{700 + 5 * h}"),
        rows("start,G", lambda h: f"{at(h + 1)},{700 + 5 * h}"),
        daily("punto,fecha", "G,31/07/2024", lambda h: f"H{h + 1}", value=lambda h: 700 + 5 * h),
    ],
    ids=["hours", "ranges", "wide", "daily"],
)
def test_a_register_is_read_in_any_layout(text):
    assert days_of(text, values="register") == {DAY: [-1] + [5000] * 23}


def test_a_register_is_told_by_its_cells_and_a_load_is_not_taken_for_one():
    slow = register([28480 + hour // 3 for hour in range(72)])
    assert "--values register" in read(slow, stamps="start")[1][0]
    assert len(days_of(slow, stamps="start", values="interval")) == 3
    solar = register([max(0, 36 - (hour % 24 - 12) ** 2) for hour in range(72)])
    assert len(days_of(solar)) == 3
    assert "no running total" in read(solar, values="register")[1][0]
    assert "not a power" in read(register([1, 2], "point,timestamp,kW"), values="register")[1][0]


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("Multiplicador: 1200", "is not applied"),
        ("Meter constant = 80", "is not applied"),
        ("Factor de multiplicación,2400", "is not applied"),
        ("El multiplicador del medidor es 120", "is not applied"),
        ("Demanda real y pronóstico", None),
        ("E = estimado", None),
        ("Valores en miles", "is not applied"),
        ("Reactive energy", "not active"),
        ("Demanda en kVA", "not active"),
        ("Voltaje (V)", "not active"),
        ("Medidor: Peña", "the title names"),
        ("Meter ID,101", "the title names"),
        ("Multiplicador: 1", None),
        ("Multiplicador 1200 (aplicado)", None),
        ("Factor de potencia: 0.95", None),
        ("Subestación de 230 kV y 50 MVA", None),
        ("Tensión: 13.8 kV", None),
        ("Medidor: 8841203", None),
        ("Circuito 101", None),
    ],
)
def test_a_title_is_judged(title, cause):
    text = f"{title}\n" + rows("Fecha,Hora,Valor", lambda h: f"31/07/2024,{h + 1},{h + 1}")
    days, problems, warnings = read(text, point="G", unit="kwh")
    assert cause in problems[0] if cause else (days, problems, doubts(warnings)) == (RAMP, [], [])


@pytest.mark.parametrize(
    "title", ["Valores en MWh", "Pronóstico de demanda", "Load forecast", "Energía programada", "Backup meter"]
)
def test_a_title_of_readings_that_are_not_the_billed_ones_is_a_doubt(title):
    text = f"{title}\n" + rows("Fecha,Hora,kWh", lambda h: f"31/07/2024,{h + 1},{h + 1}")
    days, problems, warnings = read(text, point="G")
    assert (days, problems) == (RAMP, [])
    (doubt,) = doubts(warnings)
    assert title in doubt


def test_labels_under_the_header_are_judged_and_sums_are_passed_over():
    def labelled(*labels):
        return rows("\n".join(["FECHA/HORA,G", *labels]), lambda h: f"{at(h + 1)},{(h + 1) / 1000}") + "Máximo,0.024\n"

    assert days_of(labelled(",Empresa Alfa", "Medidor,88412", ",MWh")) == RAMP
    assert days_of(labelled(",Empresa Alfa", "Unidad,MWh")) == RAMP
    assert "is not applied" in read(labelled(",Empresa Alfa", "Multiplicador,80"))[1][0]
    assert "kVARh" in read(labelled(",Empresa Alfa", ",kVARh"))[1][0]
    assert "cannot be empty" in read(labelled(",7"))[1][0]


def test_hours_may_be_named_as_a_market_operator_names_them():
    text = daily("Id,Values_code,Date", "Recurso,G,2024-07-31", lambda h: f"Values_Hour{h + 1:02}")
    assert days_of(text) == RAMP
    assert "another point" in read(text, point="D")[1][0]


def test_a_status_marks_only_its_own_point():
    text = rows("start,G,Estado G,D,Estado D", lambda h: f"{at(h)},1,OK,{'2,OK' if h else '-9999,Inválido'}")
    assert days_of(text) == {DAY: [1000] * 24, ("D", *DAY[1:]): [-1] + [2000] * 23}


def test_rows_that_differ_only_in_an_unread_column_are_not_one_row():
    def twice(column, cell):
        return rows(f"punto,inicio,kwh,{column}", lambda n: f"G,{at(n // 2)},{n // 2 + 1},{cell(n)}", range(48))

    assert "differs in the column medidor" in read(twice("medidor", lambda n: f"M{n % 2}"))[1][0]
    assert "differs in the column Circuito" in read(twice("Circuito", lambda n: n % 2))[1][0]
    assert days_of(twice("medidor", lambda _n: "M1")) == days_of(twice("fila", str)) == RAMP


HARMLESS = {
    "Observaciones": ["", "falla de tensión", "N/A", "revisado"],
    "Empresa": ["Alfa"],
    "Nivel": ["Media tensión", "230 kV"],
    "Estado": ["OK", "Válido", "Real", "Accepted"],
    "Canal": ["kWh del"],
    "Sentido": ["Entregada"],
    "Serie": ["A-7731"],
    "Multiplicador": ["1"],
    "Clima": ["soleado", "lluvia"],
}
# The header, its ordinary cell, the cell that changes a row's meaning, and what must come of it.
TELLING = [
    ("Magnitud", "Energía activa", "Energía reactiva", "refused"),
    ("X1", "Active", "kVARh del", "refused"),
    ("Channel", "kWh del", "Vab", "refused"),
    ("Tipo", "Activa", "Voltaje", "refused"),
    ("Concepto", "Energía (kWh)", "Energía (MWh)", "refused"),
    ("Flujo", "Delivered", "Received", "refused"),
    ("X2", "Importación", "Exportación", "refused"),
    ("Constante", "1", "80", "refused"),
    ("Quality", "Good", "Invalid", "gap"),
    ("X3", "", "Dato faltante", "gap"),
    ("Válido", "Sí", "No", "gap"),
    ("Calidad", "Real", "Estimado", "doubt"),
    ("Anulado", "N", "S", "gap"),
    ("Estimado", "No", "Sí", "doubt"),
    ("Obs", "", "Lectura estimada", "doubt"),
    ("Flag", "0", "64", "doubt"),
    ("Serial", "771", "772", "doubt"),
]


@pytest.mark.parametrize("telling", [None, *TELLING], ids=lambda each: each[0] if each else "harmless")
def test_an_added_column_is_harmless_or_is_noticed(telling):
    chance = random.Random(str(telling))
    for layout in ("start and end", "hours 1 to 24", "am and pm"):
        names = chance.sample(sorted(HARMLESS), 3 if telling else len(HARMLESS))
        # In a wide file, a column of numbers is taken for an unknown point.
        if layout == "am and pm":
            names = [name for name in names if name != "Multiplicador"]
            if telling and telling[1].isdigit():
                continue
        columns = [[name, *(chance.choice(HARMLESS[name]) for _hour in range(24))] for name in names]
        hour, outcome = chance.randrange(24), telling and telling[3]
        if telling:
            columns.append([telling[0], *(telling[2 if h == hour else 1] for h in range(24))])
        chance.shuffle(columns)
        text = "\n".join(map(",".join, zip(RAMPS[layout].splitlines(), *columns, strict=True)))
        days, problems, warnings = read(text)
        assert bool(problems) == (outcome == "refused"), (text, problems)
        if not problems:
            assert bool(doubts(warnings)) == (outcome == "doubt"), (text, warnings)
            assert days == {DAY: [-1 if outcome == "gap" and h == hour else 1000 * (h + 1) for h in range(24)]}


def test_a_stored_idempotency_key_still_matches_its_request(market):
    upload = Upload("readings.csv", b"point,start,kwh\nD-1,2024-07-15 00:00,900\n")
    sent = (
        b'{"table":null,"sheet":null,"encoding":null,"decimal":null,"dates":null,"columns":[],'
        b'"point":null,"unit":null,"stamps":null,"interval":60,"time_zone":null}'
    )
    submit_readings("smec", "k", upload, LoadOptions(interval=60))
    assert Submission.objects.get().digest == hashlib.sha256(sent + upload.content).hexdigest()
    with pytest.raises(KeyReused):
        submit_readings("smec", "k", upload, LoadOptions(interval=60, values="register"))
