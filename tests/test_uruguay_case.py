"""Peaje against separate arithmetic: rates to the sixth decimal, and lines and corrections to the cent."""

from datetime import UTC, datetime, timedelta
from fractions import Fraction as F
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from billing.year_close.billed import billed_so_far
from settlement.files.readers import uploads_at
from settlement.intake.load import load
from settlement.log.codec import from_json
from settlement.rates.operations import approve_tariff
from settlement.true_up.operations import approve_true_up
from tariffs.uruguay.close import Close
from tests.support.market import issue, load_tables
from tests.support.uruguay_case import facts
from tests.support.uruguay_case.arithmetic import Tariff

INPUT = Path(__file__).parent / "data" / "uruguay" / "input"
MONTEVIDEO = ZoneInfo("America/Montevideo")


def readings():
    """Every hour of 2013. The stamps carry their offset, since one hour of March comes twice."""
    rows = ["start,LATE," + ",".join(facts.FLAT_MW)]
    for hour in range(8760):
        moment = (datetime(2013, 1, 1, 2, tzinfo=UTC) + timedelta(hours=hour)).astimezone(MONTEVIDEO)
        clock = f"{moment:%Y-%m-%d %H:%M}"
        mw = facts.FLAT_MW | {"PULP": facts.PULP_SPIKES.get(clock, facts.FLAT_MW["PULP"])}
        late = "20000" if clock >= "2013-09-16" else ""
        rows.append(",".join([moment.isoformat(), late, *(str(1000 * power) for power in mw.values())]))
    return "\n".join(rows)


def approved_rates(year):
    run = approve_tariff(year, f"D-{year}", actor="test").run
    return {(rate.charge, rate.point): F(rate.rate) for rate in run.rates}


def check_month(tariff, month):
    documents = issue(f"2013-{month:02}").values()
    billed = {(line.point, line.charge): F(line.amount) for doc in documents for line in doc.content.lines}
    expected = tariff.injections_bill(month) | tariff.demand_bill(month)
    assert billed.keys() == expected.keys(), month
    for (point, charge), amount in expected.items():
        # The month's toll is rounded, and then shared out in whole cents.
        assert abs(billed[point, charge] - amount) <= (F("0.01") if charge == "location" else 0), (month, point, charge)


@pytest.mark.django_db
def test_a_year_its_close_and_the_tolls_that_take_its_corrections():
    load(uploads_at([INPUT]), actor="test")
    load_tables(readings=readings())
    tariff = Tariff(2013)
    assert approved_rates(2013) == tariff.rates
    for month in range(1, 13):
        check_month(tariff, month)

    following = tariff.next_year()
    run = approve_true_up(2013, "C-2013", billed_so_far, actor="test").run
    found = from_json(run.workings(), Close).corrections
    assert {stage: F(amount) for stage, amount in found.performance.items() if amount} == following.performance
    assert (F(found.demand), F(found.tariff_income)) == (following.demand_correction, following.income_correction)
    assert found.injections == 0
    assert approved_rates(2014) == following.rates
