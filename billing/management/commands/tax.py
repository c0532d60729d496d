from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.documents.queries import issued_documents, require_document
from billing.tax.authorisation import LARGEST_ANSWER, authorise, authorise_from_answer
from billing.tax.export import Exported, export_documents, xml_of, zipped
from billing.tax.models import FiscalDocument
from billing.tax.queries import file_json, files_report
from billing.tax.reading import read_schema
from billing.tax.tables import TAX_FILES
from settlement import command
from settlement.protocol.extras import check_has
from tariffs.refusal import Refusal


class Command(command.Command):
    help = _("Export documents as electronic invoices, and record their authorisation.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = command.actions(parser)
        export = add("export", _("write the XML of issued documents; the first export fixes it"))
        export.add_argument("numbers", nargs="*", metavar="NUMBER", help=_("only these documents"))
        export.add_argument("--all", action="store_true", help=_("every issued document"))
        export.add_argument("--to", type=Path, metavar="PATH", help=_("a folder, or a .zip file"))
        export.add_argument("--schema", type=Path, metavar="FILE.xsd", help=_("refuse what does not fit this schema"))
        export.add_argument("--dry-run", action="store_true", help=_("check everything, and keep nothing"))
        listing = add("list", _("list the exported files"))
        listing.add_argument("--pending", action="store_true", help=_("only those with no authorisation"))
        for action in (export, listing):
            command.add_month_filter(action)

        recording = add("authorise", _("record the provider's authorisation"))
        recording.add_argument("name", nargs="?", metavar="CUFE", help=_("or the number of a document with one file"))
        source = recording.add_mutually_exclusive_group(required=True)
        source.add_argument("--protocol", metavar="NUMBER", help=_("the protocol number, with --date"))
        source.add_argument("--answer", type=Path, metavar="FILE.xml", help=_("the provider's answer"))
        recording.add_argument("--date", type=command.DAY, metavar="DAY", help=_("authorised on"))

    def run(self, **options: Any) -> command.Output:
        check_has(TAX_FILES)
        result = {"export": self._export, "list": self._list, "authorise": self._authorise}[options["action"]](options)
        if options.get("dry_run"):
            # Their CUFEs were thrown away, and must not be quoted.
            said = _("XML files that can be exported: %(count)d. Nothing was kept.") % {"count": len(result.files)}
            return command.Output({"checked": len(result.files)}, [said], result.warnings)
        shown = files_report(result.files) if result.files else _("There are no such documents.")
        return command.Output({"files": [file_json(file) for file in result.files]}, [shown], result.warnings)

    def _export(self, options: dict[str, Any]) -> Exported:
        numbers, path = options["numbers"], options["to"]
        if sum(map(bool, (numbers, options["month"], options["all"]))) != 1 or bool(path) == options["dry_run"]:
            raise command.WrongUsage(_("Give document numbers, --month or --all; and --to or --dry-run."))
        as_zip = path and path.suffix.lower() == ".zip"
        if path:
            command.require_writable(path, folder=not as_zip)
        documents = map(require_document, numbers) if numbers else issued_documents(month=options["month"])
        schema = read_schema(options["schema"]) if options["schema"] else None
        exported = export_documents(documents, actor=self.actor, schema=schema, dry_run=options["dry_run"])
        if as_zip:
            command.save(path, zipped(exported.files))
        elif path:
            for file in exported.files:
                command.save(path / file.file_name, xml_of(file))
        return exported

    def _list(self, options: dict[str, Any]) -> Exported:
        files = FiscalDocument.objects.order_by("position")
        files = files.filter(month=options["month"]) if options["month"] else files
        return Exported(list(files.filter(protocol=None) if options["pending"] else files), [])

    def _authorise(self, options: dict[str, Any]) -> Exported:
        name, path, day = options["name"], options["answer"], options["date"]
        if day if path else not (name and day):
            raise command.WrongUsage(_("Give a CUFE with --protocol and --date, or give --answer with no --date."))
        if not path:
            return Exported([authorise(name, options["protocol"], day, actor=self.actor)], [])
        try:
            with path.open("rb") as stream:
                answer = stream.read(LARGEST_ANSWER + 1)
        except OSError as error:
            raise Refusal(_("%(path)s cannot be read: %(cause)s") % {"path": path, "cause": error.strerror}) from None
        return Exported([authorise_from_answer(answer, actor=self.actor, name=name)], [])
