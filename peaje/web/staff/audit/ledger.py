"""The journal, the trial balance, and the file for the accounting system."""

from dataclasses import replace
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from django import forms
from django.db.models import Max
from django.http import FileResponse, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from billing.ledger.books import trial_balance, trial_balance_report
from billing.ledger.coded_journal import journal_for_export
from billing.ledger.models import Posting
from billing.ledger.span import Span
from peaje.web.kit.cells import currency_symbol, event_link, page_url
from peaje.web.kit.forms import ColumnField, DayField
from peaje.web.kit.lists import column, values_filter
from peaje.web.kit.page import Button, Facts, Page, Query, Table
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.staff.audit.events import stream_title
from settlement.log.writer import head
from settlement.register.columns import Whole
from settlement.reports.export import exported
from settlement.reports.report import Amount, Cell, Report
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.refusal import Refusal


def _position(label: str) -> Whole:
    return Whole(label, most=10**12)


class PeriodForm(forms.Form):
    first = DayField(gettext_lazy("From"), required=False)
    last = DayField(gettext_lazy("To"), required=False)
    after = ColumnField(
        _position,
        gettext_lazy("After entry"),
        required=False,
        help_text=gettext_lazy("The last entry of the previous export."),
    )
    # So that the file holds what the page added up, whatever is recorded meanwhile.
    through = ColumnField(_position, "", required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            raise forms.ValidationError(_("The period ends before it starts."))

    def span(self) -> Span:
        values = self.cleaned_data
        through = values["through"] or head()[0]
        return Span(first=values["first"], last=values["last"], after=values["after"] or 0, through=through)


def _side(amount: Decimal, symbol: str) -> Cell:
    return Amount(amount, symbol) if amount > 0 else None


class LedgerAdmin(ReadOnlyAdmin):
    date_hierarchy = "day"
    list_filter = ["account", values_filter("agent", gettext_lazy("agent"))]
    ordering = ["-position", "day", "-amount", "account"]
    search_fields = ["=position", "agent", "source"]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        symbol = currency_symbol()
        return [
            "position",
            "day",
            "own_day",
            "account",
            "agent",
            column(_("source"), lambda posting: stream_title(posting.source), order="source"),
            column(pgettext("ledger", "Debit"), lambda posting: _side(posting.amount, symbol), numeric=True),
            column(pgettext("ledger", "Credit"), lambda posting: _side(-posting.amount, symbol), numeric=True),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return super().changelist_view(request, {"title": _("Journal")})

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        return [Button(_("Trial balance and export"), page_url(Posting, "balance"), "account_balance")]

    def name_of(self, obj: Posting) -> str:
        return _("Entry %(number)d") % {"number": obj.position}

    def page(self, request: HttpRequest, obj: Posting) -> Page:
        symbol = currency_symbol()
        rows = [
            [each.day, each.get_account_display(), each.agent, _side(each.amount, symbol), _side(-each.amount, symbol)]
            for each in self.get_queryset(request).filter(position=obj.position)
        ]
        headers = [_("Date"), _("Account"), _("Agent"), pgettext("ledger", "Debit"), pgettext("ledger", "Credit")]
        details: list[tuple[str, Cell]] = [
            (_("source"), stream_title(obj.source)),
            (_("Event"), event_link(obj.position)),
        ]
        if obj.own_day:
            details.append((_("own date"), obj.own_day))
        return Page(sections=[Facts(_("Details"), details), Table(Report(_("Postings"), headers, rows))])

    def routes(self) -> list[URLPattern]:
        return [self.route("balance/", "balance", self.balance), self.route("export/", "export", self.export)]

    def balance(self, request: HttpRequest) -> HttpResponse:
        form = PeriodForm(request.GET)
        page = Page(sections=[Query(form)])
        if form.is_valid():
            span = form.span()
            report = trial_balance_report(trial_balance(span.postings, span.so_far), span.last, span.first)
            last_entry = span.postings.aggregate(last=Max("position"))["last"]
            note = _("Last entry: %(entry)s") % {"entry": last_entry or "-"}
            page.sections.append(Table(replace(report, note=f"{report.note} {note}".strip()), totals=[-1]))
            if last_entry:
                query = {name: value for name, value in form.cleaned_data.items() if value} | {"through": span.through}
                files = {
                    _("Export the journal (CSV)"): {},
                    _("Journal (Excel)"): {"as": "xlsx"},
                    _("Summarised journal (Excel)"): {"as": "xlsx", "summary": "yes"},
                }
                page.buttons += (
                    Button(label, page_url(Posting, "export", **query, **kind), "download")
                    for label, kind in files.items()
                )
        return self.render(request, _("Trial balance"), page)

    def export(self, request: HttpRequest) -> FileResponse:
        form = PeriodForm(request.GET)
        if not form.is_valid():
            raise Refusal(*(str(error) for errors in form.errors.values() for error in errors))
        days = (str(day) for name in ("first", "last") if (day := form.cleaned_data[name]))
        journal = journal_for_export(form.span(), summary="summary" in request.GET)
        suffix, content_type = ("xlsx", CONTENT_TYPE) if request.GET.get("as") == "xlsx" else ("csv", "text/csv")
        name = f"{'_'.join(['journal', *days])}.{suffix}"
        return download(exported(PurePath(name), journal), name, content_type)
