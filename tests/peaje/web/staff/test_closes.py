"""July earns 229,280: 214,280 of transmission, of which 125,000 is the postage stamp, and 15,000 of the CND."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from billing.books.operations import close_month
from billing.invoicing.operations import draft_month
from billing.invoicing.proposals.operations import propose_note
from billing.ledger.models import MonthClose, last_closed
from peaje.accounts.users import create_staff
from peaje.web.kit.cells import page_url
from settlement.jobs import queue
from settlement.jobs.models import Job
from tariffs.calendar import Month
from tests.peaje.web.staff.test_month_in_browser import PASSWORD, enter, follow, submit
from tests.peaje.web.staff.test_month_in_browser import spanish as spanish
from tests.support.bank import import_lines, line
from tests.support.browser import page as page
from tests.support.jobs import job_page
from tests.support.market import issue, load_small_market, load_tables
from tests.support.page_text import words
from tests.support.printed import pages_in
from tests.support.staff import logged_in, yes_on

PREPARE, CLOSE = page_url(MonthClose, "prepare"), page_url(MonthClose, "close")
JULY = Month("2024-07")


@pytest.fixture
def market(db):
    load_small_market("2024-08")


def confirming(shown):
    return {"seen": str(shown.context["view"].seen), **yes_on(shown)}


def test_a_second_person_closes_what_was_prepared_and_a_double_click_closes_it_once(market):
    import_lines(line("2024-07-21", 100, "UNKNOWN"))
    ana, ben = logged_in("approver", "ana"), logged_in("approver", "ben")
    assert "No close is waiting" in words(ben.get(CLOSE))
    assert "125,000.00" in words(job_page(ana, PREPARE, month="2024-07"))
    assert "another approver must" in words(ana.post(CLOSE), status=403)
    shown = ben.get(CLOSE)
    assert all(text in words(shown) for text in ("125,000.00", "every month before it", "neither applied nor"))
    assert "tick its box" in words(ben.post(CLOSE, {"seen": confirming(shown)["seen"]}))
    ben.post(CLOSE, confirming(shown))
    job_page(ben, CLOSE, **confirming(shown))
    assert set(Job.objects.filter(kind="close").values_list("state", flat=True)) == {"done"}
    close = MonthClose.objects.get()
    assert (close.actor, close.prepared_by, len(close.warnings), bool(close.pdf_blob)) == ("ben", ["ana"], 1, True)
    assert "No close is waiting" in words(ben.post(CLOSE, confirming(shown)), status=403)
    assert "close of 2024-08 is prepared" in words(job_page(ana, PREPARE))


def test_accruals_that_changed_are_not_closed_and_a_trial_needs_one_person(market):
    load_tables(parameters="name,value\none_person_trial,yes")
    ana = logged_in("approver")
    assert "2024-09" in words(job_page(ana, PREPARE, month="2024-09")) and "No close is" in words(ana.get(CLOSE))
    job_page(ana, PREPARE, month="2024-07")
    old = confirming(ana.get(CLOSE))
    load_tables(capacity="point,date,capacity_mw\nG,2024-06-01,110")
    assert "no longer those that you saw" in words(job_page(ana, CLOSE, **old))
    job_page(ana, PREPARE, month="2024-07")
    again = ana.post(CLOSE, old)
    assert "not the figures that you saw" in words(again) and last_closed() is None
    job_page(ana, CLOSE, **confirming(again))
    assert last_closed() == JULY


def test_reopening_shows_what_goes_back_and_an_old_close_cannot_reopen_a_new_one(market):
    close, ana = close_month(JULY, actor="test").close, logged_in("approver")
    load_tables(payments="reference,agent,date,amount\nP,GEN,2024-07-20,1234.50")
    url = page_url(MonthClose, "reopen", close.pk)
    shown = ana.get(url)
    assert "GEN 1,234.50" in words(shown) and "125,000.00" in words(shown)
    asked = {"reason": "A late payment", **confirming(shown)}
    assert "A late payment" in words(ana.post(url, asked, follow=True)) and last_closed() is None
    close_month(JULY, actor="test")
    assert "already been reopened" in words(ana.post(url, asked), status=403) and last_closed() == JULY


def test_a_date_in_a_closed_month_is_refused_before_the_last_step(market):
    run, ana = draft_month(JULY, actor="clerk").run, logged_in("approver")
    proposal = propose_note("GEN", Decimal(10), "Slip", actor="clerk")
    close_month(Month("2024-08"), actor="test")
    for target, name, field in ((run, "issue", "issued"), (proposal, "approve", "day")):
        shown = ana.get(page_url(type(target), name, target.pk), {field: "05/08/2024"})
        assert "the books are closed up to 31/08/2024" in words(shown)


def test_the_home_page_has_the_money_by_month_and_does_not_ask_for_a_first_close(market):
    issue("2024-07")
    load_tables(payments="reference,agent,date,amount\nP,GEN,2024-09-02,1000")
    home = logged_in("auditor").get("/admin/")
    assert "2024-08 229,280.00 0.00 228,280.00 2024-09 0.00 1,000.00 0.00" in " ".join(
        words(home).replace("B/.", "").split()
    )
    (books,) = (each for each in home.context["page"].sections if getattr(each, "title", "") == "The next close")
    assert [(step.state, step.buttons) for step in books.steps] == [("plain", [])]


def test_two_people_close_a_month_in_the_browser(spanish, page):
    def work():
        page.wait_for_url("**/job/**")
        queue.run(Job.objects.filter(kind__contains="close").get(state="queued").id)

    load_small_market()
    issue("2024-07")
    for name, role in (("carla", "clerk"), ("andres", "approver")):
        user = create_staff(name, role)
        user.set_password(PASSWORD)
        user.save()

    enter(page, "carla")
    follow(page, "Preparar el cierre")
    expect(page.locator("[name=month]")).to_have_value("2024-07")
    submit(page)
    work()
    expect(page.locator(".console")).to_contain_text("125,000.00")
    expect(page.locator(".console").get_by_role("link", name="Cerrar el mes")).to_have_count(0)

    enter(page, "andres")
    follow(page, "Cerrar el mes")
    page.check("[name=accepted]")
    submit(page)
    work()
    follow(page, "Abrir el cierre")
    with page.expect_download() as download:
        follow(page, "Expediente en PDF")
    assert "214,280.00" in pages_in(download.value.path().read_bytes())[0]
    assert MonthClose.objects.values_list("month", "prepared_by", "actor").get() == (JULY, ["carla"], "andres")
