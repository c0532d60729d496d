"""The year's close: what was really billed and really in service, against what the tariff expected."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from settlement.log.codec import to_json
from settlement.metering.gaps import gaps_in
from settlement.protocol.regime import ClosedYear, CloseRequest, RatesInForce
from settlement.rates.in_force import no_rates_cause
from settlement.regimes.uruguay.month import month_bill
from settlement.regimes.uruguay.stored import approved_corrections, tariff_of
from settlement.regimes.uruguay.year_tables import PerformanceRecorded, TariffIncomeRecorded
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.charges import Charge
from tariffs.money import split, still_to_bill, total
from tariffs.refusal import Refusal, listing
from tariffs.uruguay import charges, close
from tariffs.uruguay.revenue import Costs
from tariffs.uruguay.rules import CALENDAR


def checked_rates(snapshot: Snapshot, request: CloseRequest) -> RatesInForce:
    """The year's own rates, once nothing is missing for its close."""
    if request.in_force is None:
        raise Refusal(no_rates_cause(request.year))
    if request.in_force.provisional:
        cause = _("%(year)d was billed on provisional rates. Approve its own tariff, and bill its months again.")
        raise Refusal(cause % {"year": request.year})
    known = snapshot.subjects(TariffIncomeRecorded.table)
    missing = [month for month in CALENDAR.months(request.year) if month not in known]
    if missing and not request.projected:
        raise Refusal(_("The table tariff_income has no rows for %(months)s.") % {"months": listing(missing)})
    return request.in_force


def close_year(snapshot: Snapshot, request: CloseRequest) -> ClosedYear:
    """A projection takes what is not yet known as the tariff estimated it."""
    rates, months = checked_rates(snapshot, request), CALENDAR.months(request.year)
    tariff = tariff_of(snapshot, rates)
    income = split(tariff.basis.tariff_income, dict.fromkeys(months, Fraction(1)))
    income |= {row.month: row.tariff_income for row in snapshot.rows(TariffIncomeRecorded)}

    def billed(month: Month, kinds: Iterable[Charge], estimated: Decimal) -> Decimal:
        codes = {charge.code for charge in kinds}
        amounts = (owed.amount for owed in request.billed if owed.month == month and owed.charge in codes)
        return total(amounts) if month in request.billed_months else estimated

    outcomes = [
        close.MonthOutcome(
            month=month,
            demand_billed=billed(month, charges.OF_DEMAND, tariff.monthly_demand_billing),
            injections_billed=billed(month, charges.OF_INJECTIONS, tariff.monthly_location_toll),
            tariff_income=income[month],
        )
        for month in months
    ]
    changes = sorted((row for row in snapshot.rows(PerformanceRecorded) if row.month in months), key=lambda r: r.month)
    real = {month: _real_costs(tariff.basis.costs, changes, month) for month in months}
    closed = close.close_year(tariff, outcomes, real, approved_corrections(snapshot, request.year - 1))
    warnings = list(_warnings(snapshot, request, rates, changes))
    return ClosedYear(
        rates=(), warnings=tuple(warnings), workings=to_json(closed), settles={}, weights={}, rebilled=(), credits=()
    )


def _real_costs(estimated: Costs, changes: Iterable[PerformanceRecorded], month: Month) -> Costs:
    costs = {owner: dict(items) for owner, items in estimated.items()}
    for row in changes:
        if row.month <= month:
            costs.setdefault(row.substage.value, {})[row.item] = row.amount
    return costs


def _warnings(
    snapshot: Snapshot, request: CloseRequest, rates: RatesInForce, changes: Collection[PerformanceRecorded]
) -> Iterator[str]:
    months = CALENDAR.months(request.year)
    if not changes:
        cause = _("The table performance has no rows for %(year)d, so every item counts as it was estimated.")
        yield cause % {"year": request.year}
    if ahead := [month for month in months if month not in request.billed_months]:
        yield _("The forecast stands in for %(months)s.") % {"months": listing(ahead)}
    if behind := [month for month in months if month not in ahead and _awaits_a_note(snapshot, request, rates, month)]:
        cause = _("The close counts what was billed, and %(months)s have changes that no note has billed yet.")
        yield cause % {"months": listing(behind)}


def _awaits_a_note(snapshot: Snapshot, request: CloseRequest, rates: RatesInForce, month: Month) -> bool:
    # A month that was billed elsewhere may lack the inputs to tell.
    with suppress(Refusal):
        due = (((line.agent, line.charge), line.amount) for line in month_bill(snapshot, month, rates).lines)
        billed = (((owed.agent, owed.charge), owed.amount) for owed in request.billed if owed.month == month)
        return bool(still_to_bill(due, billed)) and not gaps_in(snapshot, month)
    return False
