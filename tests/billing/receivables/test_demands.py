"""Guarantees against debt, and the demand letter. DIS owes July's 59,760, due on 20 August, at 11.952 a day."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from billing.claims.operations import file_claim
from billing.receivables.cover import guarantee_cover
from billing.receivables.demand import demand, demand_pdf
from billing.receivables.operations import set_off_guarantee
from billing.receivables.plans import agree_plan
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.collection import AUGUST, JULY, load_bank_rates, on, pay, read_demand, stated
from tests.support.market import issue, load_small_market, load_tables
from tests.support.printed import assert_shows, pages_in

pytestmark = pytest.mark.django_db

day = date.fromisoformat


@pytest.fixture(autouse=True)
def market():
    load_small_market("2024-08")
    issue("2024-07")
    load_tables(
        guarantees="reference,agent,date,amount,due\nB-1,DIS,2024-07-01,50000,2024-10-31\nB-2,DIS,2024-07-01,12000,"
    )


def cover(as_of):
    found = next(each for each in guarantee_cover(Snapshot.latest(), day(as_of)) if each.agent == "DIS")
    return found.debt, found.in_force, found.expired, found.shortfall, [each.reference for each in found.expiring]


def letter(as_of, **options):
    return demand(Snapshot.latest(), "DIS", day(as_of), **options)


def test_a_guarantee_is_noticed_60_days_ahead_and_covers_up_to_its_last_day():
    assert cover("2024-08-31") == (59_760, 62_000, 0, 0, [])
    assert cover("2024-09-01") == cover("2024-10-31") == (59_760, 62_000, 0, 0, ["B-1"])
    assert cover("2024-11-01") == (59_760, 12_000, 50_000, 47_760, [])
    assert [[held.expired for held in stated(as_of).guarantees] for as_of in ("2024-10-31", "2024-11-01")] == [
        [False, False],
        [True, False],
    ]
    set_off_guarantee("DIS", **on("2024-11-02"))
    assert cover("2024-11-02") == (47_760, 0, 50_000, 47_760, [])


def test_the_letter_demands_what_is_overdue_and_leaves_out_what_is_suspended_or_planned():
    load_bank_rates()
    load_tables(parameters="name,value\npayment_instructions,Account 04-72")
    read_demand("2024-08-10", 20_240)
    issue("2024-08")
    file_claim(AUGUST, "Wrong", amount=Decimal(20_000), **on("2024-09-10"))
    agree_plan("DIS", "Agreed", invoices=[JULY], count=1, first=day("2024-10-15"), **on("2024-09-10"))
    kept = letter("2024-10-10")
    # August's 80,000 and July's 191.23 of interest, less the claim. 60,000 for the 20 days from 21 September.
    assert (kept.overdue, kept.interest, kept.warnings) == (Decimal("60191.23"), 240, [])
    assert kept.deadline == today(Snapshot.latest()) + timedelta(days=10)
    (printed,) = pages_in(demand_pdf(Snapshot.latest(), kept))
    assert_shows(
        printed,
        f"pay B/. 60,191.23 by {kept.deadline:%d/%m/%Y}",
        f"{AUGUST} 05/09/2024 20/09/2024 20 60,191.23 240.00",
        "B/. 20,000.00 is suspended",
        "B/. 59,760.00 is under a payment plan",
        "B-1 01/07/2024 31/10/2024 In force 50,000.00",
        "Account 04-72",
    )
    assert JULY not in printed
    # July has 57 days, 681.26, of which 191.23 was billed. August has 26.
    behind = letter("2024-10-16")
    assert [(debt.amount, debt.interest) for debt in behind.debts] == [
        (59_760, Decimal("490.03")),
        (Decimal("60191.23"), 312),
    ]
    assert behind.broken_plans == ["PP-00000001"]


def test_the_letter_is_refused_with_its_cause_and_warns_of_what_it_cannot_know():
    with pytest.raises(Refusal, match="DIS has nothing overdue on 20/08/2024"):
        letter("2024-08-20")
    with pytest.raises(Refusal, match="deadline cannot be before"):
        letter("2024-08-21", deadline=day("2024-08-20"))
    pay("2024-10-01", 100)
    unpriced = letter("2024-09-30")
    assert (unpriced.overdue, unpriced.interest) == (59_760, None)
    assert_shows(" ".join(unpriced.warnings), "bank rates", f"Less is owed of {JULY}", "payment_instructions")
    agree_plan("DIS", "Agreed", count=1, first=day("2024-12-15"), **on("2024-10-02"))
    with pytest.raises(Refusal, match=r"59,660\.00 is under a payment plan"):
        letter("2024-10-03")
