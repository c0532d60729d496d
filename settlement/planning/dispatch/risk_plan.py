"""`plan risk`: drawing a hydrological year's risk-aversion curve, and redoing it (DMP.2.10)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.planning.dispatch import parameters, risk_reports
from settlement.planning.dispatch.demand import days_of, weekly_energy
from settlement.planning.dispatch.fleet import fleet
from settlement.planning.dispatch.risk_levels import RISK, Contribution, RiskResult
from settlement.planning.dispatch.water import flow_record, hydro_plants, long_reservoirs
from settlement.planning.figures import figure
from settlement.planning.kinds import PlanKind, Planned, Progress
from settlement.planning.queries import plans_of
from settlement.register.columns import Day, Year
from settlement.register.snapshot import Snapshot
from tariffs.dispatch import dry_year, risk
from tariffs.dispatch.dry_year import Rivers
from tariffs.dispatch.supply import GeneratingUnit, UnitKind
from tariffs.dispatch.weekly.case import cascade_mwh_per_hm3
from tariffs.refusal import Refusal, listing

# Each week's terms are rounded to 0.1 MWh, and another machine may round some of them the other way.
RECALCULATES_WITHIN_MWH = 10
NOTHING = Decimal("0.0")


DrawnOn = Annotated[date | None, Day(_("day on which it is drawn, if not its first"))]


@dataclass(frozen=True, kw_only=True)
class RiskOptions:
    year: Annotated[int, Year(_("calendar year of the wettest week, before which the curve ends"))]
    date: DrawnOn = None


def calculate(snapshot: Snapshot, options: RiskOptions, _progress: Progress) -> Planned[RiskResult]:
    number, earlier = _in_force(snapshot, options)
    reference = earlier.reference_week if earlier else _wettest_week(snapshot, options)
    weeks = dry_year.hydrological_year(options.year, reference)
    made_on, days = options.date or weeks[0], days_of(weeks)
    if made_on > weeks[-1]:
        cause = gettext("The curve of %(year)d has no week after %(day)s; its last starts on %(week)s.")
        raise Refusal(cause % {"year": options.year, "day": made_on, "week": weeks[-1]})
    result, warnings = _drawn(snapshot, weeks, made_on, reference, earlier.dry_year if earlier else None)
    if earlier and number:
        result = _redone(number, earlier, result)
    return Planned(result=result, first_day=days[0], last_day=days[-1], warnings=[*warnings, *_shortfalls(result)])


def _in_force(snapshot: Snapshot, options: RiskOptions) -> tuple[int | None, RiskResult | None]:
    """The curve that this one would replace after its weeks have begun. One of the same day is only corrected."""
    for run in plans_of(RISK, snapshot):
        if run.options().year != options.year:
            continue
        stored: RiskResult = run.result()
        made_on, day = stored.premises.made_on, options.date or run.first_day
        if made_on > max(day, run.first_day):
            cause = gettext("Plan %(run)d drew this curve on %(day)s, so it cannot be drawn as of an earlier day.")
            raise Refusal(cause % {"run": run.run, "day": made_on})
        if day > max(made_on, run.first_day):
            return run.run, stored
    return None, None


def _commercial(snapshot: Snapshot, made_on: date, days: Sequence[date] = ()) -> list[GeneratingUnit]:
    """DMP.2.10.2.3.4."""
    units = fleet(snapshot, sorted({made_on, *days}))
    return [unit for unit in units if unit.commercial_start <= made_on and unit.capacity_mw[made_on]]


def _rivers(snapshot: Snapshot, units: Sequence[GeneratingUnit]) -> Rivers:
    plants = hydro_plants(snapshot, units)
    if not (regulating := long_reservoirs(snapshot) & {plant.name for plant in plants}):
        raise Refusal(
            gettext("No plant in commercial operation has long_regulation in hydro_plants, so there is no curve.")
        )
    return Rivers(plants, regulating, flow_record(snapshot, plants))


def _wettest_week(snapshot: Snapshot, options: RiskOptions) -> int:
    """DMP.2.10.2.2."""
    flows = _rivers(snapshot, _commercial(snapshot, options.date or date(options.year, 1, 1))).mean_inflows()
    return max(flows, key=flows.__getitem__)


def _drawn(
    snapshot: Snapshot, weeks: Sequence[date], made_on: date, reference: int, driest: int | None
) -> tuple[RiskResult, list[str]]:
    units = _commercial(snapshot, made_on, days_of(weeks))
    rivers, capacity = _rivers(snapshot, units), {unit.name: unit.capacity_mw[made_on] for unit in units}
    yearly = rivers.yearly_energy(capacity)
    driest = driest if driest is not None and driest in yearly else min(yearly, key=yearly.__getitem__)
    mwh = dry_year.contributions(units, rivers, driest, weeks, made_on)
    given = tuple(_contribution(unit, mwh[unit.name], rivers, made_on) for unit in units if unit.name in mwh)
    energy, warnings = weekly_energy(snapshot, weeks)
    with_losses = 1 + parameters.required(parameters.LOSSES, snapshot, made_on) / 100
    per_hm3 = cascade_mwh_per_hm3(rivers.plants)
    premises = risk.Premises(
        made_on=made_on,
        balances=tuple(
            risk.Balance(
                week=week,
                demand=figure(with_losses * sum(each[index] for each in energy.values()), 1),
                **{term: sum((each.mwh[index] for each in given if each.term == term), NOTHING) for term in risk.TERMS},
            )
            for index, week in enumerate(weeks)
        ),
        reservoirs=tuple(
            risk.Reservoir(
                each.name, figure(capacity[each.name], 3), figure((each.max_hm3 - each.min_hm3) * per_hm3[each.name], 1)
            )
            for each in rivers.plants
            if each.name in rivers.regulating
        ),
        units=tuple(unit.name for unit in units),
        outages=tuple(
            risk.LongOutage(unit.name, each.start, each.end, each.mw)
            for unit in units
            for each in dry_year.long_outages(unit, made_on)
        ),
    )
    curve, worst = risk.risk_curve(premises), dry_year.worst_availability(units, made_on)
    result = RiskResult(
        premises=premises,
        curve=tuple(curve),
        levels=tuple(_levels(each, premises) for each in curve),
        reference_week=reference,
        dry_year=driest,
        mean_inflows={number: figure(flow, 3) for number, flow in rivers.mean_inflows().items()},
        yearly_mwh={year: figure(total, 1) for year, total in yearly.items()},
        worst_availability={month: figure(each, 6) for month, each in worst.items()},
        contributions=given,
    )
    return result, [*warnings, *_unrecorded(units, worst, made_on)]


def _contribution(unit: GeneratingUnit, mwh: Sequence[float], rivers: Rivers, made_on: date) -> Contribution:
    is_hydro = unit.kind == UnitKind.HYDRO
    water = "reservoir_inflow" if unit.name in rivers.regulating else "run_of_river"
    return Contribution(
        unit=unit.name,
        term=water if is_hydro else unit.kind.value,
        capacity_mw=figure(unit.capacity_mw[made_on], 3),
        availability=None if is_hydro else figure(dry_year.usual_availability(unit, made_on), 6),
        mwh=tuple(figure(each, 1) for each in mwh),
    )


def _levels(energy_mwh: Decimal, premises: risk.Premises) -> dict[str, Decimal]:
    shares = risk.shares(energy_mwh, premises.reservoirs)
    return {each.name: round(shares[each.name] / each.storage_mwh, 8) for each in premises.reservoirs}


def _redone(number: int, earlier: RiskResult, fresh: RiskResult) -> RiskResult:
    if not (causes := risk.causes_to_redo(earlier.premises, fresh.premises)):
        cause = gettext(
            "The curve of plan %(run)d stands (DMP.2.10.4): there is no new plant, no change in outages of over four "
            "weeks, and demand moves the energy to store by %(percent)s percent, which is under 5."
        )
        effect = round(100 * risk.demand_effect(earlier.premises, fresh.premises), 2)
        raise Refusal(cause % {"run": number, "percent": effect})
    begun = fresh.premises.weeks_begun
    return replace(
        fresh,
        curve=tuple(risk.redone(earlier.curve, fresh.premises)),
        levels=earlier.levels[:begun] + fresh.levels[begun:],
        replaces=number,
        causes=tuple(causes),
    )


def _unrecorded(units: Sequence[GeneratingUnit], worst: Mapping[int, float], made_on: date) -> list[str]:
    thermal = [unit for unit in units if unit.kind == UnitKind.THERMAL]
    if bare := [unit.name for unit in thermal if unit.equivalent_availability(made_on) is None]:
        warning = gettext(
            "These units have no availability in the last 36 months, so their outage factor is used: %(units)s."
        )
        return [warning % {"units": listing(bare)}]
    if thermal and len(worst) < len(dry_year.DRY_MONTHS):
        return [gettext("The last March, April or May has no record of availability, so the usual one is used.")]
    return []


def _shortfalls(result: RiskResult) -> list[str]:
    """The formula stops at full reservoirs, and says nothing of what they cannot cover."""
    premises, first = result.premises, result.weeks_kept
    ahead = zip(premises.balances[first + 1 :], result.curve[first + 1 :], strict=True)
    if short := [each.week for each, closing in ahead if each.from_storage + closing > premises.most_mwh]:
        warning = gettext(
            "In the dry year, even full reservoirs would not be enough at the start of these weeks: %(weeks)s."
        )
        return [warning % {"weeks": listing(short, most=4)}]
    return []


def _agrees(one: RiskResult, other: RiskResult) -> bool:
    close = all(abs(a - b) <= RECALCULATES_WITHIN_MWH for a, b in zip(one.curve, other.curve, strict=True))
    return close and (one.reference_week, one.dry_year) == (other.reference_week, other.dry_year)


RISK_PLAN = PlanKind(
    name=RISK,
    title=_("Risk-aversion curve"),
    explanation=_(
        "Draws the least energy to keep in the reservoirs in each week of a hydrological year. "
        "Once its weeks have begun, it is redone only for a cause, and only for the weeks to come."
    ),
    options=RiskOptions,
    result=RiskResult,
    calculate=calculate,
    reports=risk_reports.reports,
    sheets=risk_reports.sheets,
    data=risk_reports.data,
    agrees=_agrees,
)
