from datetime import date
from decimal import Decimal

import pytest

from billing.invoicing.manual import issue_manual_note
from billing.receivables.operations import (
    refund,
    return_guarantee,
    reverse_payment,
    set_off_guarantee,
    settle_with_owner,
)
from billing.receivables.statement import ageing
from settlement.intake.void import void
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.collection import AUGUST, JULY, accrued, load_bank_rates, on, pay, stated, still_open
from tests.support.market import SMALL_RATES, issue, load_small_market, load_tables

HEADER = "reference,agent,date,amount,due\n"


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-08")
    load_bank_rates()
    issue("2024-07")


def test_a_statement_runs_by_date_up_to_its_day():
    issue("2024-08")
    pay("2024-09-10", 1_000, AUGUST)
    pay("2024-08-20", 59_000)
    assert [(entry.kind, entry.reference, entry.balance) for entry in stated().entries] == [
        ("invoice", JULY, 59_760),
        ("payment", "P-2024-08-20", 760),
        ("invoice", AUGUST, Decimal("60711.23")),
        ("payment", "P-2024-09-10", Decimal("59711.23")),
    ]
    assert [stated(f"2024-08-{day}").balance for day in ("04", "05", "19", "20")] == [0, 59_760, 59_760, 760]
    assert still_open("2024-09-10") == {JULY: 760, AUGUST: Decimal("58951.23")}


@pytest.mark.parametrize("order", [1, -1])
def test_allocation_follows_the_dates_whatever_the_order_of_loading(order):
    for day in ("2024-08-20", "2024-09-19")[::order]:
        pay(day, 50_000)
    assert (accrued("2024-12-01"), stated().advance) == ({JULY: Decimal("58.56")}, 40_240)


def test_a_payment_cannot_name_another_agents_invoice():
    with pytest.raises(Refusal, match="column invoice: «F-00000002» is not a document of DIS"):
        pay("2024-08-20", 1, "F-00000002")


def test_an_advance_waits_for_the_next_invoice():
    pay("2024-08-20", 60_000)
    issue("2024-08")
    assert (stated("2024-09-04").advance, still_open("2024-09-05")) == (240, {AUGUST: 59_520})


def test_money_that_names_a_later_invoice_waits_for_it_in_earlier_statements():
    august = issue("2024-08")["DIS"]
    pay("2024-09-01", 1_000, AUGUST)
    assert (stated("2024-09-04").advance, still_open("2024-09-04")) == (1_000, {JULY: 59_760})
    assert still_open("2024-09-05") == {JULY: 59_760, AUGUST: august.total - 1_000}


def test_a_negative_invoice_pays_on_its_issue_date():
    load_tables(published_rates=SMALL_RATES.replace("demand,,0.1", "demand,,-2"))
    assert issue("2024-08")["DIS"].total == Decimal("-45048.77")
    assert still_open("2024-09-05") == {JULY: Decimal("14711.23")}
    # 16 days on 59,760, then 10 on 14,711.23.
    assert accrued("2024-09-15") == {JULY: Decimal("220.65")}


def test_a_credit_note_reduces_its_own_invoice_and_one_on_no_invoice_the_oldest():
    issue("2024-08")
    issue_manual_note("DIS", Decimal(-1_000), "agreed", corrects=AUGUST, **on("2024-09-10"))
    issue_manual_note("DIS", Decimal(-60), "goodwill", **on("2024-09-10"))
    assert still_open("2024-09-09") == {JULY: 59_760, AUGUST: Decimal("59951.23")}
    assert still_open("2024-09-10") == {JULY: 59_700, AUGUST: Decimal("58951.23")}


def test_forgiving_interest_leaves_the_principal_whole():
    issue("2024-08")
    issue_manual_note("DIS", Decimal("-191.23"), "waived", charge="interest", corrects=AUGUST, **on("2024-09-10"))
    assert accrued("2024-10-05")[AUGUST] == Decimal("179.28")


def test_a_reversal_reopens_the_invoice_once():
    pay("2024-08-20", 59_760, reference="ACH")
    for reference, day, cause in [("X", "2024-09-01", "no payment «X»"), ("ACH", "2024-08-19", "before 2024-08-20")]:
        with pytest.raises(Refusal, match=cause):
            reverse_payment(reference, "bounced", **on(day))
    reverse_payment("ACH", "bounced", **on("2024-09-01"))
    with pytest.raises(Refusal, match="already reversed"):
        reverse_payment("ACH", "bounced", **on("2024-09-02"))
    pay("2024-08-20", 59_760, reference="ACH")
    assert (still_open("2024-08-31"), still_open("2024-09-01")) == ({}, {JULY: 59_760})


def test_a_refund_pays_only_what_is_held_and_only_once():
    pay("2024-08-20", 60_000, reference="ACH")
    for amount in ("240.01", "0", "-1", "0.001"):
        with pytest.raises(Refusal, match=r"240\.00 in its favour"):
            refund("DIS", "T-1", amount=Decimal(amount), **on("2024-08-25"))
    refund("DIS", "T-1", amount=Decimal(40), **on("2024-08-25"))
    with pytest.raises(Refusal, match="already used"):
        refund("DIS", "T-1", **on("2024-08-25"))
    assert refund("DIS", "T-2", **on("2024-08-22")).amount == 200
    assert (stated().balance, stated().advance) == (0, 0)

    reverse_payment("ACH", "bounced", **on("2024-09-01"))
    assert sum(still_open("2024-12-01").values()) == 60_000
    assert list(accrued("2024-12-01")) == [JULY]


