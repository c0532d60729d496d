"""Art. 189 n. The request is of Thursday 2 January 2025; with Martyrs' Day on the 9th, its deadline is the 17th."""

import io
import json
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.management import call_command

from billing.declarations.models import PeakRequest
from billing.declarations.operations import apply_declarations, declare_peak, extend_deadline, request_peaks
from settlement.log.audit import rebuild, verify
from settlement.log.writer import head
from settlement.rates.operations import approve_tariff, carry_rates_forward, year_warnings
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.snapshot import Snapshot
from tariffs.calendar import deadline_after
from tariffs.panama.rules import CALENDAR
from tariffs.refusal import Refusal
from tests.support.api import Caller, assert_error
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, issue, load_small_network, load_tables

pytestmark = pytest.mark.django_db

ROUTE, ADMIN = "declarations/2025/D/", "/admin/billing/peakrequest/"


@pytest.fixture
def clock(monkeypatch):
    def set_to(moment):
        monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.fromisoformat(f"{moment}-05:00"))

    set_to("2025-01-02 09:00")
    return set_to


@pytest.fixture
def agent(clock):
    load_tables(**SMALL_MARKET)
    request_peaks(2025, actor="test")
    return Caller.of("DIS")


def declare(caller, mw):
    return caller.send("put", ROUTE, {"peak_mw": mw})


def forecast():
    return [(row.energy_mwh, row.peak_mw) for row in Snapshot.latest().rows(PeakDeclared) if row.key == "2025,D"]


def load_forecast(peak=""):
    load_tables(forecast=f"year,point,energy_mwh,peak_mw\n2025,D,360000,{peak}")


@pytest.mark.parametrize(
    ("requested", "deadline", "holidays"),
    [
        (date(2025, 1, 2), date(2025, 1, 17), (date(2025, 1, 9),)),
        (date(2025, 6, 2), date(2025, 6, 16), ()),
        (date(2025, 6, 7), date(2025, 6, 20), ()),
        (date(2024, 12, 23), date(2025, 1, 8), (date(2024, 12, 25), date(2025, 1, 1))),
    ],
)
def test_ten_working_days_start_the_day_after(requested, deadline, holidays):
    assert deadline_after(requested, 10, CALENDAR) == (deadline, holidays)


def test_a_declaration_becomes_the_forecasts_peak_and_keeps_its_energy(agent):
    load_forecast(50)
    (asked,) = agent.results("declarations/?year=2025")
    assert asked.items() >= {"point": "D", "deadline": "2025-01-17", "state": "requested", "open": True}.items()
    assert Caller.of("GEN").results("declarations/") == []
    assert declare(agent, 52.5).json().items() >= {"peak_mw": "52.500", "state": "applied"}.items()
    assert forecast() == [(360000, Decimal("52.5"))]
    before = head()
    assert (declare(agent, "52.50").status_code, request_peaks(2025, actor="test"), head()) == (200, [], before)
    for bad in (0, -1, "52.5001", "1000001", "much", None):
        assert_error(declare(agent, bad), 400)
    assert_error(declare(Caller.of("GEN"), 1), 404)
    assert forecast() == [(360000, Decimal("52.5"))]


def test_it_waits_in_sight_of_staff_until_there_is_a_forecast(agent, admin_client):
    assert declare(agent, 52).json()["state"] == "waiting"
    assert (apply_declarations(2025, actor="test"), forecast()) == ([], [])
    assert "Declared; not in the forecast yet" in admin_client.get("/admin/").text
    load_forecast(60)
    assert agent.get(ROUTE).json()["state"] == "differs"
    assert "Declared; the forecast has another peak" in admin_client.get("/admin/").text
    assert admin_client.post(f"{ADMIN}apply/", {"year": "2025"}).status_code == 302
    assert forecast() == [(360000, 52)]
    assert "Peaks that need attention" not in admin_client.get("/admin/").text


def test_the_deadline_ends_at_local_midnight_and_staff_can_extend_it(agent, clock):
    clock("2025-01-17 23:59")
    assert agent.get(ROUTE).json()["open"]
    clock("2025-01-18 00:00")
    assert agent.get(ROUTE).json().items() >= {"state": "overdue", "open": False}.items()
    assert_error(declare(agent, 52), 400, "17/01/2025")
    extend_deadline(2025, date(2025, 1, 20), "Asked by letter", actor="test")
    with pytest.raises(Refusal, match="already 19/01/2025 or later"):
        extend_deadline(2025, date(2025, 1, 19), "Sooner", actor="test")
    clock("2025-01-20 23:59")
    assert declare(agent, 52).json()["declared"] == "2025-01-20"
    stored = list(PeakRequest.objects.values())
    rebuild()
    assert list(PeakRequest.objects.values()) == stored
    assert verify().differences == []


