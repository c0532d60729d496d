"""The power toll, which demand and exports pay (3.4)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tariffs.charges import Charge
from tariffs.language import gettext as _
from tariffs.money import KW_PER_MW, ZERO, Exact, cents, price, split, total
from tariffs.refusal import Refusal
from tariffs.terms import Terms, term
from tariffs.uruguay import charges
from tariffs.uruguay.annuities import Interest
from tariffs.uruguay.revenue import INTERCONNECTION, Revenue, Substage
from tariffs.uruguay.rules import HOURS_IN_YEAR, MONTHS_IN_YEAR


@dataclass(frozen=True, kw_only=True)
class Divisors:
    """The summed powers of the rolling year before, in MW (3.4.1.1). Exports are never among them."""

    consumers_500: Decimal
    consumers_150: Decimal
    consumers_150_peak: Decimal
    stations_500: Decimal
    stations_150: Decimal


@dataclass(frozen=True, kw_only=True)
class SubstageCost:
    """CA, its part of CORRDEM, and C."""

    yearly: Decimal
    correction: Decimal
    monthly: Decimal


@dataclass(frozen=True, kw_only=True)
class UnitValues:
    """The four Pu, in dollars a kW and month, and CT500."""

    lines_500: Fraction
    transformation_500: Fraction
    lines_150: Fraction
    transformation_150: Fraction
    transfer: Fraction

    def peak_terms(self, loss_factor_500: Decimal) -> Terms:
        return (term(self.lines_500) * loss_factor_500 + self.transformation_500) * self.transfer + self.lines_150

    def station_terms(self, loss_factor_500: Decimal, loss_factor_150: Decimal) -> Terms:
        """The decree gives the distributor no formula: this is the rate that returns the rest of the costs."""
        return self.peak_terms(loss_factor_500) * loss_factor_150 + self.transformation_150

    def peak(self, loss_factor_500: Decimal) -> Fraction:
        return self.peak_terms(loss_factor_500).exact

    def station(self, loss_factor_500: Decimal, loss_factor_150: Decimal) -> Fraction:
        return self.station_terms(loss_factor_500, loss_factor_150).exact


@dataclass(frozen=True, kw_only=True)
class PowerRates:
    """Dollars a kW and month (3.4.1.2)."""

    at_500: Decimal
    peak: Decimal
    off_peak: Decimal
    station: Decimal


def yearly_costs(
    revenue: Revenue,
    toll_revenue: Mapping[Substage, Decimal],
    location_toll: Mapping[Substage, Decimal],
    generator_connections: Decimal,
) -> dict[Substage, Decimal]:
    """RPOTDEM before CORRDEM: what the injections leave of each sub-stage."""
    return {
        **{substage: toll_revenue[substage] - location_toll[substage] for substage in INTERCONNECTION},
        Substage.TRANSFORMATION_150: revenue[Substage.TRANSFORMATION_150].total,
        Substage.CONNECTIONS: revenue[Substage.CONNECTIONS].total - generator_connections,
    }


def monthly_costs(
    yearly: Mapping[Substage, Decimal], correction: Decimal, monthly_factor: Fraction, corrections: Interest
) -> dict[Substage, SubstageCost]:
    weights = {substage: max(ZERO, amount) for substage, amount in yearly.items()}
    parts = split(correction, weights if any(weights.values()) else dict.fromkeys(yearly, Decimal(1)))
    return {
        substage: SubstageCost(
            yearly=amount,
            correction=parts[substage],
            monthly=cents(Fraction(amount) * monthly_factor + Fraction(parts[substage]) / corrections.to_year_start),
        )
        for substage, amount in yearly.items()
    }


def unit_values(
    costs: Mapping[Substage, SubstageCost], divisors: Divisors, loss_factor_500: Decimal, loss_factor_150: Decimal
) -> UnitValues:
    if not divisors.stations_500 or not divisors.stations_150:
        raise Refusal(_("The divisors need some power of both station_500 and station_150."))
    stations_500, stations_150 = Fraction(divisors.stations_500), Fraction(divisors.stations_150)
    seen_from_150 = stations_150 * Fraction(loss_factor_150)

    def per_kw(substage: Substage, mw: Fraction) -> Fraction:
        return Fraction(costs[substage].monthly) / (mw * KW_PER_MW)

    return UnitValues(
        lines_500=per_kw(Substage.LINES_500, Fraction(divisors.consumers_500) + stations_500),
        transformation_500=per_kw(Substage.TRANSFORMATION_500, stations_500) * Fraction(loss_factor_500),
        lines_150=per_kw(Substage.LINES_150, Fraction(divisors.consumers_150) + seen_from_150),
        transformation_150=per_kw(Substage.TRANSFORMATION_150, stations_150),
        transfer=stations_500 / (Fraction(divisors.consumers_150_peak) + seen_from_150) / Fraction(loss_factor_500),
    )


def toll_terms(unit: UnitValues, loss_factor_500: Decimal, loss_factor_150: Decimal) -> dict[Charge, Terms]:
    return {
        charges.POWER_500: term(unit.lines_500).to_rate(),
        charges.POWER_PEAK: unit.peak_terms(loss_factor_500).to_rate(),
        charges.POWER_OFF_PEAK: term(unit.lines_150).to_rate(),
        charges.POWER_STATION: unit.station_terms(loss_factor_500, loss_factor_150).to_rate(),
    }


def power_rates(unit: UnitValues, loss_factor_500: Decimal, loss_factor_150: Decimal) -> PowerRates:
    tolls = toll_terms(unit, loss_factor_500, loss_factor_150)
    return PowerRates(
        at_500=tolls[charges.POWER_500].decimal,
        peak=tolls[charges.POWER_PEAK].decimal,
        off_peak=tolls[charges.POWER_OFF_PEAK].decimal,
        station=tolls[charges.POWER_STATION].decimal,
    )


def estimated_billing(rates: PowerRates, divisors: Divisors) -> Decimal:
    """FACDEME: a month's tolls on the divisor powers."""
    priced = [
        (divisors.consumers_500, rates.at_500),
        (divisors.consumers_150_peak, rates.peak),
        (divisors.consumers_150 - divisors.consumers_150_peak, rates.off_peak),
        (divisors.stations_150, rates.station),
    ]
    return total(price(mw * KW_PER_MW, rate) for mw, rate in priced)


def occasional_export_rate(power_rate: Exact) -> Decimal:
    return occasional_export_terms(power_rate).decimal


def occasional_export_terms(power_rate: Exact) -> Terms:
    """What one MW pays in a year, by the hour (3.4.2)."""
    return (term(power_rate, places=6) * KW_PER_MW * MONTHS_IN_YEAR / HOURS_IN_YEAR).to_rate()
