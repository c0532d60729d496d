"""A year's tolls, from the recognised revenue to the rates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from tariffs.charges import Charge, Rate, Side
from tariffs.language import gettext as _
from tariffs.money import total
from tariffs.refusal import Refusal, listing
from tariffs.terms import Terms, money_term, rate_term
from tariffs.uruguay import charges, injections, power_toll, representative
from tariffs.uruguay.adjustment import Adjustment
from tariffs.uruguay.annuities import Interest
from tariffs.uruguay.corrections import Corrections
from tariffs.uruguay.injections import FixedAmount, Simulated
from tariffs.uruguay.location import Element, LocationTolls, ReferenceFlow, location_tolls, toll_by_substage
from tariffs.uruguay.power_toll import Divisors, PowerRates, SubstageCost
from tariffs.uruguay.representative import Records, Scenario
from tariffs.uruguay.revenue import Bays, Item, Substage, SubstageRevenue, recognised_revenue, shares_of, toll_revenue
from tariffs.uruguay.rules import Rules

if TYPE_CHECKING:
    from tariffs.uruguay.reference_flows import ReferenceGrid


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The inputs that a tariff keeps, since its months and its close go back to them."""

    year: int
    rules: Rules
    costs: dict[str, dict[Item, Decimal]]
    bays: tuple[Bays, ...] = ()
    adjustment: Adjustment | None = None
    corrections: Corrections
    tariff_income: Decimal
    # EA, which only a year under the stamp needs.
    forecast_mwh: Decimal | None = None
    simulated: tuple[Simulated, ...]
    losses_mw: Decimal
    # By node: the demand at the peak, and the firm exports.
    withdrawn_mw: dict[str, Decimal]
    # CCG.
    generator_connections: Decimal
    divisors: Divisors

    @property
    def under_stamp(self) -> bool:
        return self.year <= self.rules.last_stamp_year

    @property
    def price_factor(self) -> Fraction:
        return self.adjustment.dollar_factor if self.adjustment else Fraction(1)

    @property
    def returns(self) -> Interest:
        return Interest(self.rules.return_percent)

    @property
    def correction_interest(self) -> Interest:
        return Interest(self.rules.correction_percent)


@dataclass(frozen=True, kw_only=True)
class Location:
    scenarios: tuple[Scenario, ...]
    elements: tuple[Element, ...]
    betas: dict[str, dict[str, Decimal]]
    flows: tuple[ReferenceFlow, ...]
    tolls: LocationTolls
    fixed: dict[str, FixedAmount]


@dataclass(frozen=True, kw_only=True)
class Tariff:
    basis: Basis
    revenue: dict[Substage, SubstageRevenue]
    toll_revenue: dict[Substage, Decimal]
    location: Location
    costs: dict[Substage, SubstageCost]
    power_rates: PowerRates
    stamp: Decimal | None

    @property
    def monthly_factor(self) -> Fraction:
        return shares_of(self.revenue).monthly_factor(self.basis.returns)

    def monthly_terms(self, yearly: Decimal) -> Terms:
        return (money_term(yearly) * self.monthly_factor).to_cents()

    def monthly(self, yearly: Decimal) -> Decimal:
        return self.monthly_terms(yearly).decimal

    @property
    def monthly_location_terms(self) -> Terms:
        """MPEAJELOCT, with the month's part of CORRINY."""
        toll = money_term(self.location.tolls.total) * self.monthly_factor
        if correction := self.basis.corrections.injections:
            toll += money_term(correction) / self.basis.returns.to_year_start
        return toll.to_cents()

    @property
    def exact_monthly_location_toll(self) -> Fraction:
        return self.monthly_location_terms.operands[0].exact

    @property
    def monthly_location_toll(self) -> Decimal:
        return self.monthly_location_terms.decimal

    @property
    def monthly_demand_billing(self) -> Decimal:
        """FACDEME, with the cost of the consumers' connections."""
        tolls = power_toll.estimated_billing(self.power_rates, self.basis.divisors)
        return tolls + self.costs[Substage.CONNECTIONS].monthly

    @property
    def unit_values(self) -> power_toll.UnitValues:
        rules = self.basis.rules
        return power_toll.unit_values(self.costs, self.basis.divisors, rules.loss_factor_500, rules.loss_factor_150)


