"""What the job of a preview or of a load shows once it has ended."""

from dataclasses import dataclass, replace
from typing import ClassVar

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from peaje.web.kit.cells import page_url
from peaje.web.kit.changes import change_tables
from peaje.web.kit.page import Button, Facts, Page, Section, Table
from peaje.web.kit.read_only import may_view
from peaje.web.kit.second_yes import Confirmation, SecondYes
from peaje.web.staff.loading.statements import MAY_IMPORT, statement_preview_url
from peaje.web.staff.loading.upload_forms import OptionsForm, as_typed
from settlement.intake.catalogue import tables_of
from settlement.intake.load import LoadReport
from settlement.intake.reports import counts_report
from settlement.intake.uploads.jobs import MAY_RECORD, Outcome, outcome_of
from settlement.intake.uploads.models import Staging
from settlement.jobs.models import Job
from settlement.metering.validation.models import Finding
from settlement.protocol.in_force import regime_of
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report


@dataclass(frozen=True)
class OtherOptions:
    template: ClassVar[str] = "uploads/other_options.html"

    url: str
    form: OptionsForm
    unfolded: bool


def outcome_page(request: HttpRequest, job: Job) -> Page:
    outcome, page = outcome_of(job), Page()
    report = outcome.report if outcome else None
    recorded = report is not None and not report.dry_run
    waits = Staging.objects.filter(id=job.arguments["staging"], recorded__isnull=True).exists()
    if outcome:
        advice = _advice(outcome, job) if waits or recorded else None
        facts = [(_("Files"), ", ".join(outcome.files)), (_("What to do next"), advice)]
        page.sections.append(Facts(_("This load"), facts))
        page.sections += _changes(report) if report else [_problems(outcome)]
    if not (waits or recorded):
        page.warnings = [_("These files no longer wait: they were recorded, or have expired.")]
    if waits and outcome and not report and request.user.has_perm(MAY_IMPORT):
        url = statement_preview_url(job.arguments["staging"], job.arguments["options"])
        page.buttons.append(Button(_("Read as a bank's statement"), url, "account_balance"))
    if request.user.has_perm(MAY_RECORD):
        if waits and outcome and outcome.confirmable:
            url = page_url(Record, "confirm_load", job=job.pk)
            explanation = _("Confirming records these files in your name, whole or not at all.")
            page.sections.append(Confirmation(url, explanation, SecondYes(job.doubts)))
        else:
            page.buttons.append(Button(_("Load other files"), page_url(Record, "upload"), "upload_file"))
        if waits:
            form = OptionsForm(initial=as_typed(job.arguments["options"]))
            page.sections.append(OtherOptions(page_url(Record, "preview_again", job=job.pk), form, unfolded=not report))
    if report and recorded:
        page.buttons += _next_buttons(request, report)
    return page


def _advice(outcome: Outcome, job: Job) -> str:
    if outcome.report is None:
        return _(
            "Mend the files and load them again. Where a cause names an option, such as --decimal, "
            "set it below and check again, with no need to upload."
        )
    if outcome.confirmable and job.doubts:
        return _("Something here looks like a slip. Read what changes, and the doubts at the foot of this page.")
    if outcome.confirmable:
        return _("Read what changes, and confirm at the foot of this page.")
    if outcome.report.dry_run:
        return _("Nothing: all that these files hold is already recorded.")
    if outcome.report.preview and outcome.report.preview.invoices:
        return _("Bill the months below again, which gives a note for each difference. The home page has the rest.")
    return _("The home page shows what the month still needs.")


def _problems(outcome: Outcome) -> Table:
    rows = [[each.file, each.row, each.column, each.cause] for each in outcome.problems]
    more = _("And %(count)d more problems.") % {"count": outcome.unlisted_problems} if outcome.unlisted_problems else ""
    return Table(Report(_("Problems"), [_("File"), _("Row"), _("Column"), _("Cause")], rows, more))


def _changes(report: LoadReport) -> list[Section]:
    titles = {table.name: _(table.title) for table in tables_of(regime_of(Snapshot.latest()))}
    tallies = [replace(tally, table=titles.get(tally.table, tally.table)) for tally in report.tables]
    counts = counts_report(_("What the files hold") if report.dry_run else _("What was recorded"), tallies)
    return [Table(counts), *(change_tables(report.preview) if report.preview else [])]


def _next_buttons(request: HttpRequest, report: LoadReport) -> list[Button]:
    home = Button(_("See what to do next"), reverse("admin:index"), "arrow_forward")
    if report.warnings and may_view(request, Finding) and Finding.objects.filter(state=Finding.State.OPEN).exists():
        return [Button(_("Findings"), page_url(Finding, "changelist"), "troubleshoot"), home]
    return [home]
