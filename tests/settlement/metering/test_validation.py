"""What a load refuses, and what it stores with a finding."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from settlement.files.problems import LoadRefused
from settlement.intake.load import LoadReport
from settlement.intake.void import void
from settlement.log.audit import rebuild, verify
from settlement.log.writer import head
from settlement.metering.validation.models import Finding
from settlement.metering.validation.operations import accept_findings, open_findings
from settlement.metering.validation.shapes import shapes_of
from tests.support.market import SMALL_MARKET, flat_readings, load_tables


@pytest.fixture
def market(db):
    """G has 100 MW installed, and D declares 50 MW."""
    load_tables(**SMALL_MARKET)


def varied(mw, days=7, minutes=60):
    """MW from 80% to 100% of `mw`, which it reaches at noon each day. No two days are alike."""
    per_day = 1440 // minutes
    values = mw * np.random.default_rng(1).uniform(0.8, 0.99, days * per_day).round(4)
    values[per_day // 2 :: per_day] = mw
    return values


def changed(values, where, mw):
    values = values.copy()
    values[where] = mw
    return values


def read(start="2024-07-01 00:00", minutes=60, dry_run=False, **points) -> LoadReport:
    """Each keyword is a point, with its MW in each interval, or NaN for none."""
    rows = [
        f"{point},{datetime.fromisoformat(start) + timedelta(minutes=minutes * slot)},{mw * 1000 * minutes / 60:.4f}"
        for point, values in points.items()
        for slot, mw in enumerate(values)
        if not np.isnan(mw)
    ]
    return load_tables(readings="\n".join(["point,start,kwh", *rows]), options={"interval": minutes}, dry_run=dry_run)


def found():
    return [(each.point, each.kind, [sign.day.day for sign in each.signs]) for each in open_findings()]


WEEK = [1, 2, 3, 4, 5, 6, 7]
CASES = {
    "ordinary": ({"G": varied(41), "D": varied(40)}, []),
    "within the tolerance": ({"G": varied(105)}, []),
    "above capacity": ({"G": changed(varied(90), 30, 105.1)}, [("G", "above_capacity", [2])]),
    "twice the capacity": ({"G": changed(varied(90), 30, 200)}, [("G", "above_capacity", [2])]),
    "a demand times 1000": ({"D": varied(40_000)}, [("D", "too_large", WEEK)]),
    "a demand over 1000": ({"D": varied(0.04)}, [("D", "too_small", WEEK)]),
    "a plant over 1000": ({"G": varied(0.1)}, [("G", "too_small", WEEK)]),
    "a plant that only starts": ({"G": changed(np.zeros(48), slice(3, 6), 0.1)}, []),
    "power as energy": ({"D": varied(160, 2, 15), "minutes": 15}, [("D", "power_as_energy", [1, 2])]),
    "true quarter hours": ({"D": varied(60, 2, 15), "minutes": 15}, []),
    "a stuck demand": ({"D": changed(varied(40), slice(30, 42), 33)}, [("D", "stuck", [2])]),
    "eleven steady hours": ({"D": changed(varied(40), slice(30, 41), 33)}, []),
    "a stuck plant": ({"G": changed(varied(80), slice(20, 75), 70)}, [("G", "stuck", [2, 3])]),
    "a plant dispatched flat": ({"G": changed(varied(80), slice(24, 44), 70)}, []),
    "base load": ({"G": changed(varied(80), slice(20, 75), 95)}, []),
    "an outage": ({"D": changed(varied(40), slice(20, 75), 0)}, []),
    "flat by nature": ({"D": changed(np.full(168, 40.0), 5, 41)}, []),
    "a spike": ({"D": changed(varied(40), 60, 53)}, [("D", "spike", [3])]),
    "a spike of 1000 times": ({"D": changed(varied(40), 60, 40_000)}, [("D", "spike", [3])]),
    "a spike on the first day": ({"D": changed(varied(40, 1), 6, 80)}, [("D", "spike", [1])]),
    "a small rise": ({"D": changed(varied(40), 60, 51)}, []),
    "a busy afternoon": ({"D": changed(varied(40), slice(60, 63), 60)}, []),
    "a spike under the peak": ({"D": changed(changed(varied(40), slice(3, 9), 70), 60, 60)}, []),
    "a furnace lit daily": ({"D": changed(varied(10), slice(9, None, 24), 45)}, []),
    "a plant's spike": ({"G": changed(varied(40), 60, 90)}, []),
    "gaps": ({"D": changed(varied(40), slice(40, 73), np.nan)}, [("D", "gap", [2, 3, 4])]),
    "partial ends": ({"D": changed(varied(40)[:-5], slice(0, 5), np.nan)}, []),
    "losses of 9%": ({"G": varied(50), "D": varied(45.5)}, []),
    "losses of 11%": ({"G": varied(50), "D": varied(44.5)}, [("", "imbalance", WEEK)]),
    "more out than in": ({"G": varied(40), "D": varied(41.2)}, [("", "imbalance", WEEK)]),
    "unbalanced but incomplete": ({"G": varied(80, 1), "D": varied(40, 1)[:-1]}, []),
}


@pytest.mark.parametrize(("points", "expected"), CASES.values(), ids=CASES)
def test_what_is_found(market, points, expected):
    report = read(**points)
    assert found() == expected
    assert len(report.warnings) == len(expected)


def test_warnings_name_the_time_and_the_figures(market):
    demand = changed(changed(changed(varied(40), 60, 75.5), slice(100, 114), 33), [2, 3, 150], np.nan)
    assert read(D=demand).warnings == [
        "Finding 1: D lacks 2 h of readings on 2024-07-01. It shows on 2 days, from 2024-07-01 to 2024-07-07.",
        "Finding 2: D jumped to 75.5 MW on 2024-07-03 12:00, which would set its yearly peak in place of 40 MW.",
        "Finding 3: D stayed at exactly 33 MW from 2024-07-05 04:00. Is its meter stuck?",
    ]


@pytest.mark.parametrize(
    ("mw", "minutes", "advice"),
    [(200.1, 60, "load its capacity first"), (90_000, 60, "1,000 times"), (360, 15, "power and not energy")],
)
def test_the_impossible_is_refused_at_its_row(market, mw, minutes, advice):
    before = head()
    with pytest.raises(LoadRefused) as refusal:
        read(G=changed(varied(90, 2, minutes), 30, mw), minutes=minutes)
    (problem,) = refusal.value.problems
    assert (problem.row, head()) == (32, before)
    assert "with 100 MW installed" in problem.cause and advice in problem.cause


def test_a_late_capacity_is_only_a_finding_and_its_correction_clears_it(market):
    load_tables(capacity="point,date,capacity_mw\nG,2024-07-05,300")
    read(G=varied(290))
    assert found() == [("G", "above_capacity", [1, 2, 3, 4])]
    load_tables(capacity="point,date,capacity_mw\nG,2024-07-01,300")
    assert found() == []
    report = load_tables(capacity="point,date,capacity_mw\nG,2024-07-05,200")
    assert (found(), len(report.warnings)) == ([("G", "above_capacity", [5, 6, 7])], 1)
    void("capacity", ["G", "2024-07-05"], None, actor="test")
    assert found() == []


def test_a_plant_without_capacity_is_never_refused(market):
    load_tables(points="point,agent,node,kind,start\nN,GEN,WEST,generator,2024-07-01")
    read(N=varied(500, 2))
    assert found() == [("N", "no_capacity", [1, 2])]
    load_tables(capacity="point,date,capacity_mw\nN,2024-07-01,500")
    assert found() == []


def test_a_point_with_no_forecast_is_held_against_its_history(market):
    load_tables(points="point,agent,node,kind,start\nX,GEN,WEST,import,2024-07-01")
    read(X=varied(20))
    read("2024-07-08", X=varied(0.02, 10))
    assert found() == [("X", "too_small", list(range(8, 18)))]


def test_a_finding_follows_daily_loads_and_their_corrections(market):
    read(D=varied(40))
    for day in ("2024-07-08", "2024-07-09"):
        read(day, D=np.full(24, 33))
    assert found() == [("D", "stuck", [8, 9])]
    read("2024-07-08", D=varied(40, 1))
    assert found() == [("D", "stuck", [9])]
    read("2024-07-09", D=varied(40, 1))
    assert list(Finding.objects.values_list("number", "state")) == [(1, "cleared")]


def test_a_skipped_day_is_a_gap_until_it_comes(market):
    read(D=changed(varied(40, 1), 5, np.nan))
    read("2024-07-03", D=varied(40, 1))
    assert [(sign.day.day, sign.found) for sign in open_findings().get().signs] == [(1, 60), (2, 1440)]
    read(D=varied(40, 2))
    assert found() == []


def test_a_doubted_spike_hides_no_other_and_a_recorded_peak_settles_both(market):
    read(D=changed(varied(40), 60, 90))
    read("2024-07-08", D=changed(varied(40), 5, 70))
    assert found() == [("D", "spike", [3, 8])]
    load_tables(peaks="year,point,peak_mw,reason\n2024,D,40,Load transfer")
    assert found() == []


def test_the_peak_starts_afresh_each_tariff_year(market):
    read("2025-06-24", D=changed(varied(40), slice(3, 9), 70))
    read("2025-07-01", D=changed(varied(40), 60, 60))
    assert found() == [("D", "spike", [3])]


def test_withdrawn_readings_clear_their_finding(market):
    read(D=varied(40_000))
    void("readings", ["D", "2024-07"], None, actor="test")
    assert found() == []


def test_what_was_accepted_is_not_raised_again_but_a_new_value_is(market):
    plant = changed(varied(90), 30, 120)
    read(G=plant)
    accept_findings([1], "Overload test", actor="ana")
    read(G=changed(plant, 31, 80))
    assert found() == []
    read(G=changed(plant, 30, 130))
    assert list(Finding.objects.order_by("number").values_list("state", flat=True)) == ["accepted", "open"]


def test_findings_are_recorded_once_and_replayed(market):
    wrong = {"G": changed(varied(41), [30, 60], 120), "D": changed(varied(40), [5, 100], [np.nan, 80])}
    assert read(**wrong, dry_run=True).warnings and found() == []
    before = head()[0]
    assert read(**wrong).events == head()[0] - before
    assert read(**wrong).events == load_tables(**SMALL_MARKET).events == 0
    read(G=changed(wrong["G"], 30, 40), D=changed(wrong["D"], 5, 35))
    accept_findings([open_findings().get(kind="spike").number], "Real", actor="ana")
    kept = list(Finding.objects.order_by("number").values())
    assert {each["state"] for each in kept} == {"open", "cleared", "accepted"}
    rebuild()
    assert (list(Finding.objects.order_by("number").values()), verify().differences) == (kept, [])
    Finding.objects.update(state="cleared")
    assert "settlement_finding" in verify().differences[0]


def test_a_wholly_wrong_file_gives_a_finding_a_point_and_few_warnings(market):
    queries = []
    for codes in ([f"A{n}" for n in range(12)], [f"B{n}" for n in range(30)]):
        load_tables(
            points="point,agent,node,kind,start\n" + "\n".join(f"{c},DIS,EAST,demand,2024-07-01" for c in codes),
            forecast="year,point,energy_mwh,peak_mw\n" + "\n".join(f"2024,{c},1000,50" for c in codes),
        )
        with CaptureQueriesContext(connection) as captured:
            report = load_tables(readings=flat_readings("2024-07", "2024-07", **dict.fromkeys(codes, 40_000)))
        queries.append(len(captured))
    assert (open_findings().count(), len(report.warnings)) == (42, 11)
    assert queries[1] <= queries[0]
    assert report.warnings[-1].startswith("There are 20 more")


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from([-1, 0, 5, 7]), st.integers(1, 16)), min_size=1, max_size=6))
def test_the_long_run_is_the_one_that_a_plain_search_finds(pieces):
    wh = ([value for value, count in pieces for _ in range(count)] + [0] * 24)[:24]
    day = shapes_of([pl.DataFrame({"point": ["P"], "day": [date(2024, 7, 1)], "minutes": [60], "wh": [wh]})])
    runs = [(b - a, -a) for a in range(24) for b in range(a + 12, 25) if wh[a] > 0 and len(set(wh[a:b])) == 1]
    run, start, held = day.select("run", "run_at", "held").row(0)
    if runs:
        assert ((run // 60, -start // 60), held) == (max(runs), wh[start // 60])
    else:
        assert run < 12 * 60
