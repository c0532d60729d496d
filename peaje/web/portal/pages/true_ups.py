"""Each year's approved true-up, or else its projection."""

from dataclasses import replace

from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.agents.true_ups import OwnTrueUp, own_projection, own_true_up, own_true_ups
from billing.agents.unseen import Unseen
from billing.year_close.statement import own_rates
from peaje.web.kit.page import Table
from peaje.web.kit.read_only import download
from peaje.web.portal.frame import PortalView
from peaje.web.portal.items import true_up_item
from peaje.web.portal.sections import Action, Items, Notice, Tiles, url
from settlement.rates.reports import rates_report
from settlement.reports.report import written


class TrueUpView(PortalView):
    menu = "true-ups"

    def of_year(self, year: int) -> OwnTrueUp:
        try:
            return own_projection(self.agent, year)
        except Unseen:
            return own_true_up(self.agent, year)


class TrueUpList(TrueUpView):
    def get(self, request: HttpRequest) -> HttpResponse:
        items = [true_up_item(each, self.regime) for each in reversed(own_true_ups(self.agent))]
        note = _("A tariff year that ends is priced again at final rates, and the difference is billed or credited.")
        return self.draw(_("True-ups"), [Items("", items, _("You have no true-up or projection yet."), note=note)])


class TrueUpPage(TrueUpView):
    def get(self, request: HttpRequest, year: int) -> HttpResponse:
        true_up = self.of_year(year)
        run, item = true_up.run, true_up_item(true_up, self.regime)
        effect = _("Carried on the first invoice after its approval") + "."
        if run.projected:
            effect = _(
                "It bills nothing. It takes the meters so far and the forecast for the rest, "
                "and counts the months not yet billed at the rates in force."
            )
        calculated = f"{_('Calculated on')} {written(self.regime.calendar.local_day(run.recorded_at))}"
        rates = rates_report(
            _("Projected final rates") if run.projected else _("Final rates"), own_rates(run, self.agent), self.regime
        )
        sections = [
            Notice(effect, "busy"),
            Tiles([replace(item, title=_("Result"), details=[*item.details, calculated], url="")]),
            *(Table(report, totals=[-1]) for report in true_up.reports()),
            Table(rates, folded=True),
        ]
        pdf = Action(_("Download PDF"), url("true-up-pdf", year), main=True)
        return self.draw(item.title, sections, [pdf], up=Action(_("True-ups"), url("true-ups")))


class TrueUpPdf(TrueUpView):
    def get(self, request: HttpRequest, year: int) -> FileResponse:
        true_up = self.of_year(year)
        return download(true_up.pdf(), true_up.file_name, "application/pdf")
