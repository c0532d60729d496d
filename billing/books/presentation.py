"""A close's checklist and accruals, as tables."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.books.checklist import Item
from billing.ledger.events import Accrual
from billing.ledger.models import ledger_accounts
from settlement.protocol.active import active_regime
from settlement.reports.report import Cell, Report


def checklist_report(items: Sequence[Item]) -> Report:
    rows: list[list[Cell]] = [[item.title, _("Yes") if item.done else _("No"), item.text] for item in items]
    return Report(_("Checklist"), [_("Item"), pgettext("checklist", "Done"), _("Details")], rows)


def accruals_report(accruals: Sequence[Accrual]) -> Report:
    names, charges = ledger_accounts(), active_regime().charges
    rows: list[list[Cell]] = [
        [
            *(each.kind.label, each.period, _(charges[each.charge].label) if each.charge else None),
            *(names[code] for code in (each.account, each.income)[:: 1 if each.amount > 0 else -1]),
            abs(each.amount),
        ]
        for each in accruals
    ]
    headers = [
        _("Kind"),
        _("Period"),
        _("Charge"),
        pgettext("ledger", "Debit"),
        pgettext("ledger", "Credit"),
        _("Amount"),
    ]
    return Report(_("Accruals"), headers, rows)
