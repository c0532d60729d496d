"""Estimating a month's gaps."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.files.vocabulary import unknown_code
from settlement.log.writer import Writer
from settlement.metering.gaps import gaps_in
from settlement.metering.meters import meter_days, readings_of
from settlement.metering.models import MISSING
from settlement.metering.stand_in_rows import EnergyEstimated
from settlement.metering.unread import must_be_metered
from settlement.metering.validation.operations import accept_findings, open_findings
from settlement.protocol.in_force import regime_of, today
from settlement.protocol.parameters import Parameter
from settlement.register.columns import Whole, required_text
from settlement.register.snapshot import Snapshot, calculate_then_record
from tariffs.calendar import Month
from tariffs.estimation import REACH, Estimator, MeteredDay
from tariffs.money import mwh
from tariffs.refusal import Refusal, refuse_if_any

LONGEST_INTERPOLATED = Parameter(
    "longest_interpolated_minutes", Whole(gettext_noop("the longest gap that is interpolated (minutes)"), most=720), 120
)


def propose(snapshot: Snapshot, month: Month, points: Sequence[str], reason: str) -> list[EnergyEstimated]:
    """For the points named, or else for all that have gaps. If one cannot be estimated, none is."""
    _check_known(snapshot, points)
    if today(snapshot) <= month.last_day:
        raise Refusal(_("%(month)s cannot be estimated before it ends.") % {"month": month})
    regime = regime_of(snapshot)
    lacking = [point for point in gaps_in(snapshot, month) if not points or point in points]
    holidays = frozenset(regime.calendar.holidays(month.first_day - REACH, month.last_day + REACH))
    longest = LONGEST_INTERPOLATED.on(snapshot, month.first_day)
    lives, rows, causes = regime.lives(snapshot), [], []
    for point, days in _real_days(snapshot, month, lacking):
        estimator = Estimator(days=days, calendar=regime.calendar, holidays=holidays, longest_interpolated=longest)
        try:
            estimates = tuple(
                each for day in month.days() if must_be_metered(lives[point], day) for each in estimator.fill(day)
            )
        except Refusal as refusal:
            cause = _("%(point)s cannot be estimated: %(cause)s. Load its readings, or its monthly total.")
            causes.append(cause % {"point": point, "cause": refusal.causes[0]})
            continue
        energy = mwh(sum(sum(each.wh) for each in estimates))
        rows.append(EnergyEstimated(month=month, point=point, energy_mwh=energy, reason=reason, estimates=estimates))
    refuse_if_any(causes)
    return rows


def estimate(month: Month, points: Sequence[str], reason: str, *, actor: str) -> list[EnergyEstimated]:
    reason = required_text(reason, _("the reason"))

    def record(log: Writer, _snapshot: Snapshot, rows: list[EnergyEstimated]) -> list[EnergyEstimated]:
        log.append_all(rows)
        gaps = open_findings(month).filter(kind="gap", point__in=[row.point for row in rows])
        accept_findings([finding.number for finding in gaps], reason, actor=actor)
        return rows

    return calculate_then_record(actor, lambda snapshot: propose(snapshot, month, points, reason), record)


def _check_known(snapshot: Snapshot, points: Sequence[str]) -> None:
    refuse_if_any(f"{unknown_code(point, 'points')}." for point in points if point not in snapshot.subjects("points"))


def _real_days(snapshot: Snapshot, month: Month, points: Sequence[str]) -> Iterator[tuple[str, dict[date, MeteredDay]]]:
    """One point at a time, to bound the memory."""
    for point in points:
        stored = meter_days(snapshot, month.first_day - REACH, month.last_day + REACH).filter(point=point)
        yield (
            point,
            {
                each.day: MeteredDay(each.minutes, [None if wh == MISSING else wh for wh in each.wh.tolist()])
                for each in readings_of(stored)
            },
        )
