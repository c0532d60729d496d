import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.contrib.messages import get_messages
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.access.tokens import create_token
from billing.claims.operations import file_claim
from billing.invoicing.operations import draft_month
from billing.year_close.billed import billed_so_far
from peaje.web.kit.cells import page_url
from settlement.jobs import queue
from settlement.jobs.models import Job
from settlement.log.models import LogEntry
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import CarriedRates, TariffApproval, TariffRun
from settlement.rates.operations import approve_tariff, calculate_tariff
from settlement.register.models import Agent, Point, Record
from settlement.register.snapshot import Snapshot
from settlement.true_up.operations import calculate_true_up
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support.english import english_by_text
from tests.support.english import spanish as spanish
from tests.support.full_admin import MARKUP, MODELS, first_key
from tests.support.full_admin import market as market
from tests.support.full_admin import network as network
from tests.support.market import SMALL_RATES, issue, load_small_network, load_tables
from tests.support.page_text import crawl, words
from tests.support.staff import saying_yes, staff

pytestmark = pytest.mark.django_db

TARIFFS = "/admin/settlement/tariffrun/"


def test_every_link_opens_in_spanish_and_users_text_stays_text(spanish, market, admin_client):
    pages = crawl(admin_client)
    assert {url: response.status_code for url, response in pages.items() if response.status_code != 200} == {}
    opened = {response.resolver_match.url_name for response in pages.values()}
    assert {f"{model._meta.app_label}_{model._meta.model_name}_change" for model in MODELS} <= opened
    for url, response in pages.items():
        if not response.streaming:
            assert MARKUP not in response.text, url
            assert not re.search(r'(src|href|action)="(https?:)?//', response.text), url
            assert not list(response.context["messages"]), url
    assert english_by_text(pages) == {}


def test_staff_with_no_permission_see_and_do_nothing(market):
    keys = {model: first_key(model) for model in MODELS}
    urls = []
    for model in MODELS:
        for route in admin.site.get_model_admin(model).get_urls():
            if route.name:
                arguments = {"object_id": keys[model], "year": 2024, "number": 1}
                urls.append(reverse(f"admin:{route.name}", kwargs={k: arguments[k] for k in route.pattern.converters}))
    nobody = staff()
    assert len(urls) > 40
    for url in urls:
        assert nobody.get(url, follow=True).status_code == 403, url
        assert nobody.post(url, follow=True).status_code in (403, 405), url
    home = nobody.get("/admin/")
    assert "You have no permissions yet" in words(home)
    assert not re.search("/admin/(settlement|billing)/", home.text)


def test_not_even_a_superuser_adds_edits_or_deletes(market, admin_client):
    for model in MODELS:
        key = first_key(model)
        for url in (page_url(model, "add"), page_url(model, "change", key), page_url(model, "delete", key)):
            assert admin_client.post(url, {"post": "yes"}).status_code == 403, url


def test_bad_addresses_are_no_server_error(market, admin_client):
    for model in MODELS:
        for key in ("nothing", "9" * 5000, "a\0b"):
            response = admin_client.get(page_url(model, "change", key))
            assert response.status_code == 302
            assert " exist" in str(list(get_messages(response.wsgi_request))[-1])
            admin_client.cookies.pop("messages")
        for query in ({"q": "año 'x\" %"}, {"q": "9" * 30}, {"o": "99"}, {"year": "x"}, {"agent": "\0"}):
            assert admin_client.get(page_url(model, "changelist", **query), follow=True).status_code in (200, 400)
    assert "no rates in force" in words(admin_client.get(f"{TARIFFS}years/{'9' * 30}/", follow=True))


def test_lists_take_no_more_queries_for_more_rows(market, admin_client):
    def queries():
        counts = {}
        for url in [*(page_url(model, "changelist") for model in MODELS), "/admin/settlement/record/?table=points"]:
            with CaptureQueriesContext(connection) as captured:
                admin_client.get(url, follow=True)
            counts[url] = len(captured)
        return counts

    before = queries()
    load_small_network(2025)
    load_tables(indices="series,month,value\ncpi,2023-12,100\ncpi,2024-12,102")
    approve_tariff(2025, "AN-2", actor="test")
    for invoice in issue("2024-08").values():
        file_claim(invoice.number, "Too high", actor="test")
    load_tables(payments="reference,agent,date,amount\nP1,GEN,2024-09-20,1\nP2,DIS,2024-09-20,2")
    calculate_true_up(2024, billed_so_far, actor="test", projected=True)
    queue.run(queue.submit("interest", actor="test", day="2024-12-01").id)
    for month in ("2024-07", "2024-09"):
        draft_month(Month(month), actor="test")
    load_tables(agents="agent,name\nNEW,Nueva", points="point,agent,node,kind,start\nN,NEW,EAST,demand,2030-01-01")
    create_token("NEW", actor="test")
    queue.submit("tariff", actor="test", year=2025)
    assert queries() == before


