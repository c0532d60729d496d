"""A month's charges at the rates in force."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.log.codec import from_json
from settlement.metering.quantities import StoredMeters
from settlement.protocol.regime import MonthCharges, PointDetails, RatesInForce
from settlement.regimes.panama.inputs import (
    connection_assets,
    declared_peaks,
    energy_from_meters,
    indexation_for,
    market_for,
)
from settlement.regimes.panama.missing_rates import missing_rates
from settlement.regimes.panama.stored import TARIFF_WORKINGS
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.charges import Side, WorkedLine
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.connection import ConnectionShare, connection_shares, worked_connections
from tariffs.panama.energy import YearEnergy
from tariffs.panama.indexation import Indexation
from tariffs.panama.market import Market, PointKind
from tariffs.panama.monthly import worked_lines
from tariffs.panama.rules import CALENDAR
from tariffs.panama.soi import SoiRevenue, sporadic_soi_weights
from tariffs.panama.standing import Standing, split_plant_warnings, standings
from tariffs.panama.transition import Ground, Transition, transition_in
from tariffs.panama.use_rates import is_excluded
from tariffs.refusal import listing

KIND_LABELS = {
    PointKind.GENERATOR: gettext_noop("Generator"),
    PointKind.DEMAND: gettext_noop("Demand"),
    PointKind.IMPORT: gettext_noop("Import"),
    PointKind.EXPORT: gettext_noop("Export"),
}


@dataclass(frozen=True, kw_only=True)
class MonthBill:
    """A month's lines with their terms. Invoices and explanations both read it."""

    market: Market
    points: Mapping[str, Standing]
    energy: YearEnergy
    transition: Transition
    # The year whose connection assets are billed, and their `k`. With no assets there is none.
    assets_year: int
    indexation: Indexation | None
    shares: Sequence[ConnectionShare]
    worked: Sequence[WorkedLine]


def month_bill(snapshot: Snapshot, month: Month, rates: RatesInForce) -> MonthBill:
    year = CALENDAR.year_of(month)
    market = market_for(snapshot, year)
    points = {each.point: each for each in standings(market, declared_peaks(snapshot, year), [month])}
    energy, card = energy_from_meters(snapshot, list(points.values())), RateCard(rates.rates)
    transition = transition_in(market, month, rates.rates)
    worked = [
        line
        for each in points.values()
        for line in worked_lines(each, energy[each.point, month], card, market.rules, in_transition=transition.applies)
    ]
    # Provisional rates bring their own year's connections along, until this year's are loaded.
    assets_year = year if connection_assets(snapshot, year) else rates.year
    assets = connection_assets(snapshot, assets_year)
    index, shares = indexation_of(snapshot, rates) if assets else None, list(connection_shares(assets, points))
    return MonthBill(
        market=market,
        points=points,
        energy=energy,
        transition=transition,
        assets_year=assets_year,
        indexation=index,
        shares=shares,
        worked=[*worked, *(worked_connections(shares, index.factor) if index else ())],
    )


def monthly_charges(snapshot: Snapshot, month: Month, rates: RatesInForce) -> MonthCharges:
    bill, year, card = month_bill(snapshot, month, rates), CALENDAR.year_of(month), RateCard(rates.rates)
    market, points = bill.market, list(bill.points.values())
    warnings = list(_transition_warnings(bill, month, rates))
    if bill.indexation is None and connection_assets(snapshot, year - 1):
        warnings.append(_("The year before had connection charges, and %(year)d has none loaded.") % {"year": year})
    warnings += [*split_plant_warnings(points), *_without_capacity(snapshot, points)]
    if rates.run is None:
        metered = ((each, bill.energy[each.point, month]) for each in points)
        warnings += missing_rates(snapshot, rates.year, market, metered)
    # The rates are in the proportion of the revenues, and published ones come without them.
    components = SoiRevenue(*(abs(card.get(charge, Side.GENERATION)) for charge in charges.REGULAR_SOI))
    return MonthCharges(
        lines=[each.line for each in bill.worked],
        points={each.point: point_details(market, each) for each in points},
        warnings=warnings,
        weights=sporadic_soi_weights(components, market.rules),
        agents_in_market=set(_agents_in_market(market, month)),
    )


def point_details(market: Market, each: Standing) -> PointDetails:
    node = market.node(each.node, each.month).name
    return PointDetails(point=each.point, kind=KIND_LABELS[each.kind], node=node, zone=each.zone)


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


def _transition_warnings(bill: MonthBill, month: Month, rates: RatesInForce) -> Iterator[str]:
    transition, facts = bill.transition, {"month": month}
    if transition.applies and transition.ground == Ground.RATES:
        cause = _(
            "The published rates have use_additional and transition_end is not set, "
            "so %(month)s is billed under the transition of Art. 197 step 9."
        )
        yield cause % facts
    if not transition.applies or transition.additional_rates:
        return
    if rates.run is None:
        cause = _(
            "%(month)s is in the transition of Art. 197 step 9, but the published rates have no use_additional. "
            "If the transition is over, set transition_end."
        )
        yield cause % facts
    elif any(each.stamp_mw and is_excluded(each, bill.market.rules) for each in bill.points.values()):
        cause = _(
            "%(month)s is in the transition of Art. 197 step 9, but the approved tariff has no use_additional, "
            "so nobody pays the excluded generators' part. Calculate the tariff again, or set transition_end."
        )
        yield cause % facts


def _without_capacity(snapshot: Snapshot, points: Sequence[Standing]) -> Iterator[str]:
    meters = StoredMeters(snapshot, CALENDAR)
    plants = (each for each in points if each.kind == PointKind.GENERATOR and not each.nameplate_mw)
    if running := [each.point for each in plants if meters.total_wh(each.point, each.month)]:
        yield _("%(points)s metered energy with no installed capacity in force, and so count as exempt.") % {
            "points": listing(running)
        }
