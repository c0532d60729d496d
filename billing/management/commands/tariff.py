from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from billing.management.amending import amended_run
from billing.tariff_sheet.sheet import sheet_pdf, sheet_workbook
from settlement import command
from settlement.intake.preview import TouchedInvoice
from settlement.intake.reports import invoices_report
from settlement.protocol.in_force import regime_of
from settlement.rates.models import Run, TariffRun
from settlement.rates.operations import approve_tariff, calculate_tariff, carry_rates_forward, year_warnings
from settlement.rates.reports import rates_report
from settlement.rates.runs import set_aside_warnings, stored_run
from settlement.register.snapshot import Snapshot
from settlement.true_up.models import TrueUpRun
from tariffs.refusal import Refusal

FILES = {"pdf": sheet_pdf, "xlsx": sheet_workbook}


class Command(command.Command):
    help = _("Calculate a year's preliminary tariff, or put it in force.")
    rehearses = True
    # Those that an approval touched.
    invoices: Sequence[TouchedInvoice] = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        action = command.add_run_arguments(parser)
        action.add_argument(
            "--provisional", metavar="REASON", help=_("carry the last rates forward, until a tariff is approved")
        )
        action.add_argument("--final", action="store_true", help=_("show the final rates of a stored true-up"))
        parser.add_argument("--pdf", type=Path, metavar="FILE", help=_("save the published tariff as a PDF"))
        command.add_xlsx(parser, _("save the published tariff as a workbook"))

    def run(self, **options: Any) -> command.Output:
        year, regime = options["year"], regime_of(Snapshot.latest())
        files = {options[kind]: render for kind, render in FILES.items() if options[kind]}
        if options["provisional"] is not None:
            if files or options["run"] is not None or options["reason"] is not None:
                raise command.WrongUsage(_("--provisional does not go with --run, --reason, --pdf or --xlsx."))
            return self._carried(year, options["provisional"])
        if options["pdf"] and options["pdf"] == options["xlsx"]:
            raise command.WrongUsage(_("--pdf and --xlsx need different files."))
        if files and options["dry_run"]:
            raise command.WrongUsage(_("--dry-run saves no file."))
        for path in files:
            command.require_writable(path)

        run, reference, warnings = self._chosen(options)
        for path, content in [(path, render(run)) for path, render in files.items()]:
            command.save(path, content)
        workings = run.workings()
        shown = [rates_report(f"{run} ({reference})" if reference else str(run), run.rates, regime)]
        shown += regime.summary_reports(workings)
        data = {"year": year, "run": run.run, "reference": reference, "rates": run.rates}
        data["reconciliation"] = workings.get("reconciliation")
        data["set_aside"] = run.set_aside_reason
        data["invoices"] = self.invoices
        shown += [invoices_report(self.invoices)] if self.invoices else []
        if options["workings"]:
            shown += regime.working_reports(workings)
            data["workings"] = workings
        return command.Output(data, shown, [*run.warnings, *warnings, *set_aside_warnings(run)])

    def _chosen(self, options: Mapping[str, Any]) -> tuple[Run, str | None, list[str]]:
        year, number = options["year"], options["run"]
        amended = amended_run(TariffRun, options, self.actor)
        if options["approve"] is not None:
            approved = approve_tariff(year, options["approve"], actor=self.actor, run=number)
            self.invoices = approved.invoices
            return approved.run, approved.reference, approved.warnings
        run: Run
        if amended:
            run = amended
        elif number is not None:
            run = stored_run(TrueUpRun if options["final"] else TariffRun, year, number)
        elif options["final"]:
            run = _last_true_up(year)
        else:
            run = calculate_tariff(year, actor=self.actor)
        approval = run.last_approval()
        return run, approval.reference if approval else None, [] if options["final"] else year_warnings(year)

    def _carried(self, year: int, reason: str) -> command.Output:
        carried = carry_rates_forward(year, reason, actor=self.actor)
        title = _("Provisional rates of %(year)d, carried from %(earlier)d") % {"year": year, "earlier": carried.year}
        data = {"year": year, "rates": carried.rates, "reference": carried.reference, "provisional": True}
        return command.Output(data, [rates_report(title, carried.rates, regime_of(Snapshot.latest()))])


def _last_true_up(year: int) -> Run:
    if run := TrueUpRun.objects.filter(year=year, projected=False, set_aside_at=None).order_by("run").last():
        return run
    raise Refusal(_("Tariff year %(year)d has no true-up yet, so it has no final rates.") % {"year": year})
