"""The worked case's thirteen months, with their true-up and interest."""

import re
from decimal import Decimal

import pytest

from billing.documents.models import Document
from billing.explanation import explain_line
from billing.year_close.billed import billed_so_far
from settlement.rates.operations import approve_tariff
from settlement.regimes.panama.market_tables import PointRegistered
from settlement.register.snapshot import Snapshot
from settlement.true_up.operations import approve_true_up
from tests.support.closed_year import bill, shared_by_tests
from tests.support.explained import check_arithmetic, explained, recomputed, step, text
from tests.support.worked import load_worked_case

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module", autouse=True)
def year(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker):
        load_worked_case()
        approve_tariff(2024, "AN-1", actor="clerk-ana")
        bill()
        approve_true_up(2024, "AN-2", billed_so_far, actor="clerk-ana")
        approve_tariff(2025, "AN-3", actor="clerk-ana")
        bill(["2025-07"])
        yield


def line_of(agent, month, charge, point=None, *, for_agent=True):
    document = Document.objects.get(agent=agent, month=month)
    keys = [(line.charge, line.point) for line in document.content.lines]
    return explain_line(document, keys.index((charge, point)) + 1, for_agent=for_agent)


def test_every_line_adds_up_and_shows_nothing_of_another_agent():
    points, charges = Snapshot.latest().rows(PointRegistered), set()
    for document in Document.objects.order_by("position"):
        others = [name for row in points if row.agent != document.agent for name in (row.point, row.agent)]
        secret = re.compile(rf"(?<![\w-])({'|'.join(others)}|clerk-ana|test)(?![\w-])")
        for explanation in explained(document):
            assert not secret.search(text(explanation)), explanation.title
            assert max(event.position for event in explanation.events[:-1]) <= document.as_of
            charges.add(explanation.charge)
            for table in (table for each in explanation.steps for table in each.tables):
                if table.title.startswith("Lines behind"):
                    assert sum(row[4] for row in table.rows[:-1]) == table.rows[-1][4]
                    assert all(abs(row[4]) < Decimal("0.0001") for row in table.rows if row[0] == "Rounding")
    assert charges == {line.charge for document in Document.objects.all() for line in document.content.lines}
    assert {"true_up_soi", "regional_credit", "sporadic_credit", "interest", "connection", "sporadic_use"} <= charges


@pytest.mark.parametrize(
    "agent, month", [("HIDRO-A", "2024-08"), ("HIDRO-B", "2024-12"), ("RENOVA", "2025-07"), ("DISTRI-B", "2025-07")]
)
def test_the_workbook_recomputes_the_invoice(agent, month):
    recomputed(Document.objects.get(agent=agent, month=month))


def test_an_energy_rate_opens_into_the_lines_of_its_zone():
    rate = step(line_of("HIDRO-A", "2024-08", "use_energy", "G-EMBALSE"), "Rate")
    assert "approved in AN-1" in rate.sentences[0]
    assert Decimal(rate.formula.split()[0].replace(",", "")) == rate.tables[0].rows[-1][4]
    assert check_arithmetic(rate.formula) == 1


def test_regional_energy_and_the_hourly_exemption_are_named():
    assert " − 7,721.111 = " in step(line_of("HIDRO-A", "2024-08", "use_energy", "G-EMBALSE"), "Quantity").formula
    days = step(line_of("HIDRO-B", "2024-08", "use_energy", "G-LEY45"), "Quantity").tables[0]
    assert len(days.rows) == 32
    assert all(read == free + above and free <= 240 for _day, read, free, above, _event in days.rows[:-1])
    stamp = step(line_of("HIDRO-B", "2024-08", "use_stamp", "G-LEY45"), "Quantity")
    assert stamp.formula == "(14.74 − 10) MW × 1,000 = 4,740 kW"


def test_a_change_of_capacity_on_day_16_shows_that_it_counts_from_the_next_month():
    quantity = step(line_of("TERMO", "2025-02", "soi_cnd", "G-TERMICA"), "Quantity")
    assert quantity.formula == "574.66 MW × 1,000 = 574,660 kW"
    assert quantity.tables[0].rows[-1][1:] == [640, "2025-03"]


def test_only_staff_see_who_else_uses_a_connection_and_who_recorded_it():
    for_staff = line_of("DISTRI-C", "2024-07", "connection", "D-OESTE", for_agent=False)
    users = step(for_staff, "Share of the asset").tables[-1]
    assert [row[0] for row in users.rows] == ["D-OESTE", "G-MINI", "G-SOL20", "Total"]
    assert {event.actor for event in for_staff.events} == {"test", "clerk-ana"}
    assert "nominal capacity, 175 MW" in text(line_of("DISTRI-B", "2024-07", "connection", "D-PUERTO"))
