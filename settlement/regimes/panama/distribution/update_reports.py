"""A half-year's update as JSON and as tables."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.reports.report import Cell, Report, trimmed
from tariffs.distribution.charges import ChargeKind
from tariffs.distribution.credits import CreditKind, Reduction
from tariffs.distribution.update import Term, Update
from tariffs.money import cents, plain, round_half_up, round_rate, total

FACTOR_PLACES = 10

CHARGES = {
    ChargeKind.CAPACITY_KW: gettext_noop("Capacity, per kW"),
    ChargeKind.CAPACITY_KWH: gettext_noop("Capacity, per kWh"),
    ChargeKind.ENERGY_PEAK: gettext_noop("Peak energy"),
    ChargeKind.ENERGY_OFF_PEAK: gettext_noop("Off-peak energy"),
    ChargeKind.ENERGY: gettext_noop("Energy"),
    ChargeKind.LIGHTING: gettext_noop("Street lighting"),
    ChargeKind.LARGE_CAPACITY: gettext_noop("Large customers' capacity"),
    ChargeKind.FUEL: gettext_noop("Fuel variation"),
}
CREDITS = {
    CreditKind.REGIONAL: gettext_noop("Credit for regional income"),
    CreditKind.SPORADIC: gettext_noop("Credit for sporadic use"),
    CreditKind.OWN_ASSETS: gettext_noop("Regional income on its own assets"),
}


class Step(NamedTuple):
    key: str
    symbol: str
    meaning: str
    value: Decimal


def _factor(value: Fraction) -> Decimal:
    return round_half_up(value, FACTOR_PLACES)


def _steps(update: Update) -> list[Step]:
    return [
        Step("gm_base", "GM_BASE", _("Forecast cost to pass on"), cents(update.forecast.allowed)),
        Step("g", "G", _("Forecast quantities at the base charges of p-1"), cents(update.expected_income)),
        Step("base_factor", "GM_BASE / G", _("Factor of the base charges"), _factor(update.base_factor)),
        Step("real_cost", "CGR_C", _("Real cost of p-2"), cents(update.real.allowed)),
        Step("real_income", "I", _("Collected by the base and fuel charges of p-2"), cents(update.real_income)),
        Step("gpr", "GPR", _("Left uncollected by the corrections of p-2"), cents(update.correction_shortfall)),
        Step("gr", "GR", "CGR_C - I + GPR", cents(update.shortfall)),
        Step("r", "r", _("Mean bank rate"), _factor(update.rate.value)),
        Step("fuel_interest", "Int", _("Interest on the fuel adjustments"), cents(update.interest_on_fuel)),
        Step("gm_correction", "GM_Correcc", "GR × (1 + r) + Int", cents(update.to_correct)),
        Step("correction_factor", "GM_Correcc / G", _("Factor of the corrections"), _factor(update.correction_factor)),
    ]


def update_json(update: Update, credits: Sequence[Reduction]) -> dict[str, Any]:
    return {
        "half_year": update.half_year,
        "charges": [
            {name: getattr(each, name) for name in ("category", "charge", "base", "correction", "total")}
            for each in update.charges()
        ],
        "terms": {step.key: plain(step.value) for step in _steps(update)},
        "credits": [{"credit": each.kind, "amount": cents(each.amount), "per_kwh": each.per_kwh} for each in credits],
    }


def update_results(update: Update, credits: Sequence[Reduction]) -> Iterator[Report]:
    p = update.half_year
    yield Report(
        _("Generation charges, %(half_year)s") % {"half_year": p},
        [
            _("Category"),
            _("Charge"),
            _("Base of %(half_year)s") % {"half_year": p.shift(-1)},
            _("Base charge"),
            _("Correction"),
            _("Total"),
        ],
        [
            [each.category, _(CHARGES[each.charge]), trimmed(each.last_base, 6), each.base, each.correction, each.total]
            for each in update.charges()
        ],
        _("Per kWh, or per kW-month. Art. 106 of the distribution rules, as proposed in January 2016."),
    )
    if credits:
        rows: list[list[Cell]] = [[_(CREDITS[each.kind]), cents(each.amount), each.per_kwh] for each in credits]
        rows.append(
            [_("Total"), cents(total(each.amount for each in credits)), total(each.per_kwh for each in credits)]
        )
        yield Report(
            _("Credits to pass on"),
            [_("Item"), _("Amount"), _("Per kWh")],
            rows,
            _("Over the forecast sales. They are a reduction of their own, apart from the charges."),
        )
    yield Report(
        _("Terms of the update"),
        [_("Symbol"), _("Term"), _("Value")],
        [[step.symbol, step.meaning, step.value] for step in _steps(update)],
        f"p = {p}, p-1 = {p.shift(-1)}, p-2 = {p.shift(-2)}. " + _("Terms are rounded only to be shown."),
    )


def update_workings(update: Update) -> Iterator[Report]:
    yield _costs(update)
    yield _terms(_("G: forecast income"), _("Base charge"), _("Forecast quantity"), update.expected)
    yield _terms(_("I: real income"), _("Base charge"), _("Real quantity"), update.collected)
    yield _terms(_("GPR: earlier corrections"), _("Correction"), _("Forecast less real quantity"), update.uncorrected)
    rates: list[list[Cell]] = [[month, rate] for month, rate in update.rate.monthly.items()]
    yield Report(_("r: bank rates"), [_("Month"), "%"], [*rates, [_("Mean"), round_rate(update.rate.value * 100)]])
    fuel: list[list[Cell]] = [
        [
            each.adjustment.month,
            cents(each.adjustment.amount),
            each.lag_months,
            "r" if each.adjustment.banco_nacional_percent is None else "Banco Nacional",
            round_rate(each.rate * 100),
            cents(each.amount),
        ]
        for each in update.fuel
    ]
    yield Report(
        _("Int: interest on fuel"),
        [_("Month"), _("Amount"), _("Months of lag"), _("Interest rate"), "%", _("Interest")],
        [*fuel, [_("Total"), None, None, None, None, cents(update.interest_on_fuel)]],
    )


def _costs(update: Update) -> Report:
    labels = [
        *(_("capacity costs"), _("energy costs"), _("market costs"), _("energy bought (kWh)")),
        *(_("mean price per kWh bought"), _("sales (kWh)"), _("sales at the mean price"), _("extraordinary costs")),
        _("Total"),
    ]
    forecast, real = (
        [
            *(cents(each.capacity), cents(each.energy), cents(each.market), trimmed(each.bought_kwh)),
            *(_factor(each.mean_price), trimmed(each.sales_kwh), cents(each.of_sales), cents(each.extraordinary)),
            cents(each.allowed),
        ]
        for each in (update.forecast, update.real)
    )
    return Report(
        _("Generation costs"),
        [_("Term"), f"GM_BASE, {update.half_year}", f"CGR_C, {update.half_year.shift(-2)}"],
        [[label[0].upper() + label[1:], *values] for label, *values in zip(labels, forecast, real, strict=True)],
    )


def _terms(title: str, rate: str, quantity: str, terms: Sequence[Term]) -> Report:
    rows: list[list[Cell]] = [
        [
            each.row.category,
            _(CHARGES[each.row.charge]),
            trimmed(each.rate, 6),
            trimmed(each.quantity),
            cents(each.amount),
        ]
        for each in terms
    ]
    rows.append([_("Total"), None, None, None, cents(sum(each.amount for each in terms))])
    return Report(title, [_("Category"), _("Charge"), rate, quantity, _("Amount")], rows)
