"""The company's bank accounts, and the payers that stand for an agent."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from billing.bank.models import BankLine
from settlement.register.columns import Code, Reference, Text
from settlement.register.rows import Fault, Row
from settlement.register.snapshot import Snapshot

# The code of the one account that there is while the table is empty.
ONLY_ACCOUNT = "main"


@dataclass(frozen=True, kw_only=True)
class BankAccountRegistered(Row):
    table = "bank_accounts"
    title = _("Bank accounts")
    key_fields = ("account",)

    account: Annotated[str, Code(_("account"))]
    name: Annotated[str, Text(_("name"))]
    number: Annotated[str | None, Code(_("number"))] = None

    def conflicts(self, snapshot: Snapshot) -> Iterator[Fault]:
        if ONLY_ACCOUNT not in snapshot.subjects(self.table) and BankLine.objects.filter(account=ONLY_ACCOUNT).exists():
            cause = gettext("the statements imported so far belong to the account %(code)s; register that one first")
            yield "account", cause % {"code": ONLY_ACCOUNT}


@dataclass(frozen=True, kw_only=True)
class PayerKnown(Row):
    """An account number, a tax id or a text that shows a line to be an agent's."""

    table = "payers"
    title = _("Known payers")
    key_fields = ("payer",)

    payer: Annotated[str, Text(_("payer"))]
    agent: Annotated[str, Reference(_("agent"), table="agents")]


def statements_that_need(_snapshot: Snapshot, table: str, code: str) -> list[str]:
    needed = table == BankAccountRegistered.table and BankLine.objects.filter(account=code).exists()
    return [gettext("bank lines")] if needed else []
