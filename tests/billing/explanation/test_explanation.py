"""Each kind of line on the small market. DIS's July invoice is 29,760 + 25,000 + 5,000."""

import hashlib
import json
from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.utils import translation

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim
from billing.documents.models import Document
from billing.explanation import explain_line
from billing.explanation.workbook.rounding import priced
from billing.invoicing.manual import cancel_document, issue_manual_note
from peaje.web.sections.explanation import explanation_sections
from settlement.files.readers import Upload
from settlement.intake.load import load
from settlement.intake.void import void
from settlement.metering.estimation.operations import estimate
from settlement.protocol.explanation import snapshot_sealed_by
from settlement.rates.operations import approve_tariff, carry_rates_forward
from tariffs.calendar import Month
from tariffs.refusal import Refusal
from tests.support import closed_year
from tests.support.collection import JULY, load_bank_rates, on, pay, read_demand
from tests.support.explained import explained, recomputed, step, text
from tests.support.market import SMALL_MARKET, SMALL_RATES, flat_readings, issue, load_small_market, load_tables
from tests.support.spreadsheet import FUNCTIONS
from tests.support.staff import logged_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def july():
    load_small_market("2024-08")
    return issue("2024-07")


def checked(document):
    recomputed(document)
    return explained(document)


def test_a_line_names_its_published_rate_and_the_row_of_the_file(july):
    energy, stamp, _soi = checked(july["DIS"])
    assert energy.steps[-1].formula == "29,760 MWh × 1.000000 = B/. 29,760.00"
    assert "published for tariff year 2024, in AN-1" in text(energy)
    assert "declared peak for tariff year 2024 is 50 MW" in text(stamp)
    (file,) = next(event.files for event in stamp.events if event.type == "PeakDeclared")
    digest = hashlib.sha256(SMALL_MARKET["forecast"].encode() + b"\n").hexdigest()
    assert (file.name, file.row, file.sha256) == ("forecast.csv", 3, digest)


def test_it_reads_the_same_after_everything_has_changed(july):
    before = [text(each) for each in explained(july["DIS"])]
    read_demand("2024-07-10", 7)
    load_tables(published_rates=SMALL_RATES.replace("0.5,", "0.7,"), nodes="node,name,zone\nEAST,Otro,6")
    issue("2024-07")
    snapshot_sealed_by.cache_clear()
    assert [text(each) for each in explained(Document.objects.get(number=JULY))] == before


def test_a_note_shows_both_sides_and_only_what_changed_since_the_last_one(july):
    read_demand("2024-07-10", 7)
    issue("2024-07")
    read_demand("2024-07-20", -2)
    (line,) = checked(issue("2024-07")["DIS"])
    assert line.steps[-1].formula == "29,765.00 − 29,767.00 = B/. -2.00"
    assert [row[-1] for row in step(line, "Billed before").tables[0].rows] == [29760, 7, 29767]
    events, days = step(line, "What changed").tables
    assert [row[1] for row in events.rows] == ["Readings from 20/07/2024 to 20/07/2024"]
    assert [row[1:] for row in days.rows] == [[960, 958, -2]]


def test_a_withdrawn_row_is_named_as_the_change():
    load_small_market()
    load_tables(regional_energy="month,point,energy_mwh\n2024-07,G,100")
    checked(issue("2024-07")["GEN"])
    void("regional_energy", ["2024-07", "G"], None, actor="test")
    (line,) = checked(issue("2024-07")["GEN"])
    assert [row[1] for row in step(line, "What changed").tables[0].rows] == [
        "Withdrawn from regional_energy: 2024-07,G"
    ]


def test_a_seller_sees_nothing_of_the_buyer_or_of_its_readings(july):
    closed_year.sell_plant("2024-07-01")
    load([Upload("lecturas NEW.csv", b"point,start,mwh\nG,2024-07-10 10:00,77\n")], actor="test")
    documents = issue("2024-07")
    for line in checked(documents["GEN"]):
        assert "no longer registered to GEN" in text(line)
        assert "NEW" not in text(line) and "29,797" not in text(line)
    assert "lecturas NEW.csv" in text(checked(documents["NEW"])[0])


def test_a_file_named_after_another_agent_keeps_its_hash_but_not_its_name():
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES)
    files = {"Generadora.csv": {"G": 40}, "dis_julio.csv": {"D": 40}}
    load([Upload(name, flat_readings("2024-07", "2024-07", **mw).encode()) for name, mw in files.items()], actor="test")
    document = issue("2024-07")["DIS"]
    for for_agent, names in ((True, {None, "dis_julio.csv"}), (False, set(files))):
        events = explain_line(document, 1, for_agent=for_agent).events
        assert {file.name for event in events if event.type == "EnergyMetered" for file in event.files} == names


