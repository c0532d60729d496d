"""The home page, and drafts beside last month. In July DIS owes 59,760 and GEN 169,520."""

import html
import re

import pytest
from django.utils.html import strip_tags

from billing.invoicing.manual import cancel_document
from billing.invoicing.models import Draft
from billing.invoicing.operations import draft_month
from billing.invoicing.pending.jobs import submit_check
from peaje.web.staff.home import checklist
from settlement.intake.void import void
from settlement.jobs import queue
from tariffs.calendar import Month
from tests.support.closed_year import MONTHS, approve, bill, calculate, load_year
from tests.support.collection import pay, read_demand
from tests.support.market import SMALL_MARKET, flat_readings, issue, load_small_market, load_small_network, load_tables
from tests.support.printed import assert_shows

pytestmark = pytest.mark.django_db


def words(markup):
    return " ".join(html.unescape(strip_tags(markup.replace("<", " <"))).split())


def text_at(client, url="/admin/"):
    return words(client.get(url).text)


def next_step(client, url="/admin/"):
    found = re.search(r'console-next">(.*?)</li>', client.get(url).text, re.DOTALL)
    return found and words(found[1])


def test_the_checklist_leads_from_nothing_to_an_issued_month(admin_client):
    assert "Load the agents, nodes and points first" in next_step(admin_client)
    load_tables(**SMALL_MARKET, readings=flat_readings("2024-07", "2024-07", G=40))
    assert "Billing July 2024" in text_at(admin_client)
    assert "1 point has gaps: D." in next_step(admin_client)
    load_tables(readings=flat_readings("2024-07", "2024-07", D=40))
    assert "Tariff year 2024 has no rates in force" in next_step(admin_client)
    load_small_market()
    assert "Draft a month" in next_step(admin_client)
    draft_month(Month("2024-07"), actor="ana")
    assert "wait for an approver" in next_step(admin_client)
    issue("2024-07")
    assert "2 points have gaps" in next_step(admin_client)
    assert next_step(admin_client, "/admin/?month=2024-07") is None
    assert next_step(admin_client, "/admin/?month=nonsense") == next_step(admin_client)


def test_a_corrected_reading_asks_for_a_note_only_until_it_is_issued(admin_client):
    load_small_market()
    issue("2024-07")
    assert "Correct 2024-07" not in text_at(admin_client)
    read_demand("2024-07-03", 5)
    assert "Correct 2024-07" in text_at(admin_client)
    issue("2024-07")
    assert "Correct 2024-07" not in text_at(admin_client)


def test_revenue_and_overdue_accounts(admin_client):
    load_small_market()
    load_small_network()
    issue("2024-07")
    pay("2024-08-10", 9_760)
    # Use: 59,520 + 100,000 + 29,760 + 25,000 against a twelfth of 1,200,000. SOI: 15,000 against one of 270,000.
    assert_shows(
        text_at(admin_client),
        "Use of system B/. 1,200,000.00 B/. 100,000.00 B/. 214,280.00 B/. 114,280.00 17.9%",
        "Integrated operation B/. 270,000.00 B/. 22,500.00 B/. 15,000.00 B/. -7,500.00 5.6%",
        "B/. 50,000.00 Total 2 B/. 219,520.00",
    )


def test_a_failed_job_stays_at_home_until_the_same_work_succeeds(admin_client):
    def draft(month):
        queue.run(queue.submit("draft", actor="ana", month=month).id)

    draft("2024-07")
    load_small_market("2024-08")
    draft("2024-08")
    assert "Draft the month 2024-07 Refused" in text_at(admin_client)
    draft("2024-07")
    assert "went wrong" not in text_at(admin_client)


def test_drafts_stand_beside_last_month_with_large_changes_first(admin_client):
    load_small_market()
    issue("2024-07")
    load_tables(readings=flat_readings("2024-08", "2024-08", G=41, D=70))
    run = draft_month(Month("2024-08"), actor="ana").run
    # D: 70 x 744 + 30,000. G: 41 x 744 x 2 + 110,000.
    assert_shows(
        text_at(admin_client, f"/admin/billing/draftrun/{run.pk}/change/"),
        "1 large change: DIS.",
        "Invoice B/. 59,760.00 B/. 82,080.00 +37.3% B/. 82,080.00 PDF GEN",
        "Invoice B/. 169,520.00 B/. 171,008.00 +0.9%",
    )
    draft = Draft.objects.get(agent="DIS")
    assert "B/. 29,760.00 B/. 52,080.00 +75.0%" in text_at(admin_client, f"/admin/billing/draft/{draft.pk}/change/")


