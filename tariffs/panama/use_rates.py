"""Art. 197 steps 7 to 9: from nodal costs to the rates for use of the system."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tariffs.charges import Charge, Rate, Side
from tariffs.language import gettext as _
from tariffs.money import mwh, percent, round_half_up, total
from tariffs.panama import charges
from tariffs.panama.energy import YearEnergy
from tariffs.panama.line_costs import COST_PLACES, LineRevenue, side_shares
from tariffs.panama.market import LineClass, PointKind
from tariffs.panama.nodal_costs import NodalCost
from tariffs.panama.rules import Rules
from tariffs.panama.standing import Standing
from tariffs.refusal import Refusal
from tariffs.terms import Terms, term

ENERGY_CHARGE = {LineClass.SHARED: charges.USE_ENERGY, LineClass.DEMAND_ONLY: charges.USE_ENERGY_DEMAND_ONLY}
STAMP_CHARGE = {LineClass.SHARED: charges.USE_STAMP, LineClass.DEMAND_ONLY: charges.USE_STAMP_DEMAND_ONLY}


@dataclass(frozen=True, kw_only=True)
class RateWorking:
    """Every rate is (cost x k - credit) / divisor: a cost at base prices over MWh or kW-months."""

    charge: str
    side: Side
    zone: int | None = None
    cost: Decimal
    divisor: Decimal
    credit: Decimal = Decimal(0)

    @property
    def assigned(self) -> Decimal:
        """The cost that this rate recovers: none, where nothing divides it."""
        return self.cost if self.divisor else Decimal(0)

    def terms(self, k: Fraction, divisor_unit: str = "") -> Terms:
        if not self.divisor:
            return term(0).to_rate()
        indexed = term(self.cost) * k
        return ((indexed - self.credit if self.credit else indexed) / term(self.divisor, unit=divisor_unit)).to_rate()

    def rate(self, k: Fraction) -> Rate:
        return Rate(self.charge, self.side, self.zone, self.terms(k).decimal)


@dataclass(frozen=True, kw_only=True)
class ExcludedCost:
    """CADIC: what the generators that the transition excludes would pay."""

    by_energy: Decimal
    kw_months: Decimal
    by_stamp: Decimal


def energy_rates(nodal: Iterable[NodalCost], year: Sequence[Standing], energy: YearEnergy) -> list[RateWorking]:
    """Step 7: CXUSOPS and CXUSODS = the zone's cost (CZON) / its national energy."""
    cost: defaultdict[tuple[LineClass, Side, int], Decimal] = defaultdict(Decimal)
    for node in nodal:
        cost[node.assigned_to, node.side, node.zone] += node.cost
    divisor = _zone_energy((each for each in year if not each.kind.is_trade), energy)
    return [
        RateWorking(
            charge=ENERGY_CHARGE[group].code,
            side=side,
            zone=zone,
            cost=amount,
            divisor=mwh(divisor[side, zone]),
        )
        for (group, side, zone), amount in cost.items()
    ]


def stamp_rates(
    revenue: LineRevenue, by_energy: Sequence[RateWorking], year: Sequence[Standing], rules: Rules
) -> list[RateWorking]:
    """Step 8: CXUSOPE and CXUSODE = what step 7 left of the side's share (CRECPE, CRECDE) / its kW-months."""
    workings = []
    for (group, side), share in side_shares(rules).items():
        recognised = total(amount for (revenue_class, _kv), amount in revenue.items() if revenue_class == group)
        assigned = total(w.assigned for w in by_energy if (w.charge, w.side) == (ENERGY_CHARGE[group].code, side))
        left = round_half_up(Fraction(recognised) * share, COST_PLACES) - assigned
        workings.append(
            _over_kw_months(STAMP_CHARGE[group], side, left, (each for each in year if each.kind.side == side))
        )
    return workings


def additional_rate(so_far: Sequence[RateWorking], year: Sequence[Standing], rules: Rules) -> RateWorking:
    """Step 9: CADICU = what the excluded generators would pay (CADIC) / the kW-months of the demand that pays it."""
    excluded = excluded_cost(so_far, year, rules)
    payers = (each for each in year if pays_additional(each, rules))
    return _over_kw_months(charges.USE_ADDITIONAL, Side.DEMAND, excluded.by_energy + excluded.by_stamp, payers)


def excluded_cost(so_far: Sequence[RateWorking], year: Sequence[Standing], rules: Rules) -> ExcludedCost:
    generation = [working for working in so_far if working.side == Side.GENERATION]
    stamp = next(w for w in generation if w.charge == charges.USE_STAMP.code)
    kw_months = total(each.stamp_kw for each in year if is_excluded(each, rules))
    return ExcludedCost(
        by_energy=total(w.assigned for w in generation if w.zone in rules.transition_generation_zones),
        kw_months=kw_months,
        by_stamp=round_half_up(Fraction(stamp.cost) * Fraction(kw_months) / Fraction(stamp.divisor or 1), COST_PLACES),
    )


def is_excluded(standing: Standing, rules: Rules) -> bool:
    """Step 9 b."""
    return standing.kind == PointKind.GENERATOR and standing.zone in rules.transition_generation_zones


def pays_additional(standing: Standing, rules: Rules) -> bool:
    """Step 9 c."""
    return standing.kind == PointKind.DEMAND and zone_pays_additional(standing.zone, rules)


def zone_pays_additional(zone: int, rules: Rules) -> bool:
    return zone not in rules.transition_free_demand_zones


def _over_kw_months(charge: Charge, side: Side, cost: Decimal, payers: Iterable[Standing]) -> RateWorking:
    kw_months = total(each.stamp_kw for each in payers)
    if not kw_months and abs(cost) >= Decimal("0.01"):
        raise Refusal(
            _("No point has capacity or peak to pay %(charge)s on the %(side)s side.")
            % {"charge": charge.code, "side": _(side.label)}
        )
    return RateWorking(charge=charge.code, side=side, cost=cost, divisor=kw_months)


def _zone_energy(points: Iterable[Standing], energy: YearEnergy) -> defaultdict[tuple[Side, int], int]:
    wh: defaultdict[tuple[Side, int], int] = defaultdict(int)
    for each in points:
        wh[each.kind.side, each.zone] += energy[each.point, each.month].national_wh
    return wh


def zone_warnings(
    by_energy: Sequence[RateWorking], year: Sequence[Standing], energy: YearEnergy, rules: Rules
) -> list[str]:
    warnings = [
        _("Zone %(zone)d has no %(side)s energy, so its energy rate is 0 and its cost falls to the stamp.")
        % {"zone": working.zone, "side": _(working.side.label)}
        for working in by_energy
        if not working.divisor
    ]
    national = _zone_energy((each for each in year if not each.kind.is_trade), energy)
    traded = _zone_energy((each for each in year if each.kind.is_trade), energy)
    warnings += [
        _(
            "Imports or exports are %(share)d%% of the %(side)s energy of zone %(zone)d. "
            "They pay a rate that their energy did not dilute (Art. 197 step 7)."
        )
        % {"share": round(100 * wh / national[side, zone]), "side": _(side.label), "zone": zone}
        for (side, zone), wh in sorted(traded.items())
        if national[side, zone] and wh > percent(rules.trade_warning_percent) * national[side, zone]
    ]
    return list(dict.fromkeys(warnings))
