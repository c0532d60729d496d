"""A Uruguayan year through the real operations: billed, corrected by a note, closed, carried forward and verified."""

from decimal import Decimal

import pytest
from django.db.models import Q

from billing.documents.models import Document
from settlement.log.audit import verify
from settlement.log.codec import from_json
from settlement.protocol.active import following
from settlement.rates.models import TariffRun
from settlement.rates.operations import approve_tariff, calculate_tariff, carry_rates_forward
from settlement.regimes.uruguay.regime import REGIME
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpRun
from tariffs.refusal import Refusal
from tariffs.terms import term
from tariffs.uruguay import charges, monthly, power_toll
from tariffs.uruguay.close import Close
from tariffs.uruguay.tariff import Tariff
from tests.support.closed_year import approve, calculate, shared_by_tests
from tests.support.explained import explained, numbers, recomputed, step
from tests.support.market import issue, load_tables
from tests.support.uruguay import INJECTED_MW, MONTHS, lines_of, load_tariff_income, open_year, plan, readings

pytestmark = pytest.mark.django_db

# PULP contracts 30 MW in the peak period and 50 outside it, and TOWN 250 in it.
SPIKES = {
    ("PULP", "2014-03-08T18:00-02:00"): 48,  # Summer time: not yet the peak.
    ("PULP", "2014-03-09T18:00-03:00"): 33,  # The day of 25 hours: the peak.
    ("PULP", "2014-03-09T22:00-03:00"): 54,
    ("TOWN", "2014-10-05T18:00-02:00"): 290,  # The day of 23 hours: not yet the peak.
    ("TOWN", "2014-10-05T22:00-02:00"): 257,
}


@pytest.fixture(scope="module", autouse=True)
def billed_year(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker), following(REGIME):
        open_year(readings=readings("2014-01", "2015-01", SPIKES))
        for month in MONTHS:
            issue(month)
        yield


def tariff(run=None):
    return from_json((run or TariffRun.objects.get(year=2014)).workings(), Tariff)


def closed(run):
    return from_json(run.workings(), Close)


def billed(month, kinds):
    codes = {charge.code for charge in kinds}
    documents = Document.objects.filter(month=month)
    return sum(line.amount for each in documents for line in each.content.lines if line.charge in codes)


def month_lines(month):
    return lines_of(Document.objects.filter(month=month))


def check_explanations(documents):
    for document in documents:
        explained(document)
        recomputed(document)


def correct_june():
    """SALE exported 100 MWh more than was first read."""
    load_tables(readings="point,start,kwh\nSALE,2014-06-10 03:00,103000\nSALE,2014-06-10 04:00,3000")


def test_each_kind_of_point_pays_its_own_charges():
    assert set(month_lines("2014-11")) == {
        *[(point, "location") for point in ("DAM", "OIL", "FIRM")],
        *[("FARM", "location_energy"), ("SPOT", "location_energy"), ("LATE", "location_late")],
        *[("DAM", "connection"), ("FARM", "connection"), ("PULP", "consumer_connection")],
        *[("PULP", "power_peak"), ("PULP", "power_off_peak"), ("TOWN", "power_station")],
        *[("OUT", "power_500"), ("SALE", "export_150")],
    }


def test_the_injections_pay_the_whole_monthly_toll_to_the_cent():
    assert {billed(month, charges.OF_INJECTIONS) for month in MONTHS} == {tariff().monthly_location_toll}


def test_days_of_25_and_23_hours_are_billed_whole():
    march, october = month_lines("2014-03"), month_lines("2014-10")
    assert march["FARM", "location_energy"].quantity == 30 * 745
    assert october["FARM", "location_energy"].quantity == 30 * 743
    assert october["LATE", "location_late"].quantity == 10 * 743


def test_the_peak_period_moves_with_the_clock_on_those_days():
    march, october = month_lines("2014-03"), month_lines("2014-10")
    assert (march["PULP", "excess_power"].quantity, march["PULP", "excess_off_peak"].quantity) == (3000, 4000)
    assert march["PULP", "excess_power"].rate == 2 * march["PULP", "power_peak"].rate
    assert march["PULP", "excess_off_peak"].rate == 2 * march["PULP", "power_off_peak"].rate
    assert october["TOWN", "excess_power"].quantity == 7000


def test_every_line_is_explained_and_its_workbook_recomputes_it():
    check_explanations(Document.objects.filter(Q(month="2014-10") | Q(month="2014-03", agent="MILL")))


def test_the_steps_follow_changed_rules(monkeypatch):
    """Power is billed 10% up, and an export's rate is spread over 8,000 hours."""
    monkeypatch.setattr(monthly, "_kw", lambda mw: (mw.in_unit("MW") * 1100).rounded(3))
    monkeypatch.setattr(power_toll, "occasional_export_terms", lambda toll: (term(toll) * 12_000 / 8000).to_rate())
    carry_rates_forward(2015, "The close is pending", actor="test")
    documents = issue("2015-01")
    lines = {each.charge: each for agent in ("MILL", "TRADE") for each in explained(documents[agent])}
    assert step(lines["power_off_peak"], "Quantity").formula == "(50 − 30) MW × 1.100 = 22.000 kW"
    toll = tariff().power_rates.peak
    assert numbers(step(lines["export_150"], "Rate by energy").formula)[:4] == [toll, 12_000, 8000, toll * 3 / 2]
    recomputed(documents["MILL"])


def test_a_generator_that_moves_to_the_distribution_grid_leaves_its_connection_to_the_others():
    before = month_lines("2014-12")
    load_tables(
        points="point,from,agent,node,kind,on_distribution,start\nFARM,2015-01-01,WIND,NORTH,free_generator,yes,2000-01-01"
    )
    carry_rates_forward(2015, "The close is pending", actor="test")
    after = lines_of(issue("2015-01").values())
    assert ("FARM", "connection") not in after
    assert after["DAM", "connection"].amount == before["DAM", "connection"].amount + before["FARM", "connection"].amount


