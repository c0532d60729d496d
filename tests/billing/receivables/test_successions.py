"""DIS owes 59,760 for July and GEN 169,520, due on 20 August. Interest is 0.02% a day."""

from datetime import date
from decimal import Decimal

import pytest

from billing.bank.matching.directory import Directory
from billing.bank.matching.matcher import Grade, match
from billing.bank.suggestions import _parties
from billing.delivery.queries import overdue_debts
from billing.explanation import explain_document
from billing.invoicing.manual import issue_manual_note
from billing.receivables.accounts import account_of
from billing.receivables.operations import reverse_payment, set_off_guarantee
from billing.receivables.transferring import transfer_account, undo_transfer
from billing.receivables.write_offs import write_off
from settlement.intake.void import void
from settlement.log.audit import verify
from settlement.log.doubts import scrutiny
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support import closed_year
from tests.support.collection import JULY, interest_billed, load_bank_rates, on, pay, posted, stated
from tests.support.market import issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db


@pytest.fixture
def july():
    load_small_market("2024-09")
    load_bank_rates()
    load_tables(agents="agent,name\nNEW,Nueva\nLAST,Ultima")
    issue("2024-07")


def pass_on(day, agent="DIS", successor="NEW"):
    return transfer_account(agent, successor, "Merger", **on(day))


def pays(agent, day, amount, invoice=""):
    load_tables(payments=f"reference,agent,date,amount,invoice\n{agent}-{day},{agent},{day},{amount},{invoice}")


def balances(day=None):
    return {agent: balance for agent in ("DIS", "NEW", "LAST") if (balance := stated(day, agent).balance)}


def test_debts_keep_their_dates_and_interest_is_billed_once_to_the_successor(july):
    pays("GEN", "2024-08-19", 169_520)
    assert interest_billed(issue("2024-08")["DIS"]) == {JULY: Decimal("191.23")}
    pays("GEN", "2024-09-06", 169_520)
    with scrutiny() as raised:
        pass_on("2024-09-10", successor="GEN")
    assert "DIS still has points" in raised.doubts[0]
    # GEN's earlier payments stay on its own invoices, though DIS's are older.
    overdue = overdue_debts(account_of(Snapshot.latest(), "GEN"), date(2024, 9, 11))
    assert [(each.reference, str(each.due), each.amount) for each in overdue] == [(JULY, "2024-08-20", 59_760)]
    assert balances("2024-09-09") == {"DIS": Decimal("119711.23")} and balances("2024-09-10") == {}
    pays("GEN", "2024-09-15", 59_760, JULY)

    september = issue("2024-09")
    # July: 26 days are 310.75, less 191.23. August: 15 days.
    assert interest_billed(september["GEN"]) == {JULY: Decimal("119.52"), "F-00000003": Decimal("179.28")}
    assert interest_billed(september["DIS"]) == {}
    assert [line.recalculated for line in explain_document(september["GEN"], for_agent=True)[-2:]] == [
        Decimal("119.52"),
        Decimal("179.28"),
    ]
    assert balances() == {"DIS": 58_800}
    with pytest.raises(Refusal, match="may rest on it: GEN-2024-09-15, F-00000006"):
        undo_transfer("S-00000001", "Wrong", actor="test")
    assert verify().differences == []


def test_what_comes_later_follows_the_debt_along_a_chain(july):
    pay("2024-08-10", 760)
    pass_on("2024-08-15")
    issue_manual_note("DIS", Decimal(-1_000), "Why", corrects=JULY, **on("2024-08-16"))
    issue_manual_note("DIS", Decimal(30), "Why", corrects=JULY, **on("2024-08-16"))
    pass_on("2024-08-17", "NEW", "LAST")
    reverse_payment("P-2024-08-10", "Bounced", **on("2024-08-18"))
    pay("2024-08-19", 2_000, JULY)
    pay("2024-08-20", 5)
    pay("2024-08-12", 100)
    assert balances("2024-08-16") == {"NEW": 57_930}
    assert balances() == {"DIS": -5, "LAST": 56_690}
    assert sum(item.open for item in stated(agent="LAST").open_items) == 56_690
    found = match(Directory(_parties(Snapshot.latest())), [f"PAGO {JULY}"], Decimal(10))
    assert (found.grade, found.agent, found.invoices) == (Grade.CERTAIN, "LAST", (JULY,))
    assert verify().differences == []


def test_guarantees_and_write_offs_pass_too(july):
    load_tables(guarantees="reference,agent,date,amount\nB-1,DIS,2024-07-01,1000")
    write_off("DIS", Decimal(59_000), "Bankrupt", **on("2024-08-25"))
    pass_on("2024-08-25")
    with pytest.raises(Refusal):
        set_off_guarantee("NEW", **on("2024-08-24"))
    assert set_off_guarantee("NEW", **on("2024-08-25")) == 760
    assert [(held.reference, held.amount) for held in stated(agent="NEW").guarantees] == [("B-1", 240)]
    assert stated().guarantees == []
    assert [posted("guarantees_in_custody", agent=agent) for agent in ("DIS", "NEW")] == [0, 240]
    pays("NEW", "2024-08-26", 9_000)
    assert (balances(), posted("bad_debts")) == ({}, 50_000)
    assert verify().differences == []


def test_an_opening_balance_that_is_withdrawn_takes_its_write_off_with_it(july):
    load_tables(opening_balances="reference,agent,date,amount\nOLD-1,DIS,2024-06-01,500")
    write_off("DIS", Decimal(500), "Too old", **on("2024-08-10"))
    pass_on("2024-08-15")
    void("opening_balances", ["OLD-1"], "Never owed", actor="test")
    assert (balances(), posted("bad_debts")) == ({"NEW": 59_760}, 0)
    assert verify().differences == []


def test_an_advance_passes_and_a_mistake_is_undone(july):
    pay("2024-08-10", 60_000)
    row = pass_on("2024-08-15")
    assert stated(agent="NEW").advance == 240
    for day, agent, successor, cause in (
        ("2024-08-20", "NEW", "DIS", "cannot be a successor"),
        ("2024-08-20", "NEW", "NEW", "cannot succeed itself"),
        ("2024-08-14", "NEW", "LAST", "Give a later date"),
        ("2024-08-15", "DIS", "LAST", "Give a later date"),
    ):
        with pytest.raises(Refusal, match=cause):
            pass_on(day, agent, successor)
    undo_transfer(row.reference, "Wrong", actor="test")
    assert balances() == {"DIS": -240}
    assert verify().differences == []


def test_a_true_up_that_is_approved_later_is_billed_once_to_the_successor():
    closed_year.load_year("2025-08")
    history = (f"DIS,{month},soi_cnd,84000" for month in closed_year.MONTHS[:-1])
    load_tables(billed_history="agent,month,charge,amount\n" + "\n".join(history))
    issue("2025-06")
    closed_year.sell_plant("2025-07-01")
    pass_on("2025-07-10", "GEN")
    found = closed_year.amounts(closed_year.approve().run)
    closed_year.open_next_year()
    documents = issue("2025-07")
    assert "GEN" not in documents
    billed = {line.charge: line.amount for line in documents["NEW"].carried}
    assert billed == {charge: amount for (agent, charge), amount in found.items() if agent == "GEN"} != {}
    explained = explain_document(documents["NEW"], for_agent=True)
    assert [line.recalculated for line in explained] == [line.amount for line in documents["NEW"].content.lines]
    assert closed_year.carried(issue("2025-08")) == {}