@pytest.mark.parametrize("monthly, said", [(False, "Estimated: 40 MWh in 1 h"), (True, "monthly total: 80 MWh in 1 h")])
def test_what_stands_in_for_a_reading_is_shown_on_its_day(monthly, said):
    readings = flat_readings("2024-07", "2024-07", G=40, D=40).replace("10 10:00,40000,40000", "10 10:00,40000,")
    load_tables(**SMALL_MARKET, published_rates=SMALL_RATES, readings=readings)
    if monthly:
        load_tables(monthly_readings="point,month,energy_mwh,peak_mw\nD,2024-07,29800,80")
    else:
        estimate(Month("2024-07"), ["D"], "lost", actor="test")
    energy = checked(issue("2024-07")["DIS"])[0]
    assert said in text(energy)
    assert step(energy, "Quantity").tables[0].rows[9][1:3] == [920, 80 if monthly else 40]
    assert ("MonthMetered" if monthly else "EnergyEstimated") in {event.type for event in energy.events}


def test_provisional_rates_say_so():
    load_tables(**SMALL_MARKET, readings=flat_readings("2024-07", "2024-07", G=40, D=40))
    load_tables(published_rates=SMALL_RATES.replace("2024,", "2023,"))
    carry_rates_forward(2024, "late", actor="test")
    energy = checked(issue("2024-07")["DIS"])[0]
    assert "2024 had none, so those of 2023 were carried forward" in text(energy)
    assert "RatesCarriedForward" in {event.type for event in energy.events}


def test_interest_and_its_refund_after_a_payment_recorded_late(july):
    load_bank_rates()
    billed = checked(issue("2024-08")["DIS"])[-1]
    assert step(billed, "Accrued interest").formula == "59,760.00 × 7.3% × 16 / 365 = 191.232 → B/. 191.23"
    pay("2024-08-20", 50000, JULY)
    load_tables(readings=flat_readings("2024-09", "2024-09", G=40, D=40))
    refund = next(each for each in checked(issue("2024-09")["DIS"]) if JULY in each.title)
    # 9,760 x 0.02% x 46 days.
    assert refund.steps[-1].formula == "89.79 − 191.23 = B/. -101.44"
    assert [row[-1] for row in step(refund, "Principal").tables[0].rows] == [50000, 9760]
    assert "PaymentReceived" in {event.type for event in refund.events}


def test_a_manual_note_an_award_and_a_cancellation(july):
    (manual,) = checked(issue_manual_note("GEN", Decimal("12.50"), "=1+1 <b>", **on("2024-08-06")))
    assert "The reason given: =1+1 <b>" in text(manual)
    claim = file_claim(JULY, "Too high", line=2, amount=Decimal(900), **on("2024-08-07"))
    note = resolve_claim(claim.number, Outcome.UPHELD, "In part", award=Decimal(300), **on("2024-08-09"))
    (award,) = checked(Document.objects.get(number=note.history.resolution[1].note))
    assert f"claimed B/. 900.00 of line 2 of {JULY}" in text(award)
    assert {"ClaimFiled", "ClaimResolved"} <= {event.type for event in award.events}
    undone = checked(cancel_document(july["GEN"].number, "Wrong", **on("2024-08-10")))[0]
    assert step(undone, f"Amount on {july['GEN']}").formula == "29,760 MWh × 2.000000 = B/. 59,520.00"


def test_sales_tax_on_an_invoice_a_note_and_an_award():
    load_small_market()
    load_tables(sales_tax="charge,tax_percent\nuse_energy,7\nsoi_cnd,7")
    tax = checked(issue("2024-07")["DIS"])[-1]
    assert tax.steps[-1].formula == "2,083.20 + 350.00 = B/. 2,433.20"
    assert sum(event.type == "SalesTaxSet" for event in tax.events) == 2
    read_demand("2024-07-10", 7)
    assert checked(issue("2024-07")["DIS"])[-1].amount == Decimal("0.49")
    claim = file_claim(JULY, "Too high", line=1, amount=Decimal(107), **on("2024-08-07"))
    note = resolve_claim(claim.number, Outcome.UPHELD, "Yes", **on("2024-08-09")).history.resolution[1].note
    assert checked(Document.objects.get(number=note))[0].steps[-1].formula == "-107.00 + 7.00 = B/. -100.00"


def test_a_levelised_rate_opens_into_its_study():
    load_tables(**SMALL_MARKET, readings=flat_readings("2024-07", "2024-07", G=40, D=40))
    closed_year.load_plan()
    years = "\n".join(f"{year},1200000,0,100,50" for year in range(2024, 2028))
    load_tables(
        parameters="name,value\nsoi_method,levelised\nsoi_discount_percent,10",
        soi=f"year,cnd_revenue,hydromet_revenue,capacity_mw,peak_mw\n{years}",
    )
    approve_tariff(2024, "AN-1", actor="test")
    soi = next(each for each in checked(issue("2024-07")["DIS"]) if each.charge == "soi_cnd")
    # Half of 1,200,000 over 12 x 50,000 kW.
    assert step(soi, "Rate").formula.endswith(" 1.000000 B/./kW-month")
    assert sum(event.type == "SoiPlanned" for event in soi.events) == 4


