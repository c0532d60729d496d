"""The pages that start a study, and what its job's page shows."""

from typing import Any, ClassVar

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from peaje.web.kit.forms import ColumnField
from peaje.web.kit.operations import StartJobView
from peaje.web.kit.page import LONGEST_OPEN_TABLE, Page, Table
from peaje.web.pictures.forecast import forecast_pictures
from peaje.web.staff.loading.upload_forms import OptionsForm
from settlement.files.readers.upload import SUFFIXES
from settlement.intake.uploads.staging import stage
from settlement.jobs.models import Job
from settlement.planning.demand.jobs import BLOCKS_JOB, BLOCKS_STUDY, FORECAST_JOB, FORECAST_STUDY
from settlement.planning.demand.reports import blocks_reports, forecast_reports
from settlement.planning.demand.studies import MOST_WEEKS_AHEAD
from settlement.register.columns import Whole

FILE_OPTIONS = ("sheet", "decimal", "dates", "encoding", "columns", "unit", "stamps", "time_zone")


def _file(label: Any, help_text: Any, *, required: bool = True) -> forms.FileField:
    widget = forms.FileInput({"accept": ",".join(SUFFIXES)})
    return forms.FileField(label=label, help_text=help_text, required=required, allow_empty_file=True, widget=widget)


class SeriesForm(OptionsForm):
    real = _file(
        _("Choose the hourly demand, or drop it here"),
        _("CSV or a workbook, with the start or end of each hour and its MW."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        unused = set(OptionsForm.base_fields) - set(FILE_OPTIONS)
        self.fields = {name: field for name, field in self.fields.items() if name not in unused}

    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*FILE_OPTIONS, "forecast_stamps") if name in self.fields]


class ForecastForm(SeriesForm):
    forecast = _file(
        _("Choose its forecast, or drop it here"),
        _("In the same form. With none, it is autoregressive."),
        required=False,
    )
    weeks = ColumnField(
        lambda label: Whole(label, least=1, most=MOST_WEEKS_AHEAD),
        _("Weeks to forecast"),
        required=False,
        help_text=_("After the last real week. Left empty, 52 if no forecast is given."),
    )
    forecast_stamps = forms.ChoiceField(
        label=_("The same for the forecast, if it differs (--forecast-stamps)"),
        choices=lambda: OptionsForm.base_fields["stamps"].choices,  # type: ignore[attr-defined]
        required=False,
        widget=UnfoldAdminSelectWidget,
    )


class StudyBlocks(StartJobView):
    name = "blocks"
    kind = BLOCKS_JOB
    title = _("Blocks of a series")
    explanation = _("Divide each whole week of an hourly series into its five blocks.")
    submit_label = _("Calculate")
    icon = "bar_chart"
    permission = "settlement.add_planrun"
    form_class: type[SeriesForm] = SeriesForm
    template_name = "plans/series.html"
    # The form's other values that the job takes.
    choices: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        return Page(sections=[Table(report) for report in blocks_reports(BLOCKS_STUDY.read(job.result["study"]))])

    def arguments(self, **values: Any) -> dict[str, Any]:
        staging = stage([file for name in ("real", "forecast") if (file := values.get(name))])
        options = {name: values[name] for name in FILE_OPTIONS}
        return {"staging": str(staging.pk), "options": options} | {name: values[name] for name in self.choices}

    def perform(self, **values: Any) -> HttpResponse:
        with transaction.atomic():
            return super().perform(**values)


class StudyForecast(StudyBlocks):
    name = "forecast"
    kind = FORECAST_JOB
    title = _("Check of forecast files")
    explanation = _("Check a demand forecast against the real demand, and forecast the weeks ahead.")
    icon = "rule"
    form_class = ForecastForm
    choices = ("weeks", "forecast_stamps")

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        study = FORECAST_STUDY.read(job.result["study"])
        summary, *others = forecast_reports(study)
        folded = (Table(report, folded=len(report.rows) > LONGEST_OPEN_TABLE) for report in others)
        return Page(sections=[Table(summary), *forecast_pictures(study), *folded])