def test_an_agent_shows_its_current_row_and_where_each_version_came_from(network, admin_client):
    old = Agent.objects.get(table="agents", subject="GEN")
    load_tables(agents="agent,name\nDIS,Distribuidora\nGEN,Renombrada")
    listed = words(admin_client.get("/admin/settlement/agent/"))
    assert "Renombrada" in listed and "Generadora" not in listed
    assert "DIS" not in words(admin_client.get("/admin/settlement/agent/?q=renombr"))

    page = words(admin_client.get("/admin/settlement/agent/find/?code=GEN", follow=True))
    assert re.search("test agents.csv 3 Current Renombrada .* test agents.csv 2 Superseded Generadora", page)
    assert "G WEST generator hydro 01/01/2020" in page
    assert "has been superseded" in words(admin_client.get(page_url(Agent, "change", old.pk)))


def test_a_withdrawn_row_leaves_the_list_and_keeps_its_history(network, admin_client):
    load_tables(capacity="point,date,capacity_mw\nG,2025-01-01,7")
    load_tables(capacity="point,date,capacity_mw\nG,2025-01-01,8")
    old, row = (page_url(Record, "withdraw", r.pk) for r in Record.objects.filter(key="G,2025-01-01").order_by("pk"))
    values = {"reason": "Another plant's"}
    assert staff("view_record").post(row, values).status_code == 403
    assert "has been superseded" in admin_client.post(old, values).context["form"].errors["__all__"][0]

    page = words(staff("view_record", "delete_record").post(row, values, follow=True))
    assert "was withdrawn, and no longer counts" in page and "Withdraw this row" not in page
    assert re.search(r"staff\d Withdrawn Another plant's .* Superseded 01/01/2025 8 .* Superseded 01/01/2025 7", page)
    for query, capacities in (("", ["100"]), ("&state=withdrawn", ["8"])):
        listed = admin_client.get(f"/admin/settlement/record/?table=capacity{query}").context["cl"].result_list
        assert [record.data["capacity_mw"] for record in listed] == capacities


def test_a_row_that_others_need_is_not_withdrawn(network, admin_client):
    agent = Agent.objects.get(table="agents", subject="GEN")
    page = words(admin_client.post(page_url(Agent, "withdraw", agent.pk), {"reason": "Mistake"}))
    assert "GEN cannot be withdrawn while these still refer to it: points" in page
    assert "GEN" in Snapshot.latest().subjects("agents")


def test_withdrawn_readings_leave_a_gap(network, admin_client):
    url = page_url(Point, "withdraw_readings", Point.objects.get(table="points", subject="G").pk)
    assert "is not a date" in words(admin_client.post(url, {"period": "July 2024", "reason": "Wrong meter"}))
    assert admin_client.post(url, {"period": "10/07/2024", "reason": "Wrong meter"}).status_code == 302
    with pytest.raises(Refusal, match="2024-07-10"):
        issue("2024-07")


def test_a_point_shows_its_capacity(network, admin_client):
    load_tables(capacity="point,date,capacity_mw\nG,2025-12-31,1250.5")
    page = words(admin_client.get("/admin/settlement/point/find/?code=G", follow=True))
    assert "01/01/2020 100 31/12/2025 1,250.5" in page
    assert "EAST" not in words(admin_client.get("/admin/settlement/point/?kind=generator"))


def test_input_rows_take_the_columns_of_the_chosen_table(market, admin_client):
    page = words(admin_client.get("/admin/settlement/record/?table=payments"))
    assert "GEN 20/08/2024 B/. 1,234.50" in page and "WEST" not in page


def test_a_loaded_file_downloads_as_it_came(admin_client):
    load_tables(agents="agent,name\nA,Añil")
    loaded, row = LogEntry.objects.order_by("position")
    response = admin_client.get(page_url(LogEntry, "file", loaded.pk))
    assert response.getvalue() == "agent,name\nA,Añil\n".encode()
    assert response["Content-Disposition"] == 'attachment; filename="agents.csv"'
    assert "holds no file" in words(admin_client.get(page_url(LogEntry, "file", row.pk), follow=True))
    page = words(admin_client.get(page_url(LogEntry, "change", row.pk)))
    assert f"Hash {row.hash} Previous hash {loaded.hash}" in page and '"name": "Añil"' in page
    assert "altered" not in page


