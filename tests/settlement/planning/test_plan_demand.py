"""`plan blocks` and `plan forecast`. Those without the `db` fixture also show that no database is needed."""

import io
import json
from datetime import datetime, timedelta

import pytest
from django.core.management import call_command

from tests.support.saved import workbook

SATURDAY, HOUR = datetime.fromisoformat("2024-06-01"), timedelta(hours=1)
# 1.5 to 168.5 MW, out of order.
WEEK = [(SATURDAY + n * HOUR, n * 5 % 168 + 1.5) for n in range(168)]
BLOCKS = [830 + 2.5, 4720 + 16, 4730 + 21.5, 2431 + 17, 1485 + 27]


def text(header, row, hours=WEEK):
    return "\n".join([header, *(row(start, mw) for start, mw in hours)])


def plain(hours=WEEK):
    return text("start,mw", lambda start, mw: f"{start:%Y-%m-%d %H:%M},{mw}", hours)


def flat(weeks, mw):
    return [(SATURDAY + n * HOUR, mw) for n in range(168 * weeks)]


def zoned(header, weeks, **levels):
    rows = (f"{zone},{start:%Y-%m-%d %H:%M},{mw}" for zone, level in levels.items() for start, mw in flat(weeks, level))
    return "\n".join([header, *rows])


@pytest.fixture
def plan(tmp_path):
    def run(action, *contents, options=()):
        paths = []
        for name, content in zip(("real", "forecast"), contents, strict=False):
            paths.append(tmp_path / f"{name}.{'xlsx' if isinstance(content, bytes) else 'csv'}")
            paths[-1].write_bytes(content if isinstance(content, bytes) else content.encode())
        out = io.StringIO()
        try:
            call_command("plan", action, *map(str, paths), *options, "--json", stdout=out, stderr=io.StringIO())
        except SystemExit as refused:
            assert refused.code == 1
        return json.loads(out.getvalue())

    return run


SAVED = {
    "start": (plain(), ()),
    "end, newest first": (text("end,mw", lambda start, mw: f"{start + HOUR},{mw}", WEEK[::-1]), ()),
    "offset": (text("start,mw", lambda start, mw: f"{start + 5 * HOUR:%Y-%m-%dT%H:%M}Z,{mw}"), ()),
    "spanish": (
        text("Fecha;Hora;Demanda (MW)", lambda at, mw: f"{at:%d/%m/%Y};{at.hour + 1}:00;{mw}".replace(".", ",")),
        ("--dates", "day-first"),
    ),
    "workbook": (workbook({"Hoja1": [["Inicio", "kW"], *([start, mw * 1000] for start, mw in WEEK)]}), ()),
    "foreign": (
        text("when,temperature,nat", lambda start, mw: f"{start + HOUR},27,{mw}"),
        ("--column", "when=end", "--column", "nat=mw"),
    ),
    "no unit or side": (text("datetime,DEMAND", lambda start, mw: f"{start + HOUR},{mw}"), ()),
    "a row a day": (
        "\n".join(
            ["date," + ",".join(f"H{hour}" for hour in range(1, 25))]
            + [f"{WEEK[n][0]:%F}," + ",".join(str(mw) for _at, mw in WEEK[n : n + 24]) for n in range(0, 168, 24)]
        ),
        ("--unit", "mw"),
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_blocks_of_a_week_however_it_was_saved(plan, form):
    content, options = SAVED[form]
    assert plan("blocks", content, options=options)["weeks"] == [{"start": "2024-06-01", "blocks_mwh": BLOCKS}]


def test_only_whole_weeks_without_gaps_have_blocks(plan):
    hours = flat(4, 10)[3:]
    hours[400] = (hours[400][0], "")
    found = plan("blocks", plain(hours))
    assert found["weeks"] == [{"start": f"2024-06-{day}", "blocks_mwh": [50, 320, 430, 340, 540]} for day in ("08", 22)]
    assert found["warnings"] == ["real.csv: these weeks lack some hours, and were left out: 2024-06-01, 2024-06-15."]
    for few in (WEEK[:30], WEEK[:1], WEEK[::2]):
        assert plan("blocks", plain(few))["weeks"] == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (plain([*WEEK, WEEK[3]]), "row 170, column start: this time is also in row 5"),
        (plain([*WEEK, (SATURDAY, 7)]), "row 170, column mw: the demand is also in row 2 of real.csv, with another"),
        (
            plain([(SATURDAY + n * HOUR / 4, 1) for n in range(96)]),
            "does not fall on the 60-minute intervals",
        ),
        ("date,period,mw\n" + "\n".join(f"2024-06-01,{n},1" for n in range(1, 97)), "row 26, column period"),
        ("start,end,mw\n2024-06-01 00:00,2024-06-01 00:30,1", "readings of 30 minutes, where 60 are expected"),
        (plain([(SATURDAY, -1), *WEEK[1:]]), "row 2, column mw: «-1» cannot be negative"),
        (text("datetime,mw", lambda start, mw: f"{start},{mw}", WEEK[5:]), "give --stamps"),
        (text("start,mw", lambda start, mw: f"{start:%d/%m/%Y %H:%M},{mw}"), "--dates"),
        (text("start,north,south", lambda start, mw: f"{start},{mw},{mw}"), "--column"),
        (text("start,Norte (MW),Sur (MW)", lambda start, mw: f"{start},{mw},{mw}"), "several zones (Norte, Sur)"),
    ],
    ids=["repeat", "clash", "quarters", "periods", "halves", "negative", "side", "dates", "column", "zones"],
)
def test_a_series_that_could_be_misread_is_refused(plan, content, cause):
    assert cause in plan("blocks", content)["refused"][0]


