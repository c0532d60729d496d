"""What is known of a tariff year's revenue on a day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from billing.documents.content import Source
from billing.documents.history import HistoryBilled
from billing.documents.queries import issued_months
from billing.reports.earned import Earned, Elsewhere, earned_in, summed
from settlement.protocol.in_force import regime_of, today
from settlement.protocol.regime import RevenueTarget
from settlement.rates.in_force import rates_in_force
from settlement.register.snapshot import Snapshot
from settlement.true_up.approved import approvals
from settlement.true_up.models import TrueUpApproval
from tariffs.calendar import Month
from tariffs.charges import Owed
from tariffs.refusal import Refusal


@dataclass(frozen=True, kw_only=True)
class RevenueYear:
    snapshot: Snapshot
    year: int
    day: date
    earned: Sequence[Earned]
    billed_months: Sequence[str]
    targets: Sequence[RevenueTarget]
    true_ups: Sequence[TrueUpApproval]
    notices: Sequence[str]

    @property
    def approved(self) -> list[Owed]:
        return [owed for approval in self.true_ups for owed in approval.run.amounts]


def revenue_year(snapshot: Snapshot, year: int | None = None, as_of: date | None = None) -> RevenueYear:
    """By default the year of `as_of`. With no `as_of`, documents that are dated ahead count too."""
    regime, day, named = regime_of(snapshot), as_of or today(snapshot), year is not None
    year = regime.calendar.year_of(Month.of(day)) if year is None else year
    earned, notices = earned_in(snapshot, year, as_of or date.max), []
    try:
        targets = regime.revenue_targets(snapshot, year)
    except Refusal:
        targets = []
        notice = _("There is no allowed revenue to compare with: that of %(year)d is not loaded, or not all of it.")
        notices.append(notice % {"year": year})
    billed_years = _billed_years(snapshot)
    if named and not (earned or targets or year in billed_years or rates_in_force(snapshot, year)):
        unknown = _("Tariff year %(year)d has no rates, no allowed revenue and nothing billed.") % {"year": year}
        raise Refusal(unknown, *_naming(billed_years))
    own = (each for each in earned if each.source in (Source.MONTH, Elsewhere.HISTORY))
    months = sorted(summed(own, lambda each: each.period))
    if not months:
        nothing = _("Nothing is billed for tariff year %(year)d.") % {"year": year}
        notices = [nothing, *_naming([each for each in billed_years if each != year]), *notices]
    if any(each.source == Elsewhere.HISTORY for each in earned):
        notices.append(_("It includes what the previous system billed, which is not in the ledger's income."))
    invoiced = any(each.source == Source.TRUE_UP for each in earned)
    true_ups = [
        each
        for each in approvals(snapshot)
        if each.year == year and (invoiced or regime.calendar.local_day(each.recorded_at) <= day)
    ]
    return RevenueYear(
        snapshot=snapshot,
        year=year,
        day=day,
        earned=earned,
        billed_months=months,
        targets=targets,
        true_ups=true_ups,
        notices=notices,
    )


def _billed_years(snapshot: Snapshot) -> list[int]:
    months = {*issued_months(snapshot), *(row.month for row in snapshot.rows(HistoryBilled))}
    return sorted({regime_of(snapshot).calendar.year_of(month) for month in months})


def _naming(years: Sequence[int]) -> list[str]:
    return [_("Tariff years with billing: %(years)s.") % {"years": ", ".join(map(str, years))}] if years else []
