"""The yearly true-up (Art. 17, 190, 213): final rates, the year billed again, and the 95% credits."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from tariffs.calendar import Month
from tariffs.charges import ChargeLine, IncomeWeights, Owed, Rate, Side, WorkedLine
from tariffs.language import gettext as _
from tariffs.language import gettext_noop
from tariffs.money import mwh, percent, round_half_up, total
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.energy import YearEnergy
from tariffs.panama.line_costs import COST_PLACES
from tariffs.panama.market import PointKind
from tariffs.panama.monthly import worked_lines
from tariffs.panama.rules import Rules, SoiMethod
from tariffs.panama.soi import SoiRevenue, soi_rates, sporadic_soi_weights
from tariffs.panama.standing import Standing
from tariffs.panama.tariff import Tariff, TariffInputs, publish, trace_network, transition_months, use_workings
from tariffs.panama.use_rates import RateWorking
from tariffs.refusal import Refusal
from tariffs.terms import Terms, money_term, percent_term, split_terms, term


@dataclass(frozen=True, kw_only=True)
class CreditPool:
    """`credited` is 95% of `income`, and is shared by the national energy of each agent's demand points."""

    charge: str
    income: Decimal
    credited: Decimal


@dataclass(frozen=True, kw_only=True)
class FinalYear:
    tariff: Tariff
    # Each monthly charge that is trued up, with the charge that bills its difference.
    settles: Mapping[str, str]
    weights: IncomeWeights
    rebilled: Sequence[tuple[Month, ChargeLine]]
    pools: tuple[CreditPool, ...]
    demand_wh: Mapping[str, int]
    credits: Sequence[Owed]


def final_year(inputs: TariffInputs, regional_income: Decimal) -> FinalYear:
    """`inputs` holds final revenue and real quantities; `regional_income` is the company's own."""
    rules = inputs.market.rules
    network, warnings = trace_network(inputs)
    use, use_warnings = use_workings(inputs, network)
    use_lines = bill_year(inputs, [working.rate(inputs.indexation.factor) for working in use])

    def rebilled(code: str) -> Decimal:
        return total(line.amount for _month, line in use_lines if line.charge == code)

    settles = dict.fromkeys(charges.TRUE_UP_USE.settles, charges.TRUE_UP_USE.code)
    soi: list[RateWorking] = []
    if rules.soi_method == SoiMethod.YEARLY:
        settles |= dict.fromkeys(charges.TRUE_UP_SOI.settles, charges.TRUE_UP_SOI.code)
        credit = Fraction(rebilled(charges.SPORADIC_SOI.code)) * percent(rules.credit_percent)
        soi = final_soi_rates(inputs, credit)
    tariff = publish(inputs, network, [*use, *soi], [*warnings, *use_warnings])

    pools = tuple(
        CreditPool(charge=charge.code, income=income, credited=credited_part(income, rules).decimal)
        for charge, income in (
            (charges.REGIONAL_CREDIT, regional_income),
            (charges.SPORADIC_CREDIT, rebilled(charges.SPORADIC_USE.code)),
        )
    )
    demand_wh = _demand_energy(inputs)
    return FinalYear(
        tariff=tariff,
        settles=settles,
        weights=sporadic_soi_weights(inputs.soi_revenue, rules),
        rebilled=bill_year(inputs, tariff.rates),
        pools=pools,
        demand_wh=demand_wh,
        credits=[owed for pool in pools for owed in _shared_out(pool, demand_wh)],
    )


def bill_year(inputs: TariffInputs, rates: Sequence[Rate]) -> list[tuple[Month, ChargeLine]]:
    """Art. 190 c: the twelve months, line by line, as an invoice would round them."""
    worked = work_months(inputs.standings, inputs.energy, rates, inputs.market.rules, transition_months(inputs))
    return [(month, each.line) for month, each in worked]


def work_months(
    standings: Iterable[Standing],
    energy: YearEnergy,
    rates: Sequence[Rate],
    rules: Rules,
    transition: Collection[Month],
) -> Iterator[tuple[Month, WorkedLine]]:
    card = RateCard(rates)
    for each in standings:
        lines = worked_lines(each, energy[each.point, each.month], card, rules, in_transition=each.month in transition)
        yield from ((each.month, line) for line in lines)


def credited_part(income: Decimal, rules: Rules) -> Terms:
    """Art. 17 and 189 m."""
    return (money_term(income) * percent_term(rules.credit_percent)).to_cents()


def credit_shares(pool: CreditPool, demand_wh: Mapping[str, int]) -> dict[str, Terms]:
    """Art. 190 e: CIREG = IREG x 0.95 x E / the sum of E."""
    energy = {
        agent: term(mwh(wh), gettext_noop("The agent's national energy (MWh)")) for agent, wh in demand_wh.items()
    }
    whole = gettext_noop("National energy of all demand (MWh)")
    return split_terms(term(-pool.credited, gettext_noop("Pool")), energy, whole)


def final_soi_rates(inputs: TariffInputs, credit: Fraction) -> list[RateWorking]:
    """Art. 213 b: demand's part of each component, less its share of 95% of the sporadic SOI."""
    revenue: SoiRevenue = inputs.soi_revenue
    demand_kw = total(each.own_kw for each in inputs.standings if each.kind.side == Side.DEMAND)
    both = Fraction(revenue.cnd + revenue.hydromet)

    def less_credit(working: RateWorking) -> RateWorking:
        if working.side != Side.DEMAND or not demand_kw:
            return working
        share = Fraction(working.cost) / both if both else Fraction(working.charge == charges.SOI_CND.code)
        return replace(
            working,
            cost=round_half_up(Fraction(working.cost) * Fraction(demand_kw) / Fraction(working.divisor), COST_PLACES),
            divisor=demand_kw,
            credit=round_half_up(credit * share, COST_PLACES),
        )

    return [less_credit(working) for working in soi_rates(revenue, inputs.standings)]


def _demand_energy(inputs: TariffInputs) -> dict[str, int]:
    wh: defaultdict[str, int] = defaultdict(int)
    for each in inputs.standings:
        if each.kind == PointKind.DEMAND:
            wh[each.agent] += inputs.energy[each.point, each.month].national_wh
    return {agent: energy for agent, energy in sorted(wh.items()) if energy}


def _shared_out(pool: CreditPool, demand_wh: Mapping[str, int]) -> list[Owed]:
    if not pool.credited:
        return []
    if not demand_wh:
        raise Refusal(_("No demand point has national energy, so the credits of Art. 17 cannot be shared out."))
    parts = credit_shares(pool, demand_wh)
    return [Owed(agent=agent, charge=pool.charge, amount=part.decimal) for agent, part in parts.items() if part.value]
