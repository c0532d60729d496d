"""A line's rate: who put it in force and, where it was calculated here, from which figures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from django.utils.translation import gettext as _

from settlement.equations import approved_equation, equation
from settlement.protocol.explanation import Step, figure, shared_snapshot
from settlement.protocol.regime import RatesInForce
from settlement.rates.models import TariffRun
from settlement.regimes.panama.explanation import sources
from settlement.regimes.panama.inputs import of_year
from settlement.regimes.panama.reports import rates as tables
from settlement.regimes.panama.reports.basis import Basis, basis_of
from settlement.regimes.panama.reports.labels import charge_label, class_label, divisor_unit, in_full, rate_unit
from settlement.regimes.panama.year_tables import RatePublished
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, trimmed, written
from tariffs.charges import Charge, Rate, WorkedLine
from tariffs.money import round_half_up, round_rate, total
from tariffs.panama import charges
from tariffs.panama.indexation import Indexation
from tariffs.panama.rules import CALENDAR
from tariffs.panama.standing import Standing
from tariffs.panama.tariff import Workings
from tariffs.panama.use_rates import ENERGY_CHARGE, STAMP_CHARGE, RateWorking

ENERGY_CLASS = {charge.code: group for group, charge in ENERGY_CHARGE.items()}
STAMP_CLASS = {charge.code: group for group, charge in STAMP_CHARGE.items()}


@dataclass(frozen=True)
class PinnedRun:
    snapshot: Snapshot
    basis: Basis


def pinned_run(snapshot: Snapshot, number: int) -> PinnedRun:
    def read() -> PinnedRun:
        run = TariffRun.objects.get(run=number)
        pinned = shared_snapshot(run)
        return PinnedRun(pinned, pinned.keep(("basis", number), lambda: basis_of(pinned, run.year, run.workings())))

    return snapshot.keep(("pinned run", number), read)


def rate_positions(snapshot: Snapshot, each: Standing, listed: Iterable[Rate], rates: RatesInForce) -> set[int]:
    found = sources.of_rates_in_force(snapshot, rates, CALENDAR.year_of(each.month))
    for rate in listed:
        if rates.run:
            run = pinned_run(snapshot, rates.run)
            found |= sources.of_run(run.snapshot, rates.year, run.basis, rate.charge)
        else:
            found.add(snapshot.positions(RatePublished)[_published_row(snapshot, rates.year, rate)])
    return found


def _published_row(snapshot: Snapshot, year: int, rate: Rate) -> RatePublished:
    rows = of_year(snapshot, RatePublished, year)
    return next(row for row in rows if (row.charge.value, row.side, row.zone) == (rate.charge, rate.side, rate.zone))


def rate_steps(
    snapshot: Snapshot, each: Standing, charge: Charge, worked: WorkedLine, rates: RatesInForce
) -> Iterator[Step]:
    used = [rate for rate in worked.rates if rate.rate]
    run = pinned_run(snapshot, rates.run) if rates.run else None
    if run:
        yield indexation_step(run.basis.workings.indexation)
    for rate in used:
        title = f"{_('Rate')}: {charge_label(rate.charge)}" if charge in charges.SPORADIC else _("Rate")
        step = _calculated(rate, run.basis, rates) if run else _published(snapshot, rate, rates.year)
        yield replace(step, title=title, sentences=[*provisional_sentences(rates, each), *step.sentences])
    if worked.rate and charge in charges.SPORADIC:
        sentences = [_("A sporadic user pays the energy rates of its zone and side, added (Art. 189 m).")]
        if charge == charges.SPORADIC_SOI:
            sentences.append(_("It pays the same again for integrated operation (Art. 211)."))
        yield Step(_("Rate"), sentences, equation(worked.rate, unit=rate_unit(charge.code), places=6))


def provisional_sentences(rates: RatesInForce, each: Standing) -> list[str]:
    sentence = _(
        "The rates are provisional: tariff year %(year)d had none, so those of %(earlier)d were carried forward."
    )
    return [sentence % {"year": CALENDAR.year_of(each.month), "earlier": rates.year}] if rates.provisional else []


def _published(snapshot: Snapshot, rate: Rate, year: int) -> Step:
    sentence = _(
        "This is the rate that the regulator published for tariff year %(year)d, in %(reference)s. "
        "It was loaded as printed, already indexed, and was not calculated here."
    )
    reference = _published_row(snapshot, year, rate).reference
    formula = f"{written(round_rate(rate.rate))} {rate_unit(rate.charge)}"
    return Step("", [sentence % {"year": year, "reference": reference}], formula)


def _calculated(rate: Rate, basis: Basis, rates: RatesInForce) -> Step:
    key = (rate.charge, rate.side, rate.zone)
    working = next(each for each in basis.workings.rates if (each.charge, each.side, each.zone) == key)
    k = basis.workings.indexation.factor
    approved = _("It comes from run %(run)d of the tariff of %(year)d, approved in %(reference)s.") % vars(rates)
    sentence, reports = _cost_of(working, basis)
    terms = working.terms(k, divisor_unit(rate.charge))
    formula = approved_equation(terms, rate.rate, rate_unit(rate.charge))
    return Step("", [approved, sentence, _("It is rounded to six decimals, once.")], formula, reports)


def _cost_of(working: RateWorking, basis: Basis) -> tuple[str, list[Report]]:
    facts = {"zone": working.zone, "side": _(working.side.label)}
    if working.charge in ENERGY_CLASS:
        sentence = _(
            "Art. 197 step 7: the cost of the lines traced to the %(side)s of zone %(zone)d, × k, over the national "
            "energy forecast for that zone and side."
        )
        return sentence % facts, [zone_lines(working, basis.workings)]
    if working.charge in STAMP_CLASS:
        sentence = _(
            "Art. 197 step 8: what the energy rates leave of the share that falls on %(side)s, × k, over all the "
            "kW-months that pay it."
        )
        pools, own = tables.stamp_pools(basis), [class_label(STAMP_CLASS[working.charge]), facts["side"]]
        return sentence % facts, [replace(pools, rows=[row for row in pools.rows if list(row[:2]) == own])]
    if working.charge == charges.USE_ADDITIONAL.code:
        sentence = _(
            "Art. 197 step 9: what the generators that the transition excludes would have paid, × k, over the "
            "kW-months of the demand that pays it instead."
        )
        return sentence, [tables.transition(basis)]
    if basis.levelised:
        sentence = _("Half the present value of the period's revenue, × k, over that of this side's kW-months.")
        return sentence, [tables.levelised_soi(basis.levelised)]
    return _("Art. 211: the service's allowed revenue, × k, over the kW-months of all capacity and all peaks."), []


def zone_lines(working: RateWorking, workings: Workings) -> Report:
    """The transmission lines that make up a zone's cost, the dearest first."""
    lines = {
        line.line: line for line in workings.network.line_costs if line.assigned_to == ENERGY_CLASS[working.charge]
    }
    parts = [
        part
        for part in workings.network.zone_line_costs
        if (part.zone, part.side) == (working.zone, working.side) and part.line in lines
    ]
    rows: list[list[Cell]] = [
        [
            *(part.line, trimmed(lines[part.line].kv), trimmed(lines[part.line].length_km, 1), lines[part.line].cost),
            *(part.cost, round_half_up(100 * Fraction(part.cost) / Fraction(working.cost), 2)),
        ]
        for part in sorted(parts, key=lambda part: (-part.cost, part.line))
    ]
    if left := working.cost - total(part.cost for part in parts):
        rows.append([_("Rounding"), None, None, None, in_full(left), None])
    title = _("Lines behind the cost of zone %(zone)d, %(side)s")
    return Report(
        title % {"zone": working.zone, "side": _(working.side.label)} + f" ({charge_label(working.charge)})",
        [_("Line"), "kV", "km", _("Yearly cost"), _("Traced to the zone"), _("Share (%)")],
        [*rows, [_("Total"), None, None, None, in_full(working.cost), None]],
        _(
            "At base prices. Traced = the line's cost × its use factor × the zone's fraction of its flow × the side's "
            "percentage, over the year's scenarios (Art. 197 steps 5 and 6)."
        ),
    )


def indexation_step(index: Indexation) -> Step:
    title = _("Indexation (Art. 191, 214)")
    if index.base is None or index.current is None:
        return Step(
            title, [_("Charges are not indexed in the first year of a tariff period.")], f"k = {equation(index.terms)}"
        )
    facts = {"share": figure(index.indexed_percent), "base": index.base.month, "later": index.current.month}
    sentences = [_("%(share)s%% of each charge follows the consumer price index, from %(base)s to %(later)s.") % facts]
    if index.links:
        sentences.append(_("The later index has another base, so it is multiplied by the linking factor."))
    return Step(title, sentences, f"k = {equation(index.terms)}")
