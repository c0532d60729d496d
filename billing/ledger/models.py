import pgtrigger
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.ledger.events import Accrual, Figure
from billing.receivables.owners import REGIONAL_INCOME
from settlement.log.codec import from_json
from settlement.log.models import EventProjection, MonthField, Projection
from settlement.protocol.active import active_regime
from settlement.protocol.extras import has
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.charges import SALES_TAX


class LedgerAccount(models.TextChoices):
    """Those that billing itself posts to. The regime's charges name the accounts of its income."""

    BANK = "bank", _("Bank")
    SUSPENSE = "suspense", _("Bank lines still to apply")
    BANK_TRANSFERS = "bank_transfers", _("Transfers between own accounts")
    BANK_OTHER = "bank_other", _("Other bank movements")
    TAX_WITHHELD = "tax_withheld", _("Tax withheld by agents")
    RECEIVABLES = "receivables", _("Receivable from agents")
    UNBILLED = "unbilled", _("Earned and not yet billed")
    REGIONAL_MARKET = "regional_market", _("Receivable from the regional market")
    GUARANTEES_IN_CUSTODY = "guarantees_in_custody", _("Guarantees in custody")
    GUARANTEES_OWED = "guarantees_owed", _("Guarantees owed to agents")
    OWNERS = "owners", _("Payable to other owners")
    REGIONAL_PAYABLE = "regional_payable", _("Owed to demand")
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
    LedgerAccount.REGIONAL_PAYABLE,
    LedgerAccount.REGIONAL,
    LedgerAccount.PENALTIES,
)


def income_account(income: str) -> str:
    return LedgerAccount.TAX_PAYABLE if income == SALES_TAX else f"income_{income}"


def is_income(account: str) -> bool:
    return account.startswith("income_")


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


class MonthClose(EventProjection):
    """One closing of a month. It stands until it is reopened."""

    month = MonthField(_("month"))
    last_day = models.DateField(_("Last day"))
    as_of = models.BigIntegerField(_("inputs as of position"))
    rules_version = models.IntegerField(_("version of the rules"))
    stored_accruals = models.JSONField()
    warnings = models.JSONField(_("warnings"))
    prepared_by = models.JSONField(_("prepared by"))
    stored_reconciliation = models.JSONField()
    bank_note = models.TextField()
    xlsx_blob = models.CharField(max_length=64, null=True)
    pdf_blob = models.CharField(max_length=64, null=True)
    # The position of the event that reopened it, and why.
    reopened_at = models.BigIntegerField(null=True)
    reason = models.TextField(_("reason"), null=True)
    position = models.BigIntegerField(_("position"), primary_key=True)

    class Meta:
        verbose_name = _("close of a month")
        verbose_name_plural = _("closes of months")
        default_permissions = ["view"]
        permissions = [("prepare_close", "Can prepare a close"), ("close_month", "Can close or reopen a month")]
        indexes = [models.Index(fields=["last_day"], condition=models.Q(reopened_at=None), name="standing_closes")]

    def __str__(self) -> str:
        return _("Close of %(month)s") % {"month": self.month}

    @property
    def accruals(self) -> tuple[Accrual, ...]:
        return from_json(self.stored_accruals, tuple[Accrual, ...])

    @property
    def reconciliation(self) -> tuple[Figure, ...]:
        return from_json(self.stored_reconciliation, tuple[Figure, ...])


def closes_at(snapshot: Snapshot) -> models.QuerySet[MonthClose]:
    """Those that stood, oldest first."""
    stood = models.Q(reopened_at=None) | models.Q(reopened_at__gt=snapshot.position)
    return MonthClose.objects.filter(stood, position__lte=snapshot.position).order_by("month")


def last_closed() -> Month | None:
    """Nothing is posted on or before its last day."""
    return MonthClose.objects.filter(reopened_at=None).order_by("last_day").values_list("month", flat=True).last()  # type: ignore[return-value]


# `rebuild` empties the tables in this order, so the closes no longer guard the postings.
class Posting(Projection):
    """Debits are positive. The postings of one position and day are one journal entry."""

    position = models.BigIntegerField(_("entry"), db_index=True)
    day = models.DateField(_("date"))
    # The fact's own date, where that lay in a closed month.
    own_day = models.DateField(_("own date"), null=True)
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
            ),
            pgtrigger.Trigger(
                name="not_in_a_closed_month",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func=(
                    "IF EXISTS (SELECT FROM billing_monthclose WHERE reopened_at IS NULL"
                    " AND last_day >= least(NEW.day, OLD.day)) THEN"
                    " RAISE EXCEPTION 'the books of % are closed', least(NEW.day, OLD.day);"
                    " END IF; RETURN coalesce(NEW, OLD);"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.position} {self.account}"
