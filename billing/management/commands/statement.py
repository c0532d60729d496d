from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.management.saving import add_files, save_files
from billing.payments.lines import with_bank_lines
from billing.payments.papers import statement_pdf
from billing.receivables.exports import statement_for_export
from billing.receivables.papers import confirmation_pdf
from billing.receivables.reports import statement_reports
from billing.receivables.statement import statement
from settlement import command
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Show an agent's documents, payments and balance.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("agent", metavar="AGENT")
        command.add_as_of(parser)
        add_files(parser)
        parser.add_argument(
            "--confirmation", type=Path, metavar="FILE", help=_("save a balance confirmation for auditors, as a PDF")
        )

    def run(self, **options: Any) -> command.Output:
        snapshot = Snapshot.latest()
        result = with_bank_lines(statement(snapshot, options["agent"], options["as_of"]))
        save_files(
            options["export"],
            statement_for_export(result),
            (options["pdf"], lambda: statement_pdf(snapshot, result)),
            (options["confirmation"], lambda: confirmation_pdf(snapshot, result)),
        )
        return command.Output(vars(result), statement_reports(result))
