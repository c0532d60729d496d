from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.invoicing.carried_lines import true_up_lines
from billing.receivables.accounts import account_of
from billing.receivables.interest import interest_on
from billing.receivables.statement import statement
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report


def passing_reports(before: Snapshot, agent: str, day: date) -> list[Report]:
    """What a succession on that day would move."""
    stated, account = statement(before, agent, day), account_of(before, agent)
    allocation = account.allocation(day)
    found: list[tuple[str, str | None, Decimal | None]] = [
        *((_("Still to pay"), item.reference, item.open) for item in stated.open_items),
        (_("In its favour"), None, stated.advance),
        *((_("Guarantees held"), held.reference, held.amount) for held in stated.guarantees),
        *((_("Interest not yet billed"), each.reference, each.unbilled) for each in interest_on(before, account, day)),
        *((_("True-up not yet billed"), line.period, line.amount) for line in true_up_lines(before, account)),
        *((_("Written off, and not recovered"), item.debt.reference, item.lost) for item in allocation.items),
    ]
    rows = [row for row in found if row[-1]]
    return [Report(_("What passes to the successor"), [_("Kind"), _("Reference"), _("Amount")], rows)] if rows else []
