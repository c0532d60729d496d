from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from peaje.web.kit.cells import badge, code_link, event_link, link_to, page_url
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import OperationView
from peaje.web.kit.page import Facts, Page, Section, Table, fields, first_rows
from peaje.web.kit.read_only import ReadOnlyAdmin
from settlement.log.models import LogEntry
from settlement.metering.validation.events import FindingAccepted, FindingCleared, FindingEvent, FindingRaised
from settlement.metering.validation.models import Finding
from settlement.metering.validation.operations import accept_findings, open_findings
from settlement.metering.validation.wording import kind_title, sentence, summary
from settlement.register.columns import Text
from settlement.register.models import Point
from settlement.reports.report import Cell, Report

FINDINGS_AT_HOME = 5
TONES: dict[str, str] = {Finding.State.OPEN: "warning", Finding.State.CLEARED: "good", Finding.State.ACCEPTED: "plain"}


def _state(finding: Finding) -> str:
    return badge(finding.get_state_display(), TONES[finding.state])


def finding_page(finding: Finding) -> Page:
    details = [
        (_("state"), _state(finding)),
        (_("kind"), kind_title(finding.kind)),
        (_("point"), code_link(Point, finding.point) if finding.point else None),
        *fields(finding, "month", "reason"),
    ]
    days = Report(_("Days"), [_("Date"), _("Details")], [[sign.day, sentence(finding, sign)] for sign in finding.signs])
    return Page(sections=[Facts(_("Details"), details), Table(days), Table(_history(finding))])


def _history(finding: Finding) -> Report:
    steps = {
        FindingRaised.__name__: pgettext("finding", "Raised"),
        FindingCleared.__name__: pgettext("finding", "Cleared"),
        FindingAccepted.__name__: pgettext("finding", "Accepted"),
    }
    entries = LogEntry.objects.filter(stream=FindingEvent(number=finding.number).stream).defer("payload")
    rows: list[list[Cell]] = [
        [event_link(each.position), each.recorded_at, each.actor, steps.get(each.type, pgettext("finding", "Revised"))]
        for each in entries.order_by("position")
    ]
    return Report(_("History"), [_("Event"), _("recorded at"), _("recorded by"), _("Step")], rows)


class AcceptanceForm(forms.Form):
    reason = ColumnField(Text, gettext_lazy("Reason"))


class AcceptFinding(OperationView):
    name = "accept"
    title = gettext_lazy("Accept the finding")
    explanation = gettext_lazy(
        "Closes the finding, and keeps the readings as they are. If they are wrong, load corrected ones instead."
    )
    icon = "task_alt"
    permission = "settlement.accept_finding"
    on_object = True
    form_class = AcceptanceForm

    @classmethod
    def applies_to(cls, target: Finding) -> bool:
        return target.state == Finding.State.OPEN

    def preview(self) -> Page:
        return finding_page(self.target)

    def perform(self, **values: Any) -> HttpResponse:
        accept_findings([self.target.number], values["reason"], actor=self.actor)
        return self.done(_("The finding was accepted."))


class FindingAdmin(ReadOnlyAdmin):
    list_filter = [
        "state",
        values_filter("kind", gettext_lazy("kind"), label=kind_title),
        values_filter("month", gettext_lazy("month"), descending=True),
    ]
    operations = [AcceptFinding]
    ordering = ["-number"]
    search_fields = ["=number", "point", "reason"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [
            "number",
            "month",
            column(_("kind"), lambda finding: kind_title(finding.kind), order="kind"),
            column(_("state"), _state, order="state"),
            column(_("Details"), summary),
        ]

    def name_of(self, obj: Finding) -> str:
        return _("Finding %(number)s") % {"number": obj}

    def page(self, request: HttpRequest, obj: Finding) -> Page:
        return finding_page(obj)

    def home_sections(self, request: HttpRequest) -> list[Section]:
        more = page_url(Finding, "changelist", state__exact=Finding.State.OPEN)
        return first_rows(self._open_report, FINDINGS_AT_HOME, more)

    def _open_report(self, most: int | None) -> Report:
        latest = open_findings().reverse()[:most]
        rows = [[link_to(Finding, each.number), kind_title(each.kind), summary(each)] for each in latest]
        return Report(_("Open findings"), [_("Number"), _("Kind"), _("Details")], rows)
