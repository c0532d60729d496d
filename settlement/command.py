"""What Peaje's commands share: `--json`, readable tables, warnings on standard error, and exit statuses."""

import getpass
import json
import os
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, _MutuallyExclusiveGroup
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from django.core.management import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from settlement.log.codec import to_json
from settlement.log.doubts import scrutiny
from settlement.log.writer import rehearsal
from settlement.protocol.active import default_regime, following
from settlement.protocol.in_force import regime_in_force
from settlement.protocol.regime import Regime
from settlement.register.columns import BadValue, CalendarMonth, Column, Day, Money, Year
from settlement.reports.report import Report, written
from tariffs.refusal import Refusal

T = TypeVar("T")

REFUSED, WRONG_USAGE = 1, 2
# Wide enough that no figure is ever cut when the output is a file or a pipe.
UNLIMITED_WIDTH = 1000


@dataclass(frozen=True)
class Output:
    data: Mapping[str, Any]
    # Sentences and tables, for a person.
    shown: Sequence[str | Report] = ()
    warnings: Iterable[str] = ()
    status: int = 0


class WrongUsage(Exception):
    """Options that do not go together."""


def argument(column: Column[T]) -> Callable[[str], T]:
    """Read an argument by the same rules as a cell."""

    def parse(text: str) -> T:
        try:
            return column.parse(text)
        except BadValue as bad:
            raise ArgumentTypeError(str(bad)) from None

    return parse


YEAR, MONTH, DAY = argument(Year("year")), argument(CalendarMonth("month")), argument(Day("date"))
MONEY = argument(Money("amount", least=None))


def command_line_actor() -> str:
    try:
        return os.environ.get("PEAJE_ACTOR") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


class PlainCommand(BaseCommand):
    """Its help leaves out Django's own options. One that runs a process has no result, and needs no more."""

    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath"),
        *("--traceback", "--no-color", "--force-color", "--skip-checks"),
    }


class Command(PlainCommand):
    # Whether `--dry-run` is the real run, rolled back here. Otherwise `run` sees to it.
    rehearses = False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        add_json_option(parser, default=False)
        return parser

    def run(self, **options: Any) -> Output:
        raise NotImplementedError

    def _run_or_rehearse(self, options: dict[str, Any]) -> Output:
        if not self.rehearses:
            return self.run(**options)
        with rehearsal() if options["dry_run"] else nullcontext():
            output = self.run(**options)
        shown = [_("Dry run: nothing was stored"), *output.shown] if options["dry_run"] else output.shown
        return replace(output, data={**output.data, "dry_run": options["dry_run"]}, shown=shown)

    def regime(self, options: Mapping[str, Any]) -> Regime:
        """The one that it works under."""
        return regime_in_force() if getattr(self, "needs_database", True) is True else default_regime()

    def handle(self, **options: Any) -> None:
        with following(self.regime(options)):
            self._run_and_present(options)

    def _run_and_present(self, options: dict[str, Any]) -> None:
        self.actor = command_line_actor()
        try:
            with scrutiny(strict=options.get("strict", False)) as raised:
                output = self._run_or_rehearse(options)
            output = replace(output, warnings=dict.fromkeys([*output.warnings, *raised.doubts]))
        except WrongUsage as wrong:
            self.note(str(wrong))
            raise SystemExit(WRONG_USAGE) from None
        except Refusal as refusal:
            self.note(str(refusal))
            output = Output({"refused": refusal.causes}, status=REFUSED)
        self.present(output, as_json=options["json"])
        if output.status:
            raise SystemExit(output.status)

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def present(self, output: Output, *, as_json: bool) -> None:
        warnings = list(output.warnings)
        for warning in warnings:
            self.note(_("Warning: %(warning)s") % {"warning": warning})
        if as_json:
            self.stdout.write(json.dumps(to_json({**output.data, "warnings": warnings}), indent=1))
        else:
            for part in output.shown:
                self.stdout.write(part if isinstance(part, str) else self._drawn(part))
        self.stdout.flush()

    def _drawn(self, report: Report) -> str:
        from rich import box
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index, header in enumerate(report.headers):
            numeric = report.is_numeric(index)
            table.add_column(Text(header), justify="right" if numeric else "left", no_wrap=numeric, overflow="fold")
        for row in report.rows:
            table.add_row(*(Text(written(cell)) for cell in row))
        terminal = self.stdout.isatty()
        console = Console(force_terminal=terminal, width=None if terminal else UNLIMITED_WIDTH)
        with console.capture() as drawing:
            console.print(Text(report.title, style="bold"), table, Text(report.note, style="dim"), sep="\n")
        return "\n" + drawing.get().rstrip() + "\n"


