"""The network of a run. A feeds B over two circuits, and B, which has a plant too, feeds C.

    A: 60 MW in ==AB1, AB2== B: 40 MW in, 20 MW out --BC-- C: 80 MW out

Each line costs 400,000. AB1 and AB2 are half used and BC is overloaded. Generation pays 70%, and demand 30%.
"""

from decimal import Decimal
from itertools import combinations
from math import dist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from peaje.web.pictures.layout import places_of
from peaje.web.pictures.network import network_picture
from peaje.web.pictures.network_drawing import Spot, Wire, network_drawing
from peaje.web.pictures.svg import text_width
from settlement.rates.models import TariffRun
from settlement.rates.operations import calculate_tariff
from tests.support import closed_year
from tests.support.market import SMALL_MARKET, flat_readings, load_small_market, load_tables
from tests.support.pictures import Drawn, points

NAME = "<i>&'Centro"
MW = {"GA": 60, "GB": 40, "DB": 20, "DC": 80}


@pytest.fixture
def run(db):
    load_tables(
        parameters=SMALL_MARKET["parameters"],
        agents=SMALL_MARKET["agents"],
        nodes=f"node,name,zone,latitude,longitude\nA,Oeste,1,8,-82\nB,{NAME},5,8.5,-81\nC,Este,5,9,-79",
        lines="""
            line,from_node,to_node,kv,length_km,reactance_pu,rating_mw,assigned_to,in_service
            AB1,A,B,230,100,0.1,60,shared,2020-01-01
            AB2,B,A,230,100,0.1,60,shared,2020-01-01
            BC,B,C,115,100,0.1,64,shared,2020-01-01""",
        points="""
            point,agent,node,kind,start
            GA,GEN,A,generator,2020-01-01
            GB,GEN,B,generator,2020-01-01
            DB,DIS,B,demand,2020-01-01
            DC,DIS,C,demand,2020-01-01""",
        capacity="point,date,capacity_mw\nGA,2020-01-01,100\nGB,2020-01-01,100",
        forecast="year,point,energy_mwh,peak_mw\n"
        + "\n".join(f"2024,{point},{mw * 8760},{mw if point[0] == 'D' else ''}" for point, mw in MW.items()),
        scenarios="year,month,scenario,hours,point,mw\n"
        + "\n".join(f"2024,{m},flat,730,{point},{mw}" for m in closed_year.MONTHS for point, mw in MW.items()),
        revenue=closed_year.revenue("preliminary", shared=800_000) + "\n2024,preliminary,shared,115,400000",
    )
    calculate_tariff(2024, actor="test")
    return TariffRun.objects.get()


def uses(run, **asked):
    return [(row[0], *row[3:]) for row in network_picture(run, asked).figures.rows]


def test_nodes_keep_their_bearings_and_lines_show_voltage_and_loading(run):
    picture = network_picture(run, {})
    drawn = Drawn(picture)
    a, b, c = ((float(node.get("cx")), float(node.get("cy"))) for node in drawn.marks("picture-node"))
    assert a[0] < b[0] < c[0]
    assert a[1] > b[1] > c[1]
    assert [len(drawn.marks(f"picture-zone-{index}")) for index in (0, 1)] == [1, 2]
    first, second = (points(path)[0] for path in drawn.marks("picture-kv-0", "picture-load-0"))
    assert 4 < dist(first, second) < 9
    (overloaded,) = drawn.marks("picture-kv-1", "picture-load-3")
    assert points(overloaded)[::2] == [approx(b, abs=0.1), approx(c, abs=0.1)]
    assert uses(run) == [("AB1", 30, 60, 50, 400_000), ("AB2", 30, 60, 50, 400_000), ("BC", 80, 64, 125, 400_000)]
    assert [row[0] for row in uses(run, zone="1")] == ["AB1", "AB2"]


def test_a_node_uses_its_share_of_each_line_as_the_run_had_it(run):
    load_tables(
        nodes="node,name,zone\nD,Later,2",
        scenarios="year,month,scenario,hours,point,mw\n"
        + "\n".join(f"2024,2024-07,flat,730,{point},50" for point in MW),
    )
    # BC carries B's mix, 60% of it from A: 400,000 x 70% x 60%.
    assert uses(run, node="A") == [
        ("BC", 48, 60, 168_000),
        ("AB1", 30, 100, 140_000),
        ("AB2", 30, 100, 140_000),
        ("Total", None, None, 448_000),
    ]
    # A fifth of what reaches B stays there: 200,000 x 30% x 20%.
    assert uses(run, node="B", side="demand") == [
        ("AB1", 6, 20, 12_000),
        ("AB2", 6, 20, 12_000),
        ("Total", None, None, 24_000),
    ]
    drawn = Drawn(network_picture(run, {"node": "B"}))
    assert [tip.split("\n")[0] for tip in drawn.tips("picture-generation", "picture-use-1")] == ["Line: BC"]
    assert len(drawn.marks("picture-unused")) == 2
    assert network_picture(run, {"node": "C", "side": "generation"}).lead == "The generation of Este (C) uses no line."


