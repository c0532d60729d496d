"""From a file of readings to stored days."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from settlement.files.problems import LoadRefused
from settlement.intake.table import Tally
from settlement.metering.meters import meter_days, readings_of
from settlement.metering.quantities import StoredMeters
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.rules import CALENDAR
from tests.support.market import SMALL_MARKET, load_tables

JULY = Month("2024-07")
LONG = "point,start,kwh\n"


@pytest.fixture(autouse=True)
def market(db):
    load_tables(**{name: SMALL_MARKET[name] for name in ("agents", "nodes", "points")})


def series(minutes, count, value=1, first="2024-07-01 00:00", point="G"):
    stamps = (datetime.fromisoformat(first) + timedelta(minutes=minutes * step) for step in range(count))
    return "".join(f"{point},{stamp:%Y-%m-%d %H:%M},{value}\n" for stamp in stamps)


def load(text, **options):
    return load_tables(readings=text, options=options).tables[0]


def stored(point="G"):
    """{day: (minutes, {slot: Wh})}"""
    days = readings_of(meter_days(Snapshot.latest(), date.min, date.max).filter(point=point))
    return {str(d.day): (d.minutes, {slot: wh for slot, wh in enumerate(d.wh.tolist()) if wh >= 0}) for d in days}


def meters():
    return StoredMeters(Snapshot.latest(), CALENDAR)


def refused(text, **others):
    before = stored()
    with pytest.raises(LoadRefused) as refusal:
        load_tables(readings=text, **others)
    assert stored() == before
    (problem,) = refusal.value.problems
    return str(problem)


@pytest.mark.parametrize(
    "text",
    [
        "point,start,kwh\nG,2024-07-31 23:00,2500\nG,2024-07-31 22:00,1000.5",
        "start,D,G\n2024-07-31 22:00,,1000.5\n2024-07-31 23:00,,2500",
        "point,end,kwh\nG,2024-07-31 23:00,1000.5\nG,2024-08-01 00:00,2500",
        "end,G\n2024-07-31 23:00,1000.5\n2024-07-31 24:00,2500",
        "end,G\n2024-07-31 23:00:00.001,1000.5\n2024-07-31 23:59:59.999,2500",
        "start,G\n2024-08-01T03:00:00Z,1000.5\n2024-08-01T06:00+02:00,2500",
        "start,G\n2024-07-31T22:00-05:00,+1000.5\n2024-07-31T23:00-0500,2.5e3",
        "point,start,mwh\nG,2024-07-31 22:00,1.0005\nG,2024-07-31 23:00,2.5",
        "point,start,mw\nG,2024-07-31 22:00,1.0005\nG,2024-07-31 23:00,2.5",
    ],
)
def test_every_layout_gives_the_last_two_hours_of_july(text):
    assert load(text) == Tally("readings", new=2)
    assert stored() == {"2024-07-31": (60, {22: 1_000_500, 23: 2_500_000})}


@pytest.mark.parametrize("minutes", [5, 15, 30, 60])
def test_one_mw_for_744_hours_is_744_mwh(minutes):
    load("point,start,mw\n" + series(minutes, 744 * 60 // minutes))
    assert meters().total_wh("G", JULY) == 744_000_000
    assert meters().hourly_wh("G", JULY).tolist() == [1_000_000] * 744
    assert meters().peaks_mw(JULY.first_day, JULY.last_day) == {"G": 1}


@pytest.mark.parametrize(("kwh", "wh"), [("1.001", 1001), ("0.0005", 1), ("8.0025", 8003), (".0004", 0), ("5.", 5000)])
def test_energy_is_rounded_half_up_to_whole_wh(kwh, wh):
    load(LONG + series(60, 1, kwh), interval=60)
    assert meters().total_wh("G", JULY) == wh


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LONG + "G,2024-07-01 00:00,nan", "row 2, column kwh: «nan» is not a number"),
        ("start,G\n2024-07-01 00:00,-1", "row 2, column G: «-1» cannot be negative"),
        ("start,G\n2024-07-01 00:00,1\n2024-07-01 01:00,1e30", "row 3, column G: no meter reads this much"),
        ("point,start,mw\n" + series(15, 1) + "G,2024-07-01 00:15," + "9" * 400, "no meter reads this much"),
        (LONG + "G,01/07/2024 00:00,1", "row 2, column start: «01/07/2024» could have the day or the month"),
        ("end,G\n2024-07-01 24:15,1", "row 2, column end: «24:15» is not a time"),
        (LONG + "G,2024-07-01 00:00:30,1", "is not on a whole minute"),
        (LONG + "G,,1", "row 2, column start: it cannot be empty"),
        (LONG + ",2024-07-01 00:00,1", "row 2, column point: it cannot be empty"),
        (LONG + series(60, 24, point="X"), "row 2, column point: «X» is not in the table points"),
        ("start,X\n2024-07-01 00:00,1", "row 2, column X: «X» is not in the table points"),
        ("point,start,kwh,mwh\nG,2024-07-01 00:00,1,1", "row 1: the header does not show which column"),
        ("point,when,kwh\nG,2024-07-01 00:00,1", "row 1: no column has the date and time"),
        (LONG + series(60, 1), "neither the file nor earlier readings show the interval of G"),
        (LONG + series(10, 144), "are 10 minutes apart"),
        (LONG + series(60, 24) + "G,2024-07-01 10:30,1", "both 30 and 60 minutes apart on 2024-07-01"),
        (LONG + series(60, 12) + series(15, 48, first="2024-07-01 12:00"), "both 15 and 60 minutes apart"),
        ("start,G,D\n2024-07-01 00:00,1,1\n2024-07-01 00:15,1,\n2024-07-01 00:30,1,1", "the interval of D"),
        (LONG + series(60, 2) + series(60, 1, 2), "row 4, column kwh: G is also in row 2 of readings.csv"),
    ],
)
def test_bad_readings_are_refused(text, cause):
    assert cause in refused(text)


def test_a_stamp_between_intervals_is_refused():
    text = LONG + series(60, 2) + "G,2024-07-01 04:30,1"
    assert "row 4, column start: the time does not fall on the 60-minute intervals" in refused(text)


def test_points_and_days_each_have_their_own_interval():
    load(LONG + series(15, 96) + series(60, 5, first="2024-07-02 00:00") + series(30, 48, point="D"))
    assert {day: (minutes, len(wh)) for day, (minutes, wh) in stored().items()} == {
        "2024-07-01": (15, 96),
        "2024-07-02": (60, 5),
    }
    assert stored("D")["2024-07-01"][0] == 30


def test_an_hourly_column_can_stand_beside_a_quarter_hourly_one():
    rows = [f"2024-07-01 {h:02}:{m:02},1,{'' if m else 4}" for h in range(24) for m in (0, 15, 30, 45)]
    load("start,G,D\n" + "\n".join(rows))
    assert stored("D") == {"2024-07-01": (60, dict.fromkeys(range(24), 4000))}


def test_a_reading_may_come_twice_if_it_says_the_same():
    report = load_tables(readings=LONG + series(60, 2) * 2, more=LONG + series(60, 3))
    assert report.tables == [Tally("readings", new=3)]
    assert meters().total_wh("G", JULY) == 3000


def test_two_files_must_agree():
    assert "more.csv, row 3, column G: G is also in row 3 of readings.csv" in refused(
        LONG + series(60, 2), more="start,G\n2024-07-01 00:00,1\n2024-07-01 01:00,2"
    )
    assert "at another interval" in refused(LONG + series(60, 24), more=LONG + series(30, 48))


class TestOverAStoredDayOfQuarterHours:
    @pytest.fixture(autouse=True)
    def day(self, market):
        load(LONG + series(15, 96))

    @pytest.mark.parametrize(
        ("text", "options", "changes"),
        [
            (LONG + "G,2024-07-01 10:00,5", {}, {40: 5000}),
            ("point,end,mw\nG,2024-07-01 24:00,2", {}, {95: 500_000}),
            (LONG + "G,2024-07-01 10:00,5\nG,2024-07-01 14:00,0", {}, {40: 5000, 56: 0}),
            (LONG + series(60, 2, 5), {"interval": 15}, {0: 5000, 4: 5000}),
        ],
    )
    def test_corrections_take_the_stored_interval_and_leave_the_rest(self, text, options, changes):
        assert load(text, **options) == Tally("readings", corrected=len(changes))
        assert stored() == {"2024-07-01": (15, dict.fromkeys(range(96), 1000) | changes)}

    def test_a_lone_reading_on_a_new_day_takes_the_nearest_interval(self):
        load(LONG + "G,2024-07-03 01:00,5")
        assert stored()["2024-07-03"] == (15, {4: 5000})

    def test_an_empty_cell_erases_nothing(self):
        assert load("start,G\n2024-07-01 00:00,\n2024-07-01 00:15,1") == Tally("readings", unchanged=1)

    def test_the_whole_day_changes_the_interval(self):
        assert load(LONG + series(60, 24, 3)) == Tally("readings", corrected=24)
        assert stored() == {"2024-07-01": (60, dict.fromkeys(range(24), 3000))}

    @pytest.mark.parametrize("rows", [series(60, 23), series(60, 2), series(60, 5) + series(15, 96, point="D")])
    def test_part_of_the_day_does_not(self, rows):
        assert "changing a day's interval takes the whole day" in refused(LONG + rows)

    def test_a_day_of_two_hour_readings_is_not_taken_for_corrections(self):
        assert "are 120 minutes apart" in refused(LONG + series(120, 12, 8))

    def test_each_position_keeps_its_readings(self):
        versions = [meters()]
        for kwh in (5, 1):
            load(LONG + f"G,2024-07-01 00:00,{kwh}")
            versions.append(meters())
        assert [each.total_wh("G", JULY) for each in versions] == [96_000, 100_000, 96_000]


@pytest.mark.parametrize(
    ("minutes", "kwh", "mw"),
    [
        # The 600 kWh straddle two clock quarters; the second holds 500, which is 2 MW.
        (5, [0, 0, 200, 200, 200, 100], "2"),
        (15, [100, 300, 200, 0], "1.2"),
        (30, [100, 300], "0.6"),
        (60, [100, 300], "0.3"),
    ],
)
def test_the_peak_is_over_a_clock_quarter_hour_or_the_longer_interval(minutes, kwh, mw):
    load(
        "start,D\n"
        + "".join(f"2024-07-01 {i * minutes // 60:02}:{i * minutes % 60:02},{v}\n" for i, v in enumerate(kwh))
    )
    assert meters().peaks_mw(JULY.first_day, JULY.last_day) == {"D": Decimal(mw)}
