"""A month's lines (3.2.3.1, 3.2.3.2, 3.4.1, 3.4.2 and Annex II). A line of no amount is left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial

from tariffs.calendar import Month
from tariffs.charges import Charge, ChargeLine, Side, WorkedLine, amount_line, priced_line
from tariffs.language import gettext as _
from tariffs.language import gettext_noop
from tariffs.money import KW_PER_MW, ZERO, total
from tariffs.refusal import Refusal, refuse_if_any
from tariffs.terms import Terms, money_term, split_terms, term
from tariffs.uruguay import charges
from tariffs.uruguay.injections import marginal_terms, share_month_terms
from tariffs.uruguay.market import CONTRACTING, FIRM_INJECTIONS, Level, PointKind, Standing
from tariffs.uruguay.peak_period import Maxima, Maximum
from tariffs.uruguay.rules import MW_PLACES
from tariffs.uruguay.tariff import Tariff, general_terms

KW_PLACES = 3


@dataclass(frozen=True, kw_only=True)
class ConnectionAsset:
    asset: str
    annual_charge: Decimal
    points: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A contracted power, with the charge that bills an excess over it and the toll that prices that."""

    excess: Charge
    toll: Charge
    contracted_mw: Decimal
    measured: Maximum


@dataclass(frozen=True, kw_only=True)
class MonthBill:
    month: Month
    tariff: Tariff
    points: Mapping[str, Standing]
    energy_mwh: Mapping[str, Decimal]
    # Of the points that contract power.
    maxima: Mapping[str, Maxima]
    assets: Sequence[ConnectionAsset] = ()
    excess_multiplier: Decimal | None = None

    @cached_property
    def lines(self) -> list[ChargeLine]:
        return [each.line for each in self.worked]

    @cached_property
    def worked(self) -> list[WorkedLine]:
        refuse_if_any(self._missing())
        of_demand = [line for each in self.points.values() for line in self._demand_lines(each)]
        lines = [*self._energy_lines, *self._fixed_lines(), *of_demand, *self._connection_lines()]
        return [each for each in lines if each.line.amount]

    @cached_property
    def rates(self) -> dict[str, Decimal]:
        return {charge.code: rate.decimal for charge, rate in self._rates.items()}

    @cached_property
    def _rates(self) -> dict[Charge, Terms]:
        return general_terms(self.tariff)

    @cached_property
    def by_energy(self) -> list[ChargeLine]:
        return [each.line for each in self._energy_lines]

    @cached_property
    def _energy_lines(self) -> list[WorkedLine]:
        """The stamp or, after it, the lines of IUO and IAGC."""
        lines = []
        for each in self.points.values():
            if each.kind.side == Side.GENERATION and (priced := self._injected(each)) and priced[1].value:
                charge, mwh = priced
                rate = self._rates[charge] if charge == charges.STAMP else self._marginal_rate(each)
                lines.append(priced_line(each.agent, each.point, charge, mwh, rate))
        return lines

    @cached_property
    def fixed_amounts(self) -> dict[str, Decimal]:
        """MFALM of those who had the grid at their disposal."""
        fixed = self.tariff.location.fixed if self.tariff.stamp is None else {}
        return {point: fixed[point].monthly for point, each in self.points.items() if point in fixed and each.hours}

    @cached_property
    def left_to_share(self) -> Decimal:
        return self.left_to_share_terms.decimal

    @cached_property
    def left_to_share_terms(self) -> Terms:
        whole, paid = money_term(self.tariff.monthly_location_toll), total(line.amount for line in self.by_energy)
        return whole - money_term(paid) if paid else whole

    def sharers(self, asset: ConnectionAsset) -> dict[str, Decimal]:
        """The nominal power of those in service on the transmission grid."""
        plants = (self.points[point] for point in asset.points)
        return {
            each.point: each.nominal_mw or ZERO for each in plants if each.active and each.level != Level.DISTRIBUTION
        }

    def limits(self, each: Standing) -> list[Limit]:
        if each.contract is None or not pays_power(each):
            return []
        highest, peak_mw, off_peak_mw = self.maxima[each.point], each.contract.peak_mw, each.contract.off_peak_mw
        if each.kind == PointKind.STATION:
            limits = [(charges.EXCESS, charges.POWER_STATION, peak_mw, highest.peak)]
        elif each.level == Level.KV_500:
            limits = [(charges.EXCESS, charges.POWER_500, off_peak_mw, highest.overall)]
        else:
            limits = [
                (charges.EXCESS, charges.POWER_PEAK, peak_mw, highest.peak),
                (charges.EXCESS_OFF_PEAK, charges.POWER_OFF_PEAK, off_peak_mw, highest.off_peak),
            ]
        return [Limit(excess=excess, toll=toll, contracted_mw=mw, measured=seen) for excess, toll, mw, seen in limits]

    def warnings(self) -> Iterator[str]:
        facts = {"month": self.month}
        if self.tariff.stamp is not None or not self.left_to_share:
            return
        if not any(self.fixed_amounts.values()):
            yield _("Nobody with a fixed amount had the grid in %(month)s, so its location toll is not shared.") % facts
        elif self.left_to_share < 0:
            cause = _("In %(month)s the tolls by energy exceed the location toll, and the surplus is credited.")
            yield cause % facts

    def _missing(self) -> Iterator[str]:
        shared = {point for asset in self.assets if len(self.sharers(asset)) > 1 for point in self.sharers(asset)}
        for each in self.points.values():
            facts = {"point": each.point, "month": self.month}
            if pays_power(each) and each.contract is None:
                yield _("%(point)s has no contracted power in %(month)s. Load its row of contracts.") % facts
            if not each.nominal_mw and (each.point in shared or (self._is_late(each) and each.hours)):
                yield _("%(point)s has no nominal power in %(month)s. Load its row of capacity.") % facts

    def _is_late(self, each: Standing) -> bool:
        unforeseen = each.kind in FIRM_INJECTIONS and each.point not in self.tariff.location.fixed
        return unforeseen and self.tariff.stamp is None

    def _injected(self, each: Standing) -> tuple[Charge, Terms] | None:
        if self.tariff.stamp is not None:
            return charges.STAMP, self._energy(each)
        if self._is_late(each):
            return charges.LOCATION_LATE, (term(each.nominal_mw or ZERO, unit="MW") * each.hours).rounded(MW_PLACES)
        return None if each.kind in FIRM_INJECTIONS else (charges.LOCATION_ENERGY, self._energy(each))

    def _energy(self, each: Standing) -> Terms:
        return term(self.energy_mwh[each.point])

    def _marginal_rate(self, each: Standing) -> Terms:
        rates = self.tariff.location.tolls.marginal_rates
        if unknown := [node for node in each.nodes if node not in rates]:
            cause = _(
                "%(point)s is on node %(node)s, for which the tariff of %(year)d has no rate. Calculate it again."
            )
            raise Refusal(cause % {"point": each.point, "node": unknown[0], "year": self.tariff.basis.year})
        return marginal_terms(each.nodes, rates)

    def _fixed_lines(self) -> Iterator[WorkedLine]:
        for point, amount in share_month_terms(self.left_to_share, self.fixed_amounts).items():
            yield amount_line(self.points[point].agent, point, charges.LOCATION, amount)

    def _demand_lines(self, each: Standing) -> Iterator[WorkedLine]:
        priced = partial(priced_line, each.agent, each.point)
        if each.kind == PointKind.OCCASIONAL_EXPORT:
            charge = charges.EXPORT_500 if each.level == Level.KV_500 else charges.EXPORT_150
            yield priced(charge, self._energy(each), self._rates[charge])
        below = ZERO
        for limit in self.limits(each):
            # The off-peak toll falls only on what is contracted beyond the peak power.
            contracted = term(limit.contracted_mw, gettext_noop("Contracted power (MW)"))
            beyond = contracted - term(below, gettext_noop("Contracted peak power (MW)")) if below else contracted
            yield priced(limit.toll, _kw(beyond), self._rates[limit.toll])
            below = limit.contracted_mw
            if (above := term(limit.measured.mw) - contracted).value > 0:
                yield priced(limit.excess, _kw(above), self._excess_rate(each, limit.toll))
        if each.contract and pays_power(each):
            agreed = money_term(each.contract.monthly_connection, gettext_noop("Agreed monthly charge"))
            yield amount_line(each.agent, each.point, charges.CONSUMER_CONNECTION, agreed)

    def _excess_rate(self, each: Standing, toll: Charge) -> Terms:
        if self.excess_multiplier is None:
            cause = _(
                "%(point)s took more than its contracted power in %(month)s. Set the parameter excess_multiplier."
            )
            raise Refusal(cause % {"point": each.point, "month": self.month})
        return (term(self.excess_multiplier) * self._rates[toll]).to_rate()

    def _connection_lines(self) -> Iterator[WorkedLine]:
        for asset in self.assets:
            whole = money_term(self.tariff.monthly(asset.annual_charge), gettext_noop("The asset's monthly charge"))
            powers = {point: term(mw, gettext_noop("Nominal power (MW)")) for point, mw in self.sharers(asset).items()}
            parts = dict.fromkeys(powers, whole)
            if len(powers) > 1:
                parts = split_terms(whole, powers, gettext_noop("Nominal power of all (MW)"))
            for point, part in parts.items():
                if self.points[point].hours:
                    yield amount_line(self.points[point].agent, point, charges.CONNECTION, part, asset.asset)


def pays_power(each: Standing) -> bool:
    return each.active and each.kind in CONTRACTING and each.level != Level.DISTRIBUTION


def _kw(mw: Terms) -> Terms:
    return (mw.in_unit("MW") * KW_PER_MW).rounded(KW_PLACES)
