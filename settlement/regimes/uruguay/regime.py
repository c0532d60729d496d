from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.intake.row_table import RowTable
from settlement.intake.table import Table
from settlement.jobs.kinds import Spread
from settlement.log.codec import to_json
from settlement.metering.stand_in_rows import MonthMetered
from settlement.protocol.explanation import TrueUpAnswer, TrueUpQuestion
from settlement.protocol.regime import (
    CalculatedTariff,
    CloseRequest,
    Holding,
    PowerLevel,
    Rating,
    Regime,
    RevenueTarget,
)
from settlement.rates.in_force import no_rates_cause, rates_in_force
from settlement.rates.reports import rates_report
from settlement.regimes.uruguay import market_tables, parameters, points, reports, year_close, year_tables
from settlement.regimes.uruguay.explanation import explain_charge
from settlement.regimes.uruguay.inputs import tariff_inputs
from settlement.regimes.uruguay.month import monthly_charges
from settlement.regimes.uruguay.parameters import NAME
from settlement.regimes.uruguay.stored import CLOSE_WORKINGS, TARIFF_WORKINGS, tariff_of
from settlement.regimes.uruguay.wording import WORDING
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from tariffs.calendar import Month
from tariffs.charges import Charge, Rate
from tariffs.money import cents
from tariffs.refusal import Refusal
from tariffs.uruguay.charges import ALL, CONNECTION, MONTHLY, OF_DEMAND, OF_INJECTIONS
from tariffs.uruguay.rules import CALENDAR, MONTHS_IN_YEAR, RULES_VERSION
from tariffs.uruguay.tariff import calculate_tariff, general_rates, point_rates, tariff_warnings


class Uruguay(Regime):
    name = NAME
    calendar = CALENDAR
    currency = "USD"
    currency_symbol = "US$"
    regulation = "Decreto 228/007"
    company = "Administración Nacional de Usinas y Trasmisiones Eléctricas (UTE)"
    wording = WORDING
    tariff_workings = TARIFF_WORKINGS
    close_workings = CLOSE_WORKINGS
    rules_version = RULES_VERSION
    charges: Mapping[str, Charge] = {charge.code: charge for charge in ALL}
    monthly_codes: Collection[str] = frozenset(charge.code for charge in MONTHLY)
    # The close bills nobody.
    true_up_charges: Sequence[str] = ()
    parameters = parameters.ALL
    tables: Sequence[Table] = (
        RowTable(market_tables.BusRegistered),
        RowTable(market_tables.ElementRegistered),
        RowTable(market_tables.UserRegistered),
        RowTable(market_tables.NominalPowerRecorded),
        RowTable(market_tables.PowerContracted),
        RowTable(market_tables.AccessRecorded),
        RowTable(MonthMetered),
        RowTable(year_tables.RevenueRecognised),
        RowTable(year_tables.BaysCounted),
        RowTable(year_tables.PriceIndexPublished),
        RowTable(year_tables.YearForecast),
        RowTable(year_tables.PeakDemandForecast),
        RowTable(year_tables.PointSimulated),
        RowTable(year_tables.RecordSimulated),
        RowTable(year_tables.DivisorRecorded),
        RowTable(year_tables.GeneratorConnected),
        RowTable(year_tables.PerformanceRecorded),
        RowTable(year_tables.TariffIncomeRecorded),
        RowTable(year_tables.CorrectionBrought),
    )

    lives = staticmethod(points.lives)
    monthly_charges = staticmethod(monthly_charges)
    close_year = staticmethod(year_close.close_year)
    explain_charge = staticmethod(explain_charge)
    summary_reports = staticmethod(reports.summary_reports)
    working_reports = staticmethod(reports.working_reports)

    def ratings(self, snapshot: Snapshot) -> Mapping[str, Rating]:
        return snapshot.keep("ratings", lambda: points.ratings(snapshot))

    def holdings(self, snapshot: Snapshot, month: Month, only: frozenset[str] | None = None) -> Mapping[str, Holding]:
        return snapshot.keep(("holdings", month, only), lambda: points.holdings(snapshot, month, only))

    def points_ever_of(self, snapshot: Snapshot, agent: str) -> Collection[str]:
        return {row.point for row in snapshot.rows(market_tables.UserRegistered) if row.agent == agent}

    def calculate_tariff(self, snapshot: Snapshot, year: int, spread: Spread | None = None) -> CalculatedTariff:
        inputs = tariff_inputs(snapshot, year)
        tariff = calculate_tariff(inputs.basis, inputs.records, inputs.grid)
        return CalculatedTariff(
            rates=(*general_rates(tariff).values(), *point_rates(tariff, inputs.by_energy)),
            warnings=(*inputs.warnings, *tariff_warnings(tariff)),
            workings=to_json(tariff),
        )

    def explain_true_up(self, snapshot: Snapshot, question: TrueUpQuestion) -> TrueUpAnswer:
        raise Refusal(gettext("The close bills nobody. A positive correction raises next year's tolls."))

    def check_tariff_inputs(self, snapshot: Snapshot, year: int) -> None:
        tariff_inputs(snapshot, year)

    def check_close_inputs(self, snapshot: Snapshot, request: CloseRequest) -> None:
        year_close.checked_rates(snapshot, request)

    def revenue_targets(self, snapshot: Snapshot, year: int) -> Sequence[RevenueTarget]:
        """Twelve of the approved tariff's months. They fall short of the yearly amounts by the annuity's interest."""
        rates = rates_in_force(snapshot, year)
        if rates is None:
            raise Refusal(no_rates_cause(year))
        tariff = tariff_of(snapshot, rates)
        monthly = [
            (_("Location toll"), tariff.monthly_location_toll, OF_INJECTIONS),
            (_("Power toll"), tariff.monthly_demand_billing, OF_DEMAND),
            (_("Generators' connections"), tariff.monthly(tariff.basis.generator_connections), (CONNECTION,)),
        ]
        return [
            RevenueTarget(label, cents(amount * MONTHS_IN_YEAR), [charge.code for charge in collecting])
            for label, amount, collecting in monthly
            if amount
        ]

    def published_reports(self, snapshot: Snapshot, year: int, rates: Sequence[Rate], workings: Any) -> list[Report]:
        general = [rate for rate in rates if rate.point is None]
        return [rates_report(gettext("Rates"), general, self), *reports.published_reports(workings)]

    def power_levels(self, snapshot: Snapshot, point: str, year: int) -> Sequence[PowerLevel]:
        return points.power_levels(snapshot, point)


REGIME: Regime = Uruguay()
