from decimal import Decimal

import pytest

from settlement.log.audit import verify
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import TariffApproval, TariffRun
from settlement.rates.operations import approve_tariff, calculate_tariff, carry_rates_forward
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.market import SMALL_MARKET, SMALL_RATES, load_small_network, load_tables

pytestmark = pytest.mark.django_db
DEARER_CND = "year,stage,component,kv,amount\n2024,preliminary,cnd,,360000"


@pytest.fixture(autouse=True)
def market(db):
    load_tables(**SMALL_MARKET)
    load_small_network()


def cnd_rate(year=2024):
    """180,000 over 150,000 kW for twelve months is 0.1."""
    rates = rates_in_force(Snapshot.latest(), year)
    return rates and next(rate.rate for rate in rates.rates if rate.charge == "soi_cnd")


def test_a_run_is_not_in_force_until_it_is_approved():
    calculate_tariff(2024, actor="test")
    assert cnd_rate() is None
    approve_tariff(2024, "AN-1", actor="test")
    assert cnd_rate() == Decimal("0.1")


def test_calculating_and_approving_twice_has_one_effect():
    for _ in range(2):
        calculate_tariff(2024, actor="test")
        approve_tariff(2024, "AN-1", actor="test")
    assert (TariffRun.objects.count(), TariffApproval.objects.count()) == (1, 1)


def test_approval_puts_the_stored_figures_in_force_and_says_when_the_inputs_moved():
    calculate_tariff(2024, actor="test")
    load_tables(revenue=DEARER_CND)
    (warning,) = approve_tariff(2024, "AN-1", actor="test").warnings
    assert "inputs have changed" in warning
    assert cnd_rate() == Decimal("0.1")
    assert verify().differences == []


def test_a_new_reference_approves_new_figures_unless_a_run_is_named():
    first = approve_tariff(2024, "AN-1", actor="test").run
    load_tables(revenue=DEARER_CND)
    approve_tariff(2024, "AN-2", actor="test")
    assert cnd_rate() == Decimal("0.2")
    approve_tariff(2024, "AN-3", actor="test", run=first.run)
    assert cnd_rate() == Decimal("0.1")


@pytest.mark.parametrize(("reference", "run", "cause"), [(" ", None, "cannot be empty"), ("AN-1", 7, "no run 7")])
def test_a_bad_approval_stores_nothing(reference, run, cause):
    with pytest.raises(Refusal, match=cause):
        approve_tariff(2024, reference, actor="test", run=run)
    assert not TariffRun.objects.exists()


def test_a_few_published_rows_do_not_replace_an_approved_tariff():
    approve_tariff(2024, "AN-1", actor="test")
    load_tables(published_rates=SMALL_RATES)
    with pytest.raises(Refusal, match="have no soi_hydromet"):
        cnd_rate()
    load_tables(published_rates="year,charge,side,rate,reference\n2024,soi_hydromet,demand,0.05,AN-1")
    assert rates_in_force(Snapshot.latest(), 2024).run is None
    approve_tariff(2024, "AN-1", actor="test")
    assert rates_in_force(Snapshot.latest(), 2024).run == 1


def test_rates_are_carried_forward_year_by_year():
    approve_tariff(2024, "AN-1", actor="test")
    with pytest.raises(Refusal, match="2025 has no rates in force"):
        carry_rates_forward(2026, "late", actor="test")
    carry_rates_forward(2025, "late", actor="test")
    carried = carry_rates_forward(2026, "still late", actor="test")
    assert (carried.year, carried.provisional, cnd_rate(2026)) == (2024, True, Decimal("0.1"))
    with pytest.raises(Refusal, match="its own rates"):
        carry_rates_forward(2024, "late", actor="test")
