"""The planning tables, in the order in which they depend on each other."""

from settlement.intake.row_table import RowTable
from settlement.planning.dispatch import demand_tables, supply_tables, water_tables
from settlement.planning.dispatch.daily import tables as daily_tables

WEEKLY_TABLES = (
    RowTable(supply_tables.FuelPriced),
    RowTable(supply_tables.FuelIndexForecast),
    RowTable(supply_tables.UnitRegistered),
    RowTable(supply_tables.UnitWeekRecorded),
    RowTable(supply_tables.UnitEventScheduled),
    RowTable(supply_tables.OutputExpected),
    RowTable(water_tables.InflowMeasured),
    RowTable(water_tables.HydroPlantDescribed),
    RowTable(water_tables.StorageMeasured),
    RowTable(water_tables.ClimateEventReported),
    RowTable(demand_tables.WeekDemandForecast),
    RowTable(demand_tables.BlockShareSet),
    RowTable(demand_tables.ExchangeForecast),
)
TABLES = (
    *WEEKLY_TABLES,
    RowTable(daily_tables.HourDemandForecast),
    RowTable(daily_tables.HourExchangeAgreed),
    RowTable(daily_tables.HourAvailabilityDeclared),
    RowTable(daily_tables.HourInflowForecast),
    RowTable(daily_tables.HourCommitmentSet),
    RowTable(daily_tables.HourLineLimited),
)
