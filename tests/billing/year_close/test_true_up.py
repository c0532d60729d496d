"""The figures come from the table in tests/support/closed_year.py."""

import json

import pytest
from django.core.management import call_command

from settlement.log.audit import verify
from settlement.log.writer import head
from settlement.true_up.models import TrueUpApproval
from tariffs.refusal import Refusal
from tests.support.closed_year import (
    TRUE_UP,
    YEAR_TOTAL,
    amounts,
    approve,
    bill,
    calculate,
    carried,
    income,
    lines,
    load_year,
    open_next_year,
    rates,
    revenue,
    shared_by_tests,
    year_totals,
)
from tests.support.market import flat_readings, issue, load_tables

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def billed_year(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker):
        load_year()
        yield bill()


def test_nothing_is_billed_before_approval_and_then_only_once(billed_year):
    open_next_year()
    load_tables(readings=flat_readings("2025-08", "2025-09", G=40, D=40))
    run = calculate()
    assert rates(run) == {
        ("use_energy", "generation"): 3.85,
        ("use_energy", "demand"): 1.65,
        ("use_stamp", "generation"): 1.1242,
        ("use_stamp", "demand"): 1.2045,
        **{("soi_cnd", side): 1.5 for side in ("generation", "demand")},
        **{("soi_hydromet", side): 0.3 for side in ("generation", "demand")},
    }
    assert (amounts(run), calculate()) == (TRUE_UP, run)
    assert carried(issue("2025-07")) == {}

    assert approve().run == run
    assert "already approved" in approve().warnings[0]
    assert issue("2025-07") == {}
    assert carried(issue("2025-08")) == TRUE_UP
    assert carried(issue("2025-09")) == {}
    assert year_totals() == YEAR_TOTAL


def test_the_peak_is_the_meters_quarter_hour_unless_staff_record_another(billed_year):
    # One quarter hour of 15 MWh is 60 MW, though its hour has only 45.
    quarters = [f"2025-03-03 {n // 4:02}:{n % 4 * 15:02},{15_000 if n == 50 else 10_000}" for n in range(96)]
    load_tables(readings="start,D\n" + "\n".join(quarters))
    assert rates(calculate())["soi_cnd", "demand"] == 2_520_000 / (160_000 * 12)
    load_tables(peaks="year,point,peak_mw,reason\n2024,D,25,Load moved from another feeder")
    assert rates(calculate())["soi_cnd", "demand"] == 2_520_000 / (125_000 * 12)


def test_hourly_scenarios_see_the_hour_that_typical_ones_average(billed_year):
    # A Monday. March 2025 has 20 working days, so its peak band's mean is 40 + 32 / 160 MW.
    load_tables(readings="start,G,D\n2025-03-10 10:00,72000,72000")
    for scenarios, largest_flow in (("typical", 40.2), ("hourly", 72)):
        load_tables(parameters=f"name,value\ntrue_up_scenarios,{scenarios}")
        expected = 3_854_400 * 0.7 * largest_flow / 80 / 350_432
        assert rates(calculate())["use_energy", "generation"] == round(expected, 6)


def test_income_moves_between_the_two_even_when_no_agent_owes_anything(billed_year):
    load_tables(
        revenue=revenue("final", cnd=2_340_000, hydromet=684_000), peaks="year,point,peak_mw,reason\n2024,D,50,Agreed"
    )
    assert amounts(approve().run) == {}
    open_next_year()
    issue("2025-07")
    # July adds 150,000 kW x 1.4 and x 0.28.
    assert (income("cnd"), income("hydromet")) == (2_340_000 + 210_000, 684_000 + 42_000)


def test_a_stale_run_stands_with_a_warning(billed_year):
    stored = calculate()
    load_tables(revenue=revenue("final", shared=1))
    approved = approve()
    assert (approved.run, amounts(approved.run)) == (stored, TRUE_UP)
    assert "inputs have changed" in approved.warnings[0]


def test_a_run_is_not_approved_once_a_note_has_billed_part_of_it(billed_year):
    stored = calculate()
    load_tables(forecast="year,point,energy_mwh,peak_mw\n2024,D,350400,40")
    assert lines(issue("2024-07", "2025-07-20")["DIS"])["use_stamp"] == -8760
    with pytest.raises(Refusal, match="Calculate the true-up again"):
        approve()
    assert amounts(calculate())["DIS", "true_up_use"] == 105_120 + 8760
    approve()
    with pytest.raises(Refusal, match="Calculate the true-up again"):
        approve("AN-3", run=stored.run)
    assert TrueUpApproval.objects.count() == 1


def test_a_second_true_up_bills_only_the_difference(billed_year):
    open_next_year()
    load_tables(readings=flat_readings("2025-08", "2025-08", G=40, D=40))
    approve()
    assert amounts(calculate()) == {}
    # Another 10%, before the first is invoiced, and then 10% less after it.
    load_tables(revenue=revenue("final", shared=4_204_800))
    calculate()
    assert amounts(approve("AN-3").run) == {("GEN", "true_up_use"): 245_280, ("DIS", "true_up_use"): 105_120}
    assert carried(issue("2025-07"))["GEN", "true_up_use"] == 2 * 245_280

    load_tables(revenue=revenue("final", shared=3_854_400))
    approve("AN-4")
    assert carried(issue("2025-08")) == {("GEN", "true_up_use"): -245_280, ("DIS", "true_up_use"): -105_120}
    assert year_totals() == YEAR_TOTAL
    assert verify().differences == []


def test_the_command_gives_every_agents_four_amounts(billed_year, capsys):
    call_command("trueup", "2024", "--approve", "AN-2", "--json")
    assert json.loads(capsys.readouterr().out)["agents"] == [
        {"agent": agent, "true_up_use": use, "true_up_soi": soi, "regional_credit": "0.00", "sporadic_credit": "0.00"}
        for agent, use, soi in (("DIS", "105120.00", "-144000.00"), ("GEN", "245280.00", "144000.00"))
    ]


def test_the_command_shows_a_stored_run_as_it_was_approved(billed_year, capsys):
    approved = approve("AN-2").run
    load_tables(revenue=revenue("final", shared=4_204_800))
    before = head()
    call_command("trueup", "2024", "--run", approved.run, "--json")
    shown = json.loads(capsys.readouterr().out)
    assert (shown["reference"], shown["agents"][0]["true_up_use"], head()) == ("AN-2", "105120.00", before)


def test_the_command_approves_nothing_if_it_cannot_save_the_statements(billed_year, tmp_path, capsys):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="1"):
        call_command("trueup", "2024", "--approve", "AN-2", "--pdf", tmp_path / "file")
    assert "is not a folder" in capsys.readouterr().err
    assert not TrueUpApproval.objects.exists()
