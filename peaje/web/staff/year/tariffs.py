"""Tariff runs, and the rates that each year is billed on."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.tariff_sheet.sheet import sheet_file_stem, sheet_pdf, sheet_workbook
from peaje.web.kit.cells import badge, event_link, link, link_to, page_url
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.lists import column
from peaje.web.kit.operations import OperationView, StartJobView
from peaje.web.kit.page import Button, Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.staff.parts.pictures import in_force_pictures, run_pictures
from peaje.web.staff.year.amendments import CorrectTariffReference, SetTariffAside, correction_tables
from peaje.web.staff.year.distributors import StudyDistributor, distributors_template
from settlement.four_eyes import require_another_person
from settlement.intake.preview import Touching
from settlement.intake.reports import invoices_report
from settlement.jobs.models import Job
from settlement.protocol.in_force import published_rates, regime_of, today
from settlement.protocol.regime import RatesInForce
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import CarriedRates, Run, TariffApproval, TariffRun
from settlement.rates.operations import approve_tariff, carry_rates_forward, tariff_preparers, year_warnings
from settlement.rates.reports import rates_report
from settlement.rates.runs import set_aside_warnings
from settlement.register.columns import Text, Year
from settlement.register.snapshot import Snapshot
from settlement.reports import workbook
from settlement.reports.report import Cell, Report
from settlement.roles import Role
from tariffs.calendar import Month
from tariffs.refusal import Refusal

# By suffix: a download's label, its content type, and what makes it.
RUN_FILES = {
    "pdf": (gettext_lazy("Tariff as PDF"), "application/pdf", sheet_pdf),
    "xlsx": (gettext_lazy("Tariff as workbook"), workbook.CONTENT_TYPE, sheet_workbook),
}


def run_file_buttons(run: Run) -> list[Button]:
    if not run.rates:
        return []
    return [
        Button(str(label), page_url(type(run), "sheet", run.pk, format=suffix), "download")
        for suffix, (label, _type, _render) in RUN_FILES.items()
    ]


def run_file(request: HttpRequest, run: Run) -> FileResponse:
    suffix = request.GET.get("format", "")
    if suffix not in RUN_FILES:
        raise Refusal(_("What you asked for does not exist."))
    _label, content_type, render = RUN_FILES[suffix]
    return download(render(run), f"{sheet_file_stem(run)}.{suffix}", content_type)


def workings_button(run: Run) -> Button:
    return Button(_("See the workings"), page_url(type(run), "workings", run.pk), "functions")


def run_workings(request: HttpRequest, run: Run) -> HttpResponse:
    """A page apart, since on a large grid they are megabytes."""
    reports = regime_of(Snapshot.latest()).working_reports(run.workings())
    page = Page(
        sections=[Table(report, folded=index > 0) for index, report in enumerate(reports)],
        buttons=[Button(str(run), page_url(type(run), "change", run.pk), "arrow_back")],
    )
    model_admin: Any = admin.site.get_model_admin(type(run))
    response: HttpResponse = model_admin.render(request, _("Workings of %(run)s") % {"run": run}, page)
    return response


def current_year(snapshot: Snapshot) -> int:
    return regime_of(snapshot).calendar.year_of(Month.of(today(snapshot)))


def approval_tables(run: Run) -> list[Table]:
    """Nothing, for a run that is not approved."""
    headers = [_("regulator's reference"), _("recorded by"), _("recorded at"), _("Event")]
    rows = [
        [each.reference, each.actor, each.recorded_at, event_link(each.position)]
        for each in run.approvals.order_by("-position")
    ]
    return [Table(Report(_("Approvals"), headers, rows)), *correction_tables(run)] if rows else []


class YearForm(forms.Form):
    year = ColumnField(
        Year,
        gettext_lazy("Tariff year"),
        initial=lambda: current_year(Snapshot.latest()),
        help_text=gettext_lazy("The year in which the tariff year starts."),
    )


class CarryForm(YearForm):
    reason = ColumnField(Text, gettext_lazy("Reason"))


class ApprovalForm(forms.Form):
    reference = ColumnField(
        Text,
        gettext_lazy("Regulator's reference"),
        help_text=gettext_lazy("The resolution that approves these rates. Invoices cite it."),
    )


class CalculateTariff(StartJobView):
    name = "calculate"
    kind = "tariff"
    title = gettext_lazy("Calculate tariff")
    explanation = gettext_lazy("Calculates the year's preliminary tariff. It bills nobody until it is approved.")
    icon = "calculate"
    permission = "settlement.add_tariffrun"
    form_class = YearForm

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        url = page_url(TariffRun, "change", job.result["run"])
        return Page(buttons=[Button(_("Open the tariff"), url, "arrow_forward")])


class ApproveTariff(OperationView):
    name = "approve"
    title = gettext_lazy("Approve")
    explanation = gettext_lazy("Puts these rates in force for their tariff year, in place of any others.")
    icon = "verified"
    permission = "settlement.add_tariffapproval"
    role = Role.APPROVER
    on_object = True
    form_class = ApprovalForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        """A replaced run can be put back in force."""
        return not _is_in_force(target, Snapshot.latest())

    def check_user(self) -> None:
        require_another_person(self.actor, tariff_preparers(self.target))

    def preview(self) -> Page:
        rates = rates_report(_("Rates"), self.target.rates, regime_of(Snapshot.latest()))
        touched = [invoices_report(each.invoices) for each in self.second_yes.doubts if isinstance(each, Touching)]
        warnings = [*self.target.warnings, *year_warnings(self.target.year)]
        return Page(sections=[*map(Table, touched), Table(rates)], warnings=warnings)

    def perform(self, **values: Any) -> HttpResponse:
        approved = approve_tariff(
            self.target.year, values["reference"], actor=self.actor, run=self.target.run, four_eyes=True
        )
        messages.success(self.request, _("%(tariff)s is now in force.") % {"tariff": approved.run})
        self.warn(approved.warnings)
        return redirect(page_url(TariffRun, "change", approved.run.pk))


class CarryRatesForward(OperationView):
    name = "carry"
    title = gettext_lazy("Carry rates forward")
    explanation = gettext_lazy(
        "Bills a year whose tariff is late on the rates of the year before, marked provisional, until it has its own."
    )
    icon = "redo"
    permission = "settlement.add_carriedrates"
    role = Role.APPROVER
    form_class = CarryForm

    def perform(self, **values: Any) -> HttpResponse:
        year = values["year"]
        carried = carry_rates_forward(year, values["reason"], actor=self.actor)
        done = _("Tariff year %(year)d is billed on the provisional rates of %(earlier)d.")
        messages.success(self.request, done % {"year": year, "earlier": carried.year})
        may_view = self.model_admin.has_view_permission(self.request)
        return redirect(page_url(TariffRun, "year", year) if may_view else "admin:index")


class TariffAdmin(ReadOnlyAdmin):
    list_filter = ["year"]
    operations = [
        StudyDistributor,
        CarryRatesForward,
        CalculateTariff,
        CorrectTariffReference,
        SetTariffAside,
        ApproveTariff,
    ]
    ordering = ["-run"]
    search_fields = ["=year", "actor", "approvals__reference"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        newest = TariffApproval.objects.order_by("-position")
        own = newest.filter(run=OuterRef("run"))
        return (
            super()
            .get_queryset(request)
            .annotate(
                reference=Subquery(own.values("reference")[:1]),
                approved_at=Subquery(own.values("position")[:1]),
                year_approved_at=Subquery(newest.filter(year=OuterRef("year")).values("position")[:1]),
            )
        )

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        snapshot = Snapshot.latest()
        return [
            column(_("tariff"), str, order="run"),
            column(_("state"), lambda run: _standing(run, snapshot)),
            column(_("regulator's reference"), lambda run: run.reference),
            column(_("warnings"), lambda run: len(run.warnings), numeric=True),
            "actor",
            "recorded_at",
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        years = Button(_("Rates in force"), page_url(TariffRun, "years"), "event_available")
        return [years, *super().list_buttons(request)]

    def page(self, request: HttpRequest, obj: TariffRun) -> Page:
        snapshot = Snapshot.latest()
        regime, workings = regime_of(snapshot), obj.workings()
        details = [
            (_("state"), _standing(obj, snapshot)),
            (_("tariff year"), _year_link(obj.year)),
            *fields(obj, "actor", "recorded_at", "as_of", "rules_version"),
            (_("Event"), event_link(obj.position)),
        ]
        sections: list[Section] = [Facts(_("Details"), details), *approval_tables(obj)]
        sections += run_pictures(request, obj)
        sections.append(Table(rates_report(_("Rates"), obj.rates, regime)))
        sections += map(Table, regime.summary_reports(workings))
        warnings = [*set_aside_warnings(obj), *obj.warnings, *year_warnings(obj.year)]
        return Page(sections=sections, warnings=warnings, buttons=[workings_button(obj), *run_file_buttons(obj)])

    def routes(self) -> list[URLPattern]:
        return [
            self.route("distributors/template/", "distributors_template", distributors_template),
            self.route("years/", "years", self.years),
            self.route("years/<int:year>/", "year", self.year),
            self.route("<path:object_id>/sheet/", "sheet", run_file),
            self.route("<path:object_id>/workings/", "workings", run_workings),
        ]

    def years(self, request: HttpRequest) -> HttpResponse:
        snapshot = Snapshot.latest()
        table = Table(_years_report(snapshot, _years(snapshot)))
        return self.render(
            request, _("Rates in force"), Page(sections=[table], buttons=self.operation_buttons(request))
        )

    def year(self, request: HttpRequest, year: int) -> HttpResponse:
        snapshot = Snapshot.latest()
        rates = rates_in_force(snapshot, year)
        if rates is None:
            raise Refusal(_("Tariff year %(year)d has no rates in force.") % {"year": year})
        details: list[tuple[str, Cell]] = [
            (_("Source"), _source(rates)),
            (_("regulator's reference"), rates.reference),
        ]
        carried = CarriedRates.objects.filter(year=year).latest("position") if rates.provisional else None
        details.append((_("Event"), event_link((carried or rates).position)))
        details += fields(carried, "reason", "actor") if carried else []
        table = Table(rates_report(_("Rates"), rates.rates, regime_of(snapshot)))
        title = _("Rates in force in %(year)d") % {"year": year}
        sections = [Facts(_("Details"), details), *in_force_pictures(request, rates), table]
        return self.render(request, title, Page(sections=sections))


def _is_in_force(run: Any, snapshot: Snapshot) -> bool:
    """`rates_in_force`'s answer, from the list's annotations, so that it takes no query for each row."""
    if run.approved_at is None:
        return False
    published = published_rates(snapshot, run.year)
    return bool(run.approved_at >= max(run.year_approved_at, published.position if published else 0))


def _standing(run: Any, snapshot: Snapshot) -> str:
    if run.set_aside_at:
        return badge(_("Not to be used"))
    if run.approved_at is None:
        return badge(_("Not approved"), "warning")
    return badge(_("In force"), "good") if _is_in_force(run, snapshot) else badge(_("Replaced"))


def _years(snapshot: Snapshot) -> list[int]:
    """This tariff year and all that have rates of any kind, newest first."""
    years = {current_year(snapshot), *map(int, snapshot.subjects("published_rates"))}
    years.update(TariffRun.objects.values_list("year", flat=True), CarriedRates.objects.values_list("year", flat=True))
    return sorted(years, reverse=True)


def _years_report(snapshot: Snapshot, years: Iterable[int]) -> Report:
    calendar = regime_of(snapshot).calendar
    rows = []
    for year in years:
        row: list[Cell] = [str(year), calendar.first_day(year), calendar.last_day(year), None, None]
        try:
            if rates := rates_in_force(snapshot, year):
                row[0], row[3], row[4] = _year_link(year), _source(rates), rates.reference
            else:
                row[3] = badge(_("No rates in force"), "warning")
        except Refusal as refusal:
            row[3] = str(refusal)
        rows.append(row)
    headers = [_("tariff year"), _("First day"), _("Last day"), _("Source"), _("regulator's reference")]
    return Report(_("Rates in force"), headers, rows)


def _year_link(year: int) -> str:
    return link(page_url(TariffRun, "year", year), year)


def _source(rates: RatesInForce) -> str:
    if rates.provisional:
        return badge(_("Provisional, carried from %(year)d") % {"year": rates.year}, "warning")
    if rates.run is None:
        return _("Published rates")
    return link_to(TariffRun, rates.run, TariffRun(year=rates.year, run=rates.run))
