"""DIS owes July's 59,760, due on 20 August. It bears 0.02% a day, which is 11.952."""

from datetime import date
from decimal import Decimal

import pytest

from billing.claims.operations import file_claim
from billing.delivery.queries import overdue_debts
from billing.receivables.accounts import account_of
from billing.receivables.operations import reverse_payment
from billing.receivables.plans import agree_plan, end_plan
from billing.receivables.statement import ageing
from billing.receivables.transferring import transfer_account
from settlement.log.audit import verify
from settlement.log.doubts import Doubted, scrutiny
from settlement.log.writer import head
from settlement.register.snapshot import Snapshot
from tariffs.collection.plans import Instalment, monthly_instalments
from tariffs.refusal import Refusal
from tests.support.collection import (
    AUGUST,
    JULY,
    accrued,
    interest_billed,
    load_bank_rates,
    on,
    pay,
    read_demand,
    stated,
)
from tests.support.explained import explained, text
from tests.support.market import issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db

day = date.fromisoformat


@pytest.fixture
def market():
    load_small_market("2024-09")
    load_bank_rates()
    issue("2024-07")


def three_instalments(dated="2024-08-30", **terms):
    """19,920 on 15 September, October and November."""
    return agree_plan("DIS", "Agreed", count=3, first=day("2024-09-15"), **terms, **on(dated))


def bands(as_of):
    return {band: amount for band, amount in ageing(Snapshot.latest(), day(as_of))["DIS"].items() if amount}


def overdue(as_of):
    return {each.reference: each.amount for each in overdue_debts(account_of(Snapshot.latest(), "DIS"), day(as_of))}


def standing(as_of):
    plan = stated(as_of).plans[-1]
    return plan.state, [each.open for each in plan.instalments]


def test_monthly_instalments_keep_their_day_and_the_last_takes_the_odd_cents():
    assert monthly_instalments(Decimal(200), 3, day("2023-12-31")) == [
        Instalment(day("2023-12-31"), Decimal("66.66")),
        Instalment(day("2024-01-31"), Decimal("66.66")),
        Instalment(day("2024-02-29"), Decimal("66.68")),
    ]


def test_ageing_follows_the_schedule_only_while_it_is_kept(market):
    three_instalments()
    assert bands("2024-08-29") == {"days_1_30": 59_760, "balance": 59_760} and stated("2024-08-29").plans == []
    assert bands("2024-09-15") == {"not_due": 59_760, "balance": 59_760} and overdue("2024-09-15") == {}
    pay("2024-09-15", "19919.99")
    assert standing("2024-09-16") == ("behind", [Decimal("0.01"), 19_920, 19_920])
    assert bands("2024-09-16")["days_1_30"] == overdue("2024-09-16")[JULY] == Decimal("39840.01")
    pay("2024-09-18", "1000.01")
    assert standing("2024-10-15") == ("kept", [0, 18_920, 19_920])
    assert stated("2024-10-15").open_items[0].days_overdue == 0
    reverse_payment("P-2024-09-18", "Bounced", **on("2024-10-01"))
    assert standing("2024-10-01")[0] == "behind"
    pay("2024-10-02", "39840.01")
    assert standing("2024-12-01") == ("completed", [0, 0, 0])


def test_interest_runs_as_ever_without_a_waiver(market):
    three_instalments()
    # 41 days.
    assert accrued("2024-09-30") == {JULY: Decimal("490.03")}


def test_a_waiver_covers_the_days_from_the_plan_to_its_last_instalment_or_its_end(market):
    three_instalments(waive_interest=True)
    # 21 to 30 August, and then 16 to 25 November too.
    assert accrued("2024-11-15") == {JULY: Decimal("119.52")}
    assert accrued("2024-11-25") == {JULY: Decimal("239.04")}
    end_plan("DIS", "Not kept", **on("2024-09-20"))
    # Those 10 days of August, and 21 to 25 September.
    assert accrued("2024-09-25") == {JULY: Decimal("179.28")}
    assert standing("2024-09-19")[0] == "behind" and standing("2024-09-20")[0] == "ended"


def test_a_plan_that_is_ended_on_its_own_date_never_counted_and_frees_its_debts(market):
    three_instalments(waive_interest=True)
    with pytest.raises(Refusal, match="already in plan PP-00000001"):
        three_instalments(invoices=[JULY])
    with pytest.raises(Refusal, match="cannot end before 30/08/2024"):
        end_plan("DIS", "Slip", **on("2024-08-29"))
    end_plan("DIS", "Slip", **on("2024-08-30"))
    assert accrued("2024-09-30") == {JULY: Decimal("490.03")} and overdue("2024-08-30") == {JULY: 59_760}
    with pytest.raises(Refusal, match="already ended"):
        end_plan("DIS", "Again", number="PP-00000001", **on("2024-09-30"))
    assert three_instalments("2024-08-25").number == "PP-00000002"


