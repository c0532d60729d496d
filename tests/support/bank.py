"""Statements of the small market's one bank account, with no file to read."""

from datetime import date
from decimal import Decimal

from django.db.models import Sum

from billing.bank.importing import record_statements
from billing.bank.statement import Statement, StatementLine
from billing.ledger.models import Posting
from settlement.files.readers import Upload


def line(day, amount, description="", **more):
    return StatementLine(day=date.fromisoformat(day), amount=Decimal(amount), description=description, **more)


def import_lines(*lines, account=None, **facts):
    statement = Statement(lines=lines, **facts)
    return record_statements(
        [(Upload("extracto.csv", repr(statement).encode()), statement)], actor="test", account=account
    )


def books():
    """Each ledger account that has a balance."""
    return dict(Posting.objects.values_list("account").annotate(net=Sum("amount")).exclude(net=0))
