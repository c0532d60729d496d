"""What one agent's year should have cost (Art. 190, 213), and its share of the credits (Art. 17)."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from settlement.equations import approved_equation
from settlement.metering.meters import meter_days
from settlement.metering.month_readings import stand_in_row
from settlement.protocol.explanation import Step, TrueUpAnswer, TrueUpQuestion, figure
from settlement.regimes.panama.explanation import sources
from settlement.regimes.panama.explanation.rates import ENERGY_CLASS, indexation_step, zone_lines
from settlement.regimes.panama.inputs import energy_from_meters, of_year
from settlement.regimes.panama.reports.basis import Basis, basis_of
from settlement.regimes.panama.reports.labels import charge_label
from settlement.regimes.panama.reports.rates import cost_to_rate
from settlement.regimes.panama.stored import FinalWorkings
from settlement.regimes.panama.year_close import own_income, regional_rows
from settlement.regimes.panama.year_tables import PeakMeasured
from settlement.register.regional import RegionalIncomeRecorded
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, trimmed, written
from tariffs.money import mwh, total
from tariffs.panama import charges, true_up
from tariffs.panama.market import PointKind
from tariffs.panama.rules import CALENDAR
from tariffs.panama.standing import Standing

SETTLED_BY = {charge.code: charge.settles for charge in charges.TRUE_UP if charge.settles}


def explain_true_up(snapshot: Snapshot, question: TrueUpQuestion) -> TrueUpAnswer:
    basis = snapshot.keep(
        ("final basis", question.year, tuple(question.rates)),
        lambda: basis_of(snapshot, question.year, question.workings),
    )
    own = [each for each in basis.standings if each.agent == question.agent]
    if question.charge in SETTLED_BY:
        return _rebilled(snapshot, question, basis, own)
    return _credit(snapshot, question, basis, [each for each in own if each.kind == PointKind.DEMAND])


def _rebilled(snapshot: Snapshot, question: TrueUpQuestion, basis: Basis, own: Sequence[Standing]) -> TrueUpAnswer:
    workings, settled = basis.workings, SETTLED_BY[question.charge]
    if question.charge == charges.TRUE_UP_SOI.code and not any(each.charge in settled for each in workings.rates):
        return TrueUpAnswer(steps=[Step(_("Final rates"), [_("A levelised year has no SOI true-up.")])], positions=())
    energy = energy_from_meters(snapshot, own)
    year = true_up.work_months(own, energy, question.rates, basis.rules, workings.transition_months)
    worked = [(month, each) for month, each in year if each.line.charge in settled]
    billed = [(month, each.line) for month, each in worked]
    keys = {(rate.charge, rate.side, rate.zone) for _month, each in worked for rate in each.rates}
    used = tuple(each for each in workings.rates if (each.charge, each.side, each.zone) in keys)
    final_rates = Step(
        _("Final rates"),
        [_("The tariff is calculated again, with the final revenue and the real network, capacity, peaks and energy.")],
        tables=[
            replace(cost_to_rate(replace(workings, rates=used)), title=_("From cost to rate")),
            *(zone_lines(each, workings) for each in used if each.charge in ENERGY_CLASS),
        ],
    )
    rows: list[list[Cell]] = [
        [month, line.point, charge_label(line.charge), trimmed(line.quantity), line.unit, line.rate, line.amount]
        for month, line in billed
    ]
    amount = total(line.amount for _month, line in billed)
    headers = [_("Month"), _("Point"), _("Charge"), _("Quantity"), _("Unit"), _("Rate"), _("Amount")]
    again = Step(
        _("The year billed again"),
        [_("Each month is billed again at the final rates, with the measured peak in place of the declared one.")],
        f"B/. {written(amount)}",
        [
            *_peaks(snapshot, question.year, own),
            Report(_("Charges"), headers, [*rows, [_("Total"), *[None] * 5, amount]]),
        ],
    )
    positions = _metered(snapshot, own).union(
        *(sources.of_standing(snapshot, each) for each in own),
        *(sources.of_run(snapshot, question.year, basis, each.charge) for each in used),
    )
    points = {each.point for each in own}
    positions |= sources.rows_where(
        snapshot, PeakMeasured, lambda row: row.year == question.year and row.point in points
    )
    return TrueUpAnswer(
        steps=[indexation_step(workings.indexation), final_rates, again] if billed else [],
        positions=positions,
        rebilled=billed,
    )


def _peaks(snapshot: Snapshot, year: int, own: Sequence[Standing]) -> list[Report]:
    demands = [each for each in own if each.kind == PointKind.DEMAND and each.own_mw]
    recorded = {row.point: row.reason for row in of_year(snapshot, PeakMeasured, year)}
    days = meter_days(snapshot, CALENDAR.first_day(year), CALENDAR.last_day(year))
    rows: list[list[Cell]] = []
    for point, mw in {each.point: each.own_mw for each in demands}.items():
        if point in recorded:
            rows.append([point, trimmed(mw), None, _("Recorded by staff: %(reason)s") % {"reason": recorded[point]}])
            continue
        # A day on which another agent held the point is not this one's to see.
        months = {each.month for each in demands if each.point == point}
        reached = days.filter(point=point, peak_w=int(mw.scaleb(6))).order_by("day").values_list("day", flat=True)
        day = next((day for day in reached if f"{day:%Y-%m}" in months), None)
        rows.append([point, trimmed(mw), day, _("The meter's highest mean power of the year")])
    return [Report(_("Measured peaks"), [_("Point"), "MW", _("Day"), _("Origin")], rows)] if rows else []


def _metered(snapshot: Snapshot, own: Sequence[Standing]) -> set[int]:
    found: set[int] = set()
    for month in sorted({each.month for each in own}):
        points = [each.point for each in own if each.month == month]
        days = meter_days(snapshot, month.first_day, month.last_day).filter(point__in=points)
        found.update(days.values_list("position", flat=True).distinct())
    for each in own:
        found |= sources.of_regional_energy(snapshot, each)
        if row := stand_in_row(snapshot, each.point, each.month):
            found.add(snapshot.positions(type(row))[row])
    return found


def _credit(snapshot: Snapshot, question: TrueUpQuestion, basis: Basis, demands: Sequence[Standing]) -> TrueUpAnswer:
    workings, share = basis.workings, basis.rules.credit_percent
    assert isinstance(workings, FinalWorkings)
    (pool,) = (pool for pool in workings.pools if pool.charge == question.charge)
    positions, tables = _metered(snapshot, demands), []
    if question.charge == charges.REGIONAL_CREDIT.code:
        sentence = _("Demand is credited %(share)s%% of the company's regional-market income of the year (Art. 17).")
        income = own_income(regional_rows(snapshot, question.year))
        positions.update(snapshot.positions(RegionalIncomeRecorded)[row] for row in income)
        rows: list[list[Cell]] = [[r.month, r.reference, r.amount] for r in sorted(income, key=lambda row: row.month)]
        rows.append([_("Total"), None, pool.income])
        tables.append(Report(_("Regional market income"), [_("Month"), _("Reference"), _("Amount")], rows))
    else:
        sentence = _("Demand is credited %(share)s%% of the year's sporadic use, at the final rates (Art. 189 m).")
    formula = approved_equation(true_up.credited_part(pool.income, basis.rules), pool.credited)
    steps = [Step(_("Pool"), [sentence % {"share": figure(share)}], formula, tables)]

    own, whole = mwh(workings.demand_wh.get(question.agent, 0)), mwh(sum(workings.demand_wh.values()))
    if not own:
        steps.append(
            Step(_("Share of the pool"), [_("The agent's demand points have no national energy in the year.")])
        )
        return TrueUpAnswer(steps=steps, positions=positions)
    energy = energy_from_meters(snapshot, demands)
    rows = [[each.month, each.point, mwh(wh)] for each in demands if (wh := energy[each.point, each.month].national_wh)]
    sentence = _(
        "The pool is shared by national energy: what the demand points metered, less what they committed to regional "
        "transactions (Art. 190 e)."
    )
    months = Report(_("National energy of demand"), [_("Month"), _("Point"), "MWh"], [*rows, [_("Total"), None, own]])
    steps.append(Step(_("Share of the pool"), [sentence], f"{figure(own)} MWh / {figure(whole)} MWh", [months]))
    own_share = true_up.credit_shares(pool, workings.demand_wh)[question.agent]
    return TrueUpAnswer(steps=steps, positions=positions, share=own_share)
