"""Interest accrued on each debt, and how much of it no invoice has carried yet."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing import parameters
from billing.documents.content import Line, Source
from billing.documents.models import Document
from billing.receivables.accounts import Account
from billing.receivables.plan_tables import waivers_of
from settlement.register.snapshot import Snapshot
from settlement.register.tables import IndexPublished, Series
from tariffs.calendar import Month
from tariffs.collection.allocation import Item
from tariffs.collection.interest import Accrual, BankRates, InterestRules, NoBankRate, Stretch, accrue, half_year_of
from tariffs.money import ZERO, total


@dataclass(frozen=True, kw_only=True)
class DebtInterest:
    agent: str
    # The document, or the opening balance, that bears it.
    reference: str
    period: str
    billed: Decimal
    # None while no bank rate is known; `lacks` then names the half-year that is needed.
    accrued: Decimal | None
    stretches: tuple[Stretch, ...] = ()
    lacks: Month | None = None

    @property
    def unbilled(self) -> Decimal | None:
        return None if self.accrued is None else self.accrued - self.billed


def interest_on(snapshot: Snapshot, account: Account, day: date) -> list[DebtInterest]:
    """Every debt that has accrued or was billed interest, up to and including a day."""
    items, billed = debts_on(account, day), interest_billed(account, day)
    periods = {document.number: str(document.month) for each in account.linked for document in each.documents}
    found = []
    # One that was billed interest and is no debt has since been cancelled or credited away.
    for reference in {**items, **billed}:
        item, lines = items.get(reference), [line for _document, line in billed.get(reference, ())]
        known = DebtInterest(
            agent=account.agent,
            reference=reference,
            period=periods.get(reference) or (lines[0].period if lines else Month.of(items[reference].debt.issued)),
            billed=total(line.amount for line in lines),
            accrued=None,
        )
        try:
            accrual = accrual_of(snapshot, item, day)
            found.append(replace(known, accrued=accrual.amount, stretches=accrual.stretches))
        except NoBankRate as missing:
            found.append(replace(known, lacks=missing.half_year))
    return [each for each in found if each.accrued != 0 or each.billed]


def debts_on(account: Account, day: date) -> dict[str, Item]:
    """With all that is known, so that an invoice dated before a cancellation bills nothing on what that cancelled."""
    return {item.debt.reference: item for item in account.allocation(day, hindsight=True).items}


def interest_billed(account: Account, day: date) -> dict[str, list[tuple[Document, Line]]]:
    """The interest lines of the invoices dated up to a day, by the debt that bore them, if it is then this agent's."""
    billed = defaultdict(list)
    for document in account.linked_documents():
        for line in document.carried if document.issued <= day else ():
            if line.source == Source.INTEREST and line.corrects:
                billed[line.corrects].append((document, line))
    return {debt: lines for debt, lines in billed.items() if account.holder_of(debt, day) == account.agent}


def accrual_of(snapshot: Snapshot, item: Item | None, day: date) -> Accrual:
    if item is None:
        return Accrual(ZERO, ())
    rates = snapshot.keep("bank rates", lambda: _bank_rates(snapshot))
    return accrue(
        item, day, rates, interest_rules(snapshot, item.debt.issued), waivers_of(snapshot, item.debt.reference)
    )


def _bank_rates(snapshot: Snapshot) -> BankRates:
    return BankRates({row.month: row.value for row in snapshot.by_subject(IndexPublished).get(Series.BANK_RATE, ())})


def interest_rules(snapshot: Snapshot, issued: date) -> InterestRules:
    """A debt keeps the terms of the day on which it was issued."""
    return snapshot.keep(
        ("interest rules", issued),
        lambda: InterestRules(
            late_from_day=parameters.INTEREST_FROM_DAY.on(snapshot, issued),
            margin_points=parameters.INTEREST_MARGIN.on(snapshot, issued),
        ),
    )


def rate_warnings(interest: Iterable[DebtInterest]) -> list[str]:
    warnings = []
    for each in interest:
        if each.lacks:
            cause = _(
                "Interest is due but cannot be calculated: no half-year has all six bank rates. "
                "Load the bank rates from %(first)s to %(last)s, and the next invoices will carry it."
            )
            warnings.append(cause % {"first": each.lacks, "last": each.lacks.shift(5)})
        for stretch in each.stretches:
            if stretch.fallback:
                wanted = half_year_of(stretch.first).shift(-6)
                cause = _(
                    "A bank rate from %(first)s to %(last)s is missing, so the half-year from %(used)s stands in. "
                    "Loading it will re-price those days."
                )
                warnings.append(cause % {"first": wanted, "last": wanted.shift(5), "used": stretch.rates_of})
    return list(dict.fromkeys(warnings))
