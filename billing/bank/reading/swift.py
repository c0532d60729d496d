"""SWIFT MT940."""

import mt940

from billing.bank.statement import Statement, StatementLine
from settlement.files.readers import Upload


def mt940_statements(upload: Upload) -> list[Statement]:
    parsed = mt940.models.Transactions()
    parsed.parse(upload.content[:].decode())
    opening, closing = parsed.data["final_opening_balance"], parsed.data["final_closing_balance"]
    lines = [
        StatementLine(
            day=each.data["date"],
            amount=each.data["amount"].amount,
            reference=each.data["customer_reference"],
            description=each.data["transaction_details"],
        )
        for each in parsed
    ]
    number, currency = parsed.data["account_identification"], opening.amount.currency
    balances = {"opening": opening.amount.amount, "closing": closing.amount.amount}
    return [Statement(lines=lines, number=number, currency=currency, closed_on=closing.date, **balances)]
