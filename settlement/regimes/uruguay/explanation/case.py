"""The line that is being explained, and the events that it rests on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from settlement.equations import equation
from settlement.metering.month_readings import month_readings
from settlement.protocol.explanation import ChargeQuestion, EnergyRecipe, PricedRecipe, Step
from settlement.protocol.regime import RatesInForce
from settlement.regimes.uruguay import parameters
from settlement.regimes.uruguay.market_tables import (
    AccessRecorded,
    NominalPowerRecorded,
    PowerContracted,
    UserRegistered,
)
from settlement.regimes.uruguay.points import in_force, version
from settlement.regimes.uruguay.year_tables import GeneratorConnected
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from tariffs.charges import ChargeLine, WorkedLine
from tariffs.money import mwh, total
from tariffs.terms import Terms
from tariffs.uruguay import charges
from tariffs.uruguay.market import Standing
from tariffs.uruguay.monthly import MonthBill

EXCESSES = (charges.EXCESS.code, charges.EXCESS_OFF_PEAK.code)
BY_METER = (charges.STAMP.code, charges.LOCATION_ENERGY.code, charges.EXPORT_500.code, charges.EXPORT_150.code)


@dataclass(frozen=True, kw_only=True)
class Case:
    snapshot: Snapshot
    bill: MonthBill
    standing: Standing
    worked: WorkedLine
    rates: RatesInForce

    @property
    def line(self) -> ChargeLine:
        return self.worked.line

    @property
    def quantity(self) -> Terms:
        assert self.worked.quantity, "it is a priced line"
        return self.worked.quantity

    @property
    def rate(self) -> Terms:
        assert self.worked.rate, "it is a priced line"
        return self.worked.rate

    def quantity_step(self, sentences: Sequence[str], tables: Sequence[Report] = ()) -> Step:
        return Step(_("Quantity"), sentences, equation(self.quantity, unit=self.line.unit or ""), tables)

    def rate_formula(self) -> str:
        return equation(self.rate, places=6)

    def recipe(self, quantity: EnergyRecipe | Terms) -> PricedRecipe | None:
        """With the line's own among the approved rates. A point that came after the tariff has none."""
        wanted = (self.line.charge, self.line.rate)
        listed = [r for r in self.rates.rates if (r.charge, r.rate) == wanted and r.point in (None, self.line.point)]
        return PricedRecipe(quantity=quantity, rates=listed) if listed else None

    def tariff_sentence(self) -> str:
        return _("The rates of tariff year %(year)d: %(reference)s.") % vars(self.rates)

    def energy_step(self) -> Step:
        readings = month_readings(self.snapshot, self.line.point, self.bill.month)
        days = {day: mwh(wh) for day, wh in readings.by_day(readings.wh).items()}
        sentences = [_("It pays on all the energy that was metered in the month.")]
        if readings.estimation:
            sentences.append(_("An estimate or a monthly total stands in for part of its readings."))
        table = Report(_("Energy by day"), [_("Day"), "MWh"], [*days.items(), (_("Total"), total(days.values()))])
        return self.quantity_step(sentences, [table])


Explained = tuple[list[Step], PricedRecipe | None]
Explainer = Callable[[Case], Explained]


def owner_positions(snapshot: Snapshot, question: ChargeQuestion) -> set[int]:
    rows = snapshot.by_subject(UserRegistered)[question.point]
    return {snapshot.positions(UserRegistered)[row] for row in (version(rows, question.month.first_day), rows[-1])}


def source_positions(snapshot: Snapshot, question: ChargeQuestion, rates: RatesInForce) -> set[int]:
    point, month = question.point, question.month
    rows: list[Row | None] = [
        in_force(snapshot.by_subject(PowerContracted).get(point, ()), month.first_day),
        *(row for row in snapshot.by_subject(NominalPowerRecorded).get(point, ()) if row.since <= month.last_day),
        *(row for row in snapshot.by_subject(AccessRecorded).get(month, ()) if row.point == point),
        *(
            row
            for row in snapshot.rows(GeneratorConnected)
            if (row.point, row.asset) == (point, question.asset) and row.year in (month.year, rates.year)
        ),
    ]
    if question.charge in EXCESSES:
        settings = (parameters.EXCESS_MULTIPLIER, parameters.PEAK_PERIOD, parameters.SUMMER_PEAK_PERIOD)
        rows += (setting.row(snapshot, month.first_day) for setting in settings)
    read = month_readings(snapshot, point, month).positions if question.charge in (*EXCESSES, *BY_METER) else ()
    own = (snapshot.positions(type(row))[row] for row in rows if row)
    return {rates.position, *owner_positions(snapshot, question), *own, *read}
