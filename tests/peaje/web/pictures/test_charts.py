"""Axes, bars and the picture of rates."""

from decimal import Decimal

import pytest
from pytest import approx

from peaje.web.pictures.axes import category_axis, thinned, value_axis
from peaje.web.pictures.rates import rates_picture
from settlement.protocol.active import default_regime
from tariffs.charges import Rate, Side
from tests.support.pictures import Drawn


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([], "0.0 0.2 0.4 0.6 0.8 1.0"),
        ([4400], "0 1,000 2,000 3,000 4,000 5,000"),
        ([0.0025], "0.0000 0.0005 0.0010 0.0015 0.0020 0.0025 0.0030"),
        ([-1, 3], "-2 -1 0 1 2 3 4"),
    ],
)
def test_ticks_are_round_and_take_in_zero(values, labels):
    assert [label for _value, label in value_axis(values, "MW").ticks] == labels.split()


def test_the_labels_of_many_weeks_are_thinned():
    ticks = category_axis([f"W{week}" for week in range(100, 256)], "Week").ticks
    assert [label for _value, label in thinned(ticks, 900)][:3] == ["W100", "W108", "W116"]


def picture(*rates):
    return rates_picture([Rate(c, Side(side), zone, Decimal(rate)) for c, side, zone, rate in rates], default_regime())


def bars(drawn, side):
    """Zone, bottom and top."""
    boxes = ([float(bar.get(name)) for name in ("x", "y", "height")] for bar in drawn.marks(f"picture-{side}"))
    return [(round(drawn.x_value(x)), round(drawn.y_value(y + h), 2), round(drawn.y_value(y), 2)) for x, y, h in boxes]


def test_bars_stand_at_their_zones_and_stack_to_their_rates():
    drawn = Drawn(
        picture(
            ("use_energy", "generation", 1, "4.25"),
            ("use_energy", "generation", 3, "-1"),
            ("use_energy", "demand", 2, "1.5"),
            ("use_energy_demand_only", "demand", 2, "0.75"),
        )
    )
    assert bars(drawn, "generation") == [(1, 0, 4.25), (3, -1, 0)]
    assert bars(drawn, "demand") == [(2, 0, 1.5), (2, 1.5, 2.25)]
    assert [each.text for each in drawn.marks("picture-value")] == ["4.25", "0", "0", "2.25", "-1.00", "0"]
    assert [each.text for each in drawn.marks("picture-axis-name")] == ["B/./MWh", "Zone"]


def test_a_rate_for_every_zone_holds_where_a_zone_has_none_of_its_own():
    rates = ("use_stamp", "demand", None, "2"), ("use_stamp", "demand", 1, "0"), ("use_stamp", "generation", 4, "1")
    tips = Drawn(picture(*rates)).tips("picture-demand")
    assert [tip.split("\n")[::2] for tip in tips] == [["Zone 4", "2 B/./kW-month"], ["Zone Others", "2 B/./kW-month"]]


def test_rates_with_no_zone_have_a_panel_of_their_own():
    both = picture(("use_energy", "demand", 1, "9"), ("soi_cnd", "generation", None, "0.3"))
    drawn = Drawn(both, 1)
    (bar,) = drawn.marks("picture-bar")
    assert drawn.x_value(float(bar.get("x")) + float(bar.get("width"))) == approx(0.3, abs=1e-4)
    assert [row[3] for row in both.figures.rows] == [9, Decimal("0.3")]
    assert (picture().panels, picture().note) == ((), "There are no rates to draw.")