def add_json_option(parser: ArgumentParser, *, default: object) -> None:
    parser.add_argument("--json", action="store_true", default=default, help=_("print one JSON object"))


def actions(parser: ArgumentParser) -> Callable[[str, str], ArgumentParser]:
    """For a command with several actions: gives the function that adds one, by name and summary."""
    group = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    def add(name: str, summary: str) -> ArgumentParser:
        action = group.add_parser(name, help=summary, description=summary)
        add_json_option(action, default=SUPPRESS)
        return action

    return add


# Arguments that several commands take, so that one idea has one name.


def add_year(parser: ArgumentParser) -> None:
    parser.add_argument("year", type=YEAR, metavar="YEAR", help=_("the year in which the tariff year starts"))


def add_month(parser: ArgumentParser) -> None:
    parser.add_argument("month", type=MONTH, metavar="MONTH", help=_("such as 2024-07"))


def add_month_filter(parser: ArgumentParser) -> None:
    parser.add_argument("--month", type=MONTH, metavar="MONTH", help=_("only this month's"))


def add_agent_filter(parser: ArgumentParser) -> None:
    parser.add_argument("--agent", metavar="AGENT", help=_("only this agent's"))


def add_date(parser: ArgumentParser) -> None:
    parser.add_argument("--date", type=DAY, metavar="DAY", help=_("by default today"))


def add_as_of(parser: ArgumentParser) -> None:
    parser.add_argument("--as-of", type=DAY, metavar="DAY", help=_("up to and including this day"))


def add_reason(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--reason", required=required, metavar="TEXT", help=_("why; it is kept in the log"))


def add_dry_run(parser: ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help=_("show what would change, but store nothing"))


def add_strict(parser: ArgumentParser) -> None:
    parser.add_argument("--strict", action="store_true", help=_("refuse what would go through with a doubt"))


def add_workings(parser: ArgumentParser) -> None:
    parser.add_argument("--workings", action="store_true", help=_("show every intermediate table"))


def add_xlsx(parser: ArgumentParser, what: str = "") -> None:
    parser.add_argument("--xlsx", type=Path, metavar="FILE", help=what or _("save the tables as a workbook"))


def add_run_arguments(parser: ArgumentParser) -> _MutuallyExclusiveGroup:
    """What `tariff` and `trueup` share. Gives the group of options that exclude --approve."""
    add_year(parser)
    add_workings(parser)
    add_dry_run(parser)
    add_strict(parser)
    parser.add_argument(
        "--run",
        type=int,
        metavar="N",
        help=_("show this stored run instead of calculating; with --approve, approve it instead of the latest"),
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--approve", metavar="REF", help=_("the regulator's reference, which puts a run in force"))
    action.add_argument(
        "--correct-reference", metavar="REF", help=_("correct the reference of the last run approved, or of --run")
    )
    action.add_argument("--set-aside", action="store_true", help=_("record that the run of --run will not be used"))
    add_reason(parser, required=False)
    return action


def require_writable(path: Path, *, folder: bool = False) -> None:
    """Asked before anything is recorded, since a refusal must have stored nothing."""
    nearest = next(each for each in (path, *path.absolute().parents) if os.path.exists(each))  # noqa: PTH110
    if nearest.is_dir() != (folder or nearest != path) or not os.access(nearest, os.W_OK):
        if folder:
            raise Refusal(_("%(path)s is not a folder that can be written to.") % {"path": path})
        raise Refusal(_("%(path)s is not a file that can be written.") % {"path": path})


def save(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise Refusal(_("%(path)s cannot be written: %(cause)s") % {"path": path, "cause": error.strerror}) from error
