from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.management.saving import add_files, save_files
from billing.receivables.accounts import account_of, accounts_at
from billing.receivables.exports import interest_for_export
from billing.receivables.interest import interest_on, rate_warnings
from billing.receivables.papers import interest_pdf
from billing.receivables.reports import interest_reports
from settlement import command
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Show the late interest of each overdue invoice. The next invoice bills it.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_agent_filter(parser)
        command.add_as_of(parser)
        add_files(parser)

    def run(self, **options: Any) -> command.Output:
        snapshot = Snapshot.latest()
        day = options["as_of"] or today(snapshot)
        accounts = [account_of(snapshot, options["agent"])] if options["agent"] else accounts_at(snapshot).values()
        interest = [each for account in accounts for each in interest_on(snapshot, account, day)]
        save_files(
            options["export"],
            interest_for_export(interest),
            (options["pdf"], lambda: interest_pdf(snapshot, interest, day)),
        )
        data = {"as_of": day, "interest": [{**vars(each), "unbilled": each.unbilled} for each in interest]}
        return command.Output(data, interest_reports(interest, day), rate_warnings(interest))
