"""Starting plans, reading them, and handing one to a tariff year."""

from collections.abc import Callable, Sequence
from dataclasses import MISSING
from dataclasses import fields as dataclass_fields
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.cells import event_link, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import StartJobView
from peaje.web.kit.page import LONGEST_OPEN_TABLE, Button, Facts, Page, Picture, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.pictures.daily_plan import daily_pictures
from peaje.web.pictures.forecast import forecast_pictures
from peaje.web.pictures.plans import risk_pictures, weekly_pictures
from peaje.web.staff.loading.entry_fields import as_text, field_for
from peaje.web.staff.year.demand_studies import StudyBlocks, StudyForecast
from peaje.web.staff.year.tariffs import YearForm
from settlement.intake.words import choice_label
from settlement.jobs.models import Job
from settlement.planning.kinds import PLANNING, PlanKind, plan_kinds
from settlement.planning.models import PlanRun
from settlement.planning.operations import confirm_plan, handover_of, plan_workbook
from settlement.protocol.active import active_regime
from settlement.register.columns import Choice
from settlement.register.rows import Field, fields_of
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.refusal import Refusal

PICTURES: dict[str, Callable[[Any], Sequence[Picture]]] = {
    "deviations": forecast_pictures,
    "daily": daily_pictures,
    "risk": risk_pictures,
    "weekly": weekly_pictures,
}


class OptionsForm(forms.Form):
    def __init__(self, kind: PlanKind[Any, Any], **arguments: Any) -> None:
        super().__init__(**arguments)
        defaults = {each.name: each.default for each in dataclass_fields(kind.options) if each.default is not MISSING}
        for field in fields_of(kind.options):
            self.fields[field.name] = field_for(field.column, required=field.required)
            self.fields[field.name].initial = as_text(defaults.get(field.name))


class StartPlan(StartJobView):
    """Of the kind that the address names."""

    name = "calculate"
    kind = "plan"
    submit_label = gettext_lazy("Calculate")
    icon = "calculate"
    permission = "settlement.add_planrun"

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        """The list has a button for each kind instead."""
        return False

    @property
    def plan(self) -> PlanKind[Any, Any]:
        if kind := plan_kinds().get(self.request.GET.get("plan", next(iter(plan_kinds()), ""))):
            return kind
        raise Refusal(self.model_admin.missing_cause())

    @property
    def title(self) -> str:
        return _(self.plan.title)

    @property
    def explanation(self) -> str:
        return _(self.plan.explanation)

    def get_form(self, form_class: Any = None) -> forms.Form:
        return OptionsForm(self.plan, **self.get_form_kwargs())

    def arguments(self, **values: Any) -> dict[str, Any]:
        options = self.plan.options(**{name: value for name, value in values.items() if value is not None})
        return {"plan": self.plan.name, "options": self.plan.options_format.dump(options)}

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        url = page_url(PlanRun, "change", job.result["run"])
        return Page(buttons=[Button(_("Open the plan"), url, "arrow_forward")])


class ConfirmPlan(ConfirmedView):
    name = "confirm"
    title = gettext_lazy("Use for the tariff")
    explanation = gettext_lazy(
        "Records this plan's expected dispatch as the tariff year's scenarios and forecast energy, in place of any "
        "others. Declared peaks are kept. No rate changes until a tariff is calculated and approved."
    )
    icon = "task_alt"
    permission = "settlement.add_planconfirmation"
    on_object = True
    form_class = YearForm
    opens_with = "year"

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return target.plan_kind.hand_over is not None

    def get_initial(self) -> dict[str, Any]:
        return {"year": self._first_year()} | super().get_initial()

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        warnings = [*handover_of(self.target, values["year"], snapshot).warnings, *self.target.warnings]
        return Prospect((values["year"], warnings), page=Page(warnings=warnings))

    def _first_year(self) -> int:
        """The first tariff year that starts within the plan."""
        first: date = self.target.first_day
        return first.year + (active_regime().calendar.first_day(first.year) < first)

    def perform(self, **values: Any) -> HttpResponse:
        for warning in confirm_plan(self.target, values["year"], actor=self.actor).warnings:
            messages.warning(self.request, warning)
        return self.done(_("The scenarios and forecast energy of %(year)d are now this plan's.") % values)


class PlanAdmin(ReadOnlyAdmin):
    list_filter = [values_filter("kind", gettext_lazy("kind"), label=lambda name: _(plan_kinds()[name].title))]
    needs = PLANNING
    operations = [StartPlan, StudyBlocks, StudyForecast, ConfirmPlan]
    ordering = ["-run"]
    search_fields = ["=run", "actor"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [
            column(_("dispatch plan"), str, order="run"),
            "first_day",
            "last_day",
            column(_("warnings"), lambda run: len(run.warnings), numeric=True),
            "actor",
            "recorded_at",
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        kinds = plan_kinds().values() if request.user.has_perm(StartPlan.permission) else ()
        starts = [Button(_(k.title), page_url(PlanRun, StartPlan.name, plan=k.name), "calculate") for k in kinds]
        return [*self.operation_buttons(request), *starts]

    def page(self, request: HttpRequest, obj: PlanRun) -> Page:
        kind, result, options = obj.plan_kind, obj.result(), obj.options()
        details = [
            *fields(obj, "first_day", "last_day"),
            *(_option(field, getattr(options, field.name)) for field in fields_of(kind.options) if not field.required),
            *fields(obj, "actor", "recorded_at", "as_of"),
            (_("Event"), event_link(obj.position)),
        ]
        summary, *others = kind.reports(result)
        sections: list[Section] = [Facts(_("Details"), details), *_confirmations(obj), Table(summary)]
        sections += PICTURES.get(kind.name, kind.pictures)(result)
        sections += (Table(report, folded=len(report.rows) > LONGEST_OPEN_TABLE) for report in others)
        workbook = Button(_("Workbook"), page_url(PlanRun, "workbook", obj.pk), "download")
        return Page(sections=sections, warnings=obj.warnings, buttons=[workbook])

    def routes(self) -> list[URLPattern]:
        return [self.route("<path:object_id>/workbook/", "workbook", _workbook)]


def _workbook(request: HttpRequest, run: PlanRun) -> FileResponse:
    return download(plan_workbook(run), f"plan-{run.run}.xlsx", CONTENT_TYPE)


def _option(field: Field, value: Any) -> tuple[str, Cell]:
    label = _(field.column.label)
    if isinstance(value, bool):
        return label, _("Yes") if value else _("No")
    return label, choice_label(value) if value and isinstance(field.column, Choice) else value


def _confirmations(run: PlanRun) -> list[Table]:
    headers = [_("tariff year"), _("recorded by"), _("recorded at"), _("Event")]
    rows: list[list[Cell]] = [
        [str(each.year), each.actor, each.recorded_at, event_link(each.position)]
        for each in run.confirmations.order_by("-position")
    ]
    return [Table(Report(_("Used for the tariff"), headers, rows))] if rows else []