def test_a_waiver_that_is_recorded_late_is_given_back_explained_and_verified(market):
    # 16 days to 5 September, of which the last 6 are then waived.
    assert interest_billed(issue("2024-08")["DIS"]) == {JULY: Decimal("191.23")}
    with scrutiny(strict=True), pytest.raises(Doubted, match="already billed for days after 30/08/2024"):
        three_instalments(waive_interest=True)
    three_instalments(waive_interest=True)
    september = issue("2024-09")["DIS"]
    assert interest_billed(september)[JULY] == Decimal("-71.71")
    told = "".join(map(text, explained(september)))
    assert "Payment plan PP-00000001 waives its interest from 31/08/2024 to 15/11/2024" in told
    end_plan("DIS", "Slip", **on("2024-08-30"))
    assert verify().differences == []


def test_a_plan_leaves_out_what_a_claim_suspends_and_doubts_older_debts(market):
    read_demand("2024-08-10", 20_240)
    august = issue("2024-08")["DIS"]
    file_claim(AUGUST, "Wrong", amount=Decimal(20_000), **on("2024-09-10"))
    with scrutiny(strict=True), pytest.raises(Doubted, match=f"leaves out older debts: {JULY}"):
        three_instalments("2024-09-12", invoices=[AUGUST])
    # 80,000 and July's interest.
    assert august.total == Decimal("80191.23")
    assert three_instalments("2024-09-12").amount == Decimal("119951.23")
    assert bands("2024-09-15") == {
        "not_due": Decimal("119951.23"),
        "suspended": 20_000,
        "balance": Decimal("139951.23"),
    }


def test_a_plan_passes_to_a_successor_with_its_debts(market):
    load_tables(agents="agent,name\nNEW,New")
    three_instalments()
    transfer_account("DIS", "NEW", "Merger", **on("2024-09-01"))
    after = stated("2024-09-02", "NEW")
    assert (stated("2024-09-02").plans, after.plans[0].state, after.open_items[0].planned) == ([], "kept", 59_760)
    with pytest.raises(Refusal, match="already in plan"):
        agree_plan("NEW", "Again", invoices=[JULY], count=1, first=day("2024-10-01"), **on("2024-09-02"))
    assert end_plan("NEW", "Not kept", **on("2024-09-20")).number == "PP-00000001"


def listed(*pairs):
    return {"instalments": [Instalment(day(due), Decimal(amount)) for due, amount in pairs]}


def test_terms_that_cannot_be_right_are_refused_and_store_nothing(market):
    load_tables(agents="agent,name\nNEW,New")
    before, first = head(), day("2024-09-15")
    for agent, terms, cause in [
        ("DIS", {}, "Give either"),
        ("DIS", {"count": 3}, "Give either"),
        ("DIS", {"count": 1, "first": first} | listed(("2024-09-15", 59_760)), "Give either"),
        ("DIS", {"count": 0, "first": first}, "from 1 to 120"),
        ("DIS", {"count": 121, "first": first}, "from 1 to 120"),
        ("DIS", {"count": 2, "first": day("2024-08-29")}, "before 30/08/2024"),
        ("DIS", listed(("2024-09-15", 59_000)), "add up to 59,000.00, and the debts to 59,760.00"),
        ("DIS", listed(("2024-09-15", 60_000), ("2024-10-15", -240)), "above zero"),
        ("DIS", listed(("2024-09-15", 59_000), ("2024-09-15", 760)), "same day"),
        ("DIS", {"count": 1, "first": first, "invoices": ["F-00000002"]}, "not a debt that DIS has to pay"),
        ("NEW", {"count": 1, "first": first}, "no open debt"),
    ]:
        with pytest.raises(Refusal, match=cause):
            agree_plan(agent, "Why", **terms, **on("2024-08-30"))
    with scrutiny(strict=True), pytest.raises(Doubted, match="instalment of 15/09/2042"):
        agree_plan("DIS", "Why", count=1, first=day("2042-09-15"), **on("2024-08-30"))
    with pytest.raises(Refusal, match="no payment plan in force"):
        end_plan("DIS", "Why", **on("2024-08-30"))
    assert head() == before
