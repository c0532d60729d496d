import json

import pytest
from django.core.management import call_command

CHAIN = """mpc.baseMVA = 100;
mpc.bus = [7 3 0 0 0 0 1 1 0 230; 8 2 50 0 0 0 1 1 0 230; 9 1 50 0 0 0 1 1 0 230];
mpc.gen = [7 120 0 0 0 1 100 1; 8 80 0 0 0 1 100 1];
mpc.branch = [7 8 0 0.1 0 0 0 0 0 0 1; 9 8 0 0.1 0 0 0 0 0 0 1; 7 9 0 0.1 0 0 0 0 0 0 0];
"""


@pytest.fixture
def chain(tmp_path):
    path = tmp_path / "chain.m"
    path.write_text(CHAIN)
    return path


def test_json_needs_no_database(peaje, chain):
    done = peaje("trace", chain, "--json", env={"DATABASE_URL": f"postgresql:///absent?host={chain.parent}"})
    assert done.returncode == 0, done.stderr
    lines = json.loads(done.stdout)["lines"]
    assert [(line["from"], line["to"]) for line in lines] == [(7, 8), (9, 8), (7, 9)]
    assert [line["flow_mw"] for line in lines] == pytest.approx([60, -50, 0])
    assert [line["generation"] for line in lines] == [pytest.approx({"7": 60}), pytest.approx({"7": 30, "8": 20}), {}]
    assert [line["demand"] for line in lines] == [pytest.approx({"8": 30, "9": 30}), pytest.approx({"9": 50}), {}]
    assert "200.000 MW is scaled to the demand of 100.000 MW" in done.stderr


def test_table(chain, capsys):
    call_command("trace", str(chain))
    rows = [" ".join(row.split()) for row in capsys.readouterr().out.splitlines()]
    assert "9 8 1 -50.000 7: 30.000; 8: 20.000 9: 50.000" in rows
    assert "7 9 1 0.000 out of service" in rows


def test_a_bad_file_is_refused(chain, capsys):
    chain.write_text(CHAIN.replace("120", "lots"))
    with pytest.raises(SystemExit, match="1"):
        call_command("trace", str(chain))
    assert 'chain.m: line 3: PG must be a finite number, but it is "lots".' in capsys.readouterr().err
