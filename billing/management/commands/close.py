from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.books.operations import close_month, reopen_month
from billing.books.pack import pack_workbook
from billing.books.presentation import accruals_report, checklist_report
from billing.ledger.models import MonthClose
from settlement import command
from tariffs.refusal import Refusal


@contextmanager
def _unless_dry(options: dict[str, Any]) -> Iterator[None]:
    with transaction.atomic():
        yield
        transaction.set_rollback(options["dry_run"])


class Command(command.Command):
    help = _("Close a month's books, or reopen the latest.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_month(parser)
        parser.add_argument("--reopen", action="store_true", help=_("reopen it; this needs --reason"))
        command.add_reason(parser, required=False)
        command.add_xlsx(parser, _("save the close's pack"))
        command.add_dry_run(parser)
        command.add_strict(parser)

    def run(self, **options: Any) -> command.Output:
        if options["reopen"] != (options["reason"] is not None):
            raise command.WrongUsage(_("--reopen and --reason go together."))
        if options["xlsx"] and (options["reopen"] or options["dry_run"]):
            raise command.WrongUsage(_("Only a close that is recorded has a pack to save."))
        if options["xlsx"] and options["xlsx"].suffix.lower() != ".xlsx":
            raise Refusal(_("%(path)s must end in .xlsx.") % {"path": options["xlsx"]})
        return self._reopen(options) if options["reopen"] else self._close(options)

    def _close(self, options: dict[str, Any]) -> command.Output:
        with _unless_dry(options):
            closed, facts = close_month(options["month"], actor=self.actor), {"month": options["month"]}
        warnings = [*closed.warnings, *([] if options["dry_run"] else self._pack(closed.close, options))]
        data = {"closed": not options["dry_run"], "checklist": closed.checklist, "accruals": closed.close.accruals}
        reports = [checklist_report(closed.checklist), accruals_report(closed.close.accruals)]
        said = _("Nothing was stored.") if options["dry_run"] else _("%(month)s is closed.") % facts
        return command.Output(facts | data, [*(each for each in reports if each.rows), said], warnings)

    def _pack(self, close: MonthClose, options: dict[str, Any]) -> list[str]:
        """The month is closed by now, so a file that cannot be written is only a warning."""
        try:
            workbook = pack_workbook(close, actor=self.actor)
            if options["xlsx"]:
                command.save(options["xlsx"], workbook)
        except Refusal as refusal:
            return [*refusal.causes]
        return []

    def _reopen(self, options: dict[str, Any]) -> command.Output:
        with _unless_dry(options):
            facts = {"month": reopen_month(options["month"], options["reason"], actor=self.actor).month}
        said = _("Nothing was stored.") if options["dry_run"] else _("%(month)s is open again.") % facts
        return command.Output(facts | {"closed": options["dry_run"]}, [said])
