"""The pages that close a year and collect. For July, GEN owes 169,520.00 and DIS 59,760.00, due on 20 August."""

import csv
import html
import re
from decimal import Decimal

import pytest

from billing.claims.models import Claim
from billing.claims.operations import file_claim
from billing.documents.models import Document
from billing.invoicing.proposals.models import Proposal
from billing.ledger.models import Posting
from billing.receivables.models import AgentAccount, DailyInterest, Payment
from billing.year_close.billed import billed_so_far
from peaje.web.kit.cells import page_url
from settlement.log.writer import head
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from settlement.true_up.operations import approve_true_up, calculate_true_up
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.collection import load_bank_rates
from tests.support.jobs import job_page
from tests.support.market import flat_readings, issue, load_small_market, load_small_network, load_tables
from tests.support.page_text import words
from tests.support.staff import logged_in, staff

DAY = "10/09/2024"


@pytest.fixture(autouse=True)
def invoice(db):
    load_small_market("2024-08")
    return issue("2024-07")["GEN"]


def account(page, agent="GEN", **query):
    return page_url(AgentAccount, page, AgentAccount.objects.get(table="agents", subject=agent).pk, **query)


def pay(amount):
    load_tables(payments=f"reference,agent,date,amount\nP1,GEN,2024-08-15,{amount}")
    return Payment.objects.get(table="payments")


def submit(client, url, **values):
    return words(client.post(url, {"day": DAY, **values}, follow=True))


def test_a_true_up_is_projected_calculated_approved_and_billed(admin_client):
    load_small_network()
    load_tables(
        readings=flat_readings("2024-09", "2025-07", G=40, D=40),
        regional_income="reference,month,kind,amount\nMER,2024-09,income,1000",
    )
    calculate = page_url(TrueUpRun, "calculate")
    assert "neither issued here nor loaded" in words(job_page(admin_client, calculate, year="2024"))
    projected = job_page(admin_client, page_url(TrueUpRun, "project"), year="2024")
    assert f'href="{page_url(TrueUpRun, "change", 1)}"' in projected.text
    assert page_url(TrueUpRun, "approve", 1) not in admin_client.get(page_url(TrueUpRun, "change", 1)).text
    assert "no run 1 of 2024 to approve" in submit(admin_client, page_url(TrueUpRun, "approve", 1), reference="AN-2")

    for offset in range(11):
        issue(Month("2024-08").shift(offset))
    job_page(admin_client, calculate, year="2024")
    listed = page_url(TrueUpRun, "changelist")
    assert re.search("run 2 Draft .* run 1 Projected", words(admin_client.get(listed)))
    # 95% of the regional income goes to the only demand.
    assert re.search(r"DIS \S+ \S+ -950.00 0.00 ", words(admin_client.get(page_url(TrueUpRun, "change", 2))))
    # July's use of system: 59,520 for energy and 100,000 of stamp.
    assert "2024-07 159,520.00" in words(admin_client.get(page_url(TrueUpRun, "agent", 2, agent="GEN")))
    assert admin_client.get(page_url(TrueUpRun, "pdf", 2, agent="GEN")).getvalue().startswith(b"%PDF")
    assert "has no part in" in words(admin_client.get(page_url(TrueUpRun, "pdf", 2, agent="X"), follow=True))

    # Calculating again only returns the admin's run, and yet makes it Ana's too.
    ana = logged_in("approver", "ana")
    job_page(ana, calculate, year="2024")
    for preparer in (admin_client, ana):
        assert preparer.post(page_url(TrueUpRun, "approve", 2), {"reference": "AN-2"}).status_code == 403
    with pytest.raises(Refusal, match="You took part"):
        approve_true_up(2024, "AN-2", billed_so_far, actor="ana", four_eyes=True)
    submit(logged_in("approver"), page_url(TrueUpRun, "approve", 2), reference="AN-2")
    assert list(TrueUpApproval.objects.values_list("run", "reference", "actor")) == [(2, "AN-2", "approver")]
    assert "run 2 Approved AN-2" in words(admin_client.get(listed))
    admin_client.post("/admin/settlement/tariffrun/carry/", {"year": "2025", "reason": "Late"})
    load_tables(forecast="year,point,energy_mwh,peak_mw\n2025,G,350400,\n2025,D,350400,50")
    page = words(admin_client.get(page_url(Document, "change", issue("2025-07")["DIS"].number)))
    assert re.search(r"True-up and credits .* 6 2024 [^/]* B/. -950.00", page)


