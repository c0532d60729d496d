"""A stored risk-aversion curve, and the levels that the stored ones ask of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from settlement.planning.queries import plans_of
from settlement.register.snapshot import Snapshot
from tariffs.dispatch.demand.weeks import ONE_WEEK, WEEKS_IN_YEAR
from tariffs.dispatch.risk import Cause, Premises

RISK = "risk"


@dataclass(frozen=True, kw_only=True)
class Contribution:
    unit: str
    # The field of a week's balance that it adds to.
    term: str
    capacity_mw: Decimal
    availability: Decimal | None
    mwh: tuple[Decimal, ...]


@dataclass(frozen=True, kw_only=True)
class RiskResult:
    premises: Premises
    # MWh at the end of each week.
    curve: tuple[Decimal, ...]
    # In each week, the part of its useful volume that each reservoir keeps.
    levels: tuple[dict[str, Decimal], ...]
    reference_week: int
    dry_year: int
    mean_inflows: dict[int, Decimal]
    yearly_mwh: dict[int, Decimal]
    worst_availability: dict[int, Decimal]
    contributions: tuple[Contribution, ...]
    # Of a curve that was redone: the plan that it replaces, and why.
    replaces: int | None = None
    causes: tuple[Cause, ...] = ()

    @property
    def weeks_kept(self) -> int:
        return self.premises.weeks_begun if self.replaces else 0


def levels_in_force(snapshot: Snapshot, weeks: Sequence[date]) -> tuple[list[Mapping[str, float]], list[str]]:
    """For each week, and warnings. A week that no curve covers repeats the nearest curve."""
    runs = list(plans_of(RISK, snapshot))
    if not runs:
        warning = _("No risk-aversion curve is stored, so the reservoirs may be emptied. Calculate one first.")
        return [{} for _week in weeks], [warning]
    # The first of equals is the newest.
    chosen = [min(runs, key=lambda run: max((run.first_day - w).days, (w - run.last_day).days, 0)) for w in weeks]
    results: dict[int, RiskResult] = {run.run: run.result() for run in set(chosen)}
    levels = [
        results[run.run].levels[(week - run.first_day) // ONE_WEEK % WEEKS_IN_YEAR]
        for run, week in zip(chosen, weeks, strict=True)
    ]
    warning = _("No risk-aversion curve covers the first week, so that of plan %(run)d is repeated.")
    covered = chosen[0].first_day <= weeks[0] <= chosen[0].last_day
    floats: list[Mapping[str, float]] = [{name: float(part) for name, part in each.items()} for each in levels]
    return floats, [] if covered else [warning % {"run": chosen[0].run}]
