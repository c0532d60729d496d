"""What differs between the kinds of plan. Storing, jobs, options, pages and checking are the same for all."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext_noop

from settlement.log.formats import Format, Upcasts
from settlement.protocol.active import active_regime
from settlement.protocol.extras import Extra, check_has
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from settlement.wired import wired

PLANNING = Extra[None]("planning", gettext_noop("The regime %(regime)s has no dispatch planning."))

Options = TypeVar("Options")
Result = TypeVar("Result")

# Tells whoever is waiting what is being done.
Progress = Callable[[str], None]


@dataclass(frozen=True, kw_only=True)
class Planned(Generic[Result]):
    result: Result
    first_day: date
    last_day: date
    warnings: Sequence[str] = ()
    seed: int | None = None


@dataclass(frozen=True)
class Handover:
    """The input tables that a plan gives to a tariff year, each titled with its name."""

    tables: Sequence[Report]
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class PlanKind(Generic[Options, Result]):
    """`name`, and the fields of `options` and `result`, are a stored format: change those only with an upcast."""

    name: str
    # Both are messages for gettext.
    title: str
    explanation: str
    # A dataclass whose fields are annotated with columns, as a table's are. It gives the form and the arguments.
    options: type[Options]
    # A dataclass of JSON values, decimals, dates and other such dataclasses.
    result: type[Result]
    calculate: Callable[[Snapshot, Options, Progress], Planned[Result]]
    # The first is the summary.
    reports: Callable[[Result], Sequence[Report]]
    pictures: Callable[[Result], Sequence[Any]] = lambda _result: ()
    # The sheets of its workbook, if they are not its reports.
    sheets: Callable[[Result], Sequence[Report]] | None = None
    # What the command's JSON holds beside the run's own facts. By default, the whole result.
    data: Callable[[Result], Mapping[str, Any]] | None = None
    # Whether a recalculation agrees with what was stored. Without it, `verify` does not recalculate.
    agrees: Callable[[Result, Result], bool] | None = None
    # Of the present, the snapshot that the plan was made on, its options, its result and a tariff year. It may refuse.
    hand_over: Callable[[Snapshot, Snapshot, Options, Result, int], Handover] | None = None
    options_upcasts: Upcasts = ()
    result_upcasts: Upcasts = ()

    @property
    def options_format(self) -> Format[Options]:
        return Format(name=f"{self.name}_plan_options", kind=self.options, upcasts=self.options_upcasts)

    @property
    def result_format(self) -> Format[Result]:
        return Format(name=f"{self.name}_plan_result", kind=self.result, upcasts=self.result_upcasts)


def plan_kinds() -> dict[str, PlanKind[Any, Any]]:
    """Those that the active regime lists, by name."""
    check_has(PLANNING)
    return {kind.name: kind for kind in wired("PLANS", active_regime().extras)}
