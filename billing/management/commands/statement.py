from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.payments.lines import with_bank_lines
from billing.receivables.reports import statement_reports
from billing.receivables.statement import statement
from settlement import command
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Show an agent's documents, payments and balance.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("agent", metavar="AGENT")
        command.add_as_of(parser)

    def run(self, **options: Any) -> command.Output:
        result = with_bank_lines(statement(Snapshot.latest(), options["agent"], options["as_of"]))
        return command.Output(vars(result), statement_reports(result))
