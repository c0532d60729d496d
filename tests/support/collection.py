"""Steps on the small market's accounts. DIS's July invoice is F-00000001: 59,760, issued 5 August, due on the 20th."""

from datetime import date

from billing.ledger.models import Posting
from billing.receivables.accounts import account_of
from billing.receivables.interest import interest_on
from billing.receivables.statement import statement
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tests.support.market import load_tables

JULY, AUGUST = "F-00000001", "F-00000003"


def on(day):
    """The keywords of an operation on that day."""
    return {"actor": "test", "day": date.fromisoformat(day)}


def load_bank_rates(first="2024-01", percent="6.3", months=6):
    """With the added point, the default is 7.3% a year: 0.02% a day."""
    rows = (f"bank_rate,{Month(first).shift(offset)},{percent}" for offset in range(months))
    load_tables(indices="series,month,value\n" + "\n".join(rows))


def pay(day, amount, invoice="", reference=None):
    row = f"{reference or f'P-{day}'},DIS,{day},{amount},{invoice}"
    load_tables(payments=f"reference,agent,date,amount,invoice\n{row}")


def read_demand(day, more_mwh):
    """Correct one hour of D, so that DIS owes that many balboas more than at first."""
    load_tables(readings=f"point,start,mwh\nD,{day} 10:00,{40 + more_mwh}")


def stated(day=None, agent="DIS"):
    return statement(Snapshot.latest(), agent, day and date.fromisoformat(day))


def still_open(day):
    return {item.reference: item.open for item in stated(day).open_items}


def accrued(day):
    snapshot = Snapshot.latest()
    found = interest_on(snapshot, account_of(snapshot, "DIS"), date.fromisoformat(day))
    return {each.reference: each.accrued for each in found}


def interest_billed(document):
    return {line.corrects: line.amount for line in document.content.lines if line.charge == "interest"}


def posted(account, day="9999-12-31", **only):
    """A ledger account's balance."""
    return sum(each.amount for each in Posting.objects.filter(account=account, day__lte=day, **only))
