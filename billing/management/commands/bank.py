from argparse import ArgumentParser
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.bank import operations
from billing.bank.events import LineKind
from billing.bank.importing import import_statements
from billing.bank.models import BankLine
from billing.bank.presentation import lines_report, shown_lines
from billing.bank.shares import Share
from billing.ledger.reconciliation import reconcile, reconciliation_reports
from settlement import command
from settlement.files.readers import uploads_at
from settlement.intake.arguments import add_file_options, load_options
from tariffs.money import ZERO


class Command(command.Command):
    help = _("Import the bank's statements, apply their lines, and reconcile.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = command.actions(parser)
        importing = add("import", _("record statements; a line that is already there is not added again"))
        importing.add_argument("paths", nargs="+", type=Path, metavar="FILE")
        importing.add_argument("--account", metavar="CODE", help=_("the account, where the file does not show it"))
        add_file_options(importing)

        listing = add("list", _("show the lines, and what each open one matches"))
        listing.add_argument("--open", action="store_true", help=_("only those still to apply or classify"))
        command.add_month_filter(listing)

        apply = add("apply", _("record a line as a payment, or a debit as a payment's reversal"))
        apply.add_argument("line", type=int, nargs="?", metavar="ID")
        apply.add_argument("--certain", action="store_true", help=_("every line whose match is certain"))
        apply.add_argument("--agent", metavar="AGENT", help=_("whose money it is"))
        repeated: dict[str, Any] = {"type": _part, "action": "append", "default": []}
        apply.add_argument("--invoice", metavar="NUMBER[=AMOUNT]", help=_("a debt that it pays"), **repeated)
        apply.add_argument("--share", metavar="AGENT=AMOUNT", help=_("a part that is another agent's"), **repeated)
        apply.add_argument("--fee", type=command.MONEY, help=_("what a bank kept, which the agent does not owe"))
        apply.add_argument("--withheld", type=command.MONEY, help=_("the tax that the agent withheld"))
        apply.add_argument("--payer", metavar="TEXT", help=_("know the agent by this text from now on"))

        classify = add("classify", _("say what a line is that is no agent's payment"))
        undo = add("undo", _("put a line back to open"))
        for action in (classify, undo):
            action.add_argument("line", type=int, metavar="ID")
            command.add_reason(action, required=False)
        kinds = [kind for kind in LineKind if kind != LineKind.PAYMENT]
        classify.add_argument("kind", type=LineKind, choices=kinds, metavar="KIND", help=", ".join(kinds))
        classify.add_argument("--agent", metavar="AGENT", help=_("whose refund or reversed payment it is"))
        for action in (importing, apply, classify, undo):
            command.add_dry_run(action)
            command.add_strict(action)
        command.add_as_of(add("reconcile", _("set the bank's balance against the books'")))

    def run(self, **options: Any) -> command.Output:
        if options["action"] == "reconcile":
            found = reconcile(options["as_of"])
            data = {**vars(found), "agrees": found.agrees, "reconciled": found.reconciled}
            return command.Output(data, reconciliation_reports(found))
        if options["action"] == "list":
            lines = BankLine.objects.order_by("day", "id")
            if month := options["month"]:
                lines = lines.filter(day__range=(month.first_day, month.last_day))
            return _shown(list(lines.filter(state=BankLine.State.OPEN) if options["open"] else lines))
        with transaction.atomic():
            output = self._change(options)
            transaction.set_rollback(options["dry_run"])
        return output

    def _change(self, options: dict[str, Any]) -> command.Output:
        if options["action"] == "import":
            uploads, account = uploads_at(options["paths"]), options["account"]
            imported = import_statements(uploads, actor=self.actor, account=account, options=load_options(options))
            counts = {"new": imported.new, "all": len(imported.lines)}
            summary = _("New lines: %(new)d of %(all)d.") % counts
            return _shown(imported.lines, summary, imported.warnings, new=imported.new, dry_run=options["dry_run"])
        if options["action"] == "undo":
            return _shown([operations.undo_line(options["line"], actor=self.actor, reason=options["reason"])])
        if options["action"] == "classify":
            details = {"agent": options["agent"], "reason": options["reason"]}
            return _shown([operations.classify_line(options["line"], options["kind"], actor=self.actor, **details)])
        return self._apply(options)

    def _apply(self, options: dict[str, Any]) -> command.Output:
        of_one_line = [options[name] for name in ("line", "agent", "invoice", "share", "fee", "withheld", "payer")]
        if any(of_one_line) if options["certain"] else options["line"] is None or not options["agent"]:
            raise command.WrongUsage(_("Give either --certain alone, or a line's ID with --agent."))
        if options["certain"]:
            lines = operations.apply_certain(actor=self.actor)
            return _shown(lines, _("Lines applied: %(count)d.") % {"count": len(lines)}, applied=len(lines))
        shares = [Share(options["agent"], number, amount) for number, amount in options["invoice"]]
        shares = [*(shares or [Share(options["agent"])]), *(Share(a, None, amount) for a, amount in options["share"])]
        short = {name: options[name] or ZERO for name in ("fee", "withheld")}
        return _shown(
            [operations.apply_line(options["line"], shares, actor=self.actor, payer=options["payer"], **short)]
        )


def _part(text: str) -> tuple[str, Decimal | None]:
    name, equals, amount = text.rpartition("=")
    return (name, command.MONEY(amount)) if equals else (text, None)


def _shown(lines: Sequence[BankLine], summary: str = "", warnings: Sequence[str] = (), **more: Any) -> command.Output:
    shown = shown_lines(lines)
    report = lines_report(_("Bank lines"), shown)
    return command.Output(
        {**more, "lines": [each.json() for each in shown]}, [report, *filter(None, [summary])], warnings
    )
