from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from billing.receivables.reports import ageing_report
from billing.receivables.statement import ageing
from settlement import command
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Show what each agent owes, by how long it is overdue.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_as_of(parser)

    def run(self, **options: Any) -> command.Output:
        snapshot = Snapshot.latest()
        day = options["as_of"] or today(snapshot)
        table = ageing(snapshot, day)
        agents = [{"agent": agent, **bands} for agent, bands in table.items()]
        return command.Output({"as_of": day, "agents": agents}, [ageing_report(table, day)])
