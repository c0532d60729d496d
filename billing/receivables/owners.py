"""Regional income on other owners' assets. It is kept apart from their invoices and balance."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from django.utils.translation import gettext_noop as _

from billing.receivables.tables import OwnerPaid
from settlement.protocol.extras import Extra
from settlement.protocol.in_force import regime_of
from settlement.register.regional import RegionalIncomeRecorded, RegionalKind
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.money import ZERO, cents, total


class RegionalIncome(Protocol):
    # By the charge that credits it to demand: the charge that earns it, or None for the regional market's income.
    credit_sources: Mapping[str, str | None]

    def credited(self, snapshot: Snapshot, year: int, income: Decimal) -> Decimal:
        """Demand's part of such an income of a year."""
        ...

    def share_passed_on(self, snapshot: Snapshot, owner: str, month: Month) -> Fraction:
        """How much of its regional income an owner must pass on to final customers."""
        ...


REGIONAL_INCOME = Extra[RegionalIncome]("regional_income", _("The regime %(regime)s has no regional income."))


@dataclass(frozen=True, kw_only=True)
class OwnerAccount:
    income: Decimal
    penalties: Decimal
    paid: Decimal
    payable: Decimal
    # What a distributor must pass on to its customers. Penalties never reduce it.
    pass_on: Decimal


def owner_account(snapshot: Snapshot, agent: str, day: date) -> OwnerAccount:
    """A month's income counts from that month's last day."""
    rows = [row for row in snapshot.rows(RegionalIncomeRecorded) if row.owner == agent and row.month.last_day <= day]
    earned = [row for row in rows if row.kind == RegionalKind.INCOME]
    income, net = total(row.amount for row in earned), total(row.signed for row in rows)
    paid = total(row.amount for row in snapshot.rows(OwnerPaid) if row.agent == agent and row.day <= day)
    shares = (REGIONAL_INCOME.of(regime_of(snapshot)).share_passed_on(snapshot, agent, row.month) for row in earned)
    pass_on = sum(Fraction(row.amount) * share for row, share in zip(earned, shares, strict=True))
    return OwnerAccount(income=income, penalties=income - net, paid=paid, payable=net - paid, pass_on=cents(pass_on))


def owner_payable(snapshot: Snapshot, agent: str, day: date) -> Decimal:
    """What can be settled on a day: neither the income of a month that has not begun, nor what is settled later."""
    then, in_the_end = (owner_account(snapshot, agent, until).payable for until in (Month.of(day).last_day, date.max))
    return min(then, in_the_end, key=abs) if then * in_the_end > 0 else ZERO
