from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from billing.ledger.books import trial_balance, trial_balance_report
from billing.ledger.coded_journal import journal_for_export
from billing.ledger.span import Span
from settlement import command
from settlement.reports.export import exported
from settlement.reports.report import Report
from tariffs.refusal import Refusal


class Command(command.Command):
    help = _("Show the trial balance, and export the journal.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--from", dest="first", type=command.DAY, metavar="DAY", help=_("only entries from this day on")
        )
        command.add_as_of(parser)
        parser.add_argument(
            "--after", type=int, default=0, metavar="ENTRY", help=_("only entries recorded after this one")
        )
        parser.add_argument("--export", type=Path, metavar="FILE", help=_("save those entries as .csv or .xlsx"))
        parser.add_argument("--summary", action="store_true", help=_("export their totals by month and code instead"))

    def run(self, **options: Any) -> command.Output:
        span, warnings = Span(first=options["first"], last=options["as_of"], after=options["after"]), []
        if span.first and span.last and span.last < span.first:
            raise Refusal(_("The period ends before it starts."))
        if options["summary"] and not options["export"]:
            raise command.WrongUsage(_("--summary needs --export."))
        totals = trial_balance(span.postings, span.so_far)
        last_entry = span.postings.aggregate(last=Max("position"))["last"]
        if path := options["export"]:
            journal = journal_for_export(span, summary=options["summary"])
            command.save(path, exported(path, journal))
            warnings += [journal.note] if journal.note else []
        shown: list[str | Report] = [
            trial_balance_report(totals, span.last, span.first),
            _("Last entry: %(entry)s") % {"entry": last_entry or "-"},
        ]
        moved, still = ([each for each in totals if each.moved == wanted] for wanted in (True, False))
        return command.Output({"accounts": moved, "without_movement": still, "last_entry": last_entry}, shown, warnings)