def test_each_zone_is_checked_on_its_own(plan):
    real = zoned("Zona,Inicio,MW", 6, Chiriquí=100, Colón=50)
    found = plan("forecast", real, zoned("zone,start,mw", 5, CHIRIQUI=101, Colón=49))
    west, north = found["zones"]
    assert (west["zone"], west["eligible_weeks"], west["alarms"]) == ("Chiriquí", 0, 0)
    # The president took office on Monday 1 July, a holiday.
    assert [week["atypical"] for week in north["weeks"]] == [False] * 4 + [True, False]
    assert [week["dpapm_percent"] for week in north["weeks"][3:]] == [None, "2.000", "1.600"]
    assert (north["weeks"][-1]["autoregressive"], north["weeks"][-1]["forecast_mwh"]) == (True, "8400.000")


def test_an_alarm_that_rings_now_is_a_warning(plan):
    real, forecast = (plain([(start + 7 * 168 * HOUR, mw) for start, mw in flat(5, level)]) for level in (100, 98))
    found = plan("forecast", real, forecast)
    # The fifth week ends on Friday 23 August.
    assert found["warnings"] == [
        "The forecast is off by 2.000% over its last five weeks. A new one is due by 2024-09-03."
    ]


def test_weeks_ahead_are_autoregressive_where_the_forecast_ends(plan):
    first, second = plan("forecast", plain(flat(4, 10)), plain(flat(5, 12)), options=("--weeks", "2"))["ahead"]
    assert (first["start"], first["mwh"], first["autoregressive"]) == ("2024-06-29", "2016.000", False)
    assert (second["mwh"], second["autoregressive"], second["blocks_mwh"]) == ("1680.000", True, None)
    assert second["days"][6] == {"day": "2024-07-12", "atypical": False, "mwh": "240.000", "hours_mw": ["10.000"] * 24}


def test_files_that_cannot_be_compared_are_refused(plan):
    north = zoned("zone,start,mw", 1, North=1)
    assert "One file is by zone" in plan("forecast", north, plain())["refused"][0]
    assert (
        "lacks these zones of the forecast: Sur" in plan("forecast", north, north.replace("North", "Sur"))["refused"][0]
    )
