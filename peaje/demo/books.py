"""The demo's accountant: an invented chart of accounts, and a close for each month."""

from django.utils.translation import gettext as _

from billing.books.operations import close_month
from billing.ledger.models import LedgerAccount as Account
from billing.ledger.models import is_income, last_closed, ledger_accounts
from peaje.demo.stage import ACTOR, Stage
from tariffs.calendar import Month

# By the first two digits of their codes. Any other account is an asset, or an income.
GROUPS = {
    21: (Account.GUARANTEES_OWED, Account.OWNERS, Account.REGIONAL_PAYABLE, Account.TAX_PAYABLE),
    31: (Account.OPENING,),
    42: (Account.BANK_INTEREST,),
    51: (Account.PENALTIES, Account.BANK_FEES, Account.BAD_DEBTS),
}
ASSETS, INCOMES = 11, 41
CODES_HEADER = "account,code,cost_centre"


def code_rows() -> list[str]:
    group_of: dict[str, int] = {account: group for group, accounts in GROUPS.items() for account in accounts}
    return [
        f"{account},{INCOMES}{n:02},TRA" if is_income(account) else f"{account},{group_of.get(account, ASSETS)}{n:02},"
        for n, account in enumerate(ledger_accounts(), start=1)
    ]


def close_books(stage: Stage, month: Month) -> None:
    """Its pack is left for the first download, which keeps the demo short."""
    if (last := last_closed()) is None or last < month:
        stage.say(_("Close of %(month)s") % {"month": month})
        close_month(month, actor=ACTOR)
