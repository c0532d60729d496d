"""Finance's reports, each with its chart, its workbook and its PDF."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.reports.collections import collections, collections_paper
from billing.reports.guarantees import exposure, guarantees_paper
from billing.reports.paper import Paper
from billing.reports.regulator import regulator_pack, regulator_paper
from billing.reports.revenue import revenue, revenue_paper
from billing.reports.year import revenue_year
from peaje.web.kit.cells import page_url
from peaje.web.kit.forms import ColumnField, DayField
from peaje.web.kit.page import LONGEST_OPEN_TABLE, Button, Page, Picture, Query, Table
from peaje.web.kit.read_only import ReadOnlyAdmin, download
from peaje.web.pictures import finance
from settlement.register.columns import CalendarMonth, Year
from settlement.register.snapshot import Snapshot
from settlement.reports.workbook import CONTENT_TYPE
from tariffs.refusal import Refusal

Shown = tuple[Paper, Picture | None]


class DayForm(forms.Form):
    as_of = DayField(gettext_lazy("As of"), required=False)


class YearForm(DayForm):
    year = ColumnField(Year, gettext_lazy("Tariff year"), required=False, help_text=gettext_lazy("such as 2024"))
    field_order = ["year"]


class MonthsForm(DayForm):
    first = ColumnField(CalendarMonth, gettext_lazy("From"), required=False, help_text=gettext_lazy("such as 2024-07"))
    last = ColumnField(CalendarMonth, gettext_lazy("To"), required=False, help_text=gettext_lazy("such as 2024-07"))
    field_order = ["first", "last"]


def _revenue(snapshot: Snapshot, **asked: Any) -> Shown:
    found = revenue(year := revenue_year(snapshot, **asked))
    return revenue_paper(year, found), finance.revenue_picture(found)


def _collections(snapshot: Snapshot, **asked: Any) -> Shown:
    found = collections(snapshot, **asked)
    return collections_paper(snapshot, found), finance.collections_picture(found)


def _guarantees(snapshot: Snapshot, **asked: Any) -> Shown:
    found = exposure(snapshot, **asked)
    return guarantees_paper(snapshot, found), finance.guarantees_picture(found)


def _regulator(snapshot: Snapshot, **asked: Any) -> Shown:
    pack = regulator_pack(year := revenue_year(snapshot, **asked))
    return regulator_paper(year, pack), finance.regulator_picture(pack)


REPORTS: dict[str, tuple[type[forms.Form], Callable[..., Shown]]] = {
    "revenue": (YearForm, _revenue),
    "collections": (MonthsForm, _collections),
    "guarantees": (DayForm, _guarantees),
    "regulator": (YearForm, _regulator),
}


class WithReports(ReadOnlyAdmin):
    """The reports have no model of their own, so they join the pages of another."""

    def routes(self) -> list[URLPattern]:
        own = (self.route(f"reports/{name}/", name, partial(self.report, name=name)) for name in REPORTS)
        return [*own, *super().routes()]

    def report(self, request: HttpRequest, name: str) -> HttpResponseBase:
        kind, build = REPORTS[name]
        form = kind(request.GET)
        page = Page(sections=[Query(form)])
        if not form.is_valid():
            return self.render(request, _("Reports"), page)
        try:
            paper, picture = build(Snapshot.latest(), **form.cleaned_data)
        except Refusal as refusal:
            page.errors = refusal.causes
            return self.render(request, _("Reports"), page)
        if request.GET.get("as") == "xlsx":
            return download(paper.workbook(), f"{paper.name}.xlsx", CONTENT_TYPE)
        if request.GET.get("as") == "pdf":
            return download(paper.pdf(), f"{paper.name}.pdf", "application/pdf")
        page.warnings = paper.notices
        page.sections += [picture] if picture else []
        page.sections += (Table(each, totals=[-1], folded=len(each.rows) > LONGEST_OPEN_TABLE) for each in paper.filled)
        query = {field: value for field, value in form.cleaned_data.items() if value}
        page.buttons += (
            Button(label, page_url(self.model, name, **query, **{"as": suffix}), "download")
            for suffix, label in (("xlsx", "Excel"), ("pdf", "PDF"))
        )
        return self.render(request, paper.title, page)