def test_costs_that_do_not_add_up_to_the_runs_are_not_shown(run, monkeypatch):
    monkeypatch.setattr("settlement.regimes.panama.drawn.node_use", lambda *arguments: {"generation": [], "demand": []})
    picture = network_picture(run, {"node": "A"})
    assert picture.lead == "Tariff 2024, run 1 does not recalculate to what was stored."
    assert not Drawn(picture).marks("picture-chosen")


def test_a_node_is_traced_once(run, monkeypatch):
    first = uses(run, node="C")
    monkeypatch.delattr("settlement.regimes.panama.drawn.node_use")
    assert uses(run, node="C") == first


@pytest.mark.django_db
def test_a_true_up_is_traced_on_its_meters(admin_client):
    closed_year.load_year("2025-06")
    load_tables(readings=flat_readings("2024-09", "2024-09", G=60, D=60))
    run = closed_year.calculate(projected=True)
    # The largest flow is 60 of 80 MW.
    mean, cost = round(Decimal(40 * 335 + 60 * 30) / 365, 3), 3_854_400 * 0.75 * 0.3
    assert uses(run, node="EAST")[0] == ("L", mean, 100, round(cost))
    assert "B/. 867,240.00 a year" in admin_client.get(f"/admin/settlement/trueuprun/{run.pk}/change/?node=EAST").text


def test_names_and_queries_stay_text(run, admin_client):
    url = f"/admin/settlement/tariffrun/{run.pk}/change/"
    for query in ({"node": "B", "side": NAME}, {"node": NAME}, {"zone": NAME}):
        response = admin_client.get(url, query)
        assert response.status_code == 200
        assert "<i>&" not in response.text
    assert NAME in [each.text for each in Drawn(network_picture(run, {})).marks("picture-label")]
    assert network_picture(run, {"node": NAME}).lead == f"This run has no node {NAME}."


@pytest.mark.django_db
def test_published_rates_say_that_they_have_no_network(admin_client):
    load_small_market()
    page = admin_client.get("/admin/settlement/tariffrun/years/2024/").text
    assert "so they have no network" in page
    assert 'aria-label="Rates by zone (B/./MWh)"' in page


def drawn_grid(known, edges):
    spots = {
        str(n): Spot(place=place, name=f"Subestación {n}", sign="1", css="", tip="", url="?", chosen=False)
        for n, place in enumerate(places_of(known, edges))
    }
    return network_drawing("", spots, [Wire(ends=(str(a), str(b)), css="", tip="") for a, b in edges])


def centres(drawn):
    return [(float(node.get("cx")), float(node.get("cy"))) for node in drawn.marks("picture-node")]


def label_box(label):
    width, x, y = text_width(label.text, 11), float(label.get("x")), float(label.get("y"))
    left = x - width * {"start": 0, "middle": 0.5, "end": 1}[label.get("text-anchor")]
    return left, y - 9, left + width, y + 2


@st.composite
def grids(draw):
    """With islands, parallel lines, and places that are missing or shared."""
    place = st.none() | st.tuples(st.sampled_from([-82.0, -80.0, -79.99]), st.sampled_from([8.0, 9.0]))
    known = draw(st.lists(place, min_size=1, max_size=12) | st.lists(st.none(), min_size=1, max_size=12))
    ends = st.integers(0, len(known) - 1)
    return known, [(a, b) for a, b in draw(st.lists(st.tuples(ends, ends), max_size=16)) if a != b]


@settings(max_examples=25)
@given(grids())
def test_any_grid_is_drawn_on_the_page_with_nothing_overlapping(grid):
    drawn = Drawn(drawn_grid(*grid))
    height = float(drawn.svg.get("viewBox").split()[3])
    boxes = [(x - 9, y - 9, x + 9, y + 9) for x, y in centres(drawn)] + list(
        map(label_box, drawn.marks("picture-label"))
    )
    assert len(centres(drawn)) == len(grid[0])
    assert all(left >= 0 and top >= 0 and right <= 1000 and bottom <= height for left, top, right, bottom in boxes)
    for one, other in combinations(boxes, 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


def test_a_large_grid_keeps_neighbours_near_and_always_looks_the_same():
    edges = [(n, n + 1) for n in range(300) if n % 20 < 19] + [(n, n + 20) for n in range(280)]
    svg = drawn_grid([None] * 300, edges)
    spots = centres(Drawn(svg))
    assert svg == drawn_grid([None] * 300, edges)
    assert max(dist(spots[a], spots[b]) for a, b in edges) < dist(spots[0], spots[-1]) / 8
    assert min(dist(*pair) for pair in combinations(spots, 2)) > 12


def test_a_node_with_no_place_goes_between_its_neighbours():
    west, middle, east = places_of([(-82, 8), None, (-80, 9)], [(0, 1), (1, 2)])
    assert middle == approx(np.mean([west, east], axis=0))
