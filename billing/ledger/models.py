import pgtrigger
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.receivables.owners import REGIONAL_INCOME
from settlement.log.models import Projection
from settlement.protocol.active import active_regime
from settlement.protocol.extras import has
from tariffs.charges import SALES_TAX


class LedgerAccount(models.TextChoices):
    """Those that billing itself posts to. The regime's charges name the accounts of its income."""

    BANK = "bank", _("Bank")
    SUSPENSE = "suspense", _("Bank lines still to apply")
    BANK_TRANSFERS = "bank_transfers", _("Transfers between own accounts")
    BANK_OTHER = "bank_other", _("Other bank movements")
    TAX_WITHHELD = "tax_withheld", _("Tax withheld by agents")
    RECEIVABLES = "receivables", _("Receivable from agents")
    REGIONAL_MARKET = "regional_market", _("Receivable from the regional market")
    GUARANTEES_IN_CUSTODY = "guarantees_in_custody", _("Guarantees in custody")
    GUARANTEES_OWED = "guarantees_owed", _("Guarantees owed to agents")
    OWNERS = "owners", _("Payable to other owners")
    TAX_PAYABLE = "tax_payable", _("Sales tax payable")
    OPENING = "opening", _("Brought from the previous system")
    REGIONAL = "income_regional", _("Regional market income")
    INTEREST = "income_interest", _("Late interest income")
    PENALTIES = "penalties", _("Regional penalties")
    BANK_INTEREST = "bank_interest", _("Bank interest")
    BANK_FEES = "bank_fees", _("Bank fees")
    BAD_DEBTS = "bad_debts", _("Bad debts")


REGIONAL_ACCOUNTS = (
    LedgerAccount.REGIONAL_MARKET,
    LedgerAccount.OWNERS,
    LedgerAccount.REGIONAL,
    LedgerAccount.PENALTIES,
)


def income_account(income: str) -> str:
    return LedgerAccount.TAX_PAYABLE if income == SALES_TAX else f"income_{income}"


def ledger_accounts() -> dict[str, str]:
    """The active regime's, each with its name, in the order of a trial balance."""
    regime, labels = active_regime(), active_regime().wording.incomes
    fixed = [each for each in LedgerAccount if has(REGIONAL_INCOME) or each not in REGIONAL_ACCOUNTS]
    names = {each.value: str(each.label) for each in fixed}
    incomes = {
        income_account(income): gettext(labels[income]) if income in labels else income
        for income in (*labels, *(charge.income for charge in regime.charges.values()))
        if income_account(income) not in names
    }
    first = fixed.index(LedgerAccount.OPENING) + 1
    return dict(list(names.items())[:first]) | incomes | names


class Posting(Projection):
    """Debits are positive. The postings of one position and day are one journal entry."""

    position = models.BigIntegerField(_("entry"), db_index=True)
    day = models.DateField(_("date"))
    account = models.TextField(_("account"), choices=ledger_accounts)
    agent = models.TextField(_("agent"), null=True)
    amount = models.DecimalField(_("amount"), max_digits=30, decimal_places=2)
    # The stream of the event behind it, so that a corrected row can undo what it posted.
    source = models.TextField(_("source"), db_index=True)

    class Meta:
        verbose_name = _("posting")
        verbose_name_plural = _("postings")
        triggers = [
            pgtrigger.Trigger(
                name="balanced",
                when=pgtrigger.After,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                timing=pgtrigger.Deferred,
                func=pgtrigger.Func(
                    "IF EXISTS (SELECT FROM {meta.db_table} WHERE position IN (NEW.position, OLD.position)"
                    " GROUP BY position, day HAVING sum(amount) <> 0) THEN"
                    " RAISE EXCEPTION 'ledger entry % does not balance', coalesce(NEW.position, OLD.position);"
                    " END IF; RETURN NULL;"
                ),
            )
        ]

    def __str__(self) -> str:
        return f"{self.position} {self.account}"
