"""Panama's parameters. A tariff year uses the values in force in its first month."""

from datetime import date
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_noop as _

from settlement.protocol.parameters import Parameter
from settlement.register.columns import (
    CalendarMonth,
    Choice,
    Column,
    DayOrMonth,
    Number,
    Power,
    Whole,
    Wholes,
    Year,
)
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month
from tariffs.panama.indexation import Period
from tariffs.panama.rules import CALENDAR, PERIOD_YEARS, FlowBasis, Rules, SoiMethod, TrueUpScenarios
from tariffs.refusal import Refusal

PERIOD_START = Parameter[int | None]("period_start", Year(_("first tariff year of the period")), None)
CPI_BASE_MONTH = Parameter[Month | None]("cpi_base_month", CalendarMonth(_("month of the period's base prices")), None)

_RULE_COLUMNS: dict[str, Column[Any]] = {
    "flow_basis": Choice(_("which flow measures a line's use"), options=FlowBasis),
    "soi_method": Choice(_("how the SOI rates are set"), options=SoiMethod),
    "true_up_scenarios": Choice(_("scenarios of the true-up"), options=TrueUpScenarios),
    "transition_end": DayOrMonth(_("end of the transition of Art. 197 step 9")),
    "month_rule_day": Whole(_("last day on which a change counts for its own month"), least=1, most=28),
    "generation_percent": Number(_("generation's share of shared lines (%)"), most=100),
    "indexed_percent": Number(_("indexed share of the charges (%)"), most=100),
    "credit_percent": Number(_("demand's share of regional and sporadic income (%)"), most=100),
    "imbalance_percent": Number(_("largest imbalance of a scenario (%)"), most=1000),
    "trade_warning_percent": Number(_("imports or exports, as a share of a zone's energy, that warn (%)"), most=1000),
    "small_plant_mw": Power(_("largest plant that is exempt (MW)")),
    "exemption_limit_mw": Power(_("largest plant that can have an exemption (MW)")),
    "sporadic_free_mw": Power(_("wind or solar power that is free of sporadic use (MW)")),
    "sporadic_partial_mw": Power(_("largest wind or solar plant that pays only on its excess (MW)")),
    "transition_generation_zones": Wholes(_("zones whose generators pay no use in the transition")),
    "transition_free_demand_zones": Wholes(_("zones whose demand pays no additional charge")),
    "valley_hours": Wholes(_("hours that start in the valley band"), most=23),
    "peak_hours": Wholes(_("hours that start in the peak band"), most=23),
}
_RULES = {name: Parameter[Any](name, column, getattr(Rules(), name)) for name, column in _RULE_COLUMNS.items()}
ALL = (PERIOD_START, CPI_BASE_MONTH, *_RULES.values())


def rule(name: str) -> Parameter[Any]:
    return _RULES[name]


def setting_day(year: int) -> date:
    """By the month rule, a change dated up to this day counts for the year's first month."""
    return CALENDAR.first_day(year).replace(day=Rules().month_rule_day)


def rules_for(snapshot: Snapshot, year: int) -> Rules:
    values = {name: parameter.on(snapshot, setting_day(year)) for name, parameter in _RULES.items()}
    # It is a date itself, so it holds from whenever in the year it was set.
    values["transition_end"] = rule("transition_end").on(snapshot, CALENDAR.last_day(year))
    return Rules(**values)


def period_for(snapshot: Snapshot, year: int) -> Period:
    day = setting_day(year)
    start, base_month = PERIOD_START.on(snapshot, day), CPI_BASE_MONTH.on(snapshot, day)
    if start is None:
        raise Refusal(gettext("No tariff period holds %(year)d. Set the parameter period_start.") % {"year": year})
    year_before = setting_day(start - 1)
    earlier_start = PERIOD_START.on(snapshot, year_before)
    inherited = earlier_start not in (None, start) and CPI_BASE_MONTH.on(snapshot, year_before) == base_month
    if base_month and (inherited or base_month.last_day < CALENDAR.first_day(start - PERIOD_YEARS)):
        raise Refusal(
            gettext(
                "cpi_base_month is still %(month)s, the base of an earlier period. "
                "Set it for the period that starts in %(year)d, with %(day)s in the from column."
            )
            % {"month": base_month, "year": start, "day": CALENDAR.first_day(start)}
        )
    return Period(start, base_month)
