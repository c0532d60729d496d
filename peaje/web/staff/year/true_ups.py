"""True-ups. They are settlement's, but need what was billed, so their pages are here."""

from dataclasses import replace
from typing import Any, ClassVar

from django import forms
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import FileResponse, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from billing.year_close.billed import billed_so_far
from billing.year_close.statement import statement_file_name, statement_pdf
from peaje.web.kit.cells import badge, currency_symbol, event_link, link, page_url, with_column
from peaje.web.kit.lists import column
from peaje.web.kit.operations import OperationView, StartJobView
from peaje.web.kit.page import Button, Facts, Page, Section, Table, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.staff.parts.pictures import run_pictures
from peaje.web.staff.year.amendments import CorrectTrueUpReference, SetTrueUpAside
from peaje.web.staff.year.tariffs import (
    ApprovalForm,
    YearForm,
    approval_tables,
    current_year,
    run_file,
    run_file_buttons,
    run_workings,
    workings_button,
)
from settlement.four_eyes import require_another_person
from settlement.jobs.models import Job
from settlement.protocol.active import active_regime
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.rates.reports import rates_report
from settlement.rates.runs import set_aside_warnings
from settlement.register.columns import quoted
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount
from settlement.roles import Role
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from settlement.true_up.operations import approve_true_up, true_up_preparers
from settlement.true_up.reports import agent_reports, agents_report
from tariffs.money import total
from tariffs.refusal import Refusal


def _either(billing: str, otherwise: str) -> str:
    return _(billing if active_regime().true_up_charges else otherwise)


# A regime with no true-up charges closes its year without billing anybody.
_if_it_bills = lazy(_either, str)


class CalculateTrueUp(StartJobView):
    name = "calculate"
    kind = "true_up"
    title = gettext_lazy("Calculate the true-up")
    explanation: ClassVar[Any] = _if_it_bills(
        gettext_noop(
            "Bills a finished year again at its final rates, and works out each agent's difference and credits. "
            "It bills nobody until it is approved."
        ),
        gettext_noop("Sets a finished year's income against what was due. The difference goes into later tariffs."),
    )
    icon = "calculate"
    permission = "settlement.add_trueuprun"
    form_class: type[forms.Form] = YearForm

    def get_initial(self) -> dict[str, Any]:
        return {"year": current_year(Snapshot.latest()) - 1} | super().get_initial()

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        url = page_url(TrueUpRun, "change", job.result["true_up"])
        return Page(buttons=[Button(_("Open the true-up"), url, "arrow_forward")])


class ProjectTrueUp(CalculateTrueUp):
    name = "project"
    title = gettext_lazy("Project the true-up")
    explanation = gettext_lazy(
        "Estimates the true-up from the meters so far and the forecast for the rest. It is never approved or billed."
    )
    icon = "trending_up"

    def get_initial(self) -> dict[str, Any]:
        return {}

    def arguments(self, **values: Any) -> dict[str, Any]:
        return values | {"projected": True}


class ApproveTrueUp(OperationView):
    name = "approve"
    title = gettext_lazy("Approve")
    explanation = _if_it_bills(
        gettext_noop(
            "The amounts below go on each agent's next invoice. "
            "This cannot be undone: only another true-up of the year can change them."
        ),
        gettext_noop(
            "It bills nobody. This cannot be undone: only another true-up of the year can change its figures."
        ),
    )
    icon = "verified"
    permission = "settlement.add_trueupapproval"
    role = Role.APPROVER
    on_object = True
    form_class = ApprovalForm

    @classmethod
    def applies_to(cls, target: Any) -> bool:
        return not target.projected and target.reference is None

    def check_user(self) -> None:
        require_another_person(self.actor, true_up_preparers(self.target))

    def preview(self) -> Page:
        regime = regime_of(Snapshot.latest())
        sections = [*_agents_tables(self.target, regime), *_rates_tables(_("Final rates"), self.target, regime)]
        if not regime.true_up_charges:
            sections += map(Table, regime.summary_reports(self.target.workings()))
        return Page(sections=[*sections], warnings=self.target.warnings)

    def perform(self, **values: Any) -> HttpResponse:
        run = self.target
        approved = approve_true_up(
            run.year, values["reference"], billed_so_far, actor=self.actor, run=run.run, four_eyes=True
        )
        self.warn(approved.warnings)
        return self.done(_("%(run)s is approved, as %(reference)s.") % {"run": run, "reference": approved.reference})


