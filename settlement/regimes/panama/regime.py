from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from settlement.intake.row_table import RowTable
from settlement.intake.table import Table
from settlement.jobs.kinds import Spread
from settlement.log.codec import to_json
from settlement.metering.stand_in_rows import MonthMetered
from settlement.protocol.regime import (
    CalculatedTariff,
    CloseRequest,
    Holding,
    RatesInForce,
    Rating,
    Regime,
)
from settlement.regimes.panama import (
    NAME,
    asset_tables,
    drawn,
    holdings,
    levelised,
    market_tables,
    parameters,
    reports,
    year_close,
    year_tables,
)
from settlement.regimes.panama.explanation import explain_charge, explain_true_up
from settlement.regimes.panama.grid_starters import starter_tables
from settlement.regimes.panama.grid_tables import GridBranches, GridBuses
from settlement.regimes.panama.inputs import of_year, point_lives, preliminary_inputs
from settlement.regimes.panama.month import monthly_charges
from settlement.regimes.panama.passes import ScenarioPlan, SpreadPasses
from settlement.regimes.panama.ratings import point_ratings
from settlement.regimes.panama.reports.credits import credit_reports
from settlement.regimes.panama.scenario_table import ScenarioTable
from settlement.regimes.panama.stored import CLOSE_WORKINGS, TARIFF_WORKINGS, typed_workings
from settlement.regimes.panama.targets import revenue_plans, revenue_targets
from settlement.regimes.panama.wording import WORDING
from settlement.register.regional import RegionalIncomeRecorded
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from tariffs.calendar import Month
from tariffs.charges import Charge, Owed, Rate
from tariffs.panama.charges import (
    ALL,
    MONTHLY,
    REGIONAL_CREDIT,
    SPORADIC_CREDIT,
    SPORADIC_USE,
    TRUE_UP,
    in_published_order,
)
from tariffs.panama.rules import CALENDAR, RULES_VERSION
from tariffs.panama.tariff import calculate_tariff
from tariffs.panama.true_up import credited_part


