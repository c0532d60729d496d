from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.documents.presentation import document_json, documents_report
from billing.invoicing.operations import draft_month, issue_month
from settlement import command
from settlement.metering.validation.operations import finding_warnings


class Command(command.Command):
    help = _("Draft or issue a month. Run again, it gives only notes for what changed.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_month(parser)
        parser.add_argument("--issue", action="store_true", help=_("number and issue the documents"))
        parser.add_argument("--date", type=command.DAY, metavar="DAY", help=_("their issue date; by default today"))
        command.add_strict(parser)

    def run(self, **options: Any) -> command.Output:
        month, operation = options["month"], issue_month if options["issue"] else draft_month
        result = operation(month, actor=self.actor, issued=options["date"])
        title = (_("Issued for %(month)s") if options["issue"] else _("Drafts of %(month)s")) % {"month": month}
        nothing = _("There is nothing left to bill for %(month)s.") % {"month": month}
        return command.Output(
            {"documents": [document_json(document) for document in result.documents]},
            [documents_report(title, result.documents) if result.documents else nothing],
            [*result.warnings, *finding_warnings(month)],
        )
