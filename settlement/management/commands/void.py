import csv
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.intake.void import void


class Command(command.Command):
    help = _("Withdraw a row that was loaded by mistake.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", metavar="TABLE")
        parser.add_argument(
            "key", nargs="+", metavar="KEY", help=_("the key's parts, with commas or spaces between them")
        )
        command.add_reason(parser, required=False)
        command.add_strict(parser)

    def run(self, **options: Any) -> command.Output:
        key = options["key"] if len(options["key"]) > 1 else next(csv.reader([" ".join(options["key"][0].split())]))
        void(options["table"], key, options["reason"], actor=self.actor)
        done = _("%(key)s was withdrawn from %(table)s.") % {"key": ",".join(key), "table": options["table"]}
        return command.Output({"table": options["table"], "key": key}, [done])
