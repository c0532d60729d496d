"""The company's own account codes and cost centres."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from billing.bank.tables import ONLY_ACCOUNT, BankAccountRegistered
from billing.ledger.models import LedgerAccount, is_income, ledger_accounts
from settlement.protocol.in_force import regime_of
from settlement.register.columns import ChargeCode, Code, Text, quoted
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot


@dataclass(frozen=True, kw_only=True)
class AccountMapped(Row):
    table = "ledger_map"
    title = _("Accounting codes")
    key_fields = ("account", "charge", "bank_account")
    moves_money = False

    account: Annotated[str, Code(_("account"))]
    charge: Annotated[str | None, ChargeCode(_("charge"))] = None
    bank_account: Annotated[str | None, Code(_("bank account"))] = None
    code: Annotated[str, Code(_("code"))]
    name: Annotated[str | None, Text(_("name"))] = None
    cost_centre: Annotated[str | None, Code(_("cost centre"))] = None

    def faults(self) -> Iterator[Fault]:
        if self.charge and not is_income(self.account):
            yield "charge", gettext("only an account of income is told apart by charge")
        if self.bank_account and self.account != LedgerAccount.BANK:
            yield "bank_account", gettext("only the account bank is told apart by bank account")

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        known = {
            "account": ledger_accounts(),
            "charge": regime_of(snapshot).charges,
            "bank_account": sorted(snapshot.subjects(BankAccountRegistered.table)) or [ONLY_ACCOUNT],
        }
        for field, options in known.items():
            if (value := getattr(self, field)) and value not in options:
                cause = gettext("%(value)s is not one of: %(options)s")
                yield field, cause % {"value": quoted(value), "options": ", ".join(options)}


class Codes:
    def __init__(self, snapshot: Snapshot) -> None:
        self.rows = {(row.account, row.charge, row.bank_account): row for row in snapshot.rows(AccountMapped)}

    def of(self, account: str, charge: str | None, bank_account: str | None) -> AccountMapped | None:
        """A row for the charge or the bank account comes before the account's general one."""
        return self.rows.get((account, charge, bank_account)) or self.rows.get((account, None, None))
