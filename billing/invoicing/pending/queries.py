"""Are notes due? Each month's answer is kept, and worked out again only if something since could have moved it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from billing.documents.content import Kind
from billing.documents.history import HistoryBilled
from billing.documents.queries import documents_at
from billing.invoicing.compose import Unbilled, unbilled
from billing.invoicing.pending.models import PeriodCheck
from billing.invoicing.pending.reach import reached_since
from billing.year_close.billed import billed_so_far
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approvals
from settlement.true_up.operations import work_out
from tariffs.calendar import Month
from tariffs.money import ZERO
from tariffs.refusal import Refusal

# A true-up bills twelve months again, and traces them first.
MONTHS_IN_A_TRUE_UP = 24
# A month costs its queries, however few its points.
LEAST_POINTS = 5


@dataclass(frozen=True, kw_only=True)
class Pending:
    """Amounts are by agent: a month's own charges, before tax. What an agent owes is positive."""

    # A month, or a closed year such as "2024".
    period: str
    # Of those who have no standing invoice for the month.
    invoices: Mapping[str, Decimal] = field(default_factory=dict)
    # A month's notes, or what another true-up of the year would bill.
    differences: Mapping[str, Decimal] = field(default_factory=dict)
    # Why it cannot be calculated.
    causes: Sequence[str] = ()


@dataclass(frozen=True)
class Outlook:
    """Only the periods with something to bill or mend, oldest first."""

    months: list[Pending]
    closed_years: list[Pending]
    # Those that may have changed, and of which nothing is known.
    unchecked: list[str]


def pending_in(snapshot: Snapshot, month: Month) -> Pending | None:
    """What billing this month would issue, or why it would be refused. None if it has nothing left."""
    found = _pending(_checks(snapshot, {month: [month]}, None).values())
    return found[0] if found else None


def outlook(snapshot: Snapshot, *, effort: int | None = None) -> Outlook:
    """Up to the last month that was invoiced. `effort` limits what is calculated now, in months of one point."""
    calendar, months = regime_of(snapshot).calendar, _months_to_bill(snapshot)
    years = sorted({each.year for each in approvals(snapshot) if each.run.settles})
    periods: dict[str, Sequence[Month]] = {month: [month] for month in reversed(months)}
    periods |= {str(year): calendar.months(year) for year in reversed(years)}
    checks = _checks(snapshot, periods, effort)
    of_months = _pending([checks[month] for month in months if month in checks])
    # A true-up would stop at the same fault, or count the same missing invoice.
    unready = {calendar.year_of(Month(each.period)) for each in of_months if each.causes or each.invoices}
    of_years = _pending([checks[str(year)] for year in years if str(year) in checks and year not in unready])
    return Outlook(of_months, of_years, sorted(periods.keys() - checks.keys()))


def _months_to_bill(snapshot: Snapshot) -> list[Month]:
    invoices = documents_at(snapshot).filter(kind=Kind.INVOICE).order_by()
    if not (invoiced := set(map(Month, invoices.values_list("month", flat=True).distinct()))):
        return []
    history = {row.month for row in snapshot.rows(HistoryBilled)}
    month = max((each.shift(1) for each in history if each < min(invoiced)), default=min(invoiced))
    months = []
    while month <= max(invoiced):
        months.append(month)
        month = month.shift(1)
    return [each for each in months if each not in history]


def _checks(snapshot: Snapshot, periods: Mapping[str, Sequence[Month]], effort: int | None) -> dict[str, PeriodCheck]:
    """Each check is true of its own position, so callers that race can only repeat work."""
    stored = PeriodCheck.objects.filter(
        period__in=periods, as_of__lte=snapshot.position, rules_version=snapshot.rules_version
    )
    checks = {each.period: each for each in stored if _still_holds(snapshot, each, periods[each.period])}
    if behind := [each.period for each in checks.values() if each.as_of < snapshot.position]:
        _store([checks[period] for period in behind], snapshot)
    points = max(len(snapshot.subjects("points")), LEAST_POINTS)
    for period, months in periods.items():
        cost = points * (1 if len(months) == 1 else MONTHS_IN_A_TRUE_UP)
        if period in checks or (effort is not None and effort < cost):
            continue
        effort = None if effort is None else effort - cost
        # A snapshot keeps all that it reads, and ten years of that would not fit.
        checks[period] = _check(Snapshot(snapshot.position, snapshot.rules_version), period)
        _store([checks[period]], snapshot)
    return checks


def _still_holds(snapshot: Snapshot, check: PeriodCheck, months: Sequence[Month]) -> bool:
    if check.as_of == snapshot.position:
        return True
    return not any(reach.covers(month) for reach in reached_since(snapshot, check.as_of) for month in months)


def _check(snapshot: Snapshot, period: str) -> PeriodCheck:
    causes: Sequence[str] = ()
    try:
        left = _next_true_up(snapshot, int(period)) if period.isdigit() else unbilled(snapshot, Month(period))
    except Refusal as refusal:
        left, causes = Unbilled({}, {}), refusal.causes
    return PeriodCheck(
        period=period,
        rules_version=snapshot.rules_version,
        stored_invoices={agent: str(amount) for agent, amount in left.invoices.items()},
        stored_differences={agent: str(amount) for agent, amount in left.notes.items()},
        causes=list(causes),
    )


def _next_true_up(snapshot: Snapshot, year: int) -> Unbilled:
    owed: dict[str, Decimal] = {}
    for each in work_out(snapshot, year, billed_so_far, projected=False).comparison.differences():
        owed[each.agent] = owed.get(each.agent, ZERO) + each.amount
    return Unbilled({}, {agent: amount for agent, amount in owed.items() if amount})


def _store(checks: list[PeriodCheck], snapshot: Snapshot) -> None:
    for check in checks:
        check.as_of = snapshot.position
    PeriodCheck.objects.bulk_create(
        sorted(checks, key=str),
        update_conflicts=True,
        unique_fields=["period"],
        update_fields=["as_of", "rules_version", "stored_invoices", "stored_differences", "causes"],
    )


def _pending(checks: Collection[PeriodCheck]) -> list[Pending]:
    return [
        Pending(period=each.period, invoices=each.invoices, differences=each.differences, causes=each.causes)
        for each in checks
        if each.invoices or each.differences or each.causes
    ]
