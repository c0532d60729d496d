"""A case that was never solved has its units at 0 MW."""

from pathlib import Path

import pytest

from tariffs.grid import dc_flows, parse_case

RADIAL = (Path(__file__).parents[2] / "data" / "misread" / "10-radial.m").read_text()
RAW = """0, 100.0, 33, 0, 0, 60


1,'A',115,3
2,'B',115,1
3,'C',115,1
0
2,'1',1,1,1,30
3,'1',1,1,1,20
0
0
1,'1',0
0
1,2,'1',0,0.1
2,3,'1',0,0.1
0
0
Q
"""
UNIT = "1 0 0 99 -99 1 100 1 200 0"
SECOND_UNIT = RADIAL.replace(UNIT, f"3{UNIT[1:]}; {UNIT}")


def flows(case):
    return list(dc_flows(case.network, case.generation, case.demand))


@pytest.mark.parametrize("text", [RADIAL, RAW, SECOND_UNIT, RADIAL.replace("1 3 0", "1 2 0")])
def test_the_slack_supplies_an_island_where_nothing_generates(text):
    case = parse_case("grid", text.encode())
    assert flows(case) == pytest.approx([50, 20])
    assert case.warnings == ("No unit generates in the island of bus 1, so that bus supplies its 50.000 MW.",)
    assert case.file_warnings == ()


def test_a_unit_out_of_service_supplies_nothing():
    case = parse_case("grid", (RADIAL.replace("100 1 200", "100 0 200")).encode())
    assert flows(case) == [0, 0]
    assert case.warnings[0].endswith("only generation or only demand: 2, 3.")


def test_an_idle_unit_that_is_cut_off_from_the_slack_supplies_nothing():
    case = parse_case("grid", (SECOND_UNIT.replace("2 3 0 0.1 0 0 0 0 0 0 1", "2 3 0 0.1 0 0 0 0 0 0 0")).encode())
    assert case.generation.tolist() == [30, 0, 0]
    assert case.warnings[1].endswith("only generation or only demand: 3.")