def test_calculating_leads_to_a_job_that_refreshes_until_it_links_to_its_tariff(network):
    clerk = staff("add_tariffrun", "view_tariffrun")
    url = clerk.post(f"{TARIFFS}calculate/", {"year": "2024"}).url
    job = Job.objects.get()
    assert (job.kind, job.actor, job.arguments) == ("tariff", "staff0", {"year": 2024})
    assert clerk.get(url)["Refresh"]
    queue.run(job.id)
    done = clerk.get(url)
    assert "Refresh" not in done and f'href="{TARIFFS}1/change/"' in done.text
    page = words(clerk.get(f"{TARIFFS}1/change/"))
    assert "Not approved" in page and "Allowed revenue 1,200,000.00 270,000.00" in page
    assert "Cost per km" not in page
    assert "Assigned to kV km Cost per km" in words(clerk.get(f"{TARIFFS}1/workings/"))
    assert staff("add_tariffrun").get(url).status_code == 403


def test_a_refused_job_names_its_cause(network, admin_client):
    url = admin_client.post(f"{TARIFFS}calculate/", {"year": "2031"}).url
    queue.run(Job.objects.get().id)
    page = words(admin_client.get(url))
    assert "Refused" in page and Job.objects.get().outcome.splitlines()[0] in page


def test_an_operation_needs_a_post_a_csrf_token_a_permission_and_good_input(network, admin_user, admin_client):
    calculate_tariff(2024, actor="test")
    forged = Client(enforce_csrf_checks=True)
    forged.force_login(admin_user)
    viewer = staff("view_tariffrun", "change_tariffrun")
    values = {"year": "2025", "reason": "late", "reference": "AN-9"}
    for url in (f"{TARIFFS}calculate/", f"{TARIFFS}carry/", f"{TARIFFS}1/approve/"):
        assert admin_client.get(url, values).status_code == 200
        assert forged.post(url, values).status_code == viewer.post(url, values).status_code == 403
        assert admin_client.post(url, {"year": "24", "reference": " "}).context["form"].errors
        assert url not in viewer.get(TARIFFS).text + viewer.get(f"{TARIFFS}1/change/").text
    assert not (Job.objects.exists() or CarriedRates.objects.exists() or TariffApproval.objects.exists())


def test_the_list_marks_the_run_that_billing_uses(network, admin_client):
    def states():
        found = re.findall(r"run (\d) (In force|Replaced|Not approved)", words(admin_client.get(TARIFFS)))
        in_force = [int(run) for run, state in found if state == "In force"]
        assert (in_force or [None]) == [rates_in_force(Snapshot.latest(), 2024).run]
        return [state for _run, state in found]

    calculate_tariff(2024, actor="test")
    load_tables(revenue="year,stage,component,kv,amount\n2024,preliminary,shared,230,1300000")
    calculate_tariff(2024, actor="test")
    assert "The inputs have changed since run 1" in words(
        admin_client.post(f"{TARIFFS}1/approve/", {"reference": "AN-9"})
    )
    assert "AN-9 admin" in words(saying_yes(admin_client, f"{TARIFFS}1/approve/", {"reference": "AN-9"}, follow=True))
    assert states() == ["Not approved", "In force"]
    offered = [f"{TARIFFS}{run}/approve/" in admin_client.get(f"{TARIFFS}{run}/change/").text for run in (1, 2)]
    assert offered == [False, True]
    admin_client.post(f"{TARIFFS}2/approve/", {"reference": "AN-10"})
    assert states() == ["In force", "Replaced"]
    rates = TariffRun.objects.get(run=2).rates
    rows = "\n".join(f"2024,{rate.charge},{rate.side},{rate.zone or ''},3,AN-11" for rate in rates)
    load_tables(published_rates=f"year,charge,side,zone,rate,reference\n{rows}")
    assert states() == ["Replaced", "Replaced"]


def test_published_and_carried_rates_are_found_by_year(network, admin_client):
    refused = admin_client.post(f"{TARIFFS}carry/", {"year": "2024", "reason": "late"})
    assert "already has its own rates" in words(refused)
    page = words(admin_client.post(f"{TARIFFS}carry/", {"year": "2025", "reason": "ASEP is late"}, follow=True))
    assert "Reason ASEP is late" in page and "generation 1 2.000000 B/./MWh" in page
    years = words(admin_client.get(f"{TARIFFS}years/"))
    assert "2025 01/07/2025 30/06/2026 Provisional, carried from 2024 AN-1" in years
    assert "2024 01/07/2024 30/06/2025 Published rates AN-1" in years


def test_a_year_whose_rates_are_refused_says_why(network, admin_client):
    approve_tariff(2024, "AN-9", actor="test")
    load_tables(published_rates=SMALL_RATES.replace("AN-1", "AN-2"))
    for url in ("/admin/", f"{TARIFFS}years/", f"{TARIFFS}years/2024/"):
        assert "replace its approved tariff, but have no" in words(admin_client.get(url, follow=True))


def test_a_superuser_can_add_a_user(admin_client):
    password = "correct horse battery"
    values = {"username": "ana", "password1": password, "password2": password, "role": "clerk"}
    assert admin_client.post("/admin/auth/user/add/", values, follow=True).status_code == 200
    assert User.objects.get(username="ana").check_password(password)
