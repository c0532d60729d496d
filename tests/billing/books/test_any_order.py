"""Every kind of fact, with closes and reopenings among them, in a seeded order."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest
from django.db import transaction

from billing.bank.events import LineKind
from billing.bank.models import BankLine
from billing.bank.operations import apply_line, classify_line, undo_line
from billing.bank.shares import Share
from billing.books.agreement import agreement_report
from billing.books.operations import close_month, reopen_month
from billing.books.pack_parts import pack_parts
from billing.documents.queries import standing_documents
from billing.invoicing.manual import cancel_document
from billing.ledger.events import CLOSES
from billing.ledger.models import Posting, last_closed
from billing.receivables.operations import reverse_payment
from billing.receivables.transferring import transfer_account
from billing.receivables.write_offs import write_off
from settlement.intake.void import void
from settlement.log.audit import rebuild, verify
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tests.support import closed_year as year
from tests.support.bank import import_lines, line
from tests.support.market import issue, load_tables

SEED = 3
FIRST = Month("2025-03")
STEPS = [
    *("pay", "bounce", "correct_a_reading", "cancel", "correct_a_guarantee", "apply_a_line", "undo_a_line"),
    *("write_off_and_recover", "earn_regional_income", "withdraw_regional_income", "reopen"),
    *("next_month", "next_month"),
]


def postings(**only):
    return Counter(
        Posting.objects.filter(**only).values_list("position", "day", "own_day", "account", "agent", "amount")
    )


def facts_by_own_date():
    sums = Counter()
    for each in Posting.objects.exclude(source__startswith=CLOSES):
        sums[each.own_day or each.day, each.account, each.agent] += each.amount
    return {key: amount for key, amount in sums.items() if amount}


class Books:
    """The same seed gives the same facts, whether or not months are closed."""

    def __init__(self, seed, *, closing):
        self.random, self.closing = Random(seed), closing
        self.month, self.count, self.locked = FIRST, 0, {}

    @property
    def today(self):
        return self.month.last_day + timedelta(days=5)

    def past(self):
        return self.today - timedelta(days=self.random.randrange(100))

    def money(self):
        return Decimal(self.random.randrange(1, 5_000_000)) / 100

    def reference(self):
        self.count += 1
        return f"REF-{self.count}"

    def pay(self):
        row = f"{(reference := self.reference())},{self.random.choice(['DIS', 'GEN'])},{self.past()},{self.money()}"
        load_tables(payments=f"reference,agent,date,amount\n{row}")
        return reference

    def bounce(self):
        reverse_payment(self.pay(), "Bounced", actor="test", day=self.today)

    def correct_a_reading(self):
        kwh = self.random.randrange(40_000)
        load_tables(readings=f"start,G,D\n{FIRST}-10 10:00,{kwh},{kwh}")
        issue(FIRST, str(self.today))

    def cancel(self):
        """The invoice is accrued by a close in between, and then issued again."""
        issue(self.month)
        last = standing_documents(Snapshot.latest()).filter(month=self.month).last()
        cancel_document(last.number, "Issued in error", actor="test", day=self.today)
        self.reopen()
        issue(self.month)

    def correct_a_guarantee(self):
        load_tables(guarantees=f"reference,agent,date,amount\nBOND,DIS,{self.past()},{self.money()}")

    def apply_a_line(self):
        import_lines(line(str(self.past()), self.money(), self.reference()))
        return apply_line(BankLine.objects.latest("id").id, [Share("DIS")], actor="test")

    def undo_a_line(self):
        if not BankLine.objects.exists():
            self.apply_a_line()
        number = BankLine.objects.earliest("id").id
        undo_line(number, actor="test", reason="Not theirs")
        classify_line(number, LineKind.OTHER, actor="test", reason="Unknown")

    def write_off_and_recover(self):
        debt = next(each for each in year.statement_of("DIS", str(self.today)).open_items if each.open > 1000)
        write_off("DIS", Decimal(1000), "Bankrupt", actor="test", invoice=debt.reference, day=self.today)
        row = f"{self.reference()},DIS,{self.today},{debt.open},{debt.reference}"
        load_tables(payments=f"reference,agent,date,amount,invoice\n{row}")

    def earn_regional_income(self, reference="MER"):
        month = self.random.choice(year.MONTHS)
        load_tables(regional_income=f"reference,month,kind,amount\n{reference},{month},income,{self.money()}")

    def withdraw_regional_income(self):
        self.earn_regional_income(reference := self.reference())
        self.reopen()
        void("regional_income", [reference], None, actor="test")

    def close(self):
        if self.closing and last_closed() != self.month:
            close = close_month(self.month, actor="test").close
            self.locked[self.month] = postings(day__lte=self.month.last_day)
            assert {row[0]: row[3] for row in agreement_report(pack_parts(close)).rows if row[3]} == {}

    def reopen(self):
        if self.locked.pop(self.month, None):
            reopen_month(self.month, "A late fact", actor="test")
        self.close()

    def next_month(self):
        issue(self.month)
        self.close()
        self.month = self.month.shift(1)

    def succeed(self):
        transfer_account("GEN", "NEW", "Merger", actor="test", day=self.past())

    def credit_the_year(self):
        year.calculate()
        year.approve()

    def run(self):
        shuffled = self.random.sample(STEPS, len(STEPS))
        ending = ["next_month", "succeed", "next_month", "credit_the_year", "next_month", "close"]
        for step in ("close", *shuffled, *ending):
            getattr(self, step)()
            for month, locked in self.locked.items():
                assert postings(day__lte=month.last_day) == locked, (step, month)


@pytest.mark.django_db
def test_closed_months_never_change_and_their_accruals_come_to_nothing():
    year.load_year("2025-08")
    load_tables(agents="agent,name\nNEW,Compradora", sales_tax="charge,tax_percent\nuse_energy,7\ntrue_up_use,7")
    load_tables(parameters="name,value\naccrue_interest,yes\naccrue_true_up,yes")
    year.load_bank_rates()
    year.open_next_year()
    year.pay_on_issue(year.bill(year.MONTHS[:6]))
    year.bill(year.MONTHS[6:9])
    with transaction.atomic():
        Books(SEED, closing=False).run()
        never_closed = facts_by_own_date()
        transaction.set_rollback(True)

    Books(SEED, closing=True).run()
    assert facts_by_own_date() == never_closed
    assert year.income("regional") > 0
    # Only August's own charges, and the interest since the last invoice, are still to bill.
    august = Posting.objects.filter(day__lte=date(2025, 8, 31))
    assert sum(each.amount for each in august.filter(account="regional_payable")) == 0
    last = close_month(Month("2025-08"), actor="test").close
    assert {(each.kind, each.period) for each in last.accruals} == {("unbilled", "2025-08"), ("interest", "2025-08")}
    assert sum(each.amount for each in Posting.objects.filter(account="unbilled")) == 0
    assert verify().differences == []
    before = postings()
    rebuild()
    assert postings() == before
