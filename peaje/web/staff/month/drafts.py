"""Drafting a month, reviewing its drafts, and issuing them."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Count, QuerySet, Sum
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from billing.documents.models import Document
from billing.invoicing.models import Draft, DraftRun
from billing.invoicing.reviewed import issued_on
from billing.pdf import render_document
from peaje.web.kit.cells import currency_symbol, page_url
from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ColumnField, DayField, current_day
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import StartJobView
from peaje.web.kit.page import Button, Facts, Page, Section, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download, may_view
from peaje.web.sections.documents import content_page
from peaje.web.staff.home.progress import month_in_hand
from peaje.web.staff.home.sections import overview
from peaje.web.staff.month.documents import documents_table, months_billed
from peaje.web.staff.month.review import (
    ageing_warnings,
    draft_url,
    drafts_page,
    issue_prospect,
    line_comparison,
    unstored_draft,
)
from settlement.four_eyes import require_another_person
from settlement.jobs.models import Job
from settlement.register.columns import CalendarMonth
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, written
from settlement.roles import Role
from tariffs.refusal import Refusal


def drafts_gone() -> str:
    return _("These drafts no longer exist: the month has since been issued, or drafted again.")


def draft_name(draft: Draft) -> str:
    return _("Draft for %(agent)s, %(month)s") % {"agent": draft.agent, "month": draft.month}


def draft_page(draft: Draft, back: Button) -> Page:
    page = content_page(draft)
    page.sections += line_comparison(draft)
    page.buttons += [back, Button(_("Preview PDF"), draft_url(draft, pdf=True), "picture_as_pdf")]
    return page


def draft_pdf(request: HttpRequest, draft: Draft) -> FileResponse:
    return download(render_document(draft), f"{slugify(draft_name(draft))}.pdf", "application/pdf", inline=True)


def _asked_draft(request: HttpRequest, run: DraftRun) -> Draft:
    """One agent's document, as issuing on the date asked for would give it."""
    form = IssueForm(request.GET)
    if form.is_valid():
        for content in issued_on(Snapshot.latest(), run, form.cleaned_data["issued"]).contents:
            if content.agent == request.GET.get("agent"):
                return unstored_draft(run, content)
    raise Refusal(_("These drafts have no such document on that date."))


class MonthForm(forms.Form):
    month = ColumnField(
        CalendarMonth,
        gettext_lazy("Month"),
        initial=lambda: month_in_hand(Snapshot.latest()),
        help_text=gettext_lazy("Year and month: 2025-12."),
    )


class IssueForm(forms.Form):
    issued = DayField(gettext_lazy("Issue date"), initial=current_day)


class DraftMonth(StartJobView):
    name = "draft"
    kind = "draft"
    title = gettext_lazy("Draft a month")
    explanation = gettext_lazy(
        "Prepares the month's invoices for review, in place of its earlier drafts. "
        "For a month that was already issued, it prepares notes for what has changed. "
        "Whoever drafts a month cannot issue it."
    )
    icon = "edit_note"
    permission = "billing.add_draftrun"
    form_class = MonthForm

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        run = job.result["draft_run"]
        if run is None:
            return Page(warnings=[_("There is nothing left to bill for %(month)s.") % job.arguments])
        if not DraftRun.objects.filter(pk=run).exists():
            return Page(warnings=[drafts_gone()])
        return Page(buttons=[Button(_("Review the drafts"), page_url(DraftRun, "change", run), "arrow_forward")])


