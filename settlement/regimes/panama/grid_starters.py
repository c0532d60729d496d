"""The two tables that a grid file is joined to, with all that the file knows already filled in."""

from typing import TYPE_CHECKING

from settlement.regimes.panama.grid_tables import GridBranches, GridBuses
from settlement.reports.report import Cell, Report
from tariffs.panama.market import LineClass

if TYPE_CHECKING:
    from tariffs.grid.cases import Case


def starter_tables(case: "Case") -> list[Report]:
    """Each is titled with its table's name. Zones, lengths and dates are left for the analyst."""
    buses: list[list[Cell]] = [[bus.number, None, bus.name] for bus in case.buses]
    branches: list[list[Cell]] = [
        [each.from_bus, each.to_bus, each.circuit, 0 if each.is_transformer else None, LineClass.SHARED.value, None]
        for each in case.branches
        if each.in_service
    ]
    return [
        Report(GridBuses.name, ["bus", "zone", "name"], buses),
        Report(
            GridBranches.name, ["from_bus", "to_bus", "circuit", "length_km", "assigned_to", "in_service"], branches
        ),
    ]