def test_a_statement_is_reached_from_its_agent_and_shown_as_of_a_day(invoice, admin_client):
    pay(100_000)
    agent = "/admin/settlement/agent/find/?code=GEN"
    link = page_url(AgentAccount, "find", code="GEN")
    assert link in admin_client.get(agent, follow=True).text
    assert link not in staff("view_agent").get(agent, follow=True).text
    assert "Balance B/. 69,520.00 Overdue B/. 69,520.00" in words(admin_client.get(link, follow=True))
    earlier = words(admin_client.get(f"{link}&as_of=14/08/2024", follow=True))
    assert "Balance B/. 169,520.00" in earlier and "P1" not in earlier and "Overdue" not in earlier
    assert "Enter a valid date" in words(admin_client.get(account("change", as_of="08/14/2024")))
    assert "GEN Generadora B/. 69,520.00" in words(admin_client.get(page_url(AgentAccount, "changelist")))


def test_ageing_moves_a_debt_from_band_to_band(admin_client):
    def totals(day):
        page = words(admin_client.get(page_url(AgentAccount, "ageing", as_of=day)))
        return page.partition(" Total ")[2].split()[:3]

    assert totals("20/08/2024") == ["229,280.00", "0.00", "0.00"]
    assert totals("21/08/2024") == ["0.00", "229,280.00", "0.00"]
    assert totals("20/09/2024") == ["0.00", "0.00", "229,280.00"]


def test_a_refund_is_held_to_what_is_in_the_agents_favour(admin_client):
    pay(172_020)
    url = account("refund")
    assert "GEN has 2,500.00 in its favour" in submit(admin_client, url, reference="T1", amount="2,500.01")
    assert "is not a number" in submit(admin_client, url, reference="T1", amount="9,00")
    assert "Balance B/. -1,300.00" in submit(admin_client, url, reference="T1", amount="1,200.00")
    assert "Recorded B/. 1,300.00 for GEN" in submit(admin_client, url, reference="T2")


def test_a_guarantee_is_set_off_and_its_rest_returned(admin_client):
    load_tables(guarantees="reference,agent,date,amount\nB1,GEN,2024-07-01,200000")
    page = submit(admin_client, account("set_off"))
    assert "Balance B/. 0.00" in page and "B1 01/07/2024 In force 30,480.00" in page
    page = submit(admin_client, account("return_guarantee"))
    assert "Recorded B/. 30,480.00" in page and "Guarantees held" not in page


def test_an_owner_is_paid_apart_from_its_balance(admin_client):
    load_tables(regional_income="reference,month,kind,amount,owner\nMER,2024-07,income,700,GEN")
    page = submit(admin_client, account("pay_owner"), reference="T1", amount="300")
    assert "Paid 300.00 Payable to the owner 400.00" in page and "Balance B/. 169,520.00" in page


def test_a_payment_is_reversed_once(admin_client):
    url, listed = page_url(Payment, "reverse", pay(1000).pk), page_url(Payment, "changelist")
    assert "P1 GEN 15/08/2024 Received B/. 1,000.00" in words(admin_client.get(listed))
    page = submit(admin_client, url, reason="Bounced")
    assert "Reversed Date 10/09/2024 Reason Bounced" in page and "Reverse the payment" not in page
    assert "was already reversed" in submit(admin_client, url, reason="Bounced")
    assert "P1 GEN 15/08/2024 Reversed" in words(admin_client.get(listed))


def test_interest_opens_into_principal_days_and_rates(invoice, admin_client):
    def calculated():
        job_page(admin_client, page_url(DailyInterest, "calculate"), day="09/09/2024")
        return words(admin_client.get(page_url(DailyInterest, "change", DailyInterest.objects.get(agent="GEN").pk)))

    page = calculated()
    assert "Accrued no bank rate" in page and "Load the bank rates from 2024-01 to 2024-06" in page
    load_bank_rates()
    # 169,520 at 6.3% + 1 for 20 days of 365.
    stretch = f"{invoice.number} 21/08/2024 09/09/2024 20 B/. 169,520.00 7.300000 2024-01 – 2024-06"
    page = calculated()
    assert "Not yet billed B/. 678.08" in page and stretch in page

    page = words(admin_client.get(page_url(Document, "change", issue("2024-08", "2024-09-09")["GEN"].number)))
    assert "1 G Use of system, energy Art. 197.7 29,760 MWh 2.000000 B/. 59,520.00" in page
    assert re.search(f"4 {invoice.number} [^/]* B/. 0.00 B/. 678.08 B/. 678.08", page) and stretch in page
    assert "Charges B/. 169,520.00 Late interest B/. 678.08 Total B/. 170,198.08" in page


