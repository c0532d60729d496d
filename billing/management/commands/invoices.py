from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.documents.export import document_rows, line_rows
from billing.documents.presentation import document_json, documents_report
from billing.documents.queries import issued_documents
from billing.pdf.printing import pdf_of
from settlement import command
from settlement.reports.export import exported


class Command(command.Command):
    help = _("List the issued documents, and save their PDFs.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_month_filter(parser)
        command.add_agent_filter(parser)
        parser.add_argument("--pdf", type=Path, metavar="FOLDER", help=_("save each PDF in this folder"))
        parser.add_argument("--export", type=Path, metavar="FILE", help=_("save the list as .csv or .xlsx"))

    def run(self, **options: Any) -> command.Output:
        documents = list(issued_documents(month=options["month"], agent=options["agent"]))
        if path := options["export"]:
            command.save(path, exported(path, document_rows(documents), line_rows(documents)))
        if folder := options["pdf"]:
            for document in documents:
                command.save(folder / f"{document.number}.pdf", pdf_of(document, actor=self.actor))
            self.note(_("PDFs saved in %(folder)s: %(count)d.") % {"folder": folder, "count": len(documents)})
        return command.Output(
            {"documents": [document_json(document) for document in documents]},
            [documents_report(_("Issued documents"), documents) if documents else _("There are no such documents.")],
        )