class Panama(Regime):
    name = NAME
    calendar = CALENDAR
    currency = "PAB"
    currency_symbol = "B/."
    regulation = "Reglamento de Transmisión"
    company = "Empresa de Transmisión Eléctrica, S.A. (ETESA)"
    credit_sources = {REGIONAL_CREDIT.code: None, SPORADIC_CREDIT.code: SPORADIC_USE.code}
    sales_tax_percents = (0, 7, 10, 15)
    wording = WORDING
    tariff_workings = TARIFF_WORKINGS
    close_workings = CLOSE_WORKINGS
    rules_version = RULES_VERSION
    days_to_declare = holdings.DAYS_TO_DECLARE
    charges: Mapping[str, Charge] = {charge.code: charge for charge in ALL}
    monthly_codes: Collection[str] = frozenset(charge.code for charge in MONTHLY)
    true_up_charges: Sequence[str] = tuple(charge.code for charge in TRUE_UP)
    parameters = (*parameters.ALL, levelised.DISCOUNT, levelised.CND_SHARE)
    studies = {name: f"{__package__}.studies.{name}" for name in ("distribution", "revenue", "soi", "whatif")}
    extras = (
        "peak_declarations",
        "regional_income",
        "tax_files",
        "planning",
        "distributors",
        "network_map",
        "grid_starters",
    )
    tables: Sequence[Table] = (
        RowTable(market_tables.NodeRegistered),
        GridBuses(),
        RowTable(market_tables.LineRegistered),
        GridBranches(),
        RowTable(market_tables.PointRegistered),
        RowTable(market_tables.CapacityRecorded),
        RowTable(MonthMetered),
        RowTable(year_tables.PeakDeclared),
        RowTable(year_tables.PeakMeasured),
        ScenarioTable(),
        RowTable(year_tables.RevenueAllowed),
        RowTable(year_tables.CpiLinked),
        RowTable(levelised.SoiPlanned),
        RowTable(year_tables.RatePublished),
        RowTable(year_tables.ConnectionAssigned),
        RowTable(year_tables.RegionalEnergyCommitted),
        RowTable(RegionalIncomeRecorded),
        RowTable(asset_tables.RevenuePercentagesSet),
        RowTable(asset_tables.AssetRegistered),
        RowTable(asset_tables.AssetEntryRevised),
        RowTable(asset_tables.RevenueCostRecorded),
    )

    lives = staticmethod(point_lives)
    monthly_charges = staticmethod(monthly_charges)
    close_year = staticmethod(year_close.close_year)
    explain_charge = staticmethod(explain_charge)
    explain_true_up = staticmethod(explain_true_up)
    share_passed_on = staticmethod(year_close.share_passed_on)
    revenue_targets = staticmethod(revenue_targets)
    revenue_plans = staticmethod(revenue_plans)
    power_levels = staticmethod(drawn.power_levels)
    grid_starters = staticmethod(starter_tables)

    def ratings(self, snapshot: Snapshot) -> Mapping[str, Rating]:
        return snapshot.keep("ratings", lambda: point_ratings(snapshot))

    def holdings(self, snapshot: Snapshot, month: Month, only: frozenset[str] | None = None) -> Mapping[str, Holding]:
        return holdings.holdings(snapshot, month, only)

    def points_ever_of(self, snapshot: Snapshot, agent: str) -> Collection[str]:
        return holdings.points_ever_of(snapshot, agent)

    def forecast_peaks(self, snapshot: Snapshot, year: int) -> Mapping[str, Decimal | None]:
        return holdings.forecast_peaks(snapshot, year)

    def forecast_with_peak(self, snapshot: Snapshot, year: int, point: str, peak_mw: Decimal) -> Row:
        return holdings.forecast_with_peak(snapshot, year, point, peak_mw)

    def calculate_tariff(self, snapshot: Snapshot, year: int, spread: Spread | None = None) -> CalculatedTariff:
        passes = SpreadPasses(ScenarioPlan(position=snapshot.position, year=year), spread) if spread else None
        tariff = calculate_tariff(replace(preliminary_inputs(snapshot, year), passes=passes))
        return CalculatedTariff(rates=tariff.rates, warnings=tariff.warnings, workings=to_json(tariff.workings))

    def published_rates(self, snapshot: Snapshot, year: int) -> RatesInForce | None:
        rows = of_year(snapshot, year_tables.RatePublished, year)
        if not rows:
            return None
        positions = snapshot.positions(year_tables.RatePublished)
        return RatesInForce(
            year=year,
            rates=in_published_order(Rate(row.charge.value, row.side, row.zone, row.rate) for row in rows),
            reference=", ".join(dict.fromkeys(row.reference for row in rows)),
            position=max(positions[row] for row in rows),
        )

    def check_tariff_inputs(self, snapshot: Snapshot, year: int) -> None:
        preliminary_inputs(snapshot, year)

    def check_close_inputs(self, snapshot: Snapshot, request: CloseRequest) -> None:
        year_close.final_inputs(snapshot, request)

    def credit_reports(self, workings: Any, agent: str, due: Sequence[Owed]) -> list[Report]:
        return credit_reports(workings, agent, due, self.charges)

    def summary_reports(self, workings: Any) -> list[Report]:
        return reports.summary_reports(typed_workings(workings))

    def working_reports(self, workings: Any) -> list[Report]:
        return reports.working_reports(typed_workings(workings))

    def published_reports(self, snapshot: Snapshot, year: int, rates: Sequence[Rate], workings: Any) -> list[Report]:
        return reports.tariff_sheet(snapshot, year, rates, workings)

    def credited(self, snapshot: Snapshot, year: int, income: Decimal) -> Decimal:
        return credited_part(income, parameters.rules_for(snapshot, year)).decimal

    def point_forms(self, snapshot: Snapshot, point: str) -> Mapping[str, str]:
        rating = self.ratings(snapshot).get(point)
        forms = {"capacity": _(market_tables.CapacityRecorded.title)} if rating and rating.is_plant else {}
        if rating and rating.pays_on_peak:
            return forms | {"forecast": _("Declared peak"), "peaks": _("Measured peak")}
        return forms | {"forecast": _("Forecast")}


REGIME: Regime = Panama()
