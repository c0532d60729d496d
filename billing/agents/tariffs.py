"""The rates in force, without those of other agents' points. A run that is not approved is never shown."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from django.utils.translation import gettext as _

from billing.agents.unseen import Unseen
from billing.documents.heading import blank_invoice
from billing.pdf import Labelled, render_reports
from settlement.log.models import LogEntry
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import RatesInForce, Regime
from settlement.rates.in_force import rates_in_force
from settlement.rates.reports import rates_report, rates_seen_by
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report, written
from tariffs.calendar import FIRST_YEAR, LAST_YEAR
from tariffs.refusal import Refusal


@dataclass(frozen=True)
class YearRates:
    snapshot: Snapshot
    year: int
    in_force: RatesInForce

    @property
    def file_name(self) -> str:
        return f"tariff-{self.year}.pdf"

    @property
    def regime(self) -> Regime:
        return regime_of(self.snapshot)

    @property
    def first_day(self) -> date:
        return self.regime.calendar.first_day(self.year)

    @property
    def last_day(self) -> date:
        return self.regime.calendar.last_day(self.year)

    def report(self) -> Report:
        return rates_report(_("Rates in force"), self.in_force.rates, self.regime)

    def pdf(self, agent: str) -> bytes:
        """The rates alone: the staff's tariff sheet also names other agents' points and connection charges."""
        calendar = self.regime.calendar
        dated = calendar.local_day(LogEntry.objects.get(pk=self.in_force.position).recorded_at)
        heading = blank_invoice(self.snapshot, agent, calendar.months(self.year)[0], dated)
        period = f"{written(self.first_day)} – {written(self.last_day)}"
        marks = []
        if heading.demonstration:
            marks.append(Labelled(_("Demonstration"), _("These rates are an example, and have no official value.")))
        if self.in_force.provisional:
            carried = _("The rates of %(year)d apply until this year has its own.") % {"year": self.in_force.year}
            marks.append(Labelled(_("Provisional"), carried))
        return render_reports(
            [self.report()],
            title=_("Transmission tariff"),
            subtitle=_("Tariff year %(year)d") % {"year": self.year},
            issuer=heading.issuer,
            dated=dated,
            facts=[Labelled(_("Period"), period), Labelled(_("Regulator's approval"), self.in_force.reference)],
            marks=marks,
        )


def year_rates(year: int, agent: str) -> YearRates:
    snapshot = Snapshot.latest()
    # Published rates that are incomplete bill nobody, and their refusal is advice for staff.
    with suppress(Refusal):
        if FIRST_YEAR <= year <= LAST_YEAR and (in_force := rates_in_force(snapshot, year)):
            own = rates_seen_by(agent, in_force.rates, snapshot, year)
            return YearRates(snapshot, year, replace(in_force, rates=own))
    raise Unseen(_("That tariff year has no rates in force."))
