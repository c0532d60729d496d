"""Estimating from the admin: first the proposal, then the reason and the confirmation."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from peaje.web.kit.confirmed import ConfirmedView, Prospect
from peaje.web.kit.forms import ColumnField
from peaje.web.kit.page import Page, Table
from settlement.metering.estimation.operations import estimate, propose
from settlement.metering.estimation.reports import estimates_report
from settlement.protocol.in_force import regime_of, today
from settlement.register.columns import CalendarMonth, Text
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import Refusal


class EstimateForm(forms.Form):
    month = ColumnField(
        CalendarMonth,
        gettext_lazy("Month"),
        initial=lambda: Month.of(today(Snapshot.latest())).shift(-1),
        help_text=gettext_lazy("If you type another, you see its estimates before they are recorded."),
    )
    reason = ColumnField(Text, gettext_lazy("Reason"))


class EstimateMonth(ConfirmedView):
    name = "estimate_all"
    title = gettext_lazy("Estimate gaps")
    explanation = gettext_lazy(
        "Estimates are marked on the invoice. Real readings replace them when they arrive, through a note."
    )
    icon = "auto_fix_high"
    permission = "settlement.add_meterday"
    form_class = EstimateForm
    opens_with = "month"

    @property
    def points(self) -> list[str]:
        return [self.target.subject] if self.target else []

    def foresee(self, snapshot: Snapshot, **values: Any) -> Prospect:
        rows = propose(snapshot, values["month"], self.points, "")
        if not rows:
            return Prospect(rows, page=Page(warnings=[_("There is no gap to estimate.")]))
        return Prospect(rows, page=Page(sections=[Table(estimates_report(rows, regime_of(snapshot).calendar))]))

    def perform(self, **values: Any) -> HttpResponse:
        if not estimate(values["month"], self.points, values["reason"], actor=self.actor):
            raise Refusal(_("There is no gap to estimate."))
        return self.done(_("The gaps of %(month)s were estimated.") % values)


class EstimatePoint(EstimateMonth):
    name = "estimate"
    on_object = True
