from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.documents.queries import require_document
from billing.explanation import document_workbook, explain_document, explain_line, explanation_json, explanation_text
from settlement import command


class Command(command.Command):
    help = _("Show how each line of an issued document came about.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", metavar="NUMBER", help=_("the invoice or note"))
        parser.add_argument("--line", type=int, metavar="N", help=_("only this line, counted from 1"))
        parser.add_argument("--for-agent", action="store_true", help=_("only what its agent may see"))
        command.add_xlsx(parser, _("save a workbook that recomputes it"))

    def run(self, **options: Any) -> command.Output:
        document, for_agent = require_document(options["number"]), options["for_agent"]
        if options["line"] is None:
            lines = explain_document(document, for_agent=for_agent)
        else:
            lines = [explain_line(document, options["line"], for_agent=for_agent)]
        if path := options["xlsx"]:
            command.save(path, document_workbook(document))
        return command.Output(
            {"number": document.number, "total": document.total, "lines": [explanation_json(line) for line in lines]},
            [part for line in lines for part in explanation_text(line)],
        )