def test_a_year_under_the_stamp_bills_energy_and_leaves_a_correction():
    load_tables(
        **plan(2015),
        parameters="name,from,value\nlast_stamp_year,2015-01-01,2015",
        corrections="year,correction,amount,reference\n2015,injections,50000,estimate",
    )
    stamped = tariff(approve_tariff(2015, "PE-3", actor="test").run)
    documents = issue("2015-01")
    assert stamped.stamp == round((stamped.location.tolls.total + 50_000) / 2_500_000, 6)
    lines = {
        point: line for (point, charge), line in lines_of(documents.values()).items() if charge == "injection_stamp"
    }
    assert {point: line.quantity for point, line in lines.items()} == {
        point: mw * 744 for point, mw in INJECTED_MW.items()
    }
    check_explanations([documents["GEN"]])
    short = stamped.monthly_location_toll - sum(line.amount for line in lines.values())
    projection = closed(calculate(2015, projected=True))
    assert float(projection.own.injections) == pytest.approx(float(short) * 1.1 ** (11 / 12), abs=0.006)


def test_the_close_needs_the_real_tariff_income_and_a_projection_does_not():
    with pytest.raises(Refusal, match="tariff_income has no rows for 2014-01"):
        calculate(2014)
    assert closed(calculate(2014, projected=True)).corrections.tariff_income == 0


def test_next_years_tolls_wait_for_the_close_or_for_estimates():
    load_tables(**plan(2015))
    with pytest.raises(Refusal, match="need the corrections of 2014"):
        calculate_tariff(2015, actor="test")
    load_tables(corrections="year,correction,amount,reference\n2015,demand,-5000,estimate")
    assert tariff(calculate_tariff(2015, actor="test")).basis.corrections.demand == -5000


def test_january_can_be_billed_on_last_years_tolls():
    carry_rates_forward(2015, "The close is pending", actor="test")
    december = {key: line.amount for key, line in month_lines("2014-12").items()}
    assert {key: line.amount for key, line in lines_of(issue("2015-01").values()).items() if key[0]} == december


def test_a_year_is_corrected_closed_carried_forward_and_verified():
    correct_june()
    load_tariff_income()
    load_tables(performance="month,substage,item,amount\n2014-11,lines_500,upkeep,1320000")
    assert "2014-06 have changes that no note has billed" in calculate(2014).warnings[0]
    (note,) = issue("2014-06", "2015-01-10").values()
    (line,) = note.content.lines
    assert (note.agent, line.charge) == ("TRADE", "export_150")
    assert abs(line.amount - 100 * month_lines("2014-05")["SALE", "export_150"].rate) <= Decimal("0.01")
    explained(note)

    run = approve("PE-2", 2014, run=calculate(2014).run).run
    corrections, due = closed(run).corrections, tariff().monthly_demand_billing
    short = [float(due - billed(month, charges.OF_DEMAND)) for month in MONTHS]
    grown = sum(amount * 1.06 ** ((11 - index) / 12) for index, amount in enumerate(short))
    assert (run.amounts, run.warnings) == ((), [])
    assert float(corrections.demand) == pytest.approx(grown, abs=0.006)
    assert float(corrections.performance["lines_500"]) == pytest.approx(10_000 * 1.1 ** (1 / 12) + 10_000, abs=0.006)
    assert (corrections.injections, corrections.tariff_income) == (0, 12 * 11_000 - 120_000)

    load_tables(**plan(2015))
    next_year = tariff(approve_tariff(2015, "PE-3", actor="test").run)
    added = corrections.performance["lines_500"] + corrections.tariff_income
    assert sum(next_year.toll_revenue.values()) == sum(tariff().toll_revenue.values()) + added
    assert sum(cost.correction for cost in next_year.costs.values()) == corrections.demand
    assert {charge for point, charge in lines_of(issue("2015-01").values()) if not point} <= {"interest"}
    assert verify().differences == []


def test_a_close_approved_after_the_next_tariff_reaches_the_following_close():
    load_tables(**plan(2015), corrections="year,correction,amount,reference\n2015,demand,-5000,estimate")
    approve_tariff(2015, "PE-3", actor="test")
    load_tariff_income()
    final = closed(approve("PE-2", 2014).run).corrections
    projection = closed(calculate(2015, projected=True))
    assert projection.own.demand == 0
    assert abs(projection.corrections.demand - (final.demand + 5000) * Decimal("1.06")) <= Decimal("0.005")
    assert projection.corrections.tariff_income == 12_000


def test_approving_a_close_that_a_note_has_overtaken_warns():
    load_tariff_income()
    run = calculate(2014)
    correct_june()
    issue("2014-06", "2015-01-10")
    assert "inputs have changed" in approve("PE-2", 2014, run=run.run).warnings[0]


def test_every_report_is_a_whole_table_and_the_published_ones_name_no_point():
    load_tariff_income()
    calculate(2014)
    run = TariffRun.objects.get(year=2014)
    published = REGIME.published_reports(Snapshot.latest(), 2014, run.rates, run.workings())
    reports = [*published]
    for workings in (run.workings(), TrueUpRun.objects.get().workings()):
        reports += [*REGIME.summary_reports(workings), *REGIME.working_reports(workings)]
    assert all({len(row) for row in report.rows} == {len(report.headers)} for report in reports)
    assert not {"DAM", "FARM", "PULP"} & {cell for report in published for row in report.rows for cell in row}
    *_, total = next(report for report in reports if report.title == "Who pays the revenue").rows
    assert total[1] == sum(total[2:]) == 13_900_000
