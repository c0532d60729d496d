"""What a weekly plan gives to a tariff year: its scenarios and its forecast energy (Art. 197 step 2)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import msgspec
import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _

from settlement.files.vocabulary import shown_table
from settlement.planning.dispatch.demand import days_of
from settlement.planning.dispatch.fleet import exists_on
from settlement.planning.dispatch.risk_levels import RISK
from settlement.planning.dispatch.tables import WEEKLY_TABLES
from settlement.planning.dispatch.weekly_case import WeeklyOptions, weekly_case
from settlement.planning.dispatch.weekly_result import WeeklyResult
from settlement.planning.figures import figure
from settlement.planning.kinds import Handover
from settlement.planning.queries import plans_of
from settlement.regimes.panama.inputs import of_year
from settlement.regimes.panama.market_tables import kind_of
from settlement.regimes.panama.scenario_table import ScenariosLoaded
from settlement.regimes.panama.year_tables import PeakDeclared
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from tariffs.dispatch.scenarios import Scenario, energy_mwh, month_scenarios
from tariffs.panama.rules import CALENDAR
from tariffs.refusal import Refusal, listing

MARKET_TABLES = ("parameters", "nodes", "lines", "points", "capacity")


def hand_over(now: Snapshot, then: Snapshot, options: WeeklyOptions, result: WeeklyResult, year: int) -> Handover:
    mw, days = result.point_mw(), days_of(result.weeks)
    absent = {point: {day for day in days if not exists_on(then, point, day)} for point in mw}
    scenarios = month_scenarios(options.start, mw, CALENDAR.months(year), absent)
    _check_inputs_stand(now, then, options)
    return Handover([_scenarios(scenarios, year), _forecast(now, scenarios, year)], list(_doubts(result, year)))


def _doubts(result: WeeklyResult, year: int) -> Iterator[str]:
    if result.ends_soon_after(CALENDAR.last_day(year)):
        yield _("The plan ends soon after this year and empties its reservoirs as it ends, which overstates hydro.")


def _scenarios(scenarios: Sequence[Scenario], year: int) -> Report:
    rows: list[list[Cell]] = [
        [year, each.month, f"B{each.block}", point, figure(each.hours, 6), power]
        for each in scenarios
        for point, mw in each.mw.items()
        if (power := figure(mw, 4))
    ]
    return Report(ScenariosLoaded.table, ["year", "month", "scenario", "point", "hours", "mw"], rows)


def _forecast(now: Snapshot, scenarios: Sequence[Scenario], year: int) -> Report:
    """A declared peak is its agent's, and stays. Imports and exports divide no rate, and need no forecast."""
    peaks = {row.point: row.peak_mw for row in of_year(now, PeakDeclared, year)}
    energy = energy_mwh(scenarios)
    in_year = CALENDAR.months(year)
    national = {
        point
        for point in energy
        if not kind_of(point, now).is_trade and any(exists_on(now, point, day) for m in in_year for day in m.days())
    }
    rows: list[list[Cell]] = [
        [year, point, figure(energy.get(point, 0), 3), peaks.get(point)] for point in sorted(national | peaks.keys())
    ]
    return Report(PeakDeclared.table, ["year", "point", "energy_mwh", "peak_mw"], rows)


def _check_inputs_stand(now: Snapshot, then: Snapshot, options: WeeklyOptions) -> None:
    """By what the plan would be calculated on, so that a row which it does not use stops nothing."""
    with suppress(Refusal):
        if _inputs(now, options) == _inputs(then, options):
            return
    since = Q(position__gt=then.position) | Q(superseded_at__gt=then.position)
    read = Record.objects.filter(since, table__in=[*MARKET_TABLES, *(table.name for table in WEEKLY_TABLES)])
    changed = [shown_table(table) for table in sorted(set(read.values_list("table", flat=True)))]
    changed += [_("Risk-aversion curve")] if plans_of(RISK, now).filter(position__gt=then.position) else []
    cause = _(
        "The plan's inputs have changed since it was calculated, so calculate it again. Changed since: %(names)s."
    )
    raise Refusal(cause % {"names": listing(changed or [shown_table("readings")])})


def _inputs(snapshot: Snapshot, options: WeeklyOptions) -> bytes:
    def plain(array: Any) -> Any:
        return np.asarray(array).tolist()

    inputs = weekly_case(snapshot, options)
    return msgspec.json.encode([inputs.case, inputs.sources, inputs.load_mw], enc_hook=plain)
