"""The demand that a plan must supply: each point's weekly energy, and its shares of the five blocks (DMP.2.1)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby

import numpy as np
from django.utils.translation import gettext as _

from settlement.metering.meters import meter_days, readings_of
from settlement.metering.models import MISSING
from settlement.planning.dispatch.demand_tables import BlockShareSet, WeekDemandForecast
from settlement.planning.dispatch.fleet import exists_on, points_of
from settlement.regimes.panama.market_tables import PointRegistered
from settlement.register.snapshot import Snapshot
from tariffs.calendar import ONE_DAY
from tariffs.dispatch.demand.autoregressive import autoregressive_forecast
from tariffs.dispatch.demand.blocks import BLOCK_HOURS, YEARS_OF_SHARES, block_shares, blocks_mwh
from tariffs.dispatch.demand.weeks import HOURS_IN_DAY, ONE_WEEK, days_of_week, week_number, whole_weeks
from tariffs.panama.market import PointKind
from tariffs.refusal import Refusal, listing, refuse_if_any

HISTORY = (YEARS_OF_SHARES * 53 + 1) * ONE_WEEK
# Shares that were rounded by hand still add up this closely.
SHARES_TOLERANCE_PERCENT = 0.1


def days_of(weeks: Sequence[date]) -> list[date]:
    return [day for week in weeks for day in days_of_week(week)]


def weekly_energy(snapshot: Snapshot, weeks: Sequence[date]) -> tuple[dict[str, list[float]], list[str]]:
    """Each demand point's MWh in each week, and warnings. A missing forecast is autoregressive (DMP.2.1.12)."""
    energy, filled, causes = {}, [], list[str]()
    for point in points_of(snapshot, PointKind.DEMAND, days_of(weeks)):
        known = {row.week: float(row.energy_mwh) for row in snapshot.by_subject(WeekDemandForecast).get(point, ())}
        present = {week: sum(exists_on(snapshot, point, day) for day in days_of_week(week)) / 7 for week in weeks}
        if missing := [week for week in weeks if present[week] and week not in known]:
            real = whole_weeks(metered_hours(snapshot, weeks[0]).get(point, {}))
            try:
                guessed = _guessed(point, known | {week: sum(mw) for week, mw in real.items()}, missing)
            except Refusal as refusal:
                causes += refusal.causes
                continue
            known |= {week: mwh * present[week] for week, mwh in guessed.items()}
            filled.append(f"{point} ({len(missing)})")
        energy[point] = [known[week] if present[week] else 0.0 for week in weeks]
    refuse_if_any(causes)
    if not energy:
        raise Refusal(_("No demand point exists from %(day)s. Load the market first.") % {"day": weeks[0]})
    warning = _("An autoregressive forecast stands in for these points' missing weeks (DMP.2.1.12): %(points)s.")
    return energy, [warning % {"points": listing(filled)}] if filled else []


def _guessed(point: str, known: Mapping[date, float], missing: Sequence[date]) -> dict[date, float]:
    """Each stretch of missing weeks follows from all that is known before it."""
    guessed: dict[date, float] = {}
    for _offset, numbered in groupby(enumerate(missing), lambda pair: pair[1] - pair[0] * ONE_WEEK):
        stretch = [week for _number, week in numbered]
        try:
            guessed.update(zip(stretch, autoregressive_forecast(known, stretch), strict=True))
        except Refusal as refusal:
            cause = _("The table weekly_demand has no energy for %(point)s in the week of %(week)s.")
            raise Refusal(f"{cause % {'point': point, 'week': stretch[0]}} {refusal}") from None
    return guessed


def week_shares(snapshot: Snapshot, weeks: Sequence[date]) -> list[Sequence[float]]:
    """DMP.2.1.6.1: those that were loaded, and else those of the whole system's readings before the first week."""
    loaded: defaultdict[int | None, dict[int, float]] = defaultdict(dict)
    for row in snapshot.rows(BlockShareSet):
        loaded[row.week_number][row.block] = float(row.share_percent)
    shares = []
    for week in weeks:
        given = loaded.get(week_number(week)) or loaded.get(None)
        shares.append(_checked(given, week) if given else _metered_shares(snapshot, weeks[0], week))
    return shares


def metered_hours(snapshot: Snapshot, before: date) -> Mapping[str, Mapping[date, Sequence[float]]]:
    """Each demand point's 24 MW on each day of the five years before that has all its readings."""

    def read() -> dict[str, dict[date, list[float]]]:
        points = {row.point for row in snapshot.rows(PointRegistered) if row.kind == PointKind.DEMAND}
        hours: defaultdict[str, dict[date, list[float]]] = defaultdict(dict)
        for each in readings_of(meter_days(snapshot, before - HISTORY, before - ONE_DAY).filter(point__in=points)):
            if (each.wh != MISSING).all():
                hours[each.point][each.day] = (each.wh.reshape(HOURS_IN_DAY, -1).sum(axis=1) / 1e6).tolist()
        return dict(hours)

    return snapshot.keep(("demand hours", before), read)


def system_hours(snapshot: Snapshot, before: date) -> dict[date, list[float]]:
    """Their sum, on the days when every demand point that existed was read whole."""
    by_point = metered_hours(snapshot, before)
    days = sorted({day for hours in by_point.values() for day in hours})
    points = points_of(snapshot, PointKind.DEMAND, days)
    return {
        day: np.sum([by_point[point][day] for point in sorted(by_point) if day in by_point[point]], axis=0).tolist()
        for day in days
        if all(day in by_point.get(point, ()) or not exists_on(snapshot, point, day) for point in points)
    }


def _metered_shares(snapshot: Snapshot, before: date, week: date) -> Sequence[float]:
    def read() -> dict[date, tuple[float, ...]]:
        return {start: blocks_mwh(mw) for start, mw in whole_weeks(system_hours(snapshot, before)).items()}

    try:
        return block_shares(snapshot.keep(("demand blocks", before), read), week)
    except Refusal as refusal:
        raise Refusal(f"{refusal} {_('Load its readings, or the table block_shares.')}") from None


def _checked(percents: Mapping[int, float], week: date) -> list[float]:
    total = sum(percents.values())
    if len(percents) < len(BLOCK_HOURS) or abs(total - 100) > SHARES_TOLERANCE_PERCENT:
        cause = _("The table block_shares must give week %(number)d five blocks that add up to 100.")
        raise Refusal(cause % {"number": week_number(week)})
    return [percents[block] / total for block in sorted(percents)]
