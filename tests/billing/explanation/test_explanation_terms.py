"""Change a rule in `tariffs`, and every figure of the steps follows. July has 29,760 MWh at each point."""

from dataclasses import replace
from decimal import Decimal

import pytest

from billing.explanation import explain_line
from billing.sales_tax import lines as billing_tax
from settlement.protocol.explanation import snapshot_sealed_by
from settlement.rates.operations import approve_tariff
from settlement.regimes.panama import inputs
from tariffs.panama import connection, energy, monthly, standing, true_up
from tariffs.panama.indexation import Indexation
from tariffs.panama.use_rates import RateWorking
from tariffs.terms import money_term, percent_term, term
from tests.support import closed_year
from tests.support.collection import read_demand
from tests.support.explained import explained, recomputed, step, text
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db

EXCLUDED = "In the transition, generators of its zone pay no use charge"
ADDITIONAL = "year,charge,side,zone,rate,reference\n2024,use_additional,demand,,0.2,AN-2"


def by_charge(document):
    return {each.charge: each for each in explained(document)}


def formulas(explanation):
    return [each.formula for each in explanation.steps if each.formula]


def calculated_july():
    load_tables(**SMALL_MARKET, readings=flat_readings("2024-07", "2024-07", G=40, D=40))
    closed_year.load_plan()
    approve_tariff(2024, "AN-1", actor="test")
    return issue("2024-07")


def test_energy_less_two_percent(monkeypatch):
    def less_losses(*given, rule=energy.energy_terms):
        terms = rule(*given)
        return replace(terms, chargeable=terms.chargeable * Decimal("0.98"))

    monkeypatch.setattr(energy, "energy_terms", less_losses)
    load_small_market()
    load_tables(regional_energy="month,point,energy_mwh\n2024-07,G,760")
    assert formulas(by_charge(issue("2024-07")["GEN"])["use_energy"]) == [
        "(29,760 − 760) × 0.98 = 28,420 MWh",
        "2.000000 B/./MWh",
        "28,420 MWh × 2.000000 = B/. 56,840.00",
    ]


