from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.management.saving import add_files, save_files
from billing.receivables.exports import ageing_for_export
from billing.receivables.papers import ageing_pdf
from billing.receivables.reports import ageing_report
from billing.receivables.statement import ageing
from settlement import command
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Show what each agent owes, by how long it is overdue.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_as_of(parser)
        add_files(parser)

    def run(self, **options: Any) -> command.Output:
        snapshot = Snapshot.latest()
        day = options["as_of"] or today(snapshot)
        table = ageing(snapshot, day)
        save_files(
            options["export"], ageing_for_export(table), (options["pdf"], lambda: ageing_pdf(snapshot, table, day))
        )
        agents = [{"agent": agent, **bands} for agent, bands in table.items()]
        return command.Output({"as_of": day, "agents": agents}, [ageing_report(table, day)])
