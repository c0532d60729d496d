"""Sending the request for peaks, and seeing who has answered."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.declarations.events import PeakAnswered, PeakDeadlineExtended, PeakRequested, stream_of
from billing.declarations.extra import PEAK_DECLARATIONS
from billing.declarations.models import PeakRequest
from billing.declarations.operations import (
    PEAK,
    apply_declarations,
    declare_peak,
    extend_deadline,
    request_peaks,
    requests_of,
)
from billing.declarations.presentation import applied_text, declarations_report, requested_text
from billing.declarations.states import State, declarations, is_closed
from peaje.web.kit.cells import badge, code_link, event_link, link_to, page_url, with_column
from peaje.web.kit.forms import ColumnField, DatedForm, DayField
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin
from settlement.log.models import LogEntry
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import Text, Year
from settlement.register.models import Agent, Point
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from tariffs.calendar import Month

TONES = {
    State.REQUESTED: "busy",
    State.OVERDUE: "warning",
    State.WAITING: "warning",
    State.APPLIED: "good",
    State.DIFFERS: "warning",
}


def _next_year() -> int:
    snapshot = Snapshot.latest()
    return regime_of(snapshot).calendar.year_of(Month.of(today(snapshot))) + 1


def _last_requested() -> int:
    return PeakRequest.objects.aggregate(last=Max("year"))["last"] or _next_year()


class RequestForm(DatedForm):
    year = ColumnField(Year, gettext_lazy("Tariff year"), initial=_next_year)


class YearForm(forms.Form):
    year = ColumnField(Year, gettext_lazy("Tariff year"), initial=_last_requested)


class DeadlineForm(forms.Form):
    deadline = DayField(gettext_lazy("New deadline"))
    reason = ColumnField(Text, gettext_lazy("Reason"))


class YearDeadlineForm(DeadlineForm, YearForm):
    pass


class AnswerForm(DatedForm):
    peak_mw = ColumnField(lambda label: PEAK, gettext_lazy("Declared (MW)"))


class RequestPeaks(OperationView):
    name = "request"
    title = gettext_lazy("Request the peaks")
    explanation = gettext_lazy(
        "Asks each demand point's agent for its peak of that year, in the portal and the API. No e-mail is sent. "
        "The working days to answer run from the day after this date. Points already asked for are left as they are."
    )
    icon = "send"
    permission = "billing.add_peakrequest"
    form_class = RequestForm

    def perform(self, **values: Any) -> HttpResponse:
        return self.done(requested_text(request_peaks(actor=self.actor, **values)))


class ExtendYear(OperationView):
    name = "extend-year"
    title = gettext_lazy("Extend the deadline")
    explanation = gettext_lazy("Agents may then declare, or change what they declared, up to and including that day.")
    icon = "more_time"
    permission = "billing.change_peakrequest"
    form_class: type[forms.Form] = YearDeadlineForm

    def perform(self, **values: Any) -> HttpResponse:
        point = {"year": self.target.year, "point": self.target.point} if self.target else {}
        extend_deadline(actor=self.actor, **values, **point)
        return self.done(_("The deadline was extended."))


class ExtendOne(ExtendYear):
    name = "extend"
    on_object = True
    form_class = DeadlineForm


class ApplyDeclarations(OperationView):
    name = "apply"
    title = gettext_lazy("Carry into the forecast")
    explanation = gettext_lazy(
        "Gives each point's forecast the peak that its agent declared, in place of any other. Its energy stays. "
        "A point with no forecast keeps waiting."
    )
    icon = "input"
    permission = "billing.change_peakrequest"
    form_class = YearForm

    def perform(self, **values: Any) -> HttpResponse:
        return self.done(applied_text(apply_declarations(actor=self.actor, **values)))


class RecordAnswer(OperationView):
    name = "declare"
    title = gettext_lazy("Record the declaration")
    explanation = gettext_lazy("For a peak that the agent sent by letter. Give the day on which it arrived.")
    icon = "edit"
    permission = "billing.change_peakrequest"
    on_object = True
    form_class = AnswerForm

    def perform(self, **values: Any) -> HttpResponse:
        declare_peak(self.target.agent, self.target.year, self.target.point, actor=self.actor, **values)
        return self.done(_("The declaration was recorded."))


class AnsweredFilter(admin.SimpleListFilter):
    title = gettext_lazy("declaration")
    parameter_name = "declared"

    def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin) -> list[tuple[str, str]]:
        return [("yes", _("Received")), ("no", _("Not declared yet"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(declared__isnull=self.value() == "no") if self.value() else queryset


def _history(request: PeakRequest) -> Table:
    rows: list[list[Cell]] = []
    for entry in LogEntry.objects.filter(stream=stream_of(request.year, request.point)).order_by("position"):
        step: list[Cell] = []
        match event := entry.recorded().event:
            case PeakRequested():
                step = [_("Request"), event.day, event.deadline, None, event.agent]
            case PeakDeadlineExtended():
                step = [_("Extension"), None, event.deadline, None, event.reason]
            case PeakAnswered():
                step = [_("declaration").capitalize(), event.day, None, event.peak_mw, event.agent]
        rows.append([*step, entry.actor, event_link(entry.position)])
    headers = [_("Step"), _("Date"), _("deadline"), _("Declared (MW)"), _("Details"), _("recorded by"), _("Event")]
    return Table(Report(_("History"), headers, rows))


class PeakRequestAdmin(ReadOnlyAdmin):
    list_filter = [AnsweredFilter, "year", values_filter("agent", gettext_lazy("agent"))]
    needs = PEAK_DECLARATIONS
    operations = [ExtendYear, ApplyDeclarations, RequestPeaks, ExtendOne, RecordAnswer]
    ordering = ["-year", "point"]
    search_fields = ["point", "agent"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        snapshot = Snapshot.latest()

        def state(row: PeakRequest) -> str:
            (found,) = declarations(snapshot, [row])
            return badge(found.state.label, TONES[found.state])

        return [
            *("point", "year", "agent"),
            column(_("deadline"), lambda row: row.deadline, order="deadline"),
            column(_("state"), state),
            column(_("Declared (MW)"), lambda row: row.peak_mw, order="peak_mw", numeric=True),
        ]

    def page(self, request: HttpRequest, obj: PeakRequest) -> Page:
        (found,) = declarations(Snapshot.latest(), [obj])
        details = [
            (_("state"), badge(found.state.label, TONES[found.state])),
            (_("point"), code_link(Point, obj.point)),
            (_("agent"), code_link(Agent, obj.agent)),
            (_("tariff year"), str(obj.year)),
            *fields(obj, "requested", "deadline", "declared", "peak_mw"),
            (_("In the forecast (MW)"), found.forecast_peak_mw),
        ]
        lacks_energy = found.state == State.WAITING and not found.has_forecast
        warning = _("Load this point's forecast energy, and then carry the declaration into the forecast.")
        return Page(sections=[Facts(_("Details"), details), _history(obj)], warnings=[warning] * lacks_energy)

    def home_sections(self, request: HttpRequest) -> list[Section]:
        """Only what needs staff."""
        snapshot, year = Snapshot.latest(), _last_requested()
        pending = [each for each in declarations(snapshot, requests_of(year)) if TONES[each.state] == "warning"]
        if not pending or is_closed(snapshot, year):
            return []
        links = (link_to(PeakRequest, each.request.pk, each.request.point) for each in pending)
        report = with_column(declarations_report(_("Peaks that need attention"), pending), 0, links)
        return [Table(report, more=page_url(PeakRequest, "changelist"))]
