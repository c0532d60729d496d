"""A line's MWh or kW: the readings or the register, and the rule that turns them into what is charged."""

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from settlement.equations import equation
from settlement.metering.estimation.reports import estimates_report, estimation_text
from settlement.metering.month_readings import MonthReadings, month_readings
from settlement.metering.stand_in_rows import EnergyEstimated
from settlement.protocol.explanation import EnergyRecipe, Step, Term, figure
from settlement.regimes.panama.explanation.sources import capacity_rows
from settlement.regimes.panama.parameters import rules_for
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, trimmed
from tariffs.charges import Charge
from tariffs.money import mwh
from tariffs.panama import charges
from tariffs.panama.energy import Energy
from tariffs.panama.market import PointKind
from tariffs.panama.rules import CALENDAR
from tariffs.panama.standing import Standing
from tariffs.terms import Terms


def energy_step(snapshot: Snapshot, each: Standing, energy: Energy, quantity: Terms) -> tuple[Step, EnergyRecipe]:
    readings, terms = month_readings(snapshot, each.point, each.month), energy.terms
    assert terms, "a month is billed on its meters"
    free_wh, regional_wh = terms.allowance_wh, terms.regional_wh
    sentences = [_("Its energy in the month is %(mwh)s MWh.") % {"mwh": figure(mwh(terms.metered_wh))}]
    tables = [_days(readings, terms.free_by_hour)]
    if readings.estimation:
        sentences.append(f"{estimation_text(readings.estimation)}.")
    if isinstance(readings.stand_in_row, EnergyEstimated):
        sentences.append(_("An estimate counts only where a real reading is still missing."))
        tables.append(estimates_report([readings.stand_in_row], CALENDAR))
    if terms.free_by_hour is not None:
        sentence = _("In each clock hour the first %(free)s MWh are free, which leaves out %(mwh)s MWh.")
        sentences.append(sentence % {"free": figure(mwh(free_wh)), "mwh": figure(mwh(int(terms.free_by_hour.sum())))})
    if regional_wh:
        sentence = _("%(mwh)s MWh were committed to regional transactions, and are not charged (Art. 197 step 7).")
        sentences.append(sentence % {"mwh": figure(mwh(regional_wh))})
    recipe = EnergyRecipe(
        free=Term(_("Free in each clock hour (MWh)"), mwh(free_wh)) if free_wh else None,
        deducted=Term(_("Committed to regional transactions (MWh)"), mwh(regional_wh)) if regional_wh else None,
    )
    return Step(_("Quantity"), sentences, equation(quantity, unit=charges.MWH), tables), recipe


def _days(readings: MonthReadings, free_by_hour: NDArray[np.int64] | None) -> Report:
    columns = {_("Read (MWh)"): readings.read_wh}
    if readings.estimation:
        monthly = readings.estimation.monthly_total
        columns[_("From the monthly total (MWh)") if monthly else _("Estimated (MWh)")] = readings.stand_in_wh
    if free_by_hour is not None:
        columns[_("Free (MWh)")] = free_by_hour
        columns[_("Above it (MWh)")] = readings.wh - free_by_hour
    daily = [readings.by_day(hourly) for hourly in columns.values()]
    rows: list[list[Cell]] = [
        [day, *(mwh(column[day]) for column in daily), str(readings.day_positions.get(day, "")) or None]
        for day in readings.hours_of
    ]
    rows.append([_("Total"), *(mwh(sum(column.values())) for column in daily), None])
    return Report(_("Readings, day by day"), [_("Day"), *columns, _("Event")], rows)


def power_step(snapshot: Snapshot, each: Standing, charge: Charge, quantity: Terms) -> Step:
    sentences, tables = own_power(snapshot, each)
    if charge in charges.REGULAR_SOI and each.kind == PointKind.GENERATOR:
        sentences.append(_("Integrated operation falls on all installed capacity, exempt or not (Art. 211)."))
    return Step(_("Quantity"), sentences, equation(quantity, unit=charges.KW), tables)


def own_power(snapshot: Snapshot, each: Standing) -> tuple[list[str], list[Report]]:
    """Where its installed capacity or its peak comes from."""
    year = CALENDAR.year_of(each.month)
    rules = rules_for(snapshot, year)
    facts = {"mw": figure(each.own_mw), "year": year, "day": rules.month_rule_day}
    if each.kind == PointKind.DEMAND:
        return [_("Its declared peak for tariff year %(year)d is %(mw)s MW (Art. 189 n).") % facts], []
    sentences = [
        _("Its installed capacity for the month is %(mw)s MW.") % facts,
        _(
            "A change dated up to day %(day)d counts for the whole month, and a later one from the next "
            "(Art. 197 step 1)."
        )
        % facts,
    ]
    rows: list[list[Cell]] = [
        [row.since, trimmed(row.capacity_mw), rules.first_month(row.since)] for row in capacity_rows(snapshot, each)
    ]
    return sentences, [Report(_("Installed capacity"), [_("Date"), "MW", _("Counts from")], rows)]
