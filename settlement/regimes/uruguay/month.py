"""A month's charges under the approved tariff."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from django.utils.translation import gettext as _

from settlement.metering.meters import meter_days, readings_of
from settlement.metering.quantities import StoredMeters
from settlement.metering.stand_ins import stand_ins
from settlement.protocol.regime import MonthCharges, PointDetails, RatesInForce
from settlement.regimes.uruguay import points
from settlement.regimes.uruguay.inputs import connection_assets
from settlement.regimes.uruguay.parameters import excess_multiplier_in, peak_period_in
from settlement.regimes.uruguay.stored import tariff_of
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.money import mwh
from tariffs.refusal import listing
from tariffs.uruguay.market import Standing
from tariffs.uruguay.monthly import MonthBill, pays_power
from tariffs.uruguay.peak_period import Maxima, Maximum, maxima
from tariffs.uruguay.rules import CALENDAR


def month_bill(snapshot: Snapshot, month: Month, rates: RatesInForce) -> MonthBill:
    def gather() -> MonthBill:
        standings, meters = points.standings(snapshot, month), StoredMeters(snapshot, CALENDAR)
        return MonthBill(
            month=month,
            tariff=tariff_of(snapshot, rates),
            points=standings,
            energy_mwh={point: mwh(meters.total_wh(point, month)) for point in standings},
            maxima=_maxima(snapshot, month, standings),
            # Provisional rates bring their own year's connections along, until this year's are loaded.
            assets=connection_assets(snapshot, month.year) or connection_assets(snapshot, rates.year),
            excess_multiplier=excess_multiplier_in(snapshot, month),
        )

    return snapshot.keep(("month bill", month, rates.workings_blob), gather)


def monthly_charges(snapshot: Snapshot, month: Month, rates: RatesInForce) -> MonthCharges:
    bill = month_bill(snapshot, month, rates)
    return MonthCharges(
        lines=bill.lines,
        points={
            point: PointDetails(point=point, kind=each.kind, node=each.node, zone=None)
            for point, each in points.holdings(snapshot, month, None).items()
        },
        warnings=[*bill.warnings(), *_unplaced_peaks(bill)],
        weights={},
        agents_in_market=points.agents_in_market(snapshot, month),
    )


def _maxima(snapshot: Snapshot, month: Month, standings: Mapping[str, Standing]) -> dict[str, Maxima]:
    paying = [point for point, each in standings.items() if pays_power(each)]
    days = defaultdict(list)
    for each in readings_of(meter_days(snapshot, month.first_day, month.last_day).filter(point__in=paying)):
        days[each.point].append((each.day, each.minutes, each.wh))
    period = peak_period_in(snapshot, month)
    found = {point: maxima(days[point], period) for point in paying}
    for point, stand_in in stand_ins(snapshot, month).items():
        if point in found and stand_in.peak_mw and stand_in.peak_mw > found[point].overall.mw:
            found[point] = replace(found[point], off_peak=Maximum(stand_in.peak_mw))
    return found


def _unplaced_peaks(bill: MonthBill) -> Iterator[str]:
    doubtful = [
        point
        for point, highest in bill.maxima.items()
        for limit in bill.limits(bill.points[point])[:1]
        if highest.off_peak.at is None and highest.off_peak.mw > max(limit.contracted_mw, limit.measured.mw)
    ]
    if doubtful:
        cause = _("The monthly totals of %(points)s pass their peak contract at an unknown hour, taken as off-peak.")
        yield cause % {"points": listing(doubtful)}
