"""What an approver saw is what is issued. DIS's July is 59,760, due on 20 August, and then bears 0.02% a day."""

import html
import re
from datetime import date, timedelta
from decimal import Decimal

import pytest

from billing.claims.models import Claim
from billing.claims.operations import file_claim
from billing.documents.amounts import Amounts
from billing.documents.models import Document
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.invoicing.models import Draft, DraftRun
from billing.invoicing.operations import draft_month, issue_unprinted
from billing.invoicing.proposals.amounts import proposed_amounts
from billing.invoicing.proposals.events import NoteProposed
from billing.invoicing.proposals.models import Proposal
from billing.invoicing.proposals.operations import approve_proposal, propose_cancellation, propose_note, proposed_note
from billing.receivables.models import AgentAccount
from billing.receivables.operations import reverse_payment
from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import current_day
from settlement.jobs import queue
from settlement.jobs.models import Job
from settlement.log.audit import verify
from settlement.log.models import LogEntry
from settlement.log.writer import head, writing
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.collection import JULY, load_bank_rates, on, pay, read_demand, stated
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.printed import pages_in
from tests.support.staff import logged_in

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


class Form:
    """An operation's page, which sends back what it was given, as a browser does."""

    def __init__(self, url):
        self.client, self.url = logged_in("approver"), url
        self.page = self.client.get(url)

    def __str__(self):
        return words(self.page)

    def send(self, **typed):
        given = re.findall(r'<input[^>]* name="(\w+)"[^>]* value="([^"]*)"', self.page.text)
        self.page = self.client.post(self.url, {k: html.unescape(v) for k, v in given} | typed, follow=True)
        return str(self)

    def finish_job(self):
        job = Job.objects.get(kind="issue", state="queued")
        queue.run(job.id)
        self.page = self.client.get(page_url(Job, "change", job.pk))
        return str(self)

    def open(self, pattern):
        return self.client.get(html.unescape(re.search(f'href="([^"]*{pattern}[^"]*)"', self.page.text)[1]))


AGAIN = "not the figures that you saw"


def test_the_approver_sees_net_tax_and_total_for_the_date_typed():
    set_tax(10, since="2024-09-01")
    form = Form(page_url(Proposal, "approve", stored_without_its_tax("-1100.00").pk))
    assert "Before tax B/. -1,000.00 Sales tax B/. -100.00 Total B/. -1,100.00 If these" in str(form)
    page = form.send(day="31/08/2024")
    assert AGAIN in page and "another rate, and makes it -1,070.00" in page and not Proposal.objects.get().note
    assert "31/08/2024 Before tax B/. -1,000.00 Sales tax B/. -70.00 Total B/. -1,070.00" in page
    form.send()
    assert lines(Document.objects.get(kind="credit_note")) == ["-1000.00", "-70.00"]
    assert "Total issued B/. -1,070.00" in words(form.client.get(page_url(Proposal, "change", 1)))


def test_the_approver_learns_what_became_of_the_corrected_document():
    proposal = propose_note("DIS", Decimal(-1000), "Agreed", actor="ana", corrects=JULY)
    form = Form(page_url(Proposal, "approve", proposal.pk))
    other = issue_manual_note("DIS", Decimal(-1000), "By command", actor="test", corrects=JULY)
    page = form.send()
    assert AGAIN in page and f"also been corrected by {other} (-1,070.00)" in page
    for number in (other.pk, JULY):
        cancel_document(number, "Wrong", actor="test")
    assert f"{JULY} was cancelled" in form.send() and "was cancelled" in words(form.client.get(form.url))
    assert Proposal.objects.get().state == "pending"


def test_approval_checks_the_note_that_was_seen_under_the_lock():
    proposal = propose_note("DIS", Decimal(-1000), "Agreed", actor="ana")
    seen = proposed_note(Snapshot.latest(), proposal, None)
    set_tax(10)
    with pytest.raises(Refusal, match="changed since you saw it"):
        approve_proposal(proposal.pk, actor="eva", seen=seen)


