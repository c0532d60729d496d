"""Billing on estimates and monthly totals. D pays 1 a MWh, and 30,000 for its peak."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.documents.presentation import document_json
from billing.pdf.document import render_document
from settlement.files.problems import LoadRefused
from settlement.intake.void import void
from settlement.log.audit import rebuild, verify
from settlement.log.writer import head
from settlement.metering.estimation.operations import estimate
from settlement.metering.quantities import StoredMeters
from settlement.metering.validation.operations import open_findings
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.rules import CALENDAR
from tariffs.refusal import Refusal
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, issue, load_tables
from tests.support.printed import assert_shows, pages_in

pytestmark = pytest.mark.django_db

JULY = Month("2024-07")


def readings(keep, *, mw=40, minutes=60):
    header, *rows = flat_readings(JULY, JULY, minutes=minutes, D=mw).split("\n")
    return "\n".join([header, *(row for row in rows if keep(row[8:16]))])


def load_without(*missing):
    """D lacks the stamps that start like `17 05`."""
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES, readings=flat_readings(JULY, JULY, G=40))
    if missing != ("",):
        load_tables(readings=readings(lambda stamp: not stamp.startswith(missing)))


def load_total(energy, peak=45, **options):
    return load_tables(monthly_readings=f"point,month,energy_mwh,peak_mw\nD,2024-07,{energy},{peak}", **options)


def meters():
    return StoredMeters(Snapshot.latest(), CALENDAR)


def test_an_estimate_is_billed_marked_and_gives_way_through_a_note():
    load_without("17 ", "20 05")
    with pytest.raises(Refusal, match="D has no readings"):
        issue(JULY)
    assert open_findings(JULY).filter(kind="gap").exists()
    (row,) = estimate(JULY, [], "The modem failed", actor="clerk")
    assert not open_findings(JULY).filter(kind="gap").exists()
    assert (row.energy_mwh, [each.method for each in row.estimates]) == (1000, ["like_days", "interpolation"])

    invoices = issue(JULY)
    assert invoices["DIS"].total == 29_760 + 30_000
    marks = [document_json(invoices[agent])["points"][0]["estimated"] for agent in ("DIS", "GEN")]
    assert marks == [{"minutes": 1500, "energy_mwh": "1000.000000", "monthly_total": False}, None]
    assert_shows(pages_in(render_document(invoices["DIS"]))[0], "Estimated readings", "Estimated: 1,000 MWh in 25 h")

    load_tables(readings=readings(lambda stamp: stamp.startswith("17 "), mw=30))
    note = issue(JULY, "2024-08-20")["DIS"]
    assert (note.kind, note.total, note.content.points[0].estimated.minutes) == ("credit_note", -240, 60)
    rebuild()
    assert verify().differences == []


def test_real_readings_at_another_interval_displace_only_their_own_minutes():
    load_without("17 ")
    estimate(JULY, ["D"], "Lost", actor="clerk")
    load_tables(readings=readings(lambda stamp: "17 00:00" <= stamp <= "17 00:30", mw=20, minutes=15))
    assert meters().hourly_wh("D", JULY)[16 * 24 : 16 * 24 + 2].tolist() == [25_000_000, 40_000_000]
    assert meters().total_wh("D", JULY) == (29_760 - 15) * 10**6


def test_estimating_again_records_nothing_and_a_withdrawn_estimate_leaves_its_gap():
    load_without("20 05")
    estimate(JULY, [], "Lost", actor="clerk")
    position = head()[0]
    assert (estimate(JULY, [], "Lost", actor="clerk"), head()[0]) == ([], position)
    void("estimates", ["2024-07", "D"], "Mistaken", actor="clerk")
    with pytest.raises(Refusal, match="2024-07-20 05:00 to 2024-07-20 06:00"):
        issue(JULY)


def test_a_gap_opened_after_an_estimate_is_still_a_gap():
    load_without("20 05")
    estimate(JULY, [], "Lost", actor="clerk")
    void("readings", ["D", "2024-07-03"], None, actor="clerk")
    with pytest.raises(Refusal, match=r"from 2024-07-03 00:00 to 2024-07-04 00:00\.$"):
        issue(JULY)


@pytest.mark.parametrize(
    ("month", "points", "cause"),
    [
        ("2024-07", [], "D cannot be estimated: no like day"),
        ("2024-07", ["X"], "«X»"),
        ("2199-01", [], "before it ends"),
    ],
)
def test_what_cannot_be_estimated_is_refused(month, points, cause):
    load_without("")
    with pytest.raises(Refusal, match=cause):
        estimate(Month(month), points, "Lost", actor="clerk")


def test_a_monthly_total_is_billed_and_sets_the_peak_until_the_readings_are_complete():
    load_without("")
    load_total("20000.123457")
    invoice = issue(JULY)["DIS"]
    assert (invoice.total, invoice.content.points[0].estimated.monthly_total) == (Decimal("50000.12"), True)
    assert meters().hourly_wh("D", JULY).sum() == 20_000_123_457
    assert meters().peaks_mw(date(2024, 7, 1), date(2025, 6, 30))["D"] == 45

    load_tables(readings=readings(lambda stamp: stamp < "11"))
    assert issue(JULY, "2024-08-10") == {}
    load_tables(readings=readings(lambda stamp: True))
    assert issue(JULY, "2024-08-11")["DIS"].total == Decimal("9759.88")
    assert meters().peaks_mw(date(2024, 7, 1), date(2025, 6, 30))["D"] == 40


def test_a_total_that_later_readings_pass_fills_nothing():
    load_without("")
    load_total(100)
    load_tables(readings=readings(lambda stamp: stamp < "11"))
    with pytest.raises(Refusal, match="D has no readings in 2024-07 from 2024-07-11"):
        issue(JULY)


def test_a_preview_shows_the_invoice_that_a_corrected_total_touches():
    load_without("")
    load_total(20_000)
    issue(JULY)
    assert [(each.agent, each.difference) for each in load_total(20_500, dry_run=True).preview.invoices] == [
        ("DIS", 500)
    ]


@pytest.mark.parametrize(
    ("missing", "energy", "cause"),
    [
        ("", 20_000_000, "cannot give that energy in 744 hours"),
        ("20 05", 100, "already add up to more, 29720 MWh"),
        ("none", 20_000, "complete, and give 29760 MWh"),
    ],
)
def test_an_impossible_total_is_refused(missing, energy, cause):
    load_without(missing)
    with pytest.raises(LoadRefused, match=cause):
        load_total(energy)


def test_staff_see_the_proposal_and_confirm_it(admin_client):
    load_without("20 05")
    url = reverse("admin:settlement_point_estimate_all") + "?month=2024-07"
    assert_shows(admin_client.get(url).content.decode(), "Interpolation", "40.000")
    assert admin_client.post(url, {"month": "2024-07", "reason": "Lost"}).status_code == 302
    assert issue(JULY)["DIS"].total == 59_760