def test_an_agent_that_was_billed_last_month_and_has_no_draft_is_flagged(admin_client):
    load_small_market()
    issue("2024-07")
    load_tables(
        points="point,agent,node,kind,from,start\nG,DIS,WEST,generator,2024-08-01,2020-01-01",
        readings=flat_readings("2024-08", "2024-08", G=40, D=40),
    )
    run = draft_month(Month("2024-08"), actor="ana").run
    page = text_at(admin_client, f"/admin/billing/draftrun/{run.pk}/change/")
    assert "GEN No draft B/. 169,520.00 B/. 0.00 -100.0%" in page


def test_a_finished_year_asks_for_its_true_up_until_it_has_one(admin_client):
    load_year()
    history = (f"DIS,{month},soi_cnd,10" for month in MONTHS[:-1])
    load_tables(billed_history="agent,month,charge,amount\n" + "\n".join(history))
    assert "Close of 2024" not in text_at(admin_client, "/admin/?month=2025-07")
    issue("2025-06")
    url = "/admin/settlement/trueuprun/calculate/?year=2024"
    assert url in admin_client.get("/admin/").text and admin_client.get(url).context["form"]["year"].value() == "2024"
    calculate()
    assert "Close of 2024" not in text_at(admin_client)


def test_every_changed_month_is_named_with_its_amounts(admin_client):
    load_small_market("2024-11")
    for month in MONTHS[:5]:
        issue(month)
    # 10 MW more at 1.1 a kW, and 5 MW less at 0.6.
    load_tables(
        capacity="point,date,capacity_mw\nG,2020-01-01,110", forecast="year,point,energy_mwh,peak_mw\n2024,D,350400,45"
    )
    page = text_at(admin_client)
    for month in MONTHS[:5]:
        due = "Notes are due, before tax: B/. 11,000.00 to charge to GEN; B/. 3,000.00 to credit to DIS."
        assert f"Correct {month} {due}" in page


def test_skipped_cancelled_and_incalculable_months(admin_client):
    load_small_market("2024-10")
    issue("2024-07")
    issue("2024-09")
    for invoice in issue("2024-10").values():
        cancel_document(invoice.number, "In error", actor="test", day=invoice.issued)
    void("readings", ["D", "2024-07-03"], "Faulty", actor="test")
    assert_shows(
        text_at(admin_client),
        "Correct 2024-07 It cannot be calculated now. D has no readings in 2024-07",
        "Bill 2024-08 It was skipped. Invoices are due, before tax: B/. 229,280.00 to charge to GEN, DIS.",
        "Bill 2024-10 All its invoices were cancelled. Invoices are due, before tax: B/. 229,280.00",
    )


def test_a_large_market_is_being_checked_until_the_job_has_run(admin_client, monkeypatch):
    monkeypatch.setattr(checklist, "EFFORT", 0)
    load_small_market()
    issue("2024-07")
    queue.run(submit_check().id)
    pay("2024-08-10", 100)
    assert submit_check() is None and "Being checked" not in text_at(admin_client)
    read_demand("2024-07-03", 5)
    assert_shows(
        text_at(admin_client, "/admin/?month=2024-07"), "also listed below", "may change what is due for 2024-07"
    )
    queue.run(submit_check().id)
    page = text_at(admin_client)
    assert "B/. 5.00 to charge to DIS" in page and "Being checked" not in page


def test_a_closed_year_asks_for_another_true_up_until_it_is_approved(admin_client):
    load_year()
    bill()
    calculate()
    approve()
    assert "Close of 2024" not in text_at(admin_client)
    load_tables(regional_income="reference,month,kind,amount\nMER,2025-01,income,1000")
    assert "only another true-up can bill its differences: B/. 950.00 to credit to DIS." in text_at(admin_client)
    calculate()
    approve("AN-3")
    assert "Close of 2024" not in text_at(admin_client)
