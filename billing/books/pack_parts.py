"""The tables of a close's pack, from the ledger and the accounts as they stood when it was recorded."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.ledger.books import sides
from billing.ledger.coded_journal import JournalLine, detail_report, journal_lines, summary_report
from billing.ledger.codes import Codes
from billing.ledger.events import CLOSES
from billing.ledger.models import LedgerAccount, MonthClose, is_income, ledger_accounts
from billing.ledger.parts import Part, parts_of
from billing.ledger.span import Span
from billing.receivables.reports import ageing_report
from billing.receivables.statement import ageing
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.reports.formula import Formula, cell_name, with_total
from settlement.reports.report import Cell, Report
from tariffs.calendar import ONE_DAY, Month
from tariffs.money import ZERO


@dataclass(frozen=True)
class PackParts:
    trial_balance: Report
    journal: Report
    summary: Report
    ageing: Report
    agents: Report
    bank: Report
    revenue: Report


def pack_parts(close: MonthClose) -> PackParts:
    month, snapshot = Month(close.month), Snapshot(close.position, close.rules_version)
    parts = parts_of(Span(first=month.first_day, last=month.last_day, through=close.position))
    lines = journal_lines(parts, Codes(snapshot))
    before = Span(last=month.first_day - ONE_DAY, through=close.position).postings
    owed = before.filter(account=LedgerAccount.RECEIVABLES).values_list("agent").annotate(Sum("amount"))
    accounts = _movements(before.values_list("account").annotate(Sum("amount")), ((e.place.account, e) for e in lines))
    agents = _movements(owed, ((e.place.agent, e) for e in lines if e.place.account == LedgerAccount.RECEIVABLES))
    names, aged = ledger_accounts(), ageing_report(ageing(snapshot, month.last_day), month.last_day)
    in_order = {names.get(key, key): accounts[key] for key in dict.fromkeys([*names, *accounts]) if key in accounts}
    return PackParts(
        trial_balance=_balances(_("Trial balance"), _("Account"), in_order),
        journal=with_total(detail_report(lines)),
        summary=with_total(summary_report(lines)),
        ageing=with_total(replace(aged, title=_("Ageing"), rows=aged.rows[:-1])),
        agents=_balances(_("Agents' balances"), _("Agent"), dict(sorted(agents.items()))),
        bank=_bank(close),
        revenue=_revenue(snapshot, parts),
    )


def _movements(
    opening: Iterable[tuple[str | None, Decimal]], lines: Iterable[tuple[str | None, JournalLine]]
) -> dict[str, list[Decimal]]:
    """By key: the opening balance, the debits and the credits."""
    found = defaultdict(lambda: [ZERO] * 3, {key or "": [net, ZERO, ZERO] for key, net in opening if net})
    for key, line in lines:
        for column, amount in enumerate(sides(line.amount), 1):
            found[key or ""][column] += amount
    return dict(found)


def _balances(title: str, subject: str, movements: dict[str, list[Decimal]]) -> Report:
    rows: list[list[Cell]] = []
    for row, (name, (opening, debit, credit)) in enumerate(movements.items()):
        closing = "{}+{}-{}".format(*(cell_name(row, column) for column in (1, 2, 3)))
        rows.append([name, opening, debit, credit, Formula(closing, opening + debit - credit)])
    headers = [_("Opening balance"), pgettext("ledger", "Debit"), pgettext("ledger", "Credit"), _("Closing balance")]
    return with_total(Report(title, [subject, *headers], rows))


def _bank(close: MonthClose) -> Report:
    """Its first row is what the books hold, and its last what the bank does."""
    title, headers = _("Bank reconciliation"), [_("Item"), _("Amount")]
    return Report(title, headers, [[each.text, each.amount] for each in close.reconciliation], close.bank_note)


def _revenue(snapshot: Snapshot, parts: Sequence[Part]) -> Report:
    names, charges = ledger_accounts(), regime_of(snapshot).charges
    sums: defaultdict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for part in parts:
        if is_income(part.place.account):
            sums[part.place.account, part.charge or ""][part.place.source.startswith(CLOSES)] -= part.amount
    rows: list[list[Cell]] = [
        [
            *(names.get(account, account), _(charges[charge].label) if charge else None, recorded, accrued),
            Formula(f"{cell_name(row, 2)}+{cell_name(row, 3)}", recorded + accrued),
        ]
        for row, ((account, charge), (recorded, accrued)) in enumerate(sorted(sums.items()))
    ]
    headers = [_("Account"), _("Charge"), _("Issued or recorded"), _("Accrued, less reversed"), _("The month's income")]
    return with_total(Report(_("Revenue by charge"), headers, rows))
