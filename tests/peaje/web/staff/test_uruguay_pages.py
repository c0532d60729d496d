"""The demo's market in the admin, the portal and the API: nothing breaks, and nothing is Panama's or English."""

import re

import pytest

from billing.year_close.billed import billed_so_far
from peaje.demo.uruguay import write_market
from settlement.files.readers import uploads_at
from settlement.intake.load import load
from settlement.protocol.active import following
from settlement.rates.operations import approve_tariff
from settlement.regimes.uruguay.regime import REGIME
from settlement.register.models import Point
from settlement.true_up.operations import calculate_true_up
from tests.support.api import Caller
from tests.support.english import Visible, english_by_text
from tests.support.english import spanish as spanish
from tests.support.explained import explained
from tests.support.market import issue
from tests.support.page_text import crawl
from tests.support.portal import agent_client

PANAMANIAN = re.compile(
    r"\b(ASEP|ETESA|CND|RUC|ITBMS|DGI|CUFE|PAB|Panam\w*|[Zz]onas?|[Rr]eajustes?|Art\. (17|190|2\d\d))\b|B/\."
)


def staff_urls(run, close, invoice):
    """A crawl of the whole admin is slow. These are the pages that depend on the regime."""
    point = Point.objects.current().get(table="points", subject="C-CARPINCHO")
    return [
        "/admin/",
        *(f"/admin/settlement/{page}/" for page in ("tariffrun/years/2025", "point", "agent", "record/upload")),
        *(f"/admin/settlement/record/?table={table}" for table in ("contracts", "revenue", "price_indices")),
        *(f"/admin/settlement/tariffrun/{run.pk}/{page}/" for page in ("change", "workings")),
        *(f"/admin/settlement/trueuprun/{close}/{page}/" for page in ("change", "workings")),
        *(f"/admin/billing/document/{invoice.number}/{page}/" for page in ("change", "lines/1")),
        f"/admin/settlement/point/{point.pk}/change/",
        "/admin/settlement/point/enter/",
        "/admin/billing/posting/balance/",
    ]


@pytest.mark.django_db
def test_a_billed_month_and_its_years_projection_are_shown_in_its_own_words(spanish, admin_client, tmp_path):
    write_market(tmp_path, 2025)
    readings = tmp_path / "readings.csv"
    readings.write_text("\n".join(readings.read_text().splitlines()[: 1 + 31 * 24]))
    load(uploads_at([tmp_path]), actor="prueba")
    with following(REGIME):
        run = approve_tariff(2025, "D-1", actor="prueba").run
        invoices = issue("2025-01")
        close = calculate_true_up(2025, billed_so_far, actor="prueba", projected=True).run
        for invoice in invoices.values():
            explained(invoice)
    both_sides = {(line.point, line.charge) for line in invoices["CARPINCHO"].content.lines}
    assert {("C-CARPINCHO", "power_peak"), ("G-CARPINCHO", "location_energy")} <= both_sides

    pages = {url: admin_client.get(url) for url in staff_urls(run, close, invoices["LAGOS"])}
    pages |= crawl(agent_client("CARPINCHO"), "/portal/")
    assert {url: page.status_code for url, page in pages.items() if page.status_code != 200} == {}
    assert english_by_text(pages) == {}
    shown = {url: page.text for url, page in pages.items() if page["Content-Type"].startswith("text/html")}
    assert {text: url for url in shown for text in Visible(shown[url]).texts if PANAMANIAN.search(text)} == {}

    caller, number = Caller.of("CARPINCHO"), invoices["CARPINCHO"].number
    assert {rate["point"] for rate in caller.get("tariffs/2025/").json()["rates"] if "point" in rate} == {"G-CARPINCHO"}
    for route in ("invoices/", "statement/", "trueups/", f"invoices/{number}/explanation/"):
        assert caller.get(route).status_code == 200, route
    for route in ("declarations/", f"invoices/{number}/cufes/"):
        assert caller.get(route).status_code == 404, route
