"""What the home page says is pending, against what billing then issues."""

import random
from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from billing.documents.content import Source
from billing.documents.queries import standing_documents
from billing.invoicing.manual import cancel_document
from billing.invoicing.pending.queries import outlook, pending_in
from settlement.intake.void import void
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal
from tests.support.closed_year import MONTHS, sell_plant
from tests.support.collection import pay, read_demand
from tests.support.market import SMALL_RATES, flat_readings, issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db

BILLED, DAY = MONTHS[:3], "2024-12-05"


class Market:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def month(self):
        return self.random.choice(BILLED)

    def correct_a_reading(self):
        read_demand(f"{self.month()}-10", self.random.randint(1, 9))

    def lose_a_day(self):
        month = self.month()
        void("readings", ["D", f"{month}-20"], "Faulty", actor="test")

    def load_the_readings_again(self):
        load_tables(readings=flat_readings(BILLED[0], BILLED[-1], G=40, D=40))

    def change_the_capacity(self):
        load_tables(capacity=f"point,date,capacity_mw\nG,{self.month()}-01,{self.random.randint(101, 140)}")

    def withdraw_a_capacity(self):
        if row := Record.objects.current().filter(table="capacity", key__gt="G,2024").first():
            void("capacity", row.key.split(","), "In error", actor="test")

    def correct_the_peak(self):
        load_tables(forecast=f"year,point,energy_mwh,peak_mw\n2024,D,350400,{self.random.randint(41, 49)}")

    def correct_a_rate(self):
        load_tables(published_rates=SMALL_RATES.replace(",0.5,", f",0.{self.random.randint(6, 9)},"))

    def record_a_sale_late(self):
        sell_plant(f"{self.month()}-01")

    def cancel_the_last_document(self):
        last = standing_documents(Snapshot.latest()).filter(month=self.month()).last()
        if last:
            cancel_document(last.number, "In error", actor="test", day=date.fromisoformat(DAY))

    def bill_a_month(self):
        issued_for(self.month(), keep=True)

    def pay(self):
        pay("2024-10-10", 500)


STEPS = [
    *("correct_a_reading", "lose_a_day", "load_the_readings_again", "change_the_capacity", "withdraw_a_capacity"),
    *("correct_the_peak", "correct_a_rate", "record_a_sale_late", "cancel_the_last_document", "bill_a_month"),
    *("cancel_the_last_document", "bill_a_month", "pay"),
]


def issued_for(month, *, keep=False):
    """Invoices, notes and causes, as `bill --issue` gives them."""
    invoices, notes = {}, {}
    with transaction.atomic():
        try:
            documents = issue(month, DAY)
        except Refusal as refusal:
            return {}, {}, list(refusal.causes)
        transaction.set_rollback(not keep)
    for agent, document in documents.items():
        if own := [line.amount for line in document.content.lines if line.source == Source.MONTH]:
            (invoices if document.kind == "invoice" else notes)[agent] = sum(own)
    return invoices, notes, []


@pytest.mark.parametrize("seed", [1, 2])
def test_what_is_pending_is_what_billing_would_issue(seed):
    load_small_market(BILLED[-1])
    issue(BILLED[0])
    issue(BILLED[-1])
    market = Market(seed)
    for step in market.random.sample(STEPS, len(STEPS)):
        getattr(market, step)()
        found = outlook(Snapshot.latest())
        shown = {each.period: (each.invoices, each.differences, each.causes) for each in found.months}
        assert shown == {month: due for month in BILLED if any(due := issued_for(month))}, step


def test_only_the_months_that_a_change_reaches_are_checked_again():
    load_small_market("2024-08")
    issue("2024-07")
    issue("2024-08")
    assert outlook(Snapshot.latest()).months == []
    pay("2024-08-10", 500)
    load_tables(
        capacity="point,date,capacity_mw\nG,2025-07-01,120",
        forecast="year,point,energy_mwh,peak_mw\n2025,D,350400,55",
        agents="agent,name,email\nGEN,Generadora,new@example.com",
        readings=flat_readings("2024-09", "2024-09", G=40, D=40),
    )
    assert outlook(Snapshot.latest(), effort=0).unchecked == []
    before = Snapshot.latest()
    read_demand("2024-07-03", 5)
    assert outlook(Snapshot.latest(), effort=0).unchecked == ["2024-07"]
    assert pending_in(Snapshot.latest(), MONTHS[0]).differences == {"DIS": Decimal(5)}
    assert pending_in(before, MONTHS[0]) is None
    assert pending_in(Snapshot.latest(), MONTHS[0]).differences == {"DIS": Decimal(5)}