def calculate_tariff(basis: Basis, records: Records, grid: "ReferenceGrid") -> Tariff:
    rules, corrections = basis.rules, basis.corrections
    revenue = recognised_revenue(basis.costs, basis.bays, basis.price_factor, corrections.performance)
    if basis.generator_connections > total(revenue[Substage.CONNECTIONS].items.values()):
        raise Refusal(_("The generators' connections add up to more than the revenue of the sub-stage connections."))
    factor = shares_of(revenue).monthly_factor(basis.returns)
    by_tolls = toll_revenue(revenue, basis.tariff_income, corrections.tariff_income)
    location = _locate(basis, total(by_tolls.values()), records, grid)
    paid = toll_by_substage(location.tolls, location.elements)
    yearly = power_toll.yearly_costs(revenue, by_tolls, paid, basis.generator_connections)
    costs = power_toll.monthly_costs(yearly, corrections.demand, factor, basis.correction_interest)
    unit = power_toll.unit_values(costs, basis.divisors, rules.loss_factor_500, rules.loss_factor_150)
    stamp = None
    if basis.under_stamp:
        assert basis.forecast_mwh, "whoever gathers the inputs refuses a stamp without it"
        stamp = injections.stamp_rate(location.tolls.total, corrections.injections, basis.forecast_mwh)
    return Tariff(
        basis=basis,
        revenue=revenue,
        toll_revenue=by_tolls,
        location=location,
        costs=costs,
        power_rates=power_toll.power_rates(unit, rules.loss_factor_500, rules.loss_factor_150),
        stamp=stamp,
    )


def _locate(basis: Basis, revenue: Decimal, records: Records, grid: "ReferenceGrid") -> Location:
    simulated, step = basis.simulated, basis.rules.marginal_mw
    scenarios = representative.scenarios(
        records,
        hydro=[each.point for each in simulated if each.is_hydro],
        capacity_mw={each.point: each.mean_mw for each in simulated if not each.is_import},
        imports_mw={each.point: each.mean_mw for each in simulated if each.is_import},
        needed_mw=sum(basis.withdrawn_mw.values(), basis.losses_mw),
        rules=basis.rules,
    )
    solved = [grid.flows(s, injections.injected_by_node(simulated, s), basis.withdrawn_mw, step) for s in scenarios]
    flows = tuple(flow for flow, _moved in solved)
    marginal = {bus.node: {flow.hydrology: moved[bus.node] for flow, moved in solved} for bus in grid.buses}
    elements, betas = tuple(branch.element for branch in grid.branches), grid.betas()
    tolls = location_tolls(revenue, elements, betas, flows, marginal, step)
    return Location(
        scenarios=scenarios,
        elements=elements,
        betas=betas,
        flows=flows,
        tolls=tolls,
        fixed=injections.fixed_amounts(simulated, scenarios, tolls.node_tolls),
    )


def general_rates(tariff: Tariff) -> dict[str, Rate]:
    """Those that are the same for everyone, by charge."""
    return {
        charge.code: Rate(charge.code, Side.GENERATION if charge == charges.STAMP else Side.DEMAND, None, rate.decimal)
        for charge, rate in general_terms(tariff).items()
    }


def general_terms(tariff: Tariff) -> dict[Charge, Terms]:
    """The tariff fixes the stamp and the tolls, and the exports' rates follow from those."""
    power = tariff.power_rates
    fixed = {
        charges.STAMP: tariff.stamp,
        charges.POWER_500: power.at_500,
        charges.POWER_PEAK: power.peak,
        charges.POWER_OFF_PEAK: power.off_peak,
        charges.POWER_STATION: power.station,
    }
    rates = {charge: rate_term(rate) for charge, rate in fixed.items() if rate is not None}
    for export, toll in charges.EXPORT_TOLLS.items():
        rates[export] = power_toll.occasional_export_terms(rates[toll].value)
    return rates


def point_rates(tariff: Tariff, by_energy: Mapping[str, Sequence[str]]) -> Iterator[Rate]:
    """Each fixed amount, and the marginal rate of the points that pay by energy, which come with their nodes."""
    if tariff.stamp is not None:
        return
    for point, amount in tariff.location.fixed.items():
        yield Rate(charges.LOCATION.code, Side.GENERATION, None, amount.monthly, point)
    marginal = tariff.location.tolls.marginal_rates
    for point, nodes in by_energy.items():
        if set(nodes) <= marginal.keys():
            rate = injections.marginal_rate(nodes, marginal)
            yield Rate(charges.LOCATION_ENERGY.code, Side.GENERATION, None, rate, point)


def tariff_warnings(tariff: Tariff) -> Iterator[str]:
    overloaded = [
        each.code
        for each in tariff.location.elements
        if any(abs(flow.flows_mw[each.code]) > each.rating_mw for flow in tariff.location.flows)
    ]
    if overloaded:
        cause = _("%(lines)s carry more than their rating in a reference flow. Their use counts as 100%%.")
        yield cause % {"lines": listing(overloaded)}
    if negative := [substage for substage, cost in tariff.costs.items() if cost.monthly < 0]:
        cause = _("The location toll and the corrections leave demand a negative cost in %(substages)s.")
        yield cause % {"substages": listing(negative)}
