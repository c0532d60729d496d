"""Revenue against what is allowed, and who is overdue."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import connection
from django.utils.html import format_html
from django.utils.translation import gettext as _

from billing.delivery.queries import Overdue, overdue_debts
from billing.documents.history import HistoryBilled
from billing.receivables.accounts import accounts_at
from billing.receivables.models import AgentAccount
from peaje.web.kit.cells import code_link, page_url
from peaje.web.kit.page import Section, Table
from peaje.web.staff.home.progress import billed_months
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.report import Amount, Cell, Report, written
from tariffs.money import ZERO, cents, round_half_up, total
from tariffs.refusal import Refusal

BAR = '<progress max="100" value="{}"></progress> {}%'

ACCOUNTS_AT_HOME = 8


def billed_by_charge(snapshot: Snapshot, year: int) -> dict[str, Decimal]:
    """The year's months, their notes and its true-ups, here or on the previous system."""
    months = regime_of(snapshot).calendar.months(year)
    with connection.cursor() as cursor:
        # A cancellation mirrors its document, so the two cancel in the sum.
        cursor.execute(
            "SELECT line->>'charge', sum((line->>'amount')::numeric)"
            " FROM billing_document, jsonb_array_elements(stored_content->'lines') AS line"
            " WHERE position <= %s AND month >= %s AND line->>'period' = ANY(%s) GROUP BY 1",
            [snapshot.position, months[0], [str(year), *months]],
        )
        billed = defaultdict(lambda: ZERO, cursor.fetchall())
    for row in snapshot.rows(HistoryBilled):
        if row.month in months:
            billed[row.charge] += row.amount
    return billed


def revenue_sections(snapshot: Snapshot, year: int) -> list[Section]:
    """Nothing, until the year's allowed revenue is loaded."""
    regime = regime_of(snapshot)
    try:
        targets = regime.revenue_targets(snapshot, year)
    except Refusal:
        return []
    billed, symbol = billed_by_charge(snapshot, year), regime.currency_symbol
    months = len(billed_months(snapshot).intersection(regime.calendar.months(year)))
    rows: list[list[Cell]] = []
    for target in targets:
        amount = total(billed[charge] for charge in target.charges)
        so_far = cents(Fraction(target.amount) * months / 12)
        share = round_half_up(Fraction(amount) / Fraction(target.amount) * 100, 1) if target.amount else None
        bar = None if share is None else format_html(BAR, f"{share}", written(share))
        figures = (target.amount, so_far, amount, amount - so_far)
        rows.append([_(target.label), *(Amount(figure, symbol) for figure in figures), bar])
    so_far_header = _("Allowed in %(months)d of 12 months") % {"months": months}
    headers = [_("Revenue"), _("Allowed"), so_far_header, _("Billed"), _("Difference"), _("Of the year")]
    title = _("Revenue against allowed, tariff year %(year)d") % {"year": year}
    note = _(
        "The yearly true-up settles what comes from quantities and revenue that differ from the forecast. "
        "It does not recover what exempt plants are spared."
    )
    return [Table(Report(title, headers, rows, note if regime.true_up_charges else ""), figures=[5])]


def overdue_by_agent(snapshot: Snapshot, day: date) -> dict[str, list[Overdue]]:
    return {agent: list(overdue_debts(account, day)) for agent, account in accounts_at(snapshot).items()}


def overdue_sections(snapshot: Snapshot, day: date, overdue: dict[str, list[Overdue]]) -> list[Section]:
    symbol, owing = regime_of(snapshot).currency_symbol, []
    for agent, debts in overdue.items():
        if debts:
            owing.append((total(debt.amount for debt in debts), agent, len(debts), min(debt.due for debt in debts)))
    rows: list[list[Cell]] = [
        [
            code_link(AgentAccount, agent),
            require_agent(snapshot, agent).name,
            count,
            (day - since).days,
            Amount(amount, symbol),
        ]
        for amount, agent, count, since in sorted(owing, reverse=True)
    ]
    if not rows:
        return []
    label = _("All %(count)d overdue accounts") % {"count": len(owing)} if len(owing) > ACCOUNTS_AT_HOME else _("Total")
    last: list[Cell] = [
        label,
        None,
        sum(each[2] for each in owing),
        None,
        Amount(total(each[0] for each in owing), symbol),
    ]
    headers = [_("Agent"), _("name"), _("Documents"), _("Days overdue"), _("Overdue")]
    first, whole = (Report(_("Overdue accounts"), headers, [*rows[:most], last]) for most in (ACCOUNTS_AT_HOME, None))
    return [Table(first, totals=[-1], more=page_url(AgentAccount, "ageing"), whole=lambda: whole)]
