from decimal import Decimal

import numpy as np
import pytest
from django.core.management import call_command

from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.regimes.panama.inputs import market_for
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.grid import dc_flows
from tariffs.panama.month_flows import MonthGrid
from tariffs.refusal import Refusal

pytestmark = pytest.mark.django_db

# Two circuits on a base of 200 MVA: one shifts the phase, the other has a tap. A third is out of service.
CASE = """function mpc = two
mpc.version = '2';
mpc.baseMVA = 200;
mpc.bus = [
1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
2 1 100 0 0 0 1 1 0 115 1 1.1 0.9;
];
mpc.gen = [
1 100 0 0 0 1 100 1 200 0;
];
mpc.branch = [
1 2 0 0.2 0 150 0 0 1 1 1 -360 360;
1 2 0 0.1 0 0 0 0 2 0 1 -360 360;
1 2 0 0.1 0 0 0 0 0 0 0 -360 360;
];
"""
BUSES = "bus,zone\n1,1\n2,7\n"
BRANCHES = (
    "from_bus,to_bus,circuit,length_km,assigned_to,in_service\n2,1,1,80,shared,2020-01-01\n1,2,2,0,shared,2020-01-01\n"
)


def load_grid(**files):
    files = {"two.m": CASE, "grid_buses.csv": BUSES, "grid_branches.csv": BRANCHES} | files
    return load([Upload(name, text.encode()) for name, text in files.items() if text], actor="test")


def test_a_grid_file_becomes_the_registers_network():
    load_grid()
    market = market_for(Snapshot.latest(), 2024)
    grid = MonthGrid(market, Month("2024-07"))
    assert grid.zones == [1, 7]
    assert [(line.line, line.kv, line.reactance_pu) for line in grid.lines] == [
        ("1-2-1", 230, Decimal("0.1")),
        ("1-2-2", 230, Decimal("0.1")),
    ]
    # One degree around a loop of 0.4 p.u. on 200 MVA.
    circulating = 200 * np.radians(1) / 0.4
    assert dc_flows(grid.network, [100, 0], [0, 100]) == pytest.approx([50 - circulating, 50 + circulating])
    assert load_grid().events == 0


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"grid_buses.csv": "", "grid_branches.csv": ""}, "two.m: a grid file has no zones"),
        ({"two.m": ""}, "must be in the same load"),
        ({"two.m": "mpc.bus = [\n1 x\n];"}, "two.m: "),
        ({"grid_buses.csv": "bus,zone\n1,1\n"}, "no row for 2 of two.m"),
        ({"grid_buses.csv": BUSES + "3,1\n"}, "row 4, column bus: the grid file has no such bus"),
        ({"grid_branches.csv": BRANCHES.rpartition("1,2,2")[0]}, r"no row for 1-2 \(2\)"),
        ({"grid_branches.csv": BRANCHES.replace("2,0,", "2,5,")}, "row 3, column rating_mw"),
    ],
)
def test_what_does_not_join_is_refused(files, cause):
    with pytest.raises(Refusal, match=cause):
        load_grid(**files)
    assert Snapshot.latest().position == 0


def test_trace_starts_neither_table_if_one_exists(tmp_path):
    (tmp_path / "two.m").write_text(CASE)
    (tmp_path / "grid_branches.csv").write_text("filled in")
    with pytest.raises(SystemExit, match="1"):
        call_command("trace", tmp_path / "two.m", "--tables", tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.glob("*.csv")} == {"grid_branches.csv": "filled in"}


def test_trace_starts_the_two_tables(tmp_path):
    (tmp_path / "two.m").write_text(CASE)
    call_command("trace", tmp_path / "two.m", "--tables", tmp_path)
    buses, branches = ((tmp_path / f"grid_{name}.csv").read_text("utf-8-sig") for name in ("buses", "branches"))
    load_grid(
        **{"grid_buses.csv": buses.replace(",,", ",3,"), "grid_branches.csv": branches.replace(",\n", ",2020-01-01\n")}
    )
    assert Snapshot.latest().subjects("lines") == {"1-2-1", "1-2-2"}
