"""A true-up's inputs: real quantities or, for a projection, the meters so far and the forecast for the rest."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from django.utils.translation import gettext as _

from settlement.log.codec import from_json, to_json
from settlement.metering.gaps import gap_causes, gaps_in
from settlement.metering.quantities import StoredMeters
from settlement.protocol.regime import ClosedYear, CloseRequest
from settlement.regimes.panama import inputs
from settlement.regimes.panama.month import indexation_of
from settlement.regimes.panama.passes import ScenarioPlan, SpreadPasses
from settlement.regimes.panama.scenario_table import forecast_scenarios
from settlement.regimes.panama.stored import FinalWorkings
from settlement.regimes.panama.year_tables import PeakDeclared, PeakMeasured, RevenueAllowed, Stage
from settlement.register.regional import RegionalIncomeRecorded, RegionalKind
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from tariffs.calendar import Month
from tariffs.charges import ChargeLine, Owed, Rate
from tariffs.money import percent, total
from tariffs.panama.forecast import forecast_energy
from tariffs.panama.market import PointKind
from tariffs.panama.metered_scenarios import public_holidays
from tariffs.panama.rules import CALENDAR, TrueUpScenarios
from tariffs.panama.standing import standings
from tariffs.panama.tariff import TariffInputs
from tariffs.panama.true_up import bill_year, final_year
from tariffs.refusal import Refusal, listing, refuse_if_any


def close_year(snapshot: Snapshot, request: CloseRequest) -> ClosedYear:
    year = request.year
    earlier = request.earlier_workings
    holidays = from_json(earlier["holidays"], tuple[date, ...]) if earlier else public_holidays(year)
    given = final_inputs(snapshot, request, holidays)
    regional = regional_rows(snapshot, year)
    final = final_year(given, total(row.amount for row in own_income(regional)))
    workings = FinalWorkings(
        **vars(final.tariff.workings),
        holidays=holidays,
        peaks_mw={s.point: s.own_mw for s in given.standings if s.own_mw and s.kind == PointKind.DEMAND},
        pools=final.pools,
        demand_wh=dict(final.demand_wh),
    )
    warnings = list(final.tariff.warnings)
    if not regional and not request.projected:
        warnings.append(
            _("No regional income is loaded for %(year)d, so there is no regional credit.") % {"year": year}
        )
    expected = _as_invoiced(snapshot, given, request.in_force.rates) if request.projected and request.in_force else []
    return ClosedYear(
        rates=final.tariff.rates,
        warnings=tuple(warnings),
        workings=to_json(workings),
        settles=final.settles,
        weights=final.weights,
        rebilled=_owed(final.rebilled),
        credits=final.credits,
        expected=_owed(expected),
    )


def regional_rows(snapshot: Snapshot, year: int) -> list[RegionalIncomeRecorded]:
    return [row for row in snapshot.rows(RegionalIncomeRecorded) if CALENDAR.year_of(row.month) == year]


def own_income(rows: Sequence[RegionalIncomeRecorded]) -> list[RegionalIncomeRecorded]:
    """The company's own, which is what demand is credited from (Art. 17)."""
    return [row for row in rows if row.kind == RegionalKind.INCOME and row.owner is None]


def _as_invoiced(snapshot: Snapshot, given: TariffInputs, rates: Sequence[Rate]) -> list[tuple[Month, ChargeLine]]:
    """Invoices bill the declared peak, whatever the meter has reached."""
    peaks = {each.point: each.own_mw for each in given.standings if each.active}
    peaks |= inputs.declared_peaks(snapshot, given.year)
    return bill_year(replace(given, standings=standings(given.market, peaks, CALENDAR.months(given.year))), rates)


def _owed(lines: Sequence[tuple[Month, ChargeLine]]) -> list[Owed]:
    return [Owed(agent=line.agent, charge=line.charge, amount=line.amount, month=month) for month, line in lines]


def final_inputs(snapshot: Snapshot, request: CloseRequest, holidays: Collection[date] = ()) -> TariffInputs:
    year, months = request.year, CALENDAR.months(request.year)
    if request.projected:
        ahead = [month for month in months if gaps_in(snapshot, month)]
    else:
        ahead = []
        refuse_if_any(cause for month in months for cause in gap_causes(snapshot, month))
    has_final = any(row.stage == Stage.FINAL for row in inputs.of_year(snapshot, RevenueAllowed, year))
    stage = Stage.FINAL if has_final or not request.projected else Stage.PRELIMINARY
    line_revenue, soi_revenue = inputs.allowed_revenue(snapshot, year, stage)
    in_force = request.in_force
    own_rates = in_force and not in_force.provisional

    market = inputs.market_for(snapshot, year)
    points = standings(market, _peaks(snapshot, year, ahead), months)
    metered = tuple(month for month in months if month not in ahead)
    plan = ScenarioPlan(position=snapshot.position, year=year, metered=metered, holidays=tuple(holidays))
    measured = TariffInputs(
        year=year,
        market=market,
        standings=points,
        energy=inputs.energy_from_meters(snapshot, [each for each in points if each.month not in ahead]),
        scenarios=partial(plan.scenarios, snapshot),
        passes=SpreadPasses(plan, request.spread) if request.spread else None,
        line_revenue=line_revenue,
        soi_revenue=soi_revenue,
        indexation=indexation_of(snapshot, in_force)
        if in_force and own_rates
        else inputs.indexation_for(snapshot, year),
        hourly=market.rules.true_up_scenarios == TrueUpScenarios.HOURLY,
    )
    return _with_forecast(snapshot, measured, ahead) if ahead else measured


def _peaks(snapshot: Snapshot, year: int, ahead: Sequence[Month]) -> dict[str, Decimal]:
    """The meter's peak, unless staff recorded another. A point with months ahead may yet reach the declared one."""
    peaks = StoredMeters(snapshot, CALENDAR).peaks_mw(CALENDAR.first_day(year), CALENDAR.last_day(year))
    market = inputs.market_for(snapshot, year)
    for point, declared in inputs.declared_peaks(snapshot, year).items():
        if any(market.is_active(point, month) for month in ahead):
            peaks[point] = max(declared, peaks.get(point, declared))
    return peaks | {row.point: row.peak_mw for row in inputs.of_year(snapshot, PeakMeasured, year)}


def _with_forecast(snapshot: Snapshot, measured: TariffInputs, ahead: Sequence[Month]) -> TariffInputs:
    planned = forecast_scenarios(snapshot, measured.year)
    if unplanned := [month for month in ahead if not planned(month).hours.sum()]:
        cause = _("The months %(months)s have neither complete readings nor a scenario, so they cannot be projected.")
        raise Refusal(cause % {"months": listing(unplanned)})
    yearly = {row.point: row.energy_mwh for row in inputs.of_year(snapshot, PeakDeclared, measured.year)}
    forecast, warnings = forecast_energy(measured.standings, yearly, planned)
    warnings.append(_("The forecast stands in for %(months)s.") % {"months": listing(ahead)})
    return replace(measured, energy={**forecast, **measured.energy}, warnings=warnings)


def share_passed_on(snapshot: Snapshot, owner: str, month: Month) -> Fraction:
    """Art. 17 asks it of distributors. An agent not marked either way is taken for one if it has a demand point."""
    market = inputs.market_for(snapshot, CALENDAR.year_of(month))
    is_distributor = require_agent(snapshot, owner).distributor
    if is_distributor is None:
        points = (market.point(code, month) for code in market.points)
        is_distributor = any(point.agent == owner and point.kind == PointKind.DEMAND for point in points)
    return percent(market.rules.credit_percent) if is_distributor else Fraction(0)
