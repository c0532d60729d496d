"""Declaring next year's peak."""

from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.agents.peaks import declare_own_peak, own_declaration, own_declarations
from billing.declarations.operations import PEAK
from billing.declarations.states import Declaration, State
from peaje.web.kit.cells import badge
from peaje.web.kit.forms import NumberField
from peaje.web.portal.frame import OnceForm, OnceView, PortalView
from peaje.web.portal.sections import Action, Item, Items, Notice, Submit, Tiles, url
from settlement.reports.report import trimmed, written

TONES = {State.REQUESTED: "warning", State.OVERDUE: "bad", State.DIFFERS: "warning"}


def _item(declaration: Declaration, *, linked: bool) -> Item:
    request = declaration.request
    details = [
        _("Deadline: %(day)s") % {"day": written(request.deadline)},
        _("Declared on %(day)s") % {"day": written(request.declared)} if request.declared else None,
    ]
    return Item(
        request.point,
        details,
        None if request.peak_mw is None else f"{written(trimmed(request.peak_mw))} MW",
        url("declare-peak", request.year, point=request.point) if linked and declaration.open else "",
        badge(declaration.state.label, TONES.get(declaration.state, "good")),
    )


class PeakList(PortalView):
    menu = "peaks"

    def get(self, request: HttpRequest) -> HttpResponse:
        years = [
            Items(_("Tariff year %(year)d") % {"year": year}, [_item(each, linked=True) for each in asked])
            for year, asked in groupby(own_declarations(self.agent), lambda each: each.request.year)
        ]
        how = Notice(_("Open a point to declare its peak. You can change it until the deadline."))
        if not years:
            return self.draw(_("Peak demand"), [Items("", [], _("You have not been asked to declare a peak."))])
        is_open = any(item.url for year in years for item in year.items)
        return self.draw(_("Peak demand"), [*([how] if is_open else []), *reversed(years)])


class PeakForm(OnceForm):
    peak_mw = NumberField(
        lambda _label: PEAK, gettext_lazy("Peak (MW)"), help_text=gettext_lazy("With a decimal point: 125.5.")
    )


class DeclarePeak(OnceView):
    menu = "peaks"
    declaration: Declaration

    def find(self, **route: Any) -> None:
        self.declaration = own_declaration(self.agent, route["year"], self.request.GET.get("point", ""))

    def form(self, data: Any) -> PeakForm:
        return PeakForm(data, initial={"peak_mw": trimmed(self.declaration.request.peak_mw)})

    def show(self, form: OnceForm) -> HttpResponse:
        explanation = _(
            "The highest power that you expect this point to take in that year. "
            "It is billed each month, and the true-up replaces it with the measured peak."
        )
        asking: object = Submit(form, _("Declare"), explanation, url("peaks"))
        if not self.declaration.open:
            asking = Notice(_("This peak can no longer be declared here. Ask the billing office."), "bad")
        return self.draw(
            _("Peak demand for %(year)d") % {"year": self.declaration.request.year},
            [Tiles([_item(self.declaration, linked=False)]), asking],
            up=Action(_("Peak demand"), url("peaks")),
        )

    def perform(self, **values: Any) -> HttpResponse:
        request = self.declaration.request
        declare_own_peak(self.agent, request.year, request.point, values["peak_mw"], actor=self.actor)
        messages.success(self.request, _("Your peak is declared."))
        return redirect(url("peaks"))
