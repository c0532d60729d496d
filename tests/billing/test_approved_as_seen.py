"""What an approver saw is what is issued. DIS's July is 59,760, due on 20 August, and then bears 0.02% a day."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from billing.documents.models import Document
from billing.invoicing.manual import issue_manual_note
from billing.invoicing.operations import draft_month, issue_unprinted
from billing.invoicing.proposals.amounts import Amounts, proposed_amounts
from billing.invoicing.proposals.events import NoteProposed
from billing.invoicing.proposals.models import Proposal
from billing.invoicing.proposals.operations import approve_proposal, propose_cancellation, propose_note
from settlement.console.forms import current_day
from settlement.log.audit import verify
from settlement.log.writer import writing
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.collection import JULY, load_bank_rates, pay, read_demand
from tests.support.market import issue, load_small_market, load_tables

AUGUST = Month("2024-08")
SEPTEMBER_9 = date(2024, 9, 9)


def set_tax(percent, charge="adjustment", since=""):
    load_tables(sales_tax=f"charge,from,tax_percent\n{charge},{since},{percent}")


@pytest.fixture(autouse=True)
def july(db):
    load_small_market("2024-08")
    load_bank_rates()
    set_tax(7)
    issue("2024-07")


def lines(document):
    return [str(line.amount) for line in document.content.lines]


def stored_without_its_tax(total, charge="adjustment", corrects=None):
    """As the first release stored a proposal."""
    number = Proposal.objects.count() + 1
    asked = {"agent": "DIS", "amount": Decimal(total), "charge": charge, "corrects": corrects, "reason": "Agreed"}
    with writing("ana") as log:
        log.append(NoteProposed(proposal=number, **asked))
    return Proposal.objects.get(number=number)


def test_a_proposed_note_bears_its_tax_once():
    new = propose_note("DIS", Decimal(-1000), "New", actor="ana")
    for proposal in (new, stored_without_its_tax("-1070.00")):
        note = approve_proposal(proposal.pk, actor="eva")
        assert (proposal.amount, note.total, lines(note)) == (-1070, -1070, ["-1000.00", "-70.00"])
    assert verify().differences == []


def test_the_net_of_a_stored_total_is_found_at_the_rate_of_its_day():
    # 7% of these is 0.0049, 0.0056, 0.035, 0.105 and 86.4192.
    nets = {"0.07": "0.07", "0.09": "0.08", "-0.54": "-0.50", "1.61": "1.50", "-1320.98": "-1234.56"}
    proposals = [stored_without_its_tax(total) for total in nets]
    set_tax(10)
    assert [str(proposed_amounts(each).net) for each in proposals] == list(nets.values())


def test_a_note_on_an_invoice_keeps_that_invoices_rate():
    proposal = stored_without_its_tax("-1070.00", corrects=JULY)
    set_tax(15)
    assert lines(approve_proposal(proposal.pk, actor="eva")) == ["-1000.00", "-70.00"]


def test_another_rate_is_refused_to_whoever_has_not_seen_it():
    proposal, tomorrow = stored_without_its_tax("-1070.00"), current_day() + timedelta(1)
    set_tax(10, since=tomorrow)
    with pytest.raises(Refusal, match=r"total of -1,070.00.*another rate, and makes it -1,100.00"):
        approve_proposal(proposal.pk, actor="eva", day=tomorrow)
    assert approve_proposal(proposal.pk, actor="eva").total == -1070


def test_a_duplicate_is_known_by_its_net():
    proposal = stored_without_its_tax("-1070.00")
    set_tax(0)
    assert propose_note("DIS", Decimal(-1000), "Agreed", actor="ana") == proposal
    with pytest.raises(Refusal, match="already asks for this"):
        propose_note("DIS", Decimal(-1000), "Agreed", actor="luis")
    assert propose_note("DIS", Decimal(-1070), "Agreed", actor="ana") != proposal


def test_a_cancellation_gives_back_the_tax_that_was_billed():
    note = issue_manual_note("DIS", Decimal(1000), "Agreed", actor="test")
    proposal = stored_without_its_tax("-1070.00", charge=None, corrects=note.pk)
    set_tax(10)
    assert proposed_amounts(proposal) == Amounts(Decimal(-1000), Decimal(-70))
    assert propose_cancellation(note.pk, "Agreed", actor="ana") == proposal
    assert lines(approve_proposal(proposal.pk, actor="eva")) == ["-1000.00", "-70.00"]


def drafted(day=SEPTEMBER_9):
    return draft_month(AUGUST, actor="ana", issued=day).run


def test_reviewed_drafts_are_not_issued_with_the_interest_of_another_day():
    run = drafted()
    # 20 days are 239.04, and 30 are 358.56.
    with pytest.raises(Refusal, match=r"DIS: reviewed at 59,999.04, and would be issued at 60,118.56"):
        issue_unprinted(AUGUST, actor="eva", issued=date(2024, 9, 19), reviewed=run.pk)
    issued = issue_unprinted(AUGUST, actor="eva", issued=SEPTEMBER_9, reviewed=run.pk)
    assert issued.documents[0].total == Decimal("59999.04")
    assert issue_unprinted(AUGUST, actor="eva", issued=SEPTEMBER_9, reviewed=run.pk).documents == []


CHANGES = {
    r"(?s)DIS: reviewed at 59,999.04, .* at 59,760.00.*meanwhile: Payments": lambda: pay("2024-08-20", 59760),
    r"(?s)DIS: reviewed at 59,999.04.*meanwhile: Indices": lambda: load_bank_rates(percent="7.3"),
    r"(?s)DIS: reviewed at 59,999.04, .* at 60,015.77.*meanwhile: Sales tax": lambda: set_tax(7, "interest"),
    r"DIS: its name, tax id": lambda: load_tables(agents="agent,name,email\nDIS,Otra,dis@example.com"),
    r"fall due on 09/10/2024": lambda: load_tables(parameters="name,from,value\ndue_days,2024-09-01,30"),
}


@pytest.mark.parametrize("cause", CHANGES)
def test_what_changes_reviewed_drafts_is_named(cause):
    run = drafted()
    CHANGES[cause]()
    with pytest.raises(Refusal, match=cause):
        issue_unprinted(AUGUST, actor="eva", issued=SEPTEMBER_9, reviewed=run.pk)
    assert not Document.objects.filter(month=AUGUST).exists()


def test_drafts_that_no_longer_bill_anything_are_not_taken_for_issued():
    read_demand("2024-07-10", 5)
    run = draft_month(Month("2024-07"), actor="ana").run
    read_demand("2024-07-10", 0)
    with pytest.raises(Refusal, match="changed since these drafts"):
        issue_unprinted(Month("2024-07"), actor="eva", reviewed=run.pk)