def test_a_guarantee_stays_apart_until_it_is_set_off():
    load_tables(guarantees=HEADER + "B-1,DIS,2024-07-01,50000,\nB-2,DIS,2024-07-02,20000,")
    assert stated().balance == 59_760
    assert set_off_guarantee("DIS", **on("2024-09-01")) == 59_760
    assert (stated().balance, [(g.reference, g.amount) for g in stated().guarantees]) == (0, [("B-2", 10_240)])
    assert [g.amount for g in stated("2024-08-31").guarantees] == [50_000, 20_000]
    with pytest.raises(Refusal, match=r"can pay 0\.00"):
        set_off_guarantee("DIS", **on("2024-08-25"))
    with pytest.raises(Refusal, match="more than this was already set off"):
        load_tables(guarantees=HEADER + "B-2,DIS,2024-07-02,9759,")
    with pytest.raises(Refusal, match="still refer to it: guarantee_uses"):
        void("guarantees", ["B-1"], None, actor="test")
    assert return_guarantee("DIS", **on("2024-09-02")) == 10_240
    assert (stated().balance, stated().guarantees) == (0, [])


def test_an_expired_guarantee_cannot_be_called_and_is_the_one_returned():
    load_tables(guarantees=HEADER + "LIVE,DIS,2024-07-01,50000,\nOLD,DIS,2024-07-02,20000,2024-08-31")
    with pytest.raises(Refusal, match=r"can pay 50,000\.00"):
        set_off_guarantee("DIS", amount=Decimal(50_001), **on("2024-09-01"))
    assert return_guarantee("DIS", **on("2024-09-01")) == 20_000
    assert [(g.reference, g.amount) for g in stated().guarantees] == [("LIVE", 50_000)]


def test_an_opening_balance_is_a_debt_that_bears_interest_and_can_be_corrected():
    load_tables(opening_balances=HEADER + "OLD-1,DIS,2024-07-05,1000,\nOLD-2,DIS,2024-07-06,500,2024-12-01")
    pay("2024-08-10", 500, "OLD-2")
    assert still_open("2024-08-10") == {"OLD-1": 1_000, JULY: 59_760}
    assert accrued("2024-08-10") == {"OLD-1": Decimal("4.20")}
    load_tables(opening_balances=HEADER + "OLD-1,DIS,2024-07-05,-1000,")
    assert (still_open("2024-08-10"), accrued("2024-08-10")) == ({JULY: 59_260 - 500}, {})
    with pytest.raises(Refusal, match="form of Peaje's own numbers"):
        load_tables(opening_balances=HEADER + "F-00000009,DIS,2024-07-05,1,")


def test_interest_on_a_withdrawn_opening_balance_is_given_back():
    load_tables(opening_balances=HEADER + "OLD,DIS,2024-07-05,1000,")
    load_small_market("2024-09")
    assert [line.amount for line in issue("2024-08")["DIS"].carried if line.corrects == "OLD"] == [Decimal("9.40")]
    void("opening_balances", ["OLD"], None, actor="test")
    assert [line.amount for line in issue("2024-09")["DIS"].carried if line.corrects == "OLD"] == [Decimal("-9.40")]


def test_billed_history_is_no_debt_and_cannot_cover_a_month_issued_here():
    load_tables(billed_history="agent,month,charge,amount\nDIS,2024-06,use_stamp,7")
    assert stated().balance == 59_760
    with pytest.raises(Refusal, match="would count twice"):
        load_tables(billed_history="agent,month,charge,amount\nDIS,2024-07,use_stamp,7")


def test_an_owners_regional_income_is_apart_from_its_balance():
    load_tables(
        regional_income="""
            reference,month,kind,amount,owner
            A,2024-07,income,1000.10,DIS
            B,2024-08,penalty,100,DIS
            C,2024-08,penalty,-50,DIS
            D,2024-07,income,9000,
            E,2024-07,income,30,GEN
            F,2024-07,penalty,70,GEN"""
    )
    owner = stated().regional
    assert (owner.penalties, owner.payable, owner.pass_on) == (150, Decimal("850.10"), Decimal("950.10"))
    assert (stated("2024-07-30").regional.income, stated(agent="GEN").regional.pass_on) == (0, 0)
    assert settle_with_owner("DIS", "T-1", **on("2024-09-10")).amount == Decimal("850.10")
    assert settle_with_owner("GEN", "T-2", **on("2024-09-10")).amount == -40
    assert (stated().regional.payable, stated().balance) == (0, 59_760)
    with pytest.raises(Refusal, match=r"0\.00 to settle"):
        settle_with_owner("DIS", "T-3", **on("2024-09-01"))

    load_tables(agents="agent,name,distributor\nDIS,Gran cliente,no")
    assert stated().regional.pass_on == 0
    with pytest.raises(Refusal, match="load it with the kind penalty"):
        load_tables(regional_income="reference,month,kind,amount\nG,2024-07,income,-1")


def test_ageing_counts_days_from_the_due_date():
    load_tables(payments="reference,agent,date,amount\nP,GEN,2024-08-10,170000")
    for day, band in {
        (8, 20): "not_due",
        (8, 21): "days_1_30",
        (9, 19): "days_1_30",
        (9, 20): "days_31_60",
        (10, 19): "days_31_60",
        (10, 20): "days_61_90",
        (11, 18): "days_61_90",
        (11, 19): "over_90",
    }.items():
        table = ageing(Snapshot.latest(), date(2024, *day))
        assert {agent: {name: sum_ for name, sum_ in bands.items() if sum_} for agent, bands in table.items()} == {
            "DIS": {band: 59_760, "balance": 59_760},
            "GEN": {"advance": -480, "balance": -480},
        }
    assert ageing(Snapshot.latest(), date(2024, 8, 4)) == {}
