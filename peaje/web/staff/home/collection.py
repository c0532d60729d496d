"""Missed instalments, and guarantees that are about to expire or that fall short."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.receivables.accounts import accounts_at
from billing.receivables.cover import EXPIRY_NOTICE, guarantee_cover, uses_guarantees
from billing.receivables.models import AgentAccount, PaymentPlan
from billing.receivables.plans import plans_on
from peaje.web.kit.cells import code_link, page_url
from peaje.web.kit.page import Section, Table
from peaje.web.staff.home.money import ACCOUNTS_AT_HOME
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell, Report
from tariffs.money import total


def missed_instalments(snapshot: Snapshot, day: date) -> Iterator[Section]:
    symbol = regime_of(snapshot).currency_symbol
    behind = [
        (plan.missed[0].due, agent, plan.number, len(plan.missed), total(each.open for each in plan.missed))
        for agent, account in accounts_at(snapshot).items()
        for plan in plans_on(account, day)
        if plan.missed
    ]
    rows: list[list[Cell]] = [
        [code_link(AgentAccount, agent), code_link(PaymentPlan, number), since, count, Amount(amount, symbol)]
        for since, agent, number, count, amount in sorted(behind)
    ]
    headers = [_("Agent"), _("payment plan"), _("Due"), _("Instalments"), _("Overdue")]
    yield from _table(_("Missed instalments"), headers, rows, page_url(PaymentPlan, "changelist"))


def guarantee_warnings(snapshot: Snapshot, day: date) -> Iterator[Section]:
    """Agents that never gave one share a row, and a market that uses none gets nothing."""
    if not uses_guarantees(snapshot):
        return
    symbol, more = regime_of(snapshot).currency_symbol, page_url(AgentAccount, "guarantees")
    covers = guarantee_cover(snapshot, day)
    ending = [
        (held.due, each.agent, held.reference, held.amount) for each in covers for held in each.expiring if held.due
    ]
    rows: list[list[Cell]] = [
        [code_link(AgentAccount, agent), reference, due, (due - day).days, Amount(amount, symbol)]
        for due, agent, reference, amount in sorted(ending)
    ]
    title = _("Guarantees that expire within %(days)d days") % {"days": EXPIRY_NOTICE.days}
    yield from _table(title, [_("Agent"), _("Reference"), _("Expires"), _("Days left"), _("Amount")], rows, more)

    rows = [
        [
            code_link(AgentAccount, each.agent),
            *(Amount(amount, symbol) for amount in (each.debt, each.in_force, each.shortfall)),
            Amount(each.expired, symbol) if each.expired else None,
        ]
        for each in sorted(covers, key=lambda each: -each.shortfall)
        if each.gave_any and each.shortfall
    ]
    last: list[list[Cell]] = []
    if bare := [each for each in covers if not each.gave_any]:
        debt = Amount(total(each.debt for each in bare), symbol)
        last.append([_("Agents with no guarantee: %(count)d") % {"count": len(bare)}, debt, None, debt, None])
    headers = [_("Agent"), _("Debt"), _("Guarantees in force"), _("Not covered"), _("Expired guarantees")]
    yield from _table(_("Debts that guarantees do not cover"), headers, rows, more, last)


def _table(
    title: str, headers: list[str], rows: list[list[Cell]], more: str, last: Sequence[list[Cell]] = ()
) -> Iterator[Table]:
    if shown := [*rows[:ACCOUNTS_AT_HOME], *last]:
        counts = {"shown": ACCOUNTS_AT_HOME, "count": len(rows)}
        note = _("These are the first %(shown)d of %(count)d.") % counts if len(rows) > ACCOUNTS_AT_HOME else ""
        yield Table(
            Report(title, headers, shown, note), more=more, whole=lambda: Report(title, headers, [*rows, *last])
        )
