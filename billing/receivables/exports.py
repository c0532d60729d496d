"""Plain rows for another system: headers in English whatever the language, and no total."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from billing.receivables.interest import DebtInterest
from billing.receivables.statement import Statement
from settlement.reports.report import Report

BANDS = ("not_due", "days_1_30", "days_31_60", "days_61_90", "over_90", "suspended", "advance", "balance")


def statement_for_export(statement: Statement) -> list[Report]:
    entries = Report(
        "entries",
        ["date", "kind", "reference", "amount", "balance"],
        [[e.date, e.kind.value, e.reference, e.amount, e.balance] for e in statement.entries],
    )
    open_items = Report(
        "open_items",
        ["reference", "issued", "due", "days_overdue", "open", "suspended", "planned"],
        [[i.reference, i.issued, i.due, i.days_overdue, i.open, i.suspended, i.planned] for i in statement.open_items],
    )
    return [entries, open_items]


def ageing_for_export(table: Mapping[str, Mapping[str, Decimal]]) -> list[Report]:
    return [
        Report("ageing", ["agent", *BANDS], [[agent, *(bands[b] for b in BANDS)] for agent, bands in table.items()])
    ]


def interest_for_export(interest: Sequence[DebtInterest]) -> list[Report]:
    amounts = Report(
        "interest",
        ["agent", "reference", "accrued", "billed", "unbilled"],
        [
            [each.agent, each.reference, None if each.lacks else each.accrued, each.billed, each.unbilled]
            for each in interest
        ],
    )
    stretches = Report(
        "stretches",
        ["agent", "reference", "first", "last", "days", "principal", "percent"],
        [
            [each.agent, each.reference, s.first, s.last, s.days, s.principal, s.percent]
            for each in interest
            for s in each.stretches
        ],
    )
    return [amounts, stretches]