class IssueMonth(StartJobView, ConfirmedView):
    name = "issue"
    kind = "issue"
    title = pgettext_lazy("verb", "Issue")
    explanation = gettext_lazy(
        "Numbers and issues the documents below. This cannot be undone: an issued document is corrected only by a note."
    )
    icon = "send"
    permission = "billing.add_document"
    role = Role.APPROVER
    on_object = True
    form_class = IssueForm
    opens_with = "issued"

    def check_user(self) -> None:
        require_another_person(self.actor, self.target.preparers)

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        return issue_prospect(snapshot, self.target, values["issued"])

    def arguments(self, **values: Any) -> dict[str, Any]:
        asked = {"month": self.target.month, "issued": values["issued"].isoformat(), "reviewed": self.target.pk}
        return asked | ({"seen": str(self.seen)} if self.seen else {})

    @classmethod
    def refusal(cls, request: HttpRequest, job: Job) -> Page:
        run = DraftRun.objects.filter(pk=job.arguments.get("reviewed") or job.result.get("draft_run")).first()
        if not (run and request.user.has_perm(cls.permission)):
            return Page()
        day = date.fromisoformat(job.arguments["issued"]) if job.arguments.get("issued") else current_day()
        url = page_url(DraftRun, cls.name, run.pk, issued=written(day))
        return Page(buttons=[Button(_("Review the drafts"), url, "arrow_forward")])

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        if not may_view(request, Document):
            return Page()
        issued = Document.objects.filter(number__in=job.result["documents"]).order_by("position")
        url = page_url(Document, "changelist", month=job.result["month"])
        return Page(
            sections=documents_table(_("Issued documents"), issued),
            buttons=[Button(_("Open the month's documents"), url, "arrow_forward")],
        )


class DraftRunAdmin(ReadOnlyAdmin):
    list_filter = [values_filter("actor", gettext_lazy("prepared by"))]
    operations = [DraftMonth, IssueMonth]
    ordering = ["-month"]
    search_fields = ["month", "actor"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).annotate(count=Count("drafts"), total=Sum("drafts__total", default=0))

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            "month",
            "actor",
            "prepared_at",
            column(_("For issuing on"), lambda run: run.issued, order="issued"),
            column(_("Drafts"), lambda run: run.count, numeric=True),
            column(_("warnings"), lambda run: len(run.warnings), numeric=True),
            column(_("total"), lambda run: Amount(run.total, symbol), order="total", numeric=True),
        ]

    def missing_cause(self) -> str:
        return drafts_gone()

    def page(self, request: HttpRequest, obj: DraftRun) -> Page:
        page = drafts_page(obj)
        page.sections.insert(0, Facts(_("Details"), fields(obj, "month", "actor", "prepared_at", "as_of")))
        return page

    def routes(self) -> list[URLPattern]:
        return [
            self.route("<path:object_id>/dated/", "dated", self.dated),
            self.route("<path:object_id>/dated_pdf/", "dated_pdf", self.dated_pdf),
        ]

    def dated(self, request: HttpRequest, run: DraftRun) -> HttpResponse:
        draft = _asked_draft(request, run)
        url = page_url(DraftRun, IssueMonth.name, run.pk, issued=written(draft.issued))
        if not request.user.has_perm(IssueMonth.permission):
            url = page_url(DraftRun, "change", run.pk)
        return self.render(request, draft_name(draft), draft_page(draft, Button(str(run), url, "arrow_back")))

    def dated_pdf(self, request: HttpRequest, run: DraftRun) -> FileResponse:
        return draft_pdf(request, _asked_draft(request, run))

    def home_sections(self, request: HttpRequest) -> list[Section]:
        return overview(request)

    def list_sections(self, request: HttpRequest) -> list[Section]:
        return months_billed() if may_view(request, Document) else []


class DraftAdmin(ReadOnlyAdmin):
    """A draft is part of its run: it is listed there, and seen by whoever may see the run."""

    def has_view_permission(self, request: HttpRequest, obj: Draft | None = None) -> bool:
        return may_view(request, DraftRun)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return redirect(page_url(DraftRun, "changelist"))

    def missing_cause(self) -> str:
        return drafts_gone()

    def name_of(self, obj: Draft) -> str:
        return draft_name(obj)

    def page(self, request: HttpRequest, obj: Draft) -> Page:
        page = draft_page(obj, Button(str(obj.run), page_url(DraftRun, "change", obj.run_id), "arrow_back"))
        page.warnings = [*ageing_warnings(obj.run), *page.warnings]
        return page

    def routes(self) -> list[URLPattern]:
        return [self.route("<path:object_id>/pdf/", "pdf", draft_pdf)]
