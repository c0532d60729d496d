from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.receivables.guarantees import Held
from billing.receivables.interest import DebtInterest
from billing.receivables.plan_reports import schedule_report
from billing.receivables.statement import Statement
from settlement.protocol.active import cited
from settlement.reports.report import Cell, Report, written
from tariffs.money import total


def statement_reports(statement: Statement) -> list[Report]:
    """The entries, and then only the parts that hold something."""
    title = _("Statement of %(agent)s as of %(day)s") % {"agent": statement.agent, "day": written(statement.as_of)}
    banked = any(entry.bank_line for entry in statement.entries)
    entries = Report(
        title,
        [_("Date"), _("Kind"), _("Reference"), *[_("Bank line")] * banked, _("Amount"), _("Balance")],
        [
            [e.date, e.kind.label, e.reference, *[str(e.bank_line or "")] * banked, e.amount, e.balance]
            for e in statement.entries
        ],
        _("Balance: %(balance)s. What the agent owes is positive.") % {"balance": written(statement.balance)},
    )
    open_items = Report(
        _("Still to pay"),
        [_("Reference"), _("Issued"), _("Due"), _("Days overdue"), _("Open"), _("Suspended")],
        [[i.reference, i.issued, i.due, i.days_overdue, i.open, i.suspended or None] for i in statement.open_items],
    )
    if any(item.planned for item in statement.open_items):
        rows = [[*row, item.planned or None] for row, item in zip(open_items.rows, statement.open_items, strict=True)]
        open_items = replace(open_items, headers=[*open_items.headers, _("Under a plan")], rows=rows)
    plans = [schedule_report(plan) for plan in statement.plans if plan.in_force]
    guarantees = guarantees_report(statement.guarantees)
    owner = statement.regional
    figures = {
        _("Income"): owner.income,
        _("Penalties"): owner.penalties,
        _("Paid"): owner.paid,
        _("Payable to the owner"): owner.payable,
        _("To pass on to final customers"): owner.pass_on,
    }
    regional = Report(
        cited(_("Regional income on the agent's own assets"), "regional_income"),
        [_("Term"), _("Amount")],
        [[label, amount] for label, amount in figures.items() if amount],
        _("It is settled apart, and is not part of the balance."),
    )
    return [entries, *(report for report in (open_items, *plans, guarantees, regional) if report.rows)]


def guarantees_report(guarantees: Sequence[Held]) -> Report:
    states = {True: pgettext("a guarantee", "Expired"), False: pgettext("a guarantee", "In force")}
    return Report(
        _("Guarantees held"),
        [_("Reference"), _("Date"), _("Expires"), _("State"), _("Amount")],
        [[held.reference, held.deposited, held.due, states[held.expired], held.amount] for held in guarantees],
    )


def ageing_report(table: Mapping[str, Mapping[str, Decimal]], day: date) -> Report:
    labels = {
        "not_due": _("Not yet due"),
        "days_1_30": _("1-30 days"),
        "days_31_60": _("31-60 days"),
        "days_61_90": _("61-90 days"),
        "over_90": _("Over 90 days"),
        "suspended": _("Suspended"),
        "advance": _("In its favour"),
        "balance": _("Balance"),
    }
    rows: list[list[Cell]] = [[agent, *(bands[band] or None for band in labels)] for agent, bands in table.items()]
    rows.append([_("Total"), *(total(bands[band] for bands in table.values()) for band in labels)])
    return Report(_("Ageing as of %(day)s") % {"day": written(day)}, [_("Agent"), *labels.values()], rows)


def interest_reports(interest: Sequence[DebtInterest], day: date) -> list[Report]:
    amounts = Report(
        _("Late interest as of %(day)s") % {"day": written(day)},
        [_("Agent"), _("Reference"), _("Accrued"), _("Billed"), _("Not yet billed")],
        [
            [each.agent, each.reference, _("no bank rate") if each.lacks else each.accrued, each.billed, each.unbilled]
            for each in interest
        ],
    )
    stretches = Report(
        _("Principal, days and rates"),
        [_("Agent"), _("Reference"), _("From"), _("To"), _("Days"), _("Principal"), _("Yearly rate (%)")],
        [
            [each.agent, each.reference, s.first, s.last, s.days, s.principal, s.percent]
            for each in interest
            for s in each.stretches
        ],
        cited(_("Interest = principal × rate × days / 365, added up and then rounded."), "interest"),
    )
    return [amounts, stretches]