def test_the_issue_page_shows_and_issues_the_totals_of_its_date():
    set_tax(7, "interest")
    run = drafted(date(2024, 8, 31))
    form = Form(page_url(DraftRun, "issue", run.pk, issued="09/09/2024"))
    assert "B/. 239.04 B/. 16.73 B/. 60,015.77" in str(form)
    for url in (page_url(DraftRun, "change", run.pk), page_url(Draft, "change", run.drafts.first().pk)):
        assert "These figures are for issuing on 31/08/2024" in words(form.client.get(url))

    page = form.send(issued="19/09/2024")
    assert AGAIN in page and not Job.objects.exists()
    # 30 days on GEN's 169,520 are 1,017.12, with 71.20 of tax.
    assert "Due date 04/10/2024 Documents 2 Charges B/. 229,280.00 Late interest B/. 1,375.68" in page
    assert "Sales tax B/. 96.30 Total B/. 230,751.98" in page and "B/. 358.56 B/. 25.10 B/. 60,143.66" in page
    assert "Total B/. 60,143.66" in words(form.open("dated/.agent=DIS"))
    assert "60,143.66" in pages_in(form.open("dated_pdf/.agent=DIS").getvalue())[0]

    form.send()
    assert "19/09/2024 04/10/2024 B/. 60,143.66" in form.finish_job()
    assert LogEntry.objects.get(type="DraftsApproved").payload["prepared_by"] == ["ana"]
    assert verify().differences == []


def test_what_is_recorded_before_the_click_or_before_the_job_stops_the_issue():
    form = Form(page_url(DraftRun, "issue", drafted().pk, issued="09/09/2024"))
    pay("2024-08-20", 59760, reference="P")
    page = form.send()
    assert AGAIN in page and "Recorded meanwhile: Payments." in page and not Job.objects.exists()

    form.send()
    reverse_payment("P", "Bounced", **on("2024-08-25"))
    page = form.finish_job()
    assert "DIS: reviewed at 59,760.00, and would be issued at 59,999.04. Recorded meanwhile: " in page
    assert not Document.objects.filter(month=AUGUST).exists()

    form.page = form.open("/issue/")
    form.send()
    load_tables(agents="agent,name\nNEW,Sin puntos")
    assert "Documents issued: 2" in form.finish_job()


def test_looking_never_approves_charges_that_nobody_drafted():
    run = drafted()
    read_demand("2024-08-10", 5)
    form = Form(page_url(DraftRun, "issue", run.pk))
    assert "Draft it again" in str(form) and "Draft it again" in form.send() and not Job.objects.exists()
    asked = page_url(DraftRun, "dated", run.pk, agent="DIS", issued="never")
    assert "no such document" in words(form.client.get(asked, follow=True))


def test_all_of_a_refund_is_what_was_shown():
    pay("2024-08-10", 60000)
    form = Form(page_url(AgentAccount, "refund", AgentAccount.objects.get(table="agents", subject="DIS").pk))
    before = head()
    assert "Amount B/. 240.00 Balance afterwards B/. 0.00" in form.send(reference="T1") and head() == before
    pay("2024-08-11", 5000)
    page = form.send()
    assert AGAIN in page and "Amount B/. 5,240.00" in page and stated().balance == -5240
    assert "Recorded B/. 5,240.00 for DIS" in form.send()


def test_an_award_is_shown_with_its_tax_before_it_is_issued():
    note = issue_manual_note("DIS", Decimal(1000), "Extra", actor="test")
    form = Form(page_url(Claim, "resolve", file_claim(note.pk, "Not owed", actor="test").pk))
    values = {"outcome": "upheld", "reason": "Right"}
    assert "Before tax B/. -1,000.00 Sales tax B/. -70.00 Total B/. -1,070.00" in form.send(**values)
    issue_manual_note("DIS", Decimal(-400), "Partly", actor="test", corrects=note.pk)
    page = form.send(**values)
    assert AGAIN in page and "Total B/. -642.00" in page and not Claim.objects.get().history.resolution
    form.send(**values)
    assert lines(Document.objects.get(number="NC-00000002")) == ["-600.00", "-42.00"]
    assert verify().differences == []


def test_a_claim_on_all_of_a_document_shows_what_is_left_of_it():
    file_claim(JULY, "A part", actor="test", amount=Decimal(760))
    form = Form(page_url(Document, "claim", JULY))
    assert "with any sales tax B/. 59,000.00" in form.send(reason="The rest") and Claim.objects.count() == 1
    assert "R-00000002 was filed" in form.send(reason="The rest")
