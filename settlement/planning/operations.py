"""Calculating plans, and handing one to a tariff year."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from settlement.files.readers import Upload
from settlement.intake.load import LoadReport, load
from settlement.log.models import LogEntry
from settlement.log.writer import writing
from settlement.planning.events import PlanCalculated, PlanConfirmed
from settlement.planning.kinds import Handover, Options, PlanKind, Progress
from settlement.planning.models import PlanConfirmation, PlanRun
from settlement.planning.queries import plans_of
from settlement.rates.runs import next_run_number
from settlement.register.snapshot import Snapshot
from settlement.reports.workbook import reports_workbook
from tariffs.refusal import Refusal


def calculate_plan(
    kind: PlanKind[Options, Any], options: Options, *, actor: str, progress: Progress = lambda _text: None
) -> PlanRun:
    """Store a run, unless the latest of its kind and first day already says the same."""
    snapshot = Snapshot.latest()
    planned = kind.calculate(snapshot, options, progress)
    with writing(actor) as log:
        latest = plans_of(kind.name, Snapshot.latest()).filter(first_day=planned.first_day).first()
        if latest and _says(latest, kind, options, planned.result) and not _moved(latest, snapshot):
            return latest
        run = next_run_number(PlanRun)
        log.append(
            PlanCalculated(
                run=run,
                kind=kind.name,
                first_day=planned.first_day,
                last_day=planned.last_day,
                as_of=snapshot.position,
                rules_version=snapshot.rules_version,
                options=kind.options_format.dump(options),
                seed=planned.seed,
                warnings=tuple(planned.warnings),
                result_blob=kind.result_format.store(planned.result),
            )
        )
    return PlanRun.objects.get(run=run)


def _says(run: PlanRun, kind: PlanKind[Options, Any], options: Options, result: Any) -> bool:
    return run.options() == options and kind.result_format.holds(run.result_blob, result)


def _moved(run: PlanRun, snapshot: Snapshot) -> bool:
    """A plan that is handed over answers for its inputs, so other inputs need another run even for the same result."""
    since = LogEntry.objects.filter(position__gt=run.as_of, position__lte=snapshot.position)
    return run.plan_kind.hand_over is not None and since.exclude(position=run.position).exists()


def plan_workbook(run: PlanRun) -> bytes:
    kind = run.plan_kind
    return reports_workbook((kind.sheets or kind.reports)(run.result()), title=str(run), dated=run.first_day)


def handover_of(run: PlanRun, year: int, now: Snapshot) -> Handover:
    if (hand_over := run.plan_kind.hand_over) is None:
        raise Refusal(_("«%(plan)s» gives no scenarios.") % {"plan": run})
    return hand_over(now, Snapshot.of(run), run.options(), run.result(), year)


def confirm_plan(run: PlanRun, year: int, *, actor: str, dry_run: bool = False) -> LoadReport:
    """Load the plan's tables as anyone's files are loaded, so that they pass the same checks and stay as evidence."""
    snapshot = Snapshot.latest()
    handover = handover_of(run, year, snapshot)
    with writing(actor) as log:
        # Not `moved_since`: a planning row moves no money, and yet matters here.
        if (now := Snapshot.latest()).position != snapshot.position:
            handover = handover_of(run, year, now)
        book = Upload(f"plan-{run.run}-{year}.xlsx", reports_workbook(handover.tables, headed=False))
        report = load([book], actor=actor, dry_run=dry_run)
        last = PlanConfirmation.objects.filter(year=year).order_by("position").last()
        if not dry_run and (report.events or not last or last.run_id != run.run):
            log.append(PlanConfirmed(run=run.run, year=year))
    return replace(report, warnings=[*handover.warnings, *report.warnings])
