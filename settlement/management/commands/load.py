from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.files.readers import uploads_at
from settlement.intake.arguments import add_load_options, load_options
from settlement.intake.load import load
from settlement.intake.reports import load_reports


class Command(command.Command):
    help = _("Record files or a folder of them, all or nothing.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        command.add_dry_run(parser)
        add_load_options(parser)
        command.add_strict(parser)

    def run(self, **options: Any) -> command.Output:
        report = load(
            uploads_at(options["paths"]), actor=self.actor, options=load_options(options), dry_run=options["dry_run"]
        )
        data = {"tables": report.tables, "events": report.events, "dry_run": report.dry_run}
        return command.Output(
            data | (vars(report.preview) if report.preview else {}), load_reports(report), report.warnings
        )
