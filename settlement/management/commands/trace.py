import heapq
import os
from argparse import ArgumentParser
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.protocol.active import active_regime, regime_named
from settlement.protocol.extras import Extra
from settlement.protocol.in_force import REGIME, RegimeName
from settlement.protocol.regime import Regime
from settlement.reports.export import report_csv
from settlement.reports.report import Report, marked
from tariffs.refusal import refuse_if_any

if TYPE_CHECKING:
    from tariffs.grid.cases import Branch, Case, TracedLine

SHARES_SHOWN = 3


GRID_STARTERS = Extra[Any]("grid_starters", gettext_noop("The regime %(regime)s starts no tables from a grid file."))


class Command(command.Command):
    help = _("Find the flows of a MATPOWER or PSS/E file, and trace each line to generation and demand.")
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("case", type=Path, metavar="CASE", help=_("a MATPOWER .m or PSS/E .raw file"))
        mode = parser.add_mutually_exclusive_group()
        mode.add_argument("--ac", action="store_true", help=_("only the flows, from an AC load flow"))
        mode.add_argument("--tables", type=Path, metavar="FOLDER", help=_("also start the two tables that load needs"))
        parser.add_argument(
            "--regime",
            choices=[name.value for name in RegimeName],
            default=REGIME.default.value,
            help=_("whose tables and way of writing numbers to use"),
        )

    def regime(self, options: Mapping[str, Any]) -> Regime:
        return regime_named(options["regime"])

    def run(self, **options: Any) -> command.Output:
        # `peaje --help` loads every command, and should not wait for SciPy.
        from tariffs.grid import read_case, trace_case

        case = read_case(options["case"])
        if options["ac"]:
            return _ac_flows(options["case"].name, case)
        lines = trace_case(case)
        started = (
            _start_tables(GRID_STARTERS.of(active_regime()).grid_starters(case), options["tables"])
            if options["tables"]
            else []
        )
        if options["json"]:
            return command.Output({"lines": [_as_json(line) for line in lines]}, warnings=case.warnings)
        return command.Output({}, [_table(options["case"].name, lines), *started], case.warnings)


def _start_tables(tables: Sequence[Report], folder: Path) -> list[str]:
    """Writes none if any exists, since an analyst may have filled it in."""
    files = {folder / f"{table.title}.csv": table for table in tables}
    refuse_if_any(_("%(path)s already exists.") % {"path": path} for path in files if os.path.lexists(path))
    for path, table in files.items():
        command.save(path, report_csv(table))
    return [_("Fill in %(path)s, and load it with the grid file.") % {"path": path} for path in files]


def _ac_flows(name: str, case: "Case") -> command.Output:
    from tariffs.grid.cases.ac import case_ac_flow

    flow, warnings = case_ac_flow(case)
    ends = list(
        zip(case.branches, flow.from_power.tolist(), (flow.from_power + flow.to_power).real.tolist(), strict=True)
    )
    lines = [_named(branch) | {"flow_mw": s.real, "flow_mvar": s.imag, "loss_mw": loss} for branch, s, loss in ends]
    report = Report(
        _("AC flows of %(name)s") % {"name": name},
        [_("From bus"), _("To bus"), _("Circuit"), _("Flow (MW)"), _("Flow (Mvar)"), _("Loss (MW)")],
        [
            (str(branch.from_bus), str(branch.to_bus), branch.circuit, *map(_rounded, (s.real, s.imag, loss)))
            for branch, s, loss in ends
        ],
        _("At the first bus. Losses: %(mw)s MW.") % {"mw": _rounded(flow.losses_mw)},
    )
    return command.Output({"lines": lines, "losses_mw": flow.losses_mw}, [report], [*case.file_warnings, *warnings])


def _rounded(mw: float) -> Decimal:
    return Decimal(f"{mw:z.3f}")


def _named(branch: "Branch") -> dict[str, object]:
    return {"from": branch.from_bus, "to": branch.to_bus, "circuit": branch.circuit, "in_service": branch.in_service}


def _as_json(line: "TracedLine") -> dict[str, object]:
    return _named(line.branch) | {
        "flow_mw": line.flow_mw,
        "generation": {str(bus): mw for bus, mw in line.generation.items()},
        "demand": {str(bus): mw for bus, mw in line.demand.items()},
    }


def _table(name: str, lines: "list[TracedLine]") -> Report:
    return Report(
        _("Flows and tracing of %(name)s") % {"name": name},
        [_("From bus"), _("To bus"), _("Circuit"), _("Flow (MW)"), _("Generation (bus: MW)"), _("Demand (bus: MW)")],
        [
            (
                str(line.branch.from_bus),
                str(line.branch.to_bus),
                line.branch.circuit,
                _rounded(line.flow_mw),
                _largest(line.generation) if line.branch.in_service else _("out of service"),
                _largest(line.demand),
            )
            for line in lines
        ],
        _("A negative flow runs towards the first bus. The largest shares are shown; --json gives them all."),
    )


def _largest(shares: dict[Hashable, float]) -> str:
    shown = "; ".join(
        f"{bus}: {marked(f'{shares[bus]:,.3f}')}" for bus in heapq.nlargest(SHARES_SHOWN, shares, shares.__getitem__)
    )
    if len(shares) <= SHARES_SHOWN:
        return shown
    return _("%(shown)s and %(count)d more") % {"shown": shown, "count": len(shares) - SHARES_SHOWN}
