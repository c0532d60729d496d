"""Upload, preview, confirm."""

from typing import Any

from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import page_url
from peaje.web.kit.operations import StartJobView
from peaje.web.kit.page import Button, Page
from peaje.web.kit.read_only import download, may_view
from peaje.web.kit.second_yes import SecondYes, yes_is_missing
from peaje.web.staff.loading.outcomes import outcome_page
from peaje.web.staff.loading.statements import MAY_IMPORT, are_statements, statement_preview_url
from peaje.web.staff.loading.upload_forms import OptionsForm, UploadForm, options_among
from settlement.intake.template import template_workbook
from settlement.intake.uploads.jobs import LOAD_JOB, MAY_RECORD, PREVIEW_JOB, outcome_of
from settlement.intake.uploads.staging import require_staging, stage
from settlement.jobs.models import Job
from settlement.jobs.queue import submit
from settlement.protocol.in_force import regime_of
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Refusal

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def blank_template(request: HttpRequest) -> Any:
    return download(template_workbook(regime_of(Snapshot.latest())), _("template.xlsx"), XLSX)


class UploadFiles(StartJobView):
    name = "upload"
    kind = PREVIEW_JOB
    title = gettext_lazy("Load files")
    explanation = gettext_lazy(
        "Readings, payments or any other table, in any order. You will see what changes before anything is stored."
    )
    icon = "upload_file"
    permission = MAY_RECORD
    form_class: type[OptionsForm] = UploadForm
    template_name = "uploads/upload.html"

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        return outcome_page(request, job)

    refusal = result

    def preview(self) -> Page:
        template = Button(_("Download a blank workbook"), page_url(Record, "template"), "download")
        return Page(buttons=[template] if may_view(self.request, Record) else [])

    def arguments(self, **values: Any) -> dict[str, Any]:
        return {"staging": str(stage(values["files"]).pk), "options": options_among(values)}

    def perform(self, **values: Any) -> HttpResponse:
        files, options = values.get("files"), options_among(values)
        if files and self.request.user.has_perm(MAY_IMPORT) and are_statements(files, options):
            return redirect(statement_preview_url(stage(files).pk, options))
        with transaction.atomic():
            return super().perform(**values)


class AfterPreview(UploadFiles):
    """Its form is on the page of an earlier job, which `?job=` names."""

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return False

    @cached_property
    def earlier(self) -> Job:
        job: Job = admin.site.get_model_admin(Job).require(self.request, self.request.GET.get("job", ""))  # type: ignore[attr-defined]
        if job.kind not in (PREVIEW_JOB, LOAD_JOB):
            raise Refusal(self.model_admin.missing_cause())
        return job

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(page_url(Job, "change", self.earlier.pk) if request.GET else page_url(Record, "upload"))


class PreviewAgain(AfterPreview):
    name = "preview_again"
    form_class = OptionsForm

    def arguments(self, **values: Any) -> dict[str, Any]:
        return {"staging": str(require_staging(self.earlier.arguments["staging"]).pk), "options": options_among(values)}


class ConfirmLoad(AfterPreview):
    name = "confirm_load"
    kind = LOAD_JOB

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        seen = self.earlier
        if not ((outcome := outcome_of(seen)) and outcome.confirmable):
            raise Refusal(_("That job has no preview to confirm."))
        if not SecondYes(seen.doubts).given_in(request):
            messages.warning(request, yes_is_missing())
            return redirect(page_url(Job, "change", seen.pk))
        arguments = seen.arguments | {"preview": str(seen.pk)}
        job = submit(self.kind, actor=self.actor, occasion=f"load of {seen.pk} by {self.actor}", **arguments)
        return redirect(page_url(Job, "change", job.pk))
