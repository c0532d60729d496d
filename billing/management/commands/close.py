from argparse import ArgumentParser
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.books.operations import close_month, reopen_month
from billing.books.presentation import accruals_report, checklist_report
from settlement import command


class Command(command.Command):
    help = _("Close a month's books, or reopen the latest.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_month(parser)
        parser.add_argument("--reopen", action="store_true", help=_("reopen it; this needs --reason"))
        command.add_reason(parser, required=False)
        command.add_dry_run(parser)
        command.add_strict(parser)

    def run(self, **options: Any) -> command.Output:
        if options["reopen"] != (options["reason"] is not None):
            raise command.WrongUsage(_("--reopen and --reason go together."))
        with transaction.atomic():
            output = self._reopen(options) if options["reopen"] else self._close(options)
            transaction.set_rollback(options["dry_run"])
        return output

    def _close(self, options: dict[str, Any]) -> command.Output:
        closed, facts = close_month(options["month"], actor=self.actor), {"month": options["month"]}
        data = {"closed": not options["dry_run"], "checklist": closed.checklist, "accruals": closed.close.accruals}
        reports = [checklist_report(closed.checklist), accruals_report(closed.close.accruals)]
        said = _("Nothing was stored.") if options["dry_run"] else _("%(month)s is closed.") % facts
        return command.Output(facts | data, [*(each for each in reports if each.rows), said], closed.warnings)

    def _reopen(self, options: dict[str, Any]) -> command.Output:
        facts = {"month": reopen_month(options["month"], options["reason"], actor=self.actor).month}
        said = _("Nothing was stored.") if options["dry_run"] else _("%(month)s is open again.") % facts
        return command.Output(facts | {"closed": options["dry_run"]}, [said])
