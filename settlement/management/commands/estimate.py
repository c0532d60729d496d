from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from settlement import command
from settlement.metering.estimation.operations import estimate, propose
from settlement.metering.estimation.reports import estimates_report
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot


class Command(command.Command):
    help = _("Estimate the gaps in a month's readings.")

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_month(parser)
        parser.add_argument("points", nargs="*", metavar="POINT", help=_("by default, every point"))
        command.add_reason(parser, required=False)
        command.add_dry_run(parser)

    def run(self, **options: Any) -> command.Output:
        month, points, reason = options["month"], options["points"], options["reason"]
        if options["dry_run"]:
            rows, outcome = propose(Snapshot.latest(), month, points, reason or ""), _("Nothing was stored.")
        elif reason is None:
            raise command.WrongUsage(_("Give --reason, or --dry-run to see the estimates first."))
        else:
            rows = estimate(month, points, reason, actor=self.actor)
            outcome = _("The gaps of %(month)s were estimated.") % {"month": month}
        report = estimates_report(rows, regime_of(Snapshot.latest()).calendar)
        return command.Output({"estimates": rows}, [report, outcome] if rows else [_("There is no gap to estimate.")])
