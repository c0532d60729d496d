"""DIS's July is 29,760 of energy, 25,000 of stamp and 5,000 of SOI."""

from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.claims.events import Outcome
from billing.claims.operations import file_claim, resolve_claim
from billing.documents.models import Document
from billing.documents.presentation import document_json
from billing.explanation import explain_document
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.ledger.models import Posting
from peaje.web.kit.cells import page_url
from settlement.log.audit import verify
from tariffs.money import cents
from tariffs.refusal import Refusal
from tests.support import closed_year
from tests.support.collection import JULY, on, read_demand, stated
from tests.support.market import issue, load_small_market, load_tables
from tests.support.tax import check_arithmetic, export, figures, load_tax_settings, texts

pytestmark = pytest.mark.django_db


def set_rates(since="", **percents):
    load_tables(sales_tax="charge,from,tax_percent\n" + "\n".join(f"{c},{since},{p}" for c, p in percents.items()))


def tax_lines(document):
    return [str(line.amount) for line in document.content.lines if line.charge == "sales_tax"]


def payable():
    return -Posting.objects.filter(account="tax_payable", agent="DIS").aggregate(s=Sum("amount", default=0))["s"]


@pytest.fixture
def invoice():
    load_small_market()
    set_rates(use_energy=7, use_stamp=10)
    return issue("2024-07")["DIS"]


def test_the_invoice_the_ledger_and_the_xml_carry_the_same_tax(invoice, admin_client):
    assert tax_lines(invoice) == ["2083.20", "2500.00"]
    assert invoice.total == stated().balance == Decimal("64343.20")
    assert (payable(), invoice.own_charges) == (Decimal("4583.20"), 59760)
    assert "Sales tax (ITBMS) 7%" in admin_client.get(page_url(Document, "change", JULY)).text
    assert admin_client.get(page_url(Document, "pdf", JULY)).status_code == 200
    assert [each.recalculated for each in explain_document(invoice, for_agent=True)][-2:] == [Decimal("2083.2"), 2500]
    load_tax_settings()
    (file,) = export(invoice)
    assert texts(file, "dTasaITBMS") == ["01", "02", "00"]
    assert figures(file, "dVTot") == [invoice.total]
    check_arithmetic(file)
    assert verify().differences == []


def test_an_exempt_invoice_stores_nothing_of_tax_and_its_notes_stay_exempt():
    load_small_market()
    set_rates(use_stamp=0)
    set_rates("2024-08-06", use_energy=7)
    invoice = issue("2024-07")["DIS"]
    assert not any("tax" in line for line in invoice.stored_content["lines"] + document_json(invoice)["lines"])
    set_rates(use_energy=7)
    read_demand("2024-07-10", -10)
    assert (invoice.total, issue("2024-07", "2024-09-01")["DIS"].total, payable()) == (59760, -10, 0)


def test_notes_keep_their_invoices_rate_and_roundings_do_not_pile_up(invoice):
    set_rates(use_energy=15)
    # 7% of 0.05 rounds to nothing, and 7% of 0.10 to a cent.
    for more, expected in ((0.05, []), (0.1, ["0.01"]), (-10, ["-0.71"])):
        read_demand("2024-07-10", more)
        assert tax_lines(issue("2024-07", "2024-09-01")["DIS"]) == expected
    assert payable() == Decimal("2082.50") + 2500
    for document in Document.objects.filter(agent="DIS").order_by("-position"):
        assert cancel_document(document.number, "Wrong", **on("2024-09-02")).total == -document.total
    assert payable() == stated().balance == 0
    load_tax_settings()
    for file in export():
        check_arithmetic(file)
    assert verify().differences == []


def test_a_manual_note_adds_its_charges_tax(invoice):
    note = issue_manual_note("DIS", Decimal(-100), "Agreed", charge="use_stamp", corrects=JULY, **on("2024-08-09"))
    assert (note.total, tax_lines(note)) == (-110, ["-10.00"])
    with pytest.raises(Refusal, match="is not one of"):
        issue_manual_note("DIS", Decimal(1), "Tax alone", charge="sales_tax", **on("2024-08-09"))


@pytest.mark.parametrize(
    ("line", "award", "total", "taxes"),
    [(None, None, "64343.20", "4583.20"), (1, None, "31843.20", "2083.20"), (2, Decimal(110), "110", "10")],
)
def test_an_award_includes_its_tax(invoice, line, award, total, taxes):
    with pytest.raises(Refusal, match="follows its charge"):
        file_claim(JULY, "The tax", line=4, **on("2024-08-09"))
    claim = file_claim(JULY, "Too high", line=line, **on("2024-08-09"))
    resolve_claim(claim.number, Outcome.UPHELD, "Agreed", award=award, **on("2024-08-10"))
    note = Document.objects.get(corrects=JULY)
    assert note.total == -Decimal(total)
    assert all(each.recalculated == each.amount for each in explain_document(note, for_agent=True))
    assert payable() == Decimal("4583.20") - Decimal(taxes)


def test_a_true_up_follows_the_charges_that_it_settles():
    closed_year.load_year()
    closed_year.bill()
    closed_year.approve()
    closed_year.open_next_year()
    set_rates(use_energy=7)
    with pytest.raises(Refusal, match="true_up_use settles charges with different sales tax"):
        issue("2025-07")
    others = ("use_stamp", "use_energy_demand_only", "use_stamp_demand_only", "use_additional", "sporadic_use")
    set_rates(**dict.fromkeys(others, 7))
    set_rates("2025-07-01", use_energy=15)
    lines = {line.charge: line for line in issue("2025-07")["DIS"].content.lines}
    assert (lines["use_energy"].tax.percent, lines["true_up_use"].tax.percent) == (15, 7)
    assert lines["true_up_use"].tax.amount == cents(lines["true_up_use"].amount * Decimal("0.07")) != 0


@pytest.mark.parametrize("row", [{"use_energy": 8}, {"sales_tax": 7}, {"claim_award": 7}, {"nothing": 7}])
def test_a_bad_rate_is_refused(row):
    with pytest.raises(Refusal, match="is not one of"):
        set_rates(**row)
