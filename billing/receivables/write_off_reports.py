from django.utils.translation import gettext as _

from billing.receivables.accounts import account_of
from billing.receivables.tables import DebtWrittenOff
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, written
from tariffs.money import total


def write_off_report(before: Snapshot, row: DebtWrittenOff) -> Report:
    """What it takes of each debt, as they stood before it."""
    items = {item.debt.reference: item for item in account_of(before, row.agent).allocation(row.day).items}
    rows: list[list[Cell]] = []
    figures = []
    for part in row.parts:
        item = items[part.debt]
        interest = min(part.amount, item.open_interest - item.suspended_interest(row.day))
        figures.append([item.open, part.amount - interest, interest, item.open - part.amount])
        rows.append([part.debt, item.debt.due, *figures[-1]])
    rows.append([_("Total"), None, *map(total, zip(*figures, strict=True))])
    title = _("Write-off %(reference)s of %(agent)s, on %(day)s")
    return Report(
        title % {"reference": row.reference, "agent": row.agent, "day": written(row.day)},
        [_("Reference"), _("Due"), _("Open"), _("Principal written off"), _("Interest written off"), _("Still open")],
        rows,
        _("Interest on this principal that is not billed yet will never be billed."),
    )