def test_energy_changed_behind_its_terms_still_states_what_is_multiplied(monkeypatch):
    def less_losses(*given):
        metered = energy.metered_energy(*given)
        return replace(metered, chargeable_wh=metered.chargeable_wh * 98 // 100)

    monkeypatch.setattr(inputs, "metered_energy", less_losses)
    load_small_market()
    assert step(by_charge(issue("2024-07")["DIS"])["use_energy"], "Quantity").formula == "29,164.8 MWh"


def test_the_stamps_power(monkeypatch):
    monkeypatch.setattr(standing, "stamp_power", lambda own, _exempt: own.less(term(5)) * Decimal("0.9"))
    load_small_market()
    document = issue("2024-07")["GEN"]
    lines = by_charge(document)
    assert step(lines["use_stamp"], "Quantity").formula == "((100 − 5) × 0.9) MW × 1,000 = 85,500 kW"
    assert step(lines["soi_cnd"], "Quantity").formula == "100 MW × 1,000 = 100,000 kW"
    recomputed(document)


def test_indexation_a_rate_and_a_connection(monkeypatch):
    def with_a_fee(working, k, unit=""):
        return ((term(working.cost) * k + 35_040) / term(working.divisor or 1, unit=unit)).to_rate()

    monkeypatch.setattr(Indexation, "terms", property(lambda _index: term(1) + Decimal("0.1")))
    monkeypatch.setattr(RateWorking, "terms", with_a_fee)
    monkeypatch.setattr(connection, "for_a_month", lambda yearly: yearly * 31 / 372 / 2)
    document = calculated_july()["GEN"]
    lines = by_charge(document)
    assert formulas(lines["use_energy"])[1:] == [
        "k = 1 + 0.1 = 1.1",
        "(1,226,400 × 1.1 + 35,040) / 350,400 MWh = 3.950000 B/./MWh",
        "29,760 MWh × 3.950000 = B/. 117,552.00",
    ]
    assert formulas(lines["connection"])[-1] == "180,000 × 1.1 × 100 / 150 × 31 / 372 / 2 = B/. 5,500.00"
    recomputed(document)


def test_a_rate_that_the_rule_no_longer_gives_ends_in_the_approved_one(monkeypatch):
    document = calculated_july()["GEN"]
    monkeypatch.setattr(RateWorking, "terms", lambda each, k, unit: (term(each.cost) / each.divisor * 2).to_rate())
    snapshot_sealed_by.cache_clear()
    assert step(by_charge(document)["use_energy"], "Rate").formula == (
        "1,226,400 / 350,400 × 2 = 7.000000 B/./MWh; as approved: 3.500000 B/./MWh"
    )


def test_a_credit(monkeypatch):
    def less_a_fee(income, rules):
        return (money_term(income) * percent_term(rules.credit_percent / 5)).to_cents()

    closed_year.load_year()
    load_tables(regional_income="month,kind,amount,reference\n2024-08,income,1000,EOR-1")
    closed_year.bill()
    monkeypatch.setattr(true_up, "credited_part", less_a_fee)
    closed_year.approve()
    closed_year.open_next_year()
    assert formulas(by_charge(issue("2025-07")["DIS"])["regional_credit"]) == [
        "1,000.00 × 19% = 190.00",
        "350,400 MWh / 350,400 MWh",
        "-190 × 350,400 / 350,400 = B/. -190.00",
        "B/. -190.00",
    ]


def test_sales_tax_shows_both_roundings_of_a_difference_and_follows_its_rule(monkeypatch):
    load_small_market()
    load_tables(sales_tax="charge,tax_percent\nuse_energy,7")
    issue("2024-07")
    read_demand("2024-07-10", Decimal("0.5"))
    assert step(by_charge(issue("2024-07")["DIS"])["sales_tax"], "Tax on line 1").formula == (
        "29,760.50 × 7% = 2,083.235 → 2,083.24; 29,760.00 × 7% = 2,083.20; 2,083.24 − 2,083.20 = 0.04"
    )
    monkeypatch.setattr(billing_tax, "sales_tax", lambda amount, percent, _: (term(amount) * percent / 50).to_cents())
    read_demand("2024-07-11", 10)
    assert step(by_charge(issue("2024-07")["DIS"])["sales_tax"], "Tax on line 1").formula == "10 × 7 / 50 = 1.40"


def load_without_a_transition_end(zone):
    parameters = SMALL_MARKET["parameters"].replace("\ntransition_end,2020-01-01", "")
    tables = {**SMALL_MARKET, "parameters": parameters, "nodes": f"node,name,zone\nWEST,Oeste,{zone}\nEAST,Este,5"}
    load_tables(**tables, published_rates=SMALL_RATES, readings=flat_readings("2024-07", "2024-07", G=40, D=40))


def test_a_transition_that_only_the_published_rates_declare_is_named_as_the_cause():
    load_without_a_transition_end(zone=6)
    assert EXCLUDED not in text(by_charge(issue("2024-07")["GEN"])["use_stamp"])
    load_tables(published_rates=ADDITIONAL)
    notes = issue("2024-07")
    refund, additional = by_charge(notes["GEN"])["use_stamp"], by_charge(notes["DIS"])["use_additional"]
    assert (refund.amount, additional.amount) == (-100_000, 10_000)
    assert EXCLUDED in text(refund) and "pays the additional charge" in text(additional)
    assert all("because the rates in force have the additional charge" in text(each) for each in (refund, additional))
    ((_position, subject, _at),) = step(refund, "What changed").tables[0].rows
    assert subject == "Published rates: 2024,use additional,demand"

    load_tables(parameters="name,value\ntransition_end,2024-01-01")
    assert "2024-07 is not in the transition" in text(by_charge(issue("2024-07")["DIS"])["use_additional"])


def test_whom_the_transition_excludes(monkeypatch):
    monkeypatch.setattr(monthly, "is_excluded", lambda each, _rules: each.zone == 1)
    load_without_a_transition_end(zone=1)
    load_tables(published_rates=ADDITIONAL, parameters="name,value\ntransition_end,2030-01-01")
    document = issue("2024-07")["GEN"]
    assert [line.charge for line in document.content.lines] == ["soi_cnd"]
    said = text(explain_line(document, 1, for_agent=True))
    assert EXCLUDED in said and "set to end on 01/01/2030" in said
