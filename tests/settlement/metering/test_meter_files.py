"""Whole loads of meter files: workbooks, a dispatch centre's series, and files too large for one batch."""

import csv
import io
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
import xlsxwriter

from settlement.files.options import LoadOptions
from settlement.files.problems import LoadRefused
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.intake.table import Tally
from settlement.log.models import LogEntry
from settlement.metering.files import sheet
from settlement.metering.models import MeterDay
from settlement.metering.quantities import StoredMeters
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.rules import CALENDAR
from tests.support.market import SMALL_MARKET, WORKED, flat_readings, load_tables

JULY = Month("2024-07")
MIDNIGHT = datetime.fromisoformat("2024-07-31")


@pytest.fixture
def market(db):
    load_tables(**{name: SMALL_MARKET[name] for name in ("agents", "nodes", "points", "capacity")})


def load_file(name, content, **options):
    return load([Upload(name, content)], actor="test", options=LoadOptions(**options))


def meters():
    return StoredMeters(Snapshot.latest(), CALENDAR)


def workbook(rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        page = book.add_worksheet("Lecturas")
        forms = {datetime: "dd/mm/yyyy hh:mm", date: "dd/mm/yyyy", time: "hh:mm", timedelta: "[h]:mm"}
        formats = {kind: book.add_format({"num_format": form}) for kind, form in forms.items()}
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                page.write(number, column, cell, formats.get(type(cell)))
    return file.getvalue()


HOURS = range(1, 25)
KWH = [hour + 0.125 for hour in HOURS]
BOOKS = {
    "wide": [["Fin", "G"], *([MIDNIGHT + timedelta(hours=h), kwh] for h, kwh in zip(HOURS, KWH, strict=True))],
    "times": [["Fecha", "Hora inicio", "G"], *([MIDNIGHT.date(), time(h - 1), KWH[h - 1]] for h in HOURS)],
    "durations": [["Fecha", "Hora", "G"], *([MIDNIGHT.date(), timedelta(hours=h), KWH[h - 1]] for h in HOURS)],
    "daily": [["Informe diario"], ["Punto", "Fecha", *HOURS, "Total"], ["G", MIDNIGHT.date(), *KWH, sum(KWH)]],
    "daily times": [["Punto", "Fecha", *(timedelta(hours=h) for h in HOURS)], ["G", MIDNIGHT.date(), *KWH]],
}


@pytest.mark.parametrize("name", BOOKS)
def test_a_workbooks_own_dates_times_and_numbers(market, name):
    assert load_file("julio.xlsx", workbook(BOOKS[name])).tables == [Tally("readings", new=24)]
    assert meters().hourly_wh("G", JULY)[-24:].tolist() == [1000 * hour + 125 for hour in HOURS]


def test_a_dispatch_centres_hourly_series(market):
    """Invented, in two forms that such series come in."""
    hours = [datetime.fromisoformat("2024-07-01") + timedelta(hours=hour) for hour in range(745)]
    closing = "datetime,DEMAND\n" + "".join(f"{each},{1 + (each == hours[-1])}\n" for each in hours[1:])
    with pytest.raises(LoadRefused, match=r"give --point, --unit and.*--stamps"):
        load_file("system.csv", closing.encode())
    load_file("system.csv", closing.encode(), point="D", unit="mw", stamps="end")
    assert meters().hourly_wh("D", JULY).tolist() == [1_000_000] * 743 + [2_000_000]

    opening = "\ufeffdatetime,load_plan\r\n" + "".join(f"7/{t.day}/2024 {t.hour}:00,1\r\n" for t in hours[:-1])
    load_file("plan.csv", opening.encode(), point="G", columns=(("datetime", "start"), ("load_plan", "mw")))
    assert meters().total_wh("G", JULY) == 744_000_000


def test_the_worked_readings_say_the_same_as_a_row_per_point_and_day(db):
    """Nothing is new or corrected, so every invoice stays as it is."""
    tables = {name: (WORKED / "input" / f"{name}.csv").read_text() for name in ("agents", "nodes", "points")}
    lines = (WORKED / "input" / "readings.csv").read_text().splitlines()[: 1 + 24 * 40]
    new = load_tables(**tables, readings="\n".join(lines)).tables[-1].new
    header, *rows = csv.reader(lines)
    daily = ["Medidor;Día;" + ";".join(f"Hora {hour}" for hour in HOURS)]
    for day in (rows[first : first + 24] for first in range(0, len(rows), 24)):
        for column, point in enumerate(header[1:], start=1):
            mwh = (row[column] and f"{Decimal(row[column]) / 1000:f}".replace(".", ",") for row in day)
            daily.append(";".join([point, f"{datetime.fromisoformat(day[0][0]):%d/%m/%Y}", *mwh]))
    report = load_file("lecturas.csv", "\n".join(["Energía en MWh", *daily]).encode("cp1252"))
    assert report.tables == [Tally("readings", unchanged=new)]
    assert new > 10_000


class TestInBatches:
    @pytest.fixture(autouse=True)
    def a_batch_for_each_point(self, market, monkeypatch):
        monkeypatch.setattr(sheet, "READINGS_PER_BATCH", 1)

    def test_each_is_an_event_and_supersedes_only_its_own_days(self):
        load_tables(readings=flat_readings(JULY, JULY, G=1, D=2))
        assert load_tables(readings=flat_readings(JULY, JULY, G=3, D=2)).tables == [Tally("readings", 0, 744, 744)]
        assert LogEntry.objects.filter(type="EnergyMetered").count() == 3
        assert [meters().total_wh(point, JULY) for point in "GD"] == [3 * 744_000_000, 2 * 744_000_000]

    def test_the_last_ones_problem_undoes_the_first(self):
        text = flat_readings(JULY, JULY, D=2, G=1).replace("09 07:00,2000,1000", "09 07:00,2000,9000000")
        with pytest.raises(LoadRefused, match=r"row 201, column G: G cannot give"):
            load_tables(readings=text)
        assert not MeterDay.objects.exists()

    def test_impossible_energy_is_reported_beside_other_problems(self):
        with pytest.raises(LoadRefused) as refusal:
            load_tables(readings="start,G,D\n2024-07-01 00:00,1,-1\n2024-07-01 01:00,9000000,1")
        assert [(each.row, each.column) for each in refusal.value.problems] == [(2, "D"), (3, "G")]
