from argparse import ArgumentParser
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.management.amending import amended_run
from billing.year_close.billed import billed_so_far
from billing.year_close.statement import statement_file_name, statement_pdf
from settlement import command
from settlement.protocol.in_force import regime_of
from settlement.rates.reports import rates_report
from settlement.rates.runs import set_aside_warnings, stored_run
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpRun
from settlement.true_up.operations import approve_true_up, calculate_true_up
from settlement.true_up.reports import agent_amounts, agents_report


class Command(command.Command):
    help = _("Calculate a year's true-up, or record its approval.")
    rehearses = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        action = command.add_run_arguments(parser)
        action.add_argument("--projected", action="store_true", help=_("meters so far, and the forecast for the rest"))
        parser.add_argument("--pdf", type=Path, metavar="FOLDER", help=_("save each agent's statement in this folder"))

    def run(self, **options: Any) -> command.Output:
        year, regime = options["year"], regime_of(Snapshot.latest())
        if options["projected"] and options["run"] is not None:
            raise command.WrongUsage(_("--projected does not go with --run."))
        if options["pdf"] and options["dry_run"]:
            raise command.WrongUsage(_("--dry-run saves no file."))
        if folder := options["pdf"]:
            command.require_writable(folder, folder=True)

        run, reference, warnings = self._chosen(options)
        amounts, workings = agent_amounts(run, regime), run.workings()
        if folder:
            for agent in amounts:
                command.save(folder / statement_file_name(run, agent), statement_pdf(run, agent))
        title, shown = f"{run} ({reference})" if reference else str(run), list(regime.summary_reports(workings))
        if run.rates or not shown:
            shown.insert(0, rates_report(title, run.rates, regime))
        else:
            shown[0] = replace(shown[0], title=f"{title}: {shown[0].title}")
        shown += [agents_report(run, regime)] if regime.true_up_charges else []
        data = {"year": year, "run": run.run, "reference": reference, "projected": run.projected, "rates": run.rates}
        data["agents"] = [{"agent": agent, **row} for agent, row in amounts.items()]
        data["set_aside"] = run.set_aside_reason
        if options["workings"]:
            shown += regime.working_reports(workings)
            data["workings"] = workings
        return command.Output(data, shown, [*run.warnings, *warnings, *set_aside_warnings(run)])

    def _chosen(self, options: Mapping[str, Any]) -> tuple[TrueUpRun, str | None, list[str]]:
        year, number = options["year"], options["run"]
        amended = amended_run(TrueUpRun, options, self.actor)
        if options["approve"] is not None:
            approved = approve_true_up(year, options["approve"], billed_so_far, actor=self.actor, run=number)
            return approved.run, approved.reference, approved.warnings
        if amended:
            run = amended
        elif number is not None:
            run = stored_run(TrueUpRun, year, number)
        else:
            run = calculate_true_up(year, billed_so_far, actor=self.actor, projected=options["projected"])
        approval = run.last_approval()
        return run, approval.reference if approval else None, []
