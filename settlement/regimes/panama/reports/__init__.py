"""A tariff's rates and workings as tables that a regulator can follow, step by step."""

from collections.abc import Sequence

from settlement.regimes.panama.reports import network, published, rates, summary
from settlement.regimes.panama.reports.basis import basis_of
from settlement.regimes.panama.stored import FinalWorkings
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from tariffs.charges import Rate
from tariffs.panama.tariff import Workings


def summary_reports(workings: Workings) -> list[Report]:
    pools = [summary.credit_pools(workings)] if isinstance(workings, FinalWorkings) else []
    return [summary.reconciliation(workings), *pools]


def working_reports(workings: Workings) -> list[Report]:
    """What the stored workings say on their own."""
    return [
        rates.indexation(workings.indexation),
        *network.reports(workings),
        rates.zone_costs(workings),
        rates.cost_to_rate(workings),
        *(summary.real_quantities(workings) if isinstance(workings, FinalWorkings) else []),
    ]


def tariff_sheet(snapshot: Snapshot, year: int, stored_rates: Sequence[Rate], stored_workings: object) -> list[Report]:
    """The published tariff (pliego) of a stored run. `snapshot` holds the inputs that it was calculated on."""
    basis = basis_of(snapshot, year, stored_workings)
    workings = basis.workings
    return [
        *published.reports(basis, stored_rates),
        *network.reports(workings),
        rates.zone_costs(workings),
        rates.power_by_zone(basis),
        rates.stamp_pools(basis),
        *([rates.transition(basis)] if workings.transition_months else []),
        *([rates.levelised_soi(basis.levelised)] if basis.levelised else []),
        rates.indexation(workings.indexation),
        rates.cost_to_rate(workings),
        *summary_reports(workings),
    ]
