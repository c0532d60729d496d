"""The planning tables of the demo market."""

import pytest
from pytest import approx

from peaje.demo import panama_plan_story
from peaje.demo.panama import planning
from peaje.demo.stage import Stage
from settlement.files.readers import uploads_at
from settlement.intake.load import load
from settlement.planning.dispatch.risk_plan import RISK_PLAN, RiskOptions
from settlement.planning.dispatch.weekly_case import WeeklyOptions, weekly_case
from settlement.planning.operations import calculate_plan
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.snapshot import Snapshot
from tariffs.dispatch.weekly import Sampling, solve_weekly
from tariffs.refusal import Refusal
from tests.support.worked import WORKED

pytestmark = pytest.mark.django_db


def test_the_tables_give_a_whole_plan_with_nothing_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "YEARS_OF_FLOWS", 4)
    planning.write_planned_market(tmp_path, 2025)
    (tmp_path / "readings.csv").unlink()
    load(uploads_at([tmp_path]), actor="demo")
    calculate_plan(RISK_PLAN, RiskOptions(year=2025), actor="demo")

    inputs = weekly_case(Snapshot.latest(), WeeklyOptions(start=planning.plan_start(2025), network=True))
    policy = solve_weekly(inputs.case, Sampling(series=2, openings=1, iterations=1))

    assert inputs.warnings == []
    assert {hydro.name for hydro in inputs.case.hydros if hydro.is_reservoir} == {"BAYANO", "CHANGUINOLA-I", "FORTUNA"}
    hydro, others = ((inputs.case.block_hours @ mw[:52]).sum() for mw in (policy.hydro_mw, policy.unit_mw))
    assert 0.4 < hydro / (hydro + others) < 0.6
    forecast = [row for row in Snapshot.latest().rows(PeakDeclared) if row.year == 2025 and row.peak_mw]
    assert hydro + others == approx(1.025 * sum(float(row.energy_mwh) for row in forecast), rel=0.01)


def test_a_demo_that_began_without_a_plan_cannot_take_one():
    tables = ("parameters", "agents", "nodes", "points", "forecast")
    load(uploads_at([WORKED / "input" / f"{table}.csv" for table in tables]), actor="demo")
    with pytest.raises(Refusal, match="holds the demo without a plan"):
        panama_plan_story.play(Stage(print, print))
