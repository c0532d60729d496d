import csv
from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from billing.invoicing.manual import cancel_document
from billing.ledger.audit import receivables_equal_the_statements
from billing.ledger.books import journal, postings, trial_balance
from billing.ledger.models import Posting
from billing.receivables import operations
from settlement.intake.void import void
from settlement.log.audit import rebuild, verify
from settlement.log.writer import head
from settlement.reports.export import report_csv
from settlement.reports.report import Report
from tests.support.collection import load_bank_rates, on, pay, stated
from tests.support.market import issue, load_small_market, load_tables

pytestmark = pytest.mark.django_db
HEADER = "reference,agent,date,amount\n"


def balances(**selection):
    return {each.account: each.balance for each in trial_balance(postings(**selection)) if each.balance}


def rows_of(content):
    return list(csv.reader(content.decode("utf-8-sig").splitlines(keepends=True)))


def test_the_database_refuses_an_entry_that_does_not_balance(transactional_db):
    def post(*parts):
        with transaction.atomic():
            for day, amount in parts:
                Posting.objects.create(position=1, day=date(2024, 8, day), account="bank", amount=amount, source="x")

    post((1, 5), (1, -5))
    credit = Posting.objects.filter(amount=-5)
    for change in (
        lambda: post((1, 1)),
        lambda: post((1, 1), (2, -1)),
        lambda: credit.update(amount=-4),
        credit.delete,
    ):
        with pytest.raises(DatabaseError, match="ledger entry 1 does not balance"):
            change()
    assert sorted(Posting.objects.values_list("amount", flat=True)) == [-5, 5]


def test_every_kind_of_entry_reaches_its_account_and_receivables_equal_the_statements():
    load_small_market("2024-08")
    load_bank_rates()
    issue("2024-07")
    cancel_document("F-00000002", "wrong agent", **on("2024-08-06"))
    pay("2024-08-10", 7, reference="BAD")
    operations.reverse_payment("BAD", "bounced", **on("2024-08-11"))
    pay("2024-09-05", 60_000)
    operations.refund("DIS", "T-1", **on("2024-09-05"))
    issue("2024-08", "2024-09-06")
    load_tables(
        opening_balances=HEADER + "OLD,GEN,2024-06-30,1000",
        guarantees=HEADER + "B,GEN,2024-07-01,5000",
        regional_income="""
            reference,month,kind,amount,owner
            A,2024-07,income,900,
            B,2024-07,penalty,80,
            C,2024-07,income,30,DIS""",
    )
    operations.set_off_guarantee("GEN", amount=Decimal(2_000), **on("2024-09-10"))
    operations.settle_with_owner("DIS", "T-2", amount=Decimal(10), **on("2024-09-10"))

    assert balances() == {
        "bank": 59_760 + 2_000 - 10,
        "receivables": Decimal("59951.23") + 169_520 + 1_000 - 2_000,
        "regional_market": 850,
        "guarantees_in_custody": 3_000,
        "guarantees_owed": -3_000,
        "owners": -20,
        "opening": -1_000,
        "income_transmission": -2 * 54_760 - 159_520,
        "income_cnd": -20_000,
        "income_regional": -900,
        "income_interest": Decimal("-191.23"),
        "penalties": 80,
    }
    for day in ("2024-08-05", "2024-08-10", "2024-09-05", "2024-09-10"):
        receivables = balances(last=date.fromisoformat(day))["receivables"]
        assert receivables == stated(day).balance + stated(day, "GEN").balance
    before = journal(postings())
    assert not verify().differences
    rebuild()
    assert journal(postings()) == before

    Posting.objects.filter(source="payments/BAD").update(agent="GEN")
    assert "The ledger and the statement of DIS differ on 2024-08-10." in receivables_equal_the_statements()


def test_a_corrected_or_withdrawn_row_is_undone_by_a_new_entry():
    load_tables(agents="agent,name\nA,Una\nB,Otra", opening_balances=HEADER + "OLD,A,2024-06-30,100")
    first = head()[0]
    load_tables(opening_balances=HEADER + "OLD,B,2024-07-31,70")
    assert [(row[1].month, row[2], *row[4:5], *row[6:]) for row in journal(postings(after=first)).rows] == [
        (6, "opening", "A", 100, 0),
        (6, "receivables", "A", 0, 100),
        (7, "receivables", "B", 70, 0),
        (7, "opening", "B", 0, 70),
    ]
    void("opening_balances", ["OLD"], None, actor="test")
    assert [(t.debit, t.credit, t.balance) for t in trial_balance(postings())] == [(170, 170, 0)] * 2
    assert not verify().differences


def test_the_journal_file_has_fixed_headers_and_plain_numbers():
    load_tables(agents="agent,name\n=1+1,Una", payments=HEADER + "@P,=1+1,2024-08-20,1234.5")
    entry = str(head()[0])
    assert rows_of(report_csv(journal(postings()))) == [
        ["entry", "date", "account", "account_name", "agent", "source", "debit", "credit"],
        [entry, "2024-08-20", "bank", "Bank", "'=1+1", "payments/@P", "1234.50", "0.00"],
        [entry, "2024-08-20", "receivables", "Receivable from agents", "'=1+1", "payments/@P", "0.00", "1234.50"],
    ]


@pytest.mark.parametrize("text", ["=A1", "+A1", "-A1", "@A1", "\t=A1", "\r=A1", "\n=A1"])
def test_no_text_is_exported_as_a_formula_and_numbers_keep_their_sign(text):
    content = report_csv(Report("", [text, "b"], [[text, Decimal("-1.50")]]))
    assert rows_of(content) == [[f"'{text}", "b"], [f"'{text}", "-1.50"]]
