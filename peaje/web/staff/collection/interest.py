"""Late interest, as the last interest job found it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.receivables.interest import rate_warnings
from billing.receivables.jobs import INTEREST_DETAIL
from billing.receivables.models import AgentAccount, DailyInterest
from billing.receivables.papers import interest_pdf
from peaje.web.kit.cells import badge, code_link, currency_symbol, page_url
from peaje.web.kit.forms import DayField, current_day
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.operations import StartJobView
from peaje.web.kit.page import Button, Facts, Page, fields
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.sections.documents import debt_link, stretches_table
from settlement.jobs.models import Job
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Amount, Cell
from tariffs.refusal import Refusal


class InterestForm(forms.Form):
    day = DayField(gettext_lazy("As of"), initial=current_day)


class CalculateInterest(StartJobView):
    name = "calculate"
    kind = "interest"
    title = gettext_lazy("Calculate late interest")
    explanation = gettext_lazy(
        "Brings this list up to a day. It bills nothing: each invoice carries what has accrued by its own date."
    )
    icon = "calculate"
    permission = "billing.add_dailyinterest"
    form_class = InterestForm

    def arguments(self, **values: Any) -> dict[str, Any]:
        return {"day": values["day"].isoformat()}

    @classmethod
    def result(cls, request: HttpRequest, job: Job) -> Page:
        return Page(buttons=[Button(_("Open the list"), page_url(DailyInterest, "changelist"), "arrow_forward")])


def _accrued(row: DailyInterest, symbol: str) -> Cell:
    return badge(_("no bank rate"), "warning") if row.accrued is None else Amount(row.accrued, symbol)


def _unbilled(row: DailyInterest, symbol: str) -> Cell:
    return None if row.accrued is None else Amount(row.accrued - row.billed, symbol)


class InterestAdmin(ReadOnlyAdmin):
    list_filter = [values_filter("agent", gettext_lazy("agent"))]
    operations = [CalculateInterest]
    ordering = ["agent", "reference"]
    search_fields = ["agent", "reference"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            "reference",
            "agent",
            "as_of",
            column(_("accrued"), lambda row: _accrued(row, symbol), order="accrued", numeric=True),
            column(_("billed"), lambda row: Amount(row.billed, symbol), order="billed", numeric=True),
            column(_("Not yet billed"), lambda row: _unbilled(row, symbol), numeric=True),
        ]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        url = f"{page_url(DailyInterest, 'pdf')}?{request.GET.urlencode()}"
        return [Button(_("Download PDF"), url, "download"), *super().list_buttons(request)]

    def routes(self) -> list[URLPattern]:
        return [self.route("pdf/", "pdf", self.pdf)]

    def pdf(self, request: HttpRequest) -> HttpResponseBase:
        """Of the rows that the list shows with the same filters."""
        listed = self.changelist_view(request)
        if not (changelist := getattr(listed, "context_data", {}).get("cl")):
            return redirect(self.list_url(request))
        rows = list(changelist.queryset)
        if not rows:
            raise Refusal(_("The list is empty, so there is nothing to print."))
        day = max(row.as_of for row in rows)
        content = interest_pdf(Snapshot.latest(), [INTEREST_DETAIL.read(row.stored_detail) for row in rows], day)
        return download(content, f"interest-{day}.pdf", "application/pdf")

    def missing_cause(self) -> str:
        return _("That row no longer exists: the interest has since been calculated again.")

    def name_of(self, obj: DailyInterest) -> str:
        return _("Late interest on %(reference)s") % {"reference": obj}

    def page(self, request: HttpRequest, obj: DailyInterest) -> Page:
        detail, symbol = INTEREST_DETAIL.read(obj.stored_detail), currency_symbol()
        details = [
            (_("agent"), code_link(AgentAccount, obj.agent, as_of=obj.as_of)),
            (_("document"), debt_link(obj.reference)),
            *fields(obj, "as_of"),
            (_("accrued"), _accrued(obj, symbol)),
            (_("billed"), Amount(obj.billed, symbol)),
            (_("Not yet billed"), _unbilled(obj, symbol)),
        ]
        page = Page(sections=[Facts(_("Details"), details)], warnings=rate_warnings([detail]))
        if detail.stretches:
            page.sections.append(stretches_table(((obj.reference, each) for each in detail.stretches), symbol))
        return page
