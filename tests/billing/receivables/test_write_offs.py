"""DIS owes 59,760 for July, due on 20 August. Interest is 0.02% a day, which is 11.952 on all of it."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.claims.operations import file_claim
from billing.explanation import explain_document, explanation_text
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.receivables.operations import refund, reverse_payment
from billing.receivables.statement import ageing
from billing.receivables.write_offs import approve_write_off, propose_write_off, undo_write_off, write_off
from settlement.log.audit import verify
from settlement.log.writer import head
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.collection import AUGUST, JULY, interest_billed, load_bank_rates, on, pay, posted, stated, still_open
from tests.support.market import issue, load_small_market

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def july():
    load_small_market("2024-10")
    load_bank_rates()
    issue("2024-07")


def give_up(day, amount=59_760, **options):
    return write_off("DIS", Decimal(amount), "Bankrupt", **on(day), **options)


def recovered():
    return [(str(entry.date), entry.amount) for entry in stated().entries if entry.kind == "recovery"]


def test_billed_interest_stays_and_no_more_is_billed_until_the_write_off_is_undone():
    # 16 days to 5 September.
    assert interest_billed(issue("2024-08")["DIS"]) == {JULY: Decimal("191.23")}
    row = give_up("2024-09-25", 59_860)
    assert [(part.debt, part.amount) for part in row.parts] == [(JULY, 59_760), (AUGUST, 100)]
    assert still_open("2024-09-25") == {AUGUST: Decimal("59851.23")}
    assert ageing(Snapshot.latest(), date(2024, 9, 25))["DIS"]["balance"] == Decimal("59851.23")
    # The 100 was of August's interest line, so all its principal bears 15 days.
    assert interest_billed(issue("2024-09")["DIS"]) == {AUGUST: Decimal("179.28")}
    assert posted("bad_debts") == 59_860

    undo_write_off(row.reference, "Wrong agent", actor="test")
    # 77 days to 5 November are 920.30.
    assert interest_billed(issue("2024-10")["DIS"])[JULY] == Decimal("729.07")
    assert posted("bad_debts") == 0
    assert verify().differences == []


def test_the_rest_of_a_debt_bears_interest_and_its_explanation_names_the_write_off():
    give_up("2024-09-10", 9_760)
    # Issued afterwards, with an earlier date: 50,000 for 16 days.
    invoice = issue("2024-08")["DIS"]
    assert interest_billed(invoice) == {JULY: 160}
    explained = explain_document(invoice, for_agent=True)[-1]
    assert explained.recalculated == 160
    assert "W-00000001 wrote off B/. 9,760.00" in " ".join(map(str, explanation_text(explained)))
    assert "DebtWrittenOff" in [event.type for event in explained.events]


def test_later_money_is_a_recovery_and_only_what_exceeds_it_can_be_refunded():
    give_up("2024-08-25")
    pay("2024-08-26", 10_000)
    assert (stated().balance, stated().advance, posted("bad_debts")) == (0, 0, 49_760)
    with pytest.raises(Refusal, match=r"has 0\.00 in its favour"):
        refund("DIS", "R-1", **on("2024-08-27"))
    pay("2024-08-28", 50_000)
    assert (stated().advance, posted("bad_debts")) == (240, 0)
    reverse_payment("P-2024-08-26", "Bounced", **on("2024-08-30"))
    assert recovered() == [("2024-08-26", 10_000), ("2024-08-28", 49_760), ("2024-08-30", -9_760)]
    assert (stated().balance, posted("bad_debts")) == (0, 9_760)
    assert verify().differences == []


def test_money_pays_open_debts_first_unless_it_names_the_one_written_off():
    give_up("2024-08-25")
    issue("2024-08")
    pay("2024-09-06", 1_000)
    pay("2024-09-07", 300, JULY)
    assert (still_open("2024-09-07"), recovered()) == ({AUGUST: 58_760}, [("2024-09-07", 300)])


def test_a_late_payment_a_credit_note_and_a_cancellation_lower_the_loss():
    give_up("2024-08-25", 59_000)
    pay("2024-08-10", 1_000)
    note = issue_manual_note("DIS", Decimal(-500), "Why", corrects=JULY, **on("2024-08-27"))
    assert recovered() == [("2024-08-25", 240), ("2024-08-27", 500)]
    cancel_document(note.number, "Why", **on("2024-08-28"))
    cancel_document(JULY, "Why", **on("2024-08-29"))
    assert (posted("bad_debts", "2024-08-28"), posted("bad_debts"), stated().advance) == (58_760, 0, 1_000)
    assert verify().differences == []


def test_no_more_than_is_owed_and_undisputed_can_be_written_off():
    file_claim(JULY, "Wrong", amount=Decimal(50_000), **on("2024-08-10"))
    pay("2024-08-30", 760)
    free = 59_760 - stated("2024-08-30").open_items[0].suspended - 760
    for day, amount in (("2024-08-25", free + 1), ("2024-08-25", 0), ("2024-08-25", "0.001"), ("2024-08-04", 1)):
        with pytest.raises(Refusal, match="can be written off"):
            give_up(day, amount)
    with pytest.raises(Refusal, match="is not a debt of DIS"):
        give_up("2024-08-25", 1, invoice="F-00000002")
    give_up("2024-08-25", free)


def test_a_proposal_needs_another_person_and_is_approved_once():
    proposal = propose_write_off("DIS", Decimal(100), "Small", actor="ana")
    with pytest.raises(Refusal, match="another approver"):
        approve_write_off(proposal.reference, actor="ana")
    assert stated().balance == 59_760
    assert approve_write_off(proposal.reference, actor="bea").proposer == "ana"
    with pytest.raises(Refusal, match="already decided"):
        approve_write_off(proposal.reference, actor="bea")
    assert stated().balance == 59_660


def test_the_command_rehearses(capsys):
    before = head()
    call_command("account", "write-off", "DIS", "--amount", "60", "--reason", "Small", "--dry-run", "--json")
    assert json.loads(capsys.readouterr().out)["parts"] == [{"debt": JULY, "amount": "60.00"}]
    call_command("account", "transfer", "DIS", "GEN", "--reason", "Merger", "--dry-run")
    assert "59,760.00 from DIS to GEN" in capsys.readouterr().out
    assert head() == before
