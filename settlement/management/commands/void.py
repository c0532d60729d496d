import csv
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.intake.reports import preview_reports
from settlement.intake.void import void


class Command(command.Command):
    help = _("Withdraw a row that was loaded by mistake.")
    rehearses = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", metavar="TABLE")
        parser.add_argument(
            "key", nargs="+", metavar="KEY", help=_("the key's parts, with commas or spaces between them")
        )
        command.add_reason(parser, required=False)
        command.add_dry_run(parser)
        command.add_strict(parser)

    def run(self, **options: Any) -> command.Output:
        key = options["key"] if len(options["key"]) > 1 else next(csv.reader([" ".join(options["key"][0].split())]))
        changes = void(options["table"], key, options["reason"], actor=self.actor)
        done = _("%(key)s was withdrawn from %(table)s.") % {"key": ",".join(key), "table": options["table"]}
        data = {"table": options["table"], "key": key, "invoices": changes.invoices, "meters": changes.meters}
        if options["dry_run"]:
            return command.Output(data, preview_reports(changes))
        return command.Output(data, [done])
