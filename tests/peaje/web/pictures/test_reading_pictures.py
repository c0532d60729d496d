"""Load curves and the calendar of readings."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx

from peaje.web.pictures.day_states import day_states
from peaje.web.pictures.load_curve import load_curve_picture, year_curve_picture
from settlement.metering.estimation.operations import estimate
from settlement.metering.quantities import StoredMeters
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.rules import CALENDAR
from tests.support.market import SMALL_MARKET, flat_readings, load_tables
from tests.support.pictures import Drawn

pytestmark = pytest.mark.django_db

JULY, AUGUST = Month("2024-07"), Month("2024-08")
CALENDAR_URL = "/admin/settlement/point/calendar/"


@pytest.fixture
def market():
    """At 40 MW. July lacks the 10th at 18:00 to the 12th at 06:00, which only D has estimated. D peaks each month."""
    header, *rows = flat_readings(JULY, AUGUST, G=40, D=40).split("\n")
    kept = [row for row in rows if not "2024-07-10 18" <= row < "2024-07-12 06"]
    load_tables(**SMALL_MARKET, readings="\n".join([header, *kept]))
    load_tables(readings="point,start,kwh\nD,2024-07-25 12:00,46000\nD,2024-08-02 09:00,48000")
    estimate(JULY, ["D"], "Fault", actor="test")


def month(point, which=JULY, **options):
    return load_curve_picture(Snapshot.latest(), point, which, **options)


def distinct(values):
    return list(dict.fromkeys(round(value, 1) for value in values))


def test_the_curve_its_peak_and_the_declared_one_are_where_the_axes_say(market):
    picture = month("D")
    drawn = Drawn(picture)
    assert distinct(drawn.heights("picture-metered")) == [40, 46]
    assert distinct(drawn.heights("picture-estimated")) == [40]
    assert distinct(drawn.heights("picture-level")) == [50]
    (flag,) = drawn.marks("picture-flag")
    # A day's label is at its noon.
    assert (drawn.x_value(flag.get("cx")), drawn.y_value(flag.get("cy"))) == approx((25, 46), abs=0.01)
    assert drawn.svg.get("aria-label") == "Load curve of D, July 2024. Peak: 46.000 MW on 25/07/2024 at 12:00"
    assert drawn.tips("picture-band") == ["Estimated\n10/07/2024 18:00 – 12/07/2024 06:00"]
    assert picture.figures.rows[9] == [date(2024, 7, 10), 18 * 40, 40, "00:00", "6:00", ""]
    assert picture.figures.rows[24] == [date(2024, 7, 25), 23 * 40 + 46, 46, "12:00", "", ""]


def test_a_gap_breaks_the_curve_and_capacity_changes_on_its_day(market):
    load_tables(capacity="point,date,capacity_mw\nG,2024-07-20,120")
    picture = month("G")
    drawn = Drawn(picture)
    (gap,) = drawn.marks("picture-band", "picture-missing")
    edges = float(gap.get("x")), float(gap.get("x")) + float(gap.get("width"))
    assert [drawn.x_value(x) for x in edges] == approx([10.25, 11.75], abs=0.01)
    assert drawn.marks("picture-line", "picture-metered")[0].get("d").count("M") == 2
    assert distinct(drawn.heights("picture-level")) == [100, 120]
    assert picture.panels[0].legend[-1].label == "Installed capacity: 100 – 120 MW"


def test_the_peak_of_five_minute_readings_is_the_billed_quarter_hour():
    load_tables(
        **SMALL_MARKET, readings=flat_readings(JULY, JULY, minutes=5, D=36).replace("03 10:20,3000", "03 10:20,6000")
    )
    billed = StoredMeters(Snapshot.latest(), CALENDAR).peaks_mw(JULY.first_day, JULY.last_day)["D"]
    assert month("D").figures.rows[2][2:4] == [billed, "10:15"] == [(36 + 72 + 36) / 3, "10:15"]


def test_a_monthly_total_is_flat_and_its_peak_has_no_time():
    load_tables(**SMALL_MARKET, monthly_readings=f"month,point,energy_mwh,peak_mw\n2024-07,D,{744 * 30},44")
    drawn = Drawn(month("D"))
    assert distinct(drawn.heights("picture-estimated")) == [30]
    assert distinct(drawn.heights("picture-level-1")) == [44]
    assert drawn.tips("picture-band")[0].startswith("From a monthly total")
    assert not drawn.marks("picture-flag")


def test_the_year_has_daily_means_and_the_highest_peak(market):
    picture = year_curve_picture(Snapshot.latest(), "D", 2024)
    drawn = Drawn(picture)
    assert sorted(drawn.heights("picture-metered"))[-3:] == approx([40, 40 + 6 / 24, 40 + 8 / 24], abs=0.01)
    assert drawn.tips("picture-flag") == ["Peak: 48.000 MW on 02/08/2024 at 09:00"]
    assert drawn.tips("picture-band") == ["Estimated\n10/07/2024 – 12/07/2024", "No readings\n01/09/2024 – 30/06/2025"]
    assert picture.figures.rows[0] == [JULY, (744 - 36) * 40 + 6, 46, "25/07/2024 12:00", "36:00", ""]


def test_nothing_shows_of_the_months_that_a_caller_leaves_out(market):
    year = year_curve_picture(Snapshot.latest(), "D", 2024, months=[JULY])
    assert [row[0] for row in year.figures.rows] == [JULY]
    assert Drawn(year).tips("picture-flag") == ["Peak: 46.000 MW on 25/07/2024 at 12:00"]
    assert len(Drawn(year).heights("picture-metered")) == 30
    hidden = month("D", AUGUST, months=[JULY], url=str)
    assert (hidden.panels, hidden.figures, [each.url for each in hidden.options[0]]) == ((), None, [JULY])
    assert year_curve_picture(Snapshot.latest(), "D", 2024, months=[]).panels == ()


def letters(which):
    return [(row.point, "".join(state[0] for state in row.states)) for row in day_states(Snapshot.latest(), which)]


def test_each_day_has_its_state_and_gaps_come_first(market):
    load_tables(points="point,agent,node,kind,start\nA,DIS,EAST,demand,2025-01-01\nN,DIS,EAST,demand,2024-07-30")
    assert letters(JULY) == [
        ("N", "o" * 29 + "mm"),
        ("G", "c" * 9 + "pmp" + "c" * 19),
        ("D", "c" * 9 + "eee" + "c" * 19),
        ("A", "o" * 31),
    ]
    assert day_states(Snapshot.latest(), JULY)[1].missing[9:12] == [6 * 60, 24 * 60, 6 * 60]


def test_days_to_come_are_not_gaps(admin_client):
    load_tables(**SMALL_MARKET)
    assert letters(Month("2199-01")) == [("D", "a" * 31), ("G", "a" * 31)]
    assert month("D", Month("2199-01")).panels == ()
    page = admin_client.get(CALENDAR_URL, {"month": "2199-01"}).text
    assert "No point has a gap." in page
    assert "estimate_all" not in page


def test_the_calendar_is_paged_in_a_fixed_number_of_queries(market, admin_client):
    def get(**query):
        with CaptureQueriesContext(connection) as queries:
            response = admin_client.get(CALENDAR_URL, {"month": JULY, **query})
        return response, len(queries)

    get()
    _response, few = get()
    load_tables(
        points="point,agent,node,kind,start\n" + "\n".join(f"P{n},DIS,EAST,demand,2020-01-01" for n in range(60))
    )
    response, many = get(page=2)
    assert many == few
    assert response.context["page"].sections[-1].figures.rows == [
        ["G", 28, 2, 1, 0, "36:00", ""],
        ["D", 28, 0, 0, 3, "", "36:00"],
    ]
    assert "Points with gaps: 61 of 62." in response.text
    assert 'href="/admin/settlement/point/estimate_all/?month=2024-07"' in response.text
    link = Drawn(response.context["page"].sections[-1]).svg.find("a").get("href")
    assert "Load curve of G, July 2024" in admin_client.get(link, follow=True).text


@pytest.mark.parametrize("url", [f"{CALENDAR_URL}?month=13", "/admin/settlement/point/find/?code=D&month=2024-13"])
def test_a_bad_month_is_named(url, admin_client):
    load_tables(**SMALL_MARKET)
    assert "is not a month like 2024-07" in admin_client.get(url, follow=True).text


def test_a_points_code_stays_text(admin_client):
    code = "<b>&'x"
    load_tables(**SMALL_MARKET)
    load_tables(points=f"point,agent,node,kind,start\n{code},DIS,EAST,demand,2020-01-01")
    load_tables(peaks=f"year,point,peak_mw,reason\n2024,{code},7.5,Storm")
    calendar = admin_client.get(CALENDAR_URL, {"month": JULY})
    assert code in [each.text for each in Drawn(calendar.context["page"].sections[-1]).marks("picture-name")]
    point = admin_client.get("/admin/settlement/point/find/", {"code": code, "month": JULY}, follow=True)
    assert code not in calendar.text + point.text
    assert code in Drawn(month(code)).svg.get("aria-label")
    assert distinct(Drawn(month(code)).heights("picture-level")) == [Decimal("7.5")]
