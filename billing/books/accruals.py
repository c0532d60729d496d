"""What a month's close accrues, from a snapshot alone. `verify` calls this again years later.

Each accrual reverses on the next day, so each close accrues all that is outstanding, and not only its own month's part.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import count, takewhile

from django.db.models import Q
from django.utils.translation import gettext_noop

from billing.books.credits import brought_over, owed_to_demand
from billing.books.issued import issued_by, issued_later, true_up_invoiced
from billing.documents.content import Kind, Line, Source
from billing.documents.history import HistoryBilled
from billing.documents.queries import documents_at, issued_months, standing_documents
from billing.invoicing.compose import ready_to_bill
from billing.invoicing.month_lines import invoice_lines
from billing.ledger.events import Accrual, AccrualKind
from billing.ledger.models import LedgerAccount, closes_at, income_account
from billing.receivables.accounts import accounts_at
from billing.receivables.interest import DebtInterest, interest_on
from settlement.protocol.in_force import regime_of
from settlement.protocol.parameters import Parameter
from settlement.register.columns import YesNo
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approvals, approved_amounts, settled_charges
from settlement.true_up.models import TrueUpRun
from tariffs.calendar import Month
from tariffs.charges import INTEREST, INTEREST_INCOME
from tariffs.money import ZERO, total

ACCRUE_INTEREST = Parameter("accrue_interest", YesNo(gettext_noop("accrue late interest at each close")), False)
ACCRUE_TRUE_UP = Parameter("accrue_true_up", YesNo(gettext_noop("accrue the true-up at each close")), False)
PARAMETERS = (ACCRUE_INTEREST, ACCRUE_TRUE_UP)

# The period, the charge, whose income it is, and the amount.
Earned = tuple[str, str, str, Decimal]


def accruals_of(snapshot: Snapshot, month: Month) -> tuple[Accrual, ...]:
    """It refuses, with billing's own causes, if a month that is not issued cannot be calculated either."""
    lines = [*_issued_too_late(snapshot, month), *_not_issued(snapshot, month)]
    earned = ((line.period, line.charge, income, part) for line in lines for income, part in line.income.items())
    unbilled = _summed(AccrualKind.UNBILLED, earned)
    found = [*unbilled, *owed_to_demand(snapshot, month, unbilled), *brought_over(snapshot, month)]
    if ACCRUE_INTEREST.on(snapshot, month.last_day):
        found += _summed(AccrualKind.INTEREST, [(month, INTEREST, INTEREST_INCOME, _interest(snapshot, month))])
    if ACCRUE_TRUE_UP.on(snapshot, month.last_day):
        found += _summed(AccrualKind.TRUE_UP, _true_ups(snapshot, month))
    return tuple(found)


def _summed(kind: AccrualKind, earned: Iterable[Earned]) -> list[Accrual]:
    sums: defaultdict[tuple[str, str, str], Decimal] = defaultdict(lambda: ZERO)
    for period, charge, income, amount in earned:
        sums[str(period), charge, income_account(income)] += amount
    return [
        Accrual(
            kind=kind, period=period, charge=charge, account=LedgerAccount.UNBILLED.value, income=income, amount=amount
        )
        for (period, charge, income), amount in sorted(sums.items())
        if amount
    ]


def _issued_too_late(snapshot: Snapshot, month: Month) -> Iterator[Line]:
    for document in issued_later(snapshot, month.last_day).filter(month__lte=month).iterator(500):
        yield from (line for line in document.content.lines if line.source == Source.MONTH)


def _not_issued(snapshot: Snapshot, month: Month) -> Iterator[Line]:
    regime = regime_of(snapshot)
    for each in months_not_issued(snapshot, month):
        invoices = standing_documents(snapshot).filter(month=each, kind=Kind.INVOICE)
        billed, settled = (
            set(invoices.values_list("agent", flat=True)),
            settled_charges(snapshot, regime.calendar.year_of(each)),
        )
        charges = regime.monthly_charges(snapshot, each, ready_to_bill(snapshot, each, each.last_day))
        due = (line for line in charges.lines if line.agent not in billed and line.charge not in settled)
        yield from invoice_lines(due, each, regime, charges.weights)


def months_not_issued(snapshot: Snapshot, month: Month) -> list[Month]:
    """Since the first close: those with no invoice, or with a cancelled one that nothing has replaced."""
    first = min([month, *(Month(close.month) for close in closes_at(snapshot))])
    months = list(takewhile(lambda each: each <= month, map(first.shift, count())))
    invoices = documents_at(snapshot).filter(kind=Kind.INVOICE, month__in=months)
    cancelled = set(invoices.filter(cancelled_at__lte=snapshot.position).values_list("month", "agent"))
    standing = invoices.filter(
        Q(cancelled_at=None) | Q(cancelled_at__gt=snapshot.position), agent__in={a for _m, a in cancelled}
    )
    lacking = {Month(each) for each, _agent in cancelled - set(standing.values_list("month", "agent"))}
    elsewhere = {row.month for row in snapshot.rows(HistoryBilled)}
    return [each for each in months if each in lacking or each not in issued_months(snapshot) | elsewhere]


def interest_at_close(snapshot: Snapshot, month: Month) -> list[DebtInterest]:
    def read() -> list[DebtInterest]:
        accounts = accounts_at(snapshot).values()
        return [each for account in accounts for each in interest_on(snapshot, account, month.last_day)]

    return snapshot.keep(("interest at close", month), read)


def _interest(snapshot: Snapshot, month: Month) -> Decimal:
    # An account takes these as never issued, but the ledger still had their interest on that day.
    cancellations = issued_later(snapshot, month.last_day).filter(cancels=True)
    cancelled = issued_by(snapshot, month.last_day).filter(number__in=cancellations.values("corrects"))
    posted = (line.amount for document in cancelled for line in document.carried if line.source == Source.INTEREST)
    return total(each.unbilled for each in interest_at_close(snapshot, month) if each.unbilled) - total(posted)


def _true_ups(snapshot: Snapshot, month: Month) -> Iterator[Earned]:
    """What was approved of a year that is over, and else the latest run's differences up to this month.

    Its credits are left out, since every close accrues them.
    """
    regime, approved = regime_of(snapshot), {each.year for each in approvals(snapshot)}
    runs = TrueUpRun.objects.filter(position__lte=snapshot.position, year__lte=regime.calendar.year_of(month))
    for run in runs.order_by("year", "-run").distinct("year"):
        if run.year in approved and regime.calendar.last_day(run.year) <= month.last_day:
            due = [(owed.charge, owed.income or "", owed.amount) for owed in approved_amounts(snapshot, run.year)]
            billed = true_up_invoiced(snapshot, month.last_day)[run.year]
        else:
            comparison = run.comparison()
            due, billed = (
                [(owed.charge, owed.income or "", owed.amount) for owed in side if owed.month and owed.month <= month]
                for side in (comparison.due, comparison.billed)
            )
        for charge, income, amount in (*due, *((charge, income, -amount) for charge, income, amount in billed)):
            if regime.charges[charge].settles:
                yield str(run.year), charge, income or regime.charges[charge].income, amount
