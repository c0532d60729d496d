from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from billing.ledger.books import journal, postings, trial_balance, trial_balance_report
from settlement import command
from settlement.log.writer import head
from settlement.reports.export import exported
from settlement.reports.report import Report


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

    def run(self, **options: Any) -> command.Output:
        selected = postings(first=options["first"], last=options["as_of"], after=options["after"])
        # Pinned, so that the totals, the file and the last entry agree while others write.
        selected = selected.filter(position__lte=head()[0])
        totals, last_entry = trial_balance(selected), selected.aggregate(last=Max("position"))["last"]
        if path := options["export"]:
            command.save(path, exported(path, journal(selected)))
        shown: list[str | Report] = [
            trial_balance_report(totals, options["as_of"]),
            _("Last entry: %(entry)s") % {"entry": last_entry or "-"},
        ]
        return command.Output({"accounts": totals, "last_entry": last_entry}, shown)
