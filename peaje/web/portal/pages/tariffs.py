"""The rates in force, year by year."""

from contextlib import suppress
from dataclasses import replace

from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from billing.agents.documents import own_documents
from billing.agents.tariffs import YearRates, year_rates
from billing.agents.unseen import Unseen
from peaje.web.kit.page import Facts, Table
from peaje.web.kit.read_only import download
from peaje.web.pictures.rates import rates_picture
from peaje.web.portal.frame import PortalView
from peaje.web.portal.sections import Action, Notice, url
from settlement.protocol.in_force import today
from settlement.rates.reports import rates_report
from settlement.reports.report import Cell, written
from tariffs.calendar import Month


class TariffPage(PortalView):
    menu = "tariffs"

    def get(self, request: HttpRequest, year: int | None = None) -> HttpResponse:
        calendar = self.regime.calendar
        current = calendar.year_of(Month.of(today(self.snapshot)))
        offered = self.years_with_rates(current)
        if year is None and not offered:
            return self.draw(_("Tariffs"), [Notice(_("No tariff is in force yet."))])
        if year is None:
            year = current if current in offered else max(offered)
        rates = offered.get(year) or year_rates(year, self.agent)
        in_force = rates.in_force

        details: list[tuple[str, Cell]] = [
            (_("Period"), f"{written(calendar.first_day(year))} – {written(calendar.last_day(year))}"),
            (_("Regulator's approval"), in_force.reference),
        ]
        carried = _("The rates of %(year)d apply until this year has its own.") % {"year": in_force.year}
        sections: list[object] = [Notice(carried, "warning")] if in_force.provisional else []
        sections.append(Facts(_("Details"), details))
        if zones := self.zones(year):
            pairs = [(f"{_('Zone')} {zone}", ", ".join(points)) for zone, points in sorted(zones.items())]
            own = [rate for rate in in_force.rates if rate.zone is None or rate.zone in zones]
            report = rates_report(_("Rates in your zones"), own, self.regime)
            note = _("A rate with no zone holds in all. Each point pays those of its own side.")
            sections += [Facts(_("Your points"), pairs), Table(replace(report, note=note))]
        has_zones = self.regime.wording.has_zones
        sections.append(rates_picture(in_force.rates, self.regime) if has_zones else Table(rates.report()))
        actions = [Action(str(each), url("tariff", each), each == year) for each in sorted({*offered, year})]
        actions.append(Action(_("Download PDF"), url("tariff-pdf", year)))
        return self.draw(_("Tariff year %(year)d") % {"year": year}, sections, actions)

    def years_with_rates(self, current: int) -> dict[int, YearRates]:
        """From the agent's first invoice to next year."""
        months = own_documents(self.agent).order_by("month").values_list("month", flat=True)
        first = min([current, *(self.regime.calendar.year_of(Month(month)) for month in months[:1])])
        found = {}
        for year in range(first, current + 2):
            with suppress(Unseen):
                found[year] = year_rates(year, self.agent)
        return found

    def zones(self, year: int) -> dict[int, list[str]]:
        """As they were in that year."""
        zones: dict[int, set[str]] = {}
        for month in self.regime.calendar.months(year):
            for each in self.regime.holdings(self.snapshot, month).values():
                if each.agent == self.agent and each.active and each.zone is not None:
                    zones.setdefault(each.zone, set()).add(each.point)
        return {zone: sorted(points) for zone, points in zones.items()}


class TariffPdf(PortalView):
    menu = "tariffs"

    def get(self, request: HttpRequest, year: int) -> FileResponse:
        rates = year_rates(year, self.agent)
        return download(rates.pdf(self.agent), rates.file_name, "application/pdf")
