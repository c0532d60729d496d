"""A market with something on every page of the admin."""

from datetime import date
from decimal import Decimal

import pytest
from django.contrib import admin

from billing.access.tokens import create_token
from billing.books.operations import close_month, reopen_month
from billing.books.pack import store_pack
from billing.claims.operations import file_claim
from billing.declarations.operations import request_peaks
from billing.delivery.models import Delivery
from billing.invoicing.manual import cancel_document, issue_manual_note
from billing.invoicing.operations import draft_month
from billing.invoicing.proposals.operations import propose_note
from billing.receivables.operations import reverse_payment
from billing.receivables.plans import agree_plan
from billing.receivables.transferring import transfer_account
from billing.receivables.write_offs import propose_write_off, write_off
from billing.year_close.billed import billed_so_far
from peaje.web.kit.read_only import ReadOnlyAdmin
from peaje.web.portal.logins import create_login
from settlement.intake.void import void
from settlement.jobs import queue
from settlement.rates.operations import approve_tariff
from settlement.true_up.operations import calculate_true_up
from tariffs.calendar import Month
from tests.support.bank import import_lines, line
from tests.support.market import issue, load_small_market, load_small_network, load_tables
from tests.support.planning import one_week_plan
from tests.support.tax import export, load_tax_settings

MODELS = [model for model, each in admin.site._registry.items() if isinstance(each, ReadOnlyAdmin)]
MARKUP = "<script>alert(1)</script>"
BANK_RATES = "series,month,value\n" + "\n".join(f"bank_rate,2024-0{month},6.3" for month in range(1, 7))


def first_key(model):
    return admin.site.get_model_admin(model).get_queryset(None).first().pk


@pytest.fixture
def network():
    load_small_market("2024-09")
    load_small_network()


@pytest.fixture
def market(network):
    """Something in every list, with markup wherever a user can write."""
    load_tables(agents="agent,name\nGONE,Gone", indices=BANK_RATES)
    void("agents", ["GONE"], MARKUP, actor=MARKUP)
    load_tables(
        agents=f"agent,name\nGEN,{MARKUP}\n../{MARKUP}?,Odd code",
        payments=f"reference,agent,date,amount\n{MARKUP},GEN,2024-08-20,1234.50",
    )
    approve_tariff(2024, MARKUP, actor=MARKUP)
    invoices = issue("2024-07")
    reverse_payment(MARKUP, MARKUP, actor=MARKUP)
    file_claim(invoices["GEN"].number, MARKUP, actor=MARKUP, line=1)
    note = issue_manual_note(f"../{MARKUP}?", Decimal(10), MARKUP, actor=MARKUP)
    cancel_document(note.number, MARKUP, actor=MARKUP)
    propose_note("GEN", Decimal(10), MARKUP, actor=MARKUP)
    write_off("GEN", Decimal(1), MARKUP, actor=MARKUP)
    propose_write_off("GEN", Decimal(2), MARKUP, actor=MARKUP)
    transfer_account(f"../{MARKUP}?", "DIS", MARKUP, actor=MARKUP)
    calculate_true_up(2024, billed_so_far, actor=MARKUP, projected=True)
    queue.run(queue.submit("interest", actor=MARKUP, day="2024-10-01").id)
    load_tables(readings="point,start,kwh\nG,2024-09-02 06:00,110000")  # above capacity, for a finding
    Delivery.objects.create(kind="document", reference=invoices["GEN"].number, agent=MARKUP, cause=MARKUP)
    import_lines(line("2024-08-21", 100, f"PAGO GEN {MARKUP}", payer=MARKUP, reference=MARKUP))
    agree_plan("DIS", MARKUP, actor=MARKUP, count=2, first=date(2024, 9, 15), day=date(2024, 9, 1))
    request_peaks(2030, actor=MARKUP)
    load_tax_settings()
    export(invoices["GEN"])
    one_week_plan(MARKUP)
    store_pack(close_month(Month("2024-07"), actor=MARKUP).close, actor=MARKUP)
    reopen_month(Month("2024-07"), MARKUP, actor=MARKUP)
    draft_month(Month("2024-08"), actor=MARKUP)
    create_token(f"../{MARKUP}?", actor=MARKUP)
    create_login(f"../{MARKUP}?", "ana", actor=MARKUP)
    queue.run(queue.submit("tariff", actor=MARKUP, year=2024).id)