def approve():
    load_small_network(2025)
    load_tables(indices="series,month,value\ncpi,2023-12,100\ncpi,2024-12,100")
    approve_tariff(2025, "AN-25", actor="test")


def publish():
    load_tables(published_rates=SMALL_RATES.replace("2024", "2025"))


def bill_provisionally():
    load_tables(published_rates=SMALL_RATES, readings=flat_readings("2025-07", "2025-07", G=40, D=40))
    carry_rates_forward(2025, "Late resolution", actor="test")
    issue("2025-07")


def bill_elsewhere():
    load_tables(billed_history="agent,month,charge,amount\nGEN,2025-07,soi_cnd,1")


@pytest.mark.parametrize("close", [approve, publish, bill_provisionally, bill_elsewhere])
def test_a_year_that_is_approved_or_billed_keeps_its_peaks(agent, clock, close):
    declare(agent, 52)
    extend_deadline(2025, date(2025, 12, 31), "Long", actor="test")
    clock("2025-08-05 09:00")
    load_forecast(50)
    close()
    before = forecast()
    assert not agent.get(ROUTE).json()["open"]
    assert_error(declare(agent, 1), 400, "already approved or billed")
    for operation in (request_peaks, apply_declarations):
        with pytest.raises(Refusal, match="already approved or billed"):
            operation(2025, actor="test")
    assert forecast() == before


def test_a_seller_cannot_declare_for_its_buyer(agent):
    declare(agent, 1)
    load_tables(points="point,from,agent,node,kind,start\nD,2025-03-01,GEN,EAST,demand,2020-01-01")
    load_forecast(50)
    assert_error(declare(agent, 2), 400, "no longer")
    assert apply_declarations(2025, actor="test") == []
    (asked,) = request_peaks(2025, actor="test")
    assert (asked.agent, asked.peak_mw) == ("GEN", None)
    assert_error(agent.get(ROUTE), 404)
    assert declare(Caller.of("GEN"), 51).json()["state"] == "applied"


def test_staff_request_extend_and_record_a_letter_in_the_admin(clock, admin_client, admin_user):
    load_tables(**SMALL_MARKET)
    assert 'value="2025"' in admin_client.get(f"{ADMIN}request/").text
    assert "after today" in admin_client.post(f"{ADMIN}request/", {"year": "2025", "day": "03/01/2025"}).text
    sent = admin_client.post(f"{ADMIN}request/", {"year": "2025", "day": "02/01/2025"}, follow=True)
    assert "Asked for D. The deadline is 17/01/2025." in sent.text
    own = f"{ADMIN}{PeakRequest.objects.get().pk}/"
    clock("2025-01-21 09:00")
    admin_client.force_login(admin_user)
    assert "Not declared in time" in admin_client.get(f"{ADMIN}?declared=no").text
    admin_client.post(f"{own}declare/", {"peak_mw": "52", "day": "17/01/2025"})
    admin_client.post(f"{own}extend/", {"deadline": "22/01/2025", "reason": "For one"})
    admin_client.post(f"{ADMIN}extend-year/", {"year": "2025", "deadline": "23/01/2025", "reason": "For all"})
    page = admin_client.get(f"{own}change/").text
    assert [
        each for each in ("52.000", "For one", "For all", "23/01/2025", "forecast energy") if each not in page
    ] == []


def test_the_command(clock):
    def peaks(*arguments):
        printed = io.StringIO()
        call_command("peaks", *arguments, "--json", stdout=printed)
        (only,) = json.loads(printed.getvalue())["declarations"]
        return only

    load_tables(**SMALL_MARKET)
    assert peaks("request", "2025", "--date", "2024-12-02")["state"] == "overdue"
    assert peaks("extend", "2025", "2025-01-02", "--reason", "Late")["open"]
    assert peaks("declare", "2025", "D", "52")["state"] == "waiting"
    load_forecast()
    assert peaks("apply", "2025", "--point", "D")["forecast_peak_mw"] == "52.000"
    assert peaks("list", "2025")["state"] == "applied"
    with pytest.raises(Refusal, match="«G» in 2025 has not been requested"):
        declare_peak("GEN", 2025, "G", Decimal(1), actor="test")


def test_a_tariff_warns_until_every_peak_is_in_the_forecast(agent, admin_client):
    (warning,) = year_warnings(2025)
    assert warning.startswith("The peaks of D can still be declared") and year_warnings(2024) == []
    declare(agent, 52.5)
    load_small_network(2025)
    load_tables(indices="series,month,value\ncpi,2023-12,100\ncpi,2024-12,102")
    errors, waiting = io.StringIO(), "The declared peaks of D are not in the forecast"
    call_command("tariff", "2025", stdout=io.StringIO(), stderr=errors)
    assert waiting in errors.getvalue()
    assert waiting in admin_client.get("/admin/settlement/tariffrun/1/change/").text
    apply_declarations(2025, actor="test")
    assert year_warnings(2025) == []