def test_true_ups_after_a_previous_system_a_sale_and_an_earlier_true_up():
    closed_year.load_year("2025-08")
    closed_year.sell_plant("2025-01-01")
    history = (f"DIS,{month},soi_cnd,84000" for month in closed_year.MONTHS[:-1])
    load_tables(billed_history="agent,month,charge,amount\n" + "\n".join(history))
    issue("2025-06")
    closed_year.approve()
    closed_year.open_next_year()
    for line in checked(issue("2025-07")["GEN"]):
        assert "NEW" not in text(line)
        assert step(line, "The year billed again").tables[0].rows[-2][0] == "2024-12"
    load_tables(peaks="year,point,peak_mw,reason\n2024,D,50,Audit")
    closed_year.approve("AN-3")
    soi = next(each for each in checked(issue("2025-08")["DIS"]) if each.charge == "true_up_soi")
    assert soi.steps[-1].formula == "0.00 − (-144,000.00) = B/. 144,000.00"
    assert "Recorded by staff: Audit" in text(soi)
    assert len(step(soi, "Against what was billed").tables[0].rows) == 13


def test_an_amount_that_todays_rules_do_not_give_is_not_passed_off(july):
    document = july["DIS"]
    first, *rest = document.content.lines
    document.content = replace(document.content, lines=(replace(first, amount=Decimal("1.00")), *rest))
    explanation = explain_line(document, 1, for_agent=True)
    assert (explanation.recalculated, explanation.steps[-1].formula) == (29760, "B/. 1.00")
    assert "do not give the amount that was issued" in text(explanation)


def test_the_workbook_follows_a_changed_reading_and_rate_and_keeps_text_as_text():
    load_small_market()
    load_tables(
        agents='agent,name\nGEN,"=HYPERLINK(""x"")"',
        capacity="point,date,capacity_mw\nG,2020-01-01,20",
        points="point,agent,node,kind,start,exempt_mw\nG,GEN,WEST,generator,2020-01-01,10",
    )
    with translation.override("es"):
        document = issue("2024-07")["GEN"]
        sheet = recomputed(document)
    lines, readings, rates, _figures = sheet.book.sheetnames
    assert sheet.book[lines]["A2"].data_type == "s" and "=HYPERLINK" in sheet.book[lines]["A2"].value
    # An hour under the 10 MWh that are free loses its 30 MWh, and no more.
    sheet.set(readings, "C4", 4000)
    assert sheet.column("K") == [-60, 0, 0, -60]
    sheet.set(rates, "D4", 3)
    assert sheet.column("I")[0] == 3 * (744 - 1) * 30


@pytest.mark.parametrize(
    "quantity, rate, amount",
    [
        *(("1005", "0.001", "1.01"), ("14.5", "0.29", "4.21"), ("14.5", "-0.29", "-4.21"), ("1.15", "0.5", "0.58")),
        # These end in .994999999999 and .004999999999.
        *(("5001.000001", "0.999999", "5000.99"), ("995001.000001", "-0.999999", "-995000.00")),
    ],
)
def test_half_cents_and_a_hair_under_them_survive_floats(quantity, rate, amount):
    formula = priced("q", "r", Decimal(quantity), Decimal(rate))
    assert formula == Decimal(amount)
    assert eval(formula.text, {"q": float(quantity), "r": float(rate), **FUNCTIONS}) == float(amount)


def test_the_command(july, capsys, tmp_path):
    call_command("explain", JULY, "--json", "--xlsx", tmp_path / "july.xlsx")
    assert [line["amount"] for line in json.loads(capsys.readouterr().out)["lines"]] == [
        "29760.00",
        "25000.00",
        "5000.00",
    ]
    assert (tmp_path / "july.xlsx").read_bytes().startswith(b"PK")
    call_command("explain", JULY, "--line", "2")
    shown = capsys.readouterr().out
    assert "50,000 kW × 0.500000 = B/. 25,000.00" in shown and "29,760" not in shown
    for number in (0, 4):
        with pytest.raises(Refusal, match="has lines 1 to 3"):
            explain_line(july["DIS"], number, for_agent=False)


def test_the_admin_links_each_line_to_its_explanation_and_an_agents_page_links_nowhere(july, client):
    load_tables(
        published_rates=SMALL_RATES.replace("2024,use_energy,demand,5,1,AN-1", "2024,use_energy,demand,5,2,<i>")
    )
    note, auditor = issue("2024-07")["DIS"], logged_in("auditor")
    base = f"/admin/billing/document/{note.number}"
    assert f'href="{base}/lines/1/"' in auditor.get(f"{base}/change/").text
    page = auditor.get(f"{base}/lines/1/").text
    assert "in &lt;i&gt;" in page and f"/admin/settlement/logentry/{note.position}/change/" in page
    assert "has lines 1 to 1" in auditor.get(f"{base}/lines/2/", follow=True).text
    assert auditor.get(f"{base}/workbook/").filename == f"{note.number}.xlsx"
    assert [client.get(f"{base}/{page}/").status_code for page in ("lines/1", "workbook")] == [302, 302]
    assert "href" not in repr(explanation_sections(explain_line(note, 1, for_agent=True), for_agent=True))
