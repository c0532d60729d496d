"""A month's charges at the rates in force."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.log.codec import from_json
from settlement.metering.quantities import StoredMeters
from settlement.regimes.panama.inputs import (
    connection_assets,
    declared_peaks,
    energy_from_meters,
    indexation_for,
    market_for,
)
from settlement.regimes.panama.stored import TARIFF_WORKINGS
from settlement.regimes.protocol import MonthCharges, PointDetails, RatesInForce
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.charges import Side
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.connection import connection_lines
from tariffs.panama.indexation import Indexation
from tariffs.panama.market import Market, PointKind
from tariffs.panama.monthly import point_lines
from tariffs.panama.rules import CALENDAR
from tariffs.panama.soi import SoiRevenue, sporadic_soi_weights
from tariffs.panama.standing import Standing, split_plant_warnings, standings
from tariffs.panama.use_rates import is_excluded
from tariffs.refusal import listing

KIND_LABELS = {
    PointKind.GENERATOR: gettext_noop("Generator"),
    PointKind.DEMAND: gettext_noop("Demand"),
    PointKind.IMPORT: gettext_noop("Import"),
    PointKind.EXPORT: gettext_noop("Export"),
}


def monthly_charges(snapshot: Snapshot, month: Month, rates: RatesInForce) -> MonthCharges:
    year = CALENDAR.year_of(month)
    market = market_for(snapshot, year)
    points = standings(market, declared_peaks(snapshot, year), [month])
    energy, card = energy_from_meters(snapshot, points), RateCard(rates.rates)
    transition, warnings = _transition(market, month, points, rates)
    lines = [
        line
        for each in points
        for line in point_lines(each, energy[each.point, month], card, market.rules, in_transition=transition)
    ]
    # Provisional rates bring their own year's connections along, until this year's are loaded.
    if assets := connection_assets(snapshot, year) or connection_assets(snapshot, rates.year):
        k = indexation_of(snapshot, rates).factor
        lines += connection_lines(assets, {each.point: each for each in points}, k)
    elif connection_assets(snapshot, year - 1):
        warnings.append(_("The year before had connection charges, and %(year)d has none loaded.") % {"year": year})
    details = {
        each.point: PointDetails(
            point=each.point,
            kind=KIND_LABELS[each.kind],
            node=market.node(each.node, month).name,
            zone=each.zone,
        )
        for each in points
    }
    warnings += [*split_plant_warnings(points), *_without_capacity(snapshot, points)]
    # The rates are in the proportion of the revenues, and published ones come without them.
    components = SoiRevenue(*(abs(card.get(charge, Side.GENERATION)) for charge in charges.REGULAR_SOI))
    return MonthCharges(
        lines=lines,
        points=details,
        warnings=warnings,
        weights=sporadic_soi_weights(components, market.rules),
        agents_in_market=set(_agents_in_market(market, month)),
    )


def _agents_in_market(market: Market, month: Month) -> Iterator[str]:
    for code, versions in market.points.items():
        for point in versions[versions.index(market.point(code, month)) :]:
            if not market.rules.counts(point.end, month):
                yield point.agent


def indexation_of(snapshot: Snapshot, rates: RatesInForce) -> Indexation:
    """An approved tariff fixes its `k`. Published rates do not show theirs, so it comes from the indices."""
    if rates.workings_blob:
        return from_json(TARIFF_WORKINGS.fetch_json(rates.workings_blob)["indexation"], Indexation)
    return indexation_for(snapshot, rates.year)


def _transition(
    market: Market, month: Month, points: Sequence[Standing], rates: RatesInForce
) -> tuple[bool, list[str]]:
    """With no network and no transition_end, only the published rates can say whether step 9 applies."""
    has_additional = any(rate.charge == charges.USE_ADDITIONAL.code for rate in rates.rates)
    if market.lines or market.rules.transition_end:
        applies = market.in_transition(month)
        if applies and not has_additional and rates.run is None:
            cause = _(
                "%(month)s is in the transition of Art. 197 step 9, but the published rates have no use_additional. "
                "If the transition is over, set transition_end."
            )
            return applies, [cause % {"month": month}]
        if applies and not has_additional and any(each.stamp_mw and is_excluded(each, market.rules) for each in points):
            cause = _(
                "%(month)s is in the transition of Art. 197 step 9, but the approved tariff has no use_additional, "
                "so nobody pays the excluded generators' part. Calculate the tariff again, or set transition_end."
            )
            return applies, [cause % {"month": month}]
        return applies, []
    if has_additional:
        cause = _(
            "The published rates have use_additional and transition_end is not set, "
            "so %(month)s is billed under the transition of Art. 197 step 9."
        )
        return True, [cause % {"month": month}]
    return False, []


def _without_capacity(snapshot: Snapshot, points: Sequence[Standing]) -> Iterator[str]:
    meters = StoredMeters(snapshot, CALENDAR)
    plants = (each for each in points if each.kind == PointKind.GENERATOR and not each.nameplate_mw)
    if running := [each.point for each in plants if meters.total_wh(each.point, each.month)]:
        yield _("%(points)s metered energy with no installed capacity in force, and so count as exempt.") % {
            "points": listing(running)
        }