def test_manual_notes_and_a_cancellation(invoice, admin_client):
    def approved(url, **values):
        submit(admin_client, url, **values)
        return submit(approver, page_url(Proposal, "approve", Proposal.objects.count()))

    approver, values = logged_in("approver"), {"charge": "adjustment", "reason": "Agreed"}
    assert "Debit note" in approved(account("note"), amount="40", **values)
    page = approved(page_url(Document, "note", invoice.pk), amount="-1,000.50", **values)
    assert f"Corrects {invoice.number} Reason Agreed Total B/. -1,000.50" in page

    cancel = page_url(Document, "cancel", invoice.pk)
    assert "Cancel the notes on" in submit(admin_client, cancel, reason="Wrong agent")
    approved(page_url(Document, "cancel", Document.objects.get(corrects=invoice.pk).pk), reason="Undone")
    assert "Total B/. -169,520.00" in approved(cancel, reason="Wrong agent")
    page = admin_client.get(page_url(Document, "change", invoice.pk))
    assert re.search(r"cancelled on 10/09/2024 by \S+ Wrong agent", words(page)) and cancel not in page.text
    assert f"{invoice.number} Invoice Cancelled GEN" in words(admin_client.get(page_url(Document, "changelist")))
    assert "Balance B/. 40.00" in words(admin_client.get(account("change")))


def test_a_claim_from_filing_to_its_award(admin_client):
    load_tables(capacity="point,date,capacity_mw\nG,2024-08-01,150")
    filing = page_url(Document, "claim", issue("2024-08")["GEN"].pk)
    assert "at most 150,000.00" in submit(admin_client, filing, line="2", amount="150000.01", reason="Too high")
    page = submit(admin_client, filing, line="2", amount="50000", reason="The unit is not in service")
    assert "own charges B/. 224,520.00 Earlier invoice 1 B/. 169,520.00 Their mean B/. 169,520.00" in page
    assert "More than 20% above the mean" in page and "Suspended until the regulator rules" in page

    rule, resolve = (page_url(Claim, name, Claim.objects.get().pk) for name in ("rule", "resolve"))
    assert "An amount goes with a ruling to pay a part" in submit(admin_client, rule, ruling="pay_part", reference="R")
    page = submit(admin_client, rule, ruling="pay_part", pay="10000", reference="AN-7")
    assert "10/09/2024 Ruling: Pay a part AN-7 B/. 10,000.00 admin" in page
    page = submit(admin_client, resolve, outcome="upheld", award="30000", reason="Partly right")
    note = Document.objects.get(kind="credit_note")
    assert note.total == -30_000 and f"Credit note {note.number}" in page and "Record the" not in page


def test_the_export_holds_what_the_trial_balance_added_up(admin_client):
    pay(1000)
    page = admin_client.get(page_url(Posting, "balance", first="06/08/2024", last="31/08/2024"))
    assert "Bank 0.00 1,000.00 0.00 1,000.00 1,000.00 Receivable from agents 229,280.00 0.00 1,000.00" in words(page)
    load_tables(payments="reference,agent,date,amount\nLATER,GEN,2024-08-16,5")
    export = admin_client.get(html.unescape(re.search(r'href="([^"]*/export/[^"]*)"', page.text)[1]))
    rows = csv.DictReader(export.getvalue().decode("utf-8-sig").splitlines())
    assert [(row["account"], Decimal(row["debit"]), Decimal(row["credit"])) for row in rows] == [
        ("bank", 1000, 0),
        ("receivables", 0, 1000),
    ]
    for name in ("balance", "export"):
        backwards = page_url(Posting, name, first="31/08/2024", last="01/08/2024")
        assert "ends before it starts" in words(admin_client.get(backwards, follow=True))


def test_each_operation_needs_its_own_permission_and_a_post(invoice, admin_client):
    load_small_network()
    run = calculate_true_up(2024, billed_so_far, actor="test", projected=True)
    claim = file_claim(invoice.number, "Too high", actor="test")
    needs = {
        page_url(TrueUpRun, "calculate"): "add_trueuprun",
        page_url(TrueUpRun, "project"): "add_trueuprun",
        page_url(TrueUpRun, "approve", run.pk): "add_trueupapproval",
        page_url(DailyInterest, "calculate"): "add_dailyinterest",
        page_url(Payment, "reverse", pay(1).pk): "reverse_payment",
        page_url(Document, "cancel", invoice.pk): "cancel_document",
        page_url(Document, "note", invoice.pk): "issue_manual_note",
        page_url(Document, "claim", invoice.pk): "add_claim",
        page_url(Claim, "rule", claim.pk): "rule_on_claim",
        page_url(Claim, "resolve", claim.pk): "resolve_claim",
        account("note"): "issue_manual_note",
        account("refund"): "refund_agent",
        account("set_off"): "use_guarantee",
        account("return_guarantee"): "use_guarantee",
        account("pay_owner"): "pay_owner",
    }
    views = [f"view_{model._meta.model_name}" for model in (TrueUpRun, Payment, Document, Claim, AgentAccount)]
    clerks = {name: staff(name, *views) for name in set(needs.values())}
    viewer, before = staff(*views), head()
    for url, permission in needs.items():
        assert viewer.post(url).status_code == 403, url
        assert clerks[permission].post(url).context["form"].errors, url
        assert admin_client.get(url, {"day": DAY, "reason": "Why", "reference": "R"}).status_code == 200, url
    assert head() == before
