"""Uruguay's parameters. A tariff takes the values of 1 January, and a month those of its first day."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.protocol.parameters import Parameter
from settlement.register.columns import Code, Column, Number, Power, Wholes, Year
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.refusal import refuse_if_any
from tariffs.uruguay import adjustment
from tariffs.uruguay.rules import CALENDAR, PeakPeriod, Rules

NAME = "uruguay"


def _declared(name: str, column: Column[Any], default: object = None) -> Parameter[Any]:
    return Parameter[Any](name, column, default)


_RULE_COLUMNS: dict[str, Column[Any]] = {
    "return_percent": Number(_("regulated return (%)"), most=100),
    "correction_percent": Number(_("yearly rate on the demand correction (%)"), most=100),
    "loss_factor_500": Number(_("loss factor of the 500/150 kV transformation"), least=1, most=2),
    "loss_factor_150": Number(_("loss factor of the 150/60/30 kV transformation"), least=1, most=2),
    "slack_node": Code(_("slack node of the reference flows")),
    "dry_percent": Number(_("dry share of the hydrological records (%)"), nonzero=True, most=100),
    "wet_percent": Number(_("wet share of the hydrological records (%)"), nonzero=True, most=100),
    "marginal_mw": Power(_("step of the marginal rate (MW)"), least=1, most=1000),
    "last_stamp_year": Year(_("last year in which injections pay the stamp")),
}
RULES = {name: _declared(name, column, getattr(Rules, name, None)) for name, column in _RULE_COLUMNS.items()}

EXCESS_MULTIPLIER = _declared("excess_multiplier", Number(_("times the rate that excess power pays"), most=100))
PEAK_PERIOD = _declared("peak_period", Wholes(_("hours that start in the peak period"), most=23), PeakPeriod.hours)
SUMMER_PEAK_PERIOD = _declared(
    "summer_peak_period", Wholes(_("hours that start in it in summer time"), most=23), PeakPeriod.summer_hours
)

_WEIGHED = {**adjustment.DOLLAR_BASES, **adjustment.PESO_BASES}
WEIGHTS = {series: _declared(f"weight_{series}", Number(_("weight in the adjustment"), most=1)) for series in _WEIGHED}
BASES = {
    series: _declared(f"base_{series}", Number(_("base value in the adjustment"), nonzero=True), base)
    for series, base in {**_WEIGHED, adjustment.EXCHANGE_RATE: adjustment.BASE_EXCHANGE_RATE}.items()
}
BASE_REVENUE = _declared("base_revenue", Number(_("base revenue (pesos)"), nonzero=True), adjustment.BASE_REVENUE_PESOS)
ALL = (
    EXCESS_MULTIPLIER,
    PEAK_PERIOD,
    SUMMER_PEAK_PERIOD,
    BASE_REVENUE,
    *RULES.values(),
    *WEIGHTS.values(),
    *BASES.values(),
)


def unset(snapshot: Snapshot, parameters: Mapping[str, Parameter[Any]], day: date) -> Iterator[str]:
    if names := [each.name for each in parameters.values() if each.on(snapshot, day) is None]:
        cause = gettext("These parameters have no value on %(day)s: %(names)s.")
        yield cause % {"day": day, "names": ", ".join(names)}


def rules_for(snapshot: Snapshot, year: int) -> Rules:
    day = CALENDAR.first_day(year)
    refuse_if_any(unset(snapshot, RULES, day))
    return Rules(**{name: parameter.on(snapshot, day) for name, parameter in RULES.items()})


def peak_period_in(snapshot: Snapshot, month: Month) -> PeakPeriod:
    day = month.first_day
    return PeakPeriod(hours=PEAK_PERIOD.on(snapshot, day), summer_hours=SUMMER_PEAK_PERIOD.on(snapshot, day))


def excess_multiplier_in(snapshot: Snapshot, month: Month) -> Decimal | None:
    multiplier: Decimal | None = EXCESS_MULTIPLIER.on(snapshot, month.first_day)
    return multiplier
