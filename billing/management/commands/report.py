from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.reports.collections import collections, collections_paper
from billing.reports.guarantees import exposure, guarantees_paper
from billing.reports.paper import Paper
from billing.reports.regulator import regulator_pack, regulator_paper
from billing.reports.revenue import revenue, revenue_paper
from billing.reports.year import revenue_year
from settlement import command
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal


class Command(command.Command):
    help = _("Report on revenue, collections or guarantees, or make the regulator's yearly pack.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = command.actions(parser)
        yearly = [
            add("revenue", _("a tariff year's revenue, against what is allowed")),
            add("regulator", _("a tariff year's pack for the regulator")),
        ]
        monthly = add("collections", _("what was billed, collected and written off, and days outstanding"))
        for action in (*yearly, monthly):
            meaning = _("the year in which the tariff year starts")
            action.add_argument("year", nargs="?", type=command.YEAR, metavar="YEAR", help=meaning)
            action.add_argument("--year", dest="named_year", type=command.YEAR, metavar="YEAR", help=meaning)
        monthly.add_argument("--from", dest="first", type=command.MONTH, metavar="MONTH", help=_("such as 2024-07"))
        monthly.add_argument("--to", dest="last", type=command.MONTH, metavar="MONTH", help=_("such as 2024-07"))
        for action in (*yearly, monthly, add("guarantees", _("each agent's guarantees against its debt"))):
            command.add_as_of(action)
            command.add_xlsx(action)
            action.add_argument("--pdf", type=Path, metavar="FILE", help=_("save the report as a PDF"))

    def run(self, **options: Any) -> command.Output:
        paths = {kind: options[kind] for kind in ("xlsx", "pdf") if options[kind]}
        for kind, path in paths.items():
            if path.suffix.lower() != f".{kind}":
                raise Refusal(_("%(path)s must end in .%(suffix)s.") % {"path": path, "suffix": kind})
            command.require_writable(path)
        figures, paper = self._report(Snapshot.latest(), options)
        for kind, path in paths.items():
            command.save(path, paper.pdf() if kind == "pdf" else paper.workbook())
        return command.Output(vars(figures), [paper.title, paper.subtitle, *paper.filled], paper.notices)

    def _report(self, snapshot: Snapshot, options: dict[str, Any]) -> tuple[object, Paper]:
        years, as_of = {options.get("year"), options.get("named_year")} - {None}, options["as_of"]
        if len(years) > 1:
            raise command.WrongUsage(_("Give one year, not two."))
        named = next(iter(years), None)
        if options["action"] == "guarantees":
            exposed = exposure(snapshot, as_of)
            return exposed, guarantees_paper(snapshot, exposed)
        if options["action"] == "collections":
            flows = collections(snapshot, year=named, first=options["first"], last=options["last"], as_of=as_of)
            return flows, collections_paper(snapshot, flows)
        year = revenue_year(snapshot, named, as_of)
        if options["action"] == "revenue":
            earned = revenue(year)
            return earned, revenue_paper(year, earned)
        pack = regulator_pack(year)
        return pack, regulator_paper(year, pack)
