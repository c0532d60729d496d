"""The actions of `peaje plan` that every kind of plan has."""

import sys
from argparse import ArgumentParser
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.intake.reports import load_reports
from settlement.log.codec import to_json
from settlement.planning.kinds import PlanKind
from settlement.planning.models import PlanRun
from settlement.planning.operations import calculate_plan, confirm_plan, plan_workbook
from settlement.planning.queries import require_plan
from settlement.register.columns import Choice, Day, Text, Whole, YesNo
from settlement.register.rows import fields_of
from settlement.reports.report import Cell, Report

RUN = command.argument(Whole("run", least=1))
METAVARS: Mapping[type, str] = {Day: "DAY", Text: "TEXT", Whole: "N"}
FACTS = ("run", "kind", "first_day", "last_day", "as_of", "seed")


@dataclass
class Calculate:
    """A required option is a positional argument, and one that is yes or no is a flag."""

    kind: PlanKind[Any, Any]
    NEEDS_DATABASE = True

    def __post_init__(self) -> None:
        self.SUMMARY = self.kind.explanation

    def add_arguments(self, parser: ArgumentParser) -> None:
        defaults = {field.name: field.default for field in fields(self.kind.options)}
        for field in fields_of(self.kind.options):
            flag, default = "--" + field.name.replace("_", "-"), defaults[field.name]
            label, read = _(field.column.label).replace("%", "%%"), command.argument(field.column)
            metavar = METAVARS.get(type(field.column), field.name.upper())
            if isinstance(field.column, Choice):
                label += ": " + ", ".join(field.column.options.__members__.values())
            if field.required:
                parser.add_argument(field.name, type=read, metavar=metavar, help=label)
            elif isinstance(field.column, YesNo):
                parser.add_argument(flag, action="store_true", help=label)
            else:
                label += "" if default is None else f" [{default}]"
                parser.add_argument(flag, type=read, default=default, metavar=metavar, help=label)
        command.add_xlsx(parser)

    def run(self, options: Mapping[str, Any], actor: str) -> command.Output:
        if options["xlsx"]:
            command.require_writable(options["xlsx"])
        asked = self.kind.options(**{field.name: options[field.name] for field in fields_of(self.kind.options)})
        return plan_output(calculate_plan(self.kind, asked, actor=actor, progress=_to_standard_error), options)


class Show:
    SUMMARY = gettext_noop("List the stored plans, or show one.")
    NEEDS_DATABASE = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=RUN, nargs="?", metavar="N", help=_("the number of a stored plan"))
        command.add_xlsx(parser)

    def run(self, options: Mapping[str, Any], actor: str) -> command.Output:
        if options["run"]:
            return plan_output(require_plan(options["run"]), options)
        if options["xlsx"]:
            raise command.WrongUsage(_("--xlsx needs the number of a plan."))
        runs = PlanRun.objects.order_by("run")
        headers = [_("Dispatch plan"), _("First day"), _("Last day"), _("Recorded by")]
        rows: list[list[Cell]] = [[str(run), run.first_day, run.last_day, run.actor] for run in runs]
        return command.Output({"plans": [_facts(run) for run in runs]}, [Report(_("Dispatch plans"), headers, rows)])


class Confirm:
    SUMMARY = gettext_noop("Record a tariff year's scenarios and forecast energy from a stored plan.")
    NEEDS_DATABASE = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=RUN, metavar="N", help=_("the number of a stored plan"))
        command.add_year(parser)
        command.add_dry_run(parser)

    def run(self, options: Mapping[str, Any], actor: str) -> command.Output:
        run, year = require_plan(options["run"]), options["year"]
        report = confirm_plan(run, year, actor=actor, dry_run=options["dry_run"])
        data = {"run": run.run, "year": year, "tables": report.tables, "dry_run": report.dry_run}
        return command.Output(data, load_reports(report), [*report.warnings, *run.warnings])


def plan_output(run: PlanRun, options: Mapping[str, Any]) -> command.Output:
    kind, result = run.plan_kind, run.result()
    if options["xlsx"]:
        command.save(options["xlsx"], plan_workbook(run))
    data = kind.data(result) if kind.data else to_json(result)
    return command.Output({**_facts(run), **data}, [str(run), *kind.reports(result)], run.warnings)


def _facts(run: PlanRun) -> dict[str, Any]:
    return {name: getattr(run, name) for name in FACTS} | {"options": to_json(run.options())}


def _to_standard_error(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