class TrueUpAdmin(ReadOnlyAdmin):
    list_filter = ["year", "projected"]
    operations = [ProjectTrueUp, CalculateTrueUp, CorrectTrueUpReference, SetTrueUpAside, ApproveTrueUp]
    ordering = ["-run"]
    search_fields = ["=year", "actor", "approvals__reference"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        approvals = TrueUpApproval.objects.filter(run=OuterRef("run"))
        return super().get_queryset(request).annotate(reference=Subquery(approvals.values("reference")[:1]))

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        billed = column(
            _("total"), lambda run: Amount(total(owed.amount for owed in run.amounts), symbol), numeric=True
        )
        return [
            column(_("true-up"), str, order="run"),
            column(_("state"), _state),
            column(_("regulator's reference"), lambda run: run.reference),
            *([billed] if active_regime().true_up_charges else []),
            column(_("warnings"), lambda run: len(run.warnings), numeric=True),
            "actor",
            "recorded_at",
        ]

    def page(self, request: HttpRequest, obj: TrueUpRun) -> Page:
        regime, workings = regime_of(Snapshot.latest()), obj.workings()
        details = [
            (_("state"), _state(obj)),
            *fields(obj, "year", "actor", "recorded_at", "as_of", "rules_version"),
            (_("Event"), event_link(obj.position)),
        ]
        sections: list[Section] = [
            Facts(_("Details"), details),
            *approval_tables(obj),
            *_agents_tables(obj, regime),
            *run_pictures(request, obj),
            *_rates_tables(_("Projected rates") if obj.projected else _("Final rates"), obj, regime),
            *map(Table, regime.summary_reports(workings)),
        ]
        buttons = [workings_button(obj), *run_file_buttons(obj)]
        return Page(sections=sections, warnings=[*_notices(obj), *obj.warnings], buttons=buttons)

    def routes(self) -> list[URLPattern]:
        return [
            self.route("<path:object_id>/agent/", "agent", self.agent),
            self.route("<path:object_id>/pdf/", "pdf", self.pdf),
            self.route("<path:object_id>/sheet/", "sheet", run_file),
            self.route("<path:object_id>/workings/", "workings", run_workings),
        ]

    def agent(self, request: HttpRequest, run: TrueUpRun) -> HttpResponse:
        agent = _asked_agent(request, run)
        reports = agent_reports(run.comparison(), agent, run.year, regime_of(Snapshot.latest()))
        page = Page(sections=[Table(report, totals=[-1]) for report in reports], warnings=_notices(run))
        page.buttons = [
            Button(str(run), page_url(TrueUpRun, "change", run.pk), "arrow_back"),
            Button(_("Download PDF"), page_url(TrueUpRun, "pdf", run.pk, agent=agent), "download"),
        ]
        return self.render(request, f"{agent} · {run}", page)

    def pdf(self, request: HttpRequest, run: TrueUpRun) -> FileResponse:
        agent = _asked_agent(request, run)
        return download(statement_pdf(run, agent), statement_file_name(run, agent), "application/pdf")


def _state(run: Any) -> str:
    if run.set_aside_at:
        return badge(_("Not to be used"))
    if run.projected:
        return badge(_("Projected"), "busy")
    return badge(_("Draft"), "warning") if run.reference is None else badge(_("Approved"), "good")


def _notices(run: Any) -> list[str]:
    if run.set_aside_at:
        return set_aside_warnings(run)
    if run.projected:
        return [_("This is a projection. It bills nothing.")]
    if run.reference is not None:
        return []
    in_use = TrueUpRun.objects.filter(year=run.year, projected=False, set_aside_at=None)
    newer = in_use.filter(run__gt=run.run).order_by("run").last()
    return [_("There is a later calculation of this year: %(run)s.") % {"run": newer}] if newer else []


def _rates_tables(title: str, run: TrueUpRun, regime: Regime) -> list[Table]:
    return [Table(rates_report(title, run.rates, regime))] if run.rates else []


def _agents_tables(run: TrueUpRun, regime: Regime) -> list[Table]:
    if not regime.true_up_charges:
        return []
    report, agents = agents_report(run, regime), run.comparison().agents()
    report = replace(report, headers=[*report.headers, "PDF"], rows=[[*row, None] for row in report.rows])
    report = with_column(report, 0, (link(page_url(TrueUpRun, "agent", run.pk, agent=each), each) for each in agents))
    report = with_column(report, -1, (link(page_url(TrueUpRun, "pdf", run.pk, agent=each), "PDF") for each in agents))
    return [Table(report, totals=[-1])]


def _asked_agent(request: HttpRequest, run: TrueUpRun) -> str:
    agent = request.GET.get("agent", "")
    if agent not in run.comparison().agents():
        raise Refusal(_("%(agent)s has no part in %(run)s.") % {"agent": quoted(agent), "run": run})
    return agent
