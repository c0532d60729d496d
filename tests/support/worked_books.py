"""The worked case's books at each month's end, from its expected invoices and its input files alone."""

import csv
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

from django.db.models import Sum

from billing.ledger.models import Posting
from tests.support.market import WORKED
from tests.support.worked import EXPECTED

# The expected invoices do not split the true-up of integrated operation, so its two accounts are compared as one.
SOI = "income_soi"
INCOMES = {
    **dict.fromkeys(("soi_cnd", "soi_hydromet", "sporadic_soi", "true_up_soi"), SOI),
    **{"interest": "income_interest", "regional_credit": "income_regional"},
}


def _rows(table):
    return csv.DictReader((WORKED / "input" / f"{table}.csv").read_text().splitlines())


def _tariff_year(month):
    return int(month[:4]) - (month[5:] < "07")


def expected_books(month, *, true_up_accrued=False):
    """Debits are positive. Every credit is still owed, as it is until August 2025."""
    books, pools, last_day = Counter(), Counter(), str(month.last_day)

    def post(debit, credit, amount):
        books[debit] += Decimal(amount)
        books[credit] -= Decimal(amount)

    for document in (each for each in EXPECTED["documents"] if each["month"] <= month):
        for line in document["lines"]:
            income = INCOMES.get(line["charge"], "income_transmission")
            if document["issued"] <= last_day:
                post("receivables", income, line["amount"])
            elif "point" in line or (true_up_accrued and line["charge"].startswith("true_up")):
                post("unbilled", income, line["amount"])
            if line["charge"] == "sporadic_use":
                pools[income, _tariff_year(document["month"])] += Decimal(line["amount"])
    for row in (each for each in _rows("payments") if each["date"] <= last_day):
        post("bank", "receivables", row["amount"])
    for row in (each for each in _rows("regional_income") if each["month"] <= month):
        if row["kind"] == "penalty":
            post("penalties", "regional_market", row["amount"])
        elif row["owner"]:
            post("regional_market", "owners", row["amount"])
        else:
            post("regional_market", "income_regional", row["amount"])
            pools["income_regional", _tariff_year(row["month"])] += Decimal(row["amount"])
    for (income, _year), pool in pools.items():
        post(income, "regional_payable", (pool * Decimal("0.95")).quantize(Decimal("0.01"), ROUND_HALF_UP))
    return {account: amount for account, amount in books.items() if amount}


def books_on(day):
    books = Counter()
    for account, net in Posting.objects.filter(day__lte=day).values_list("account").annotate(Sum("amount")):
        books[SOI if account in ("income_cnd", "income_hydromet") else account] += net
    return {account: amount for account, amount in books.items() if amount}
