"""A period's allowed revenue as JSON and as tables."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement.reports.report import Cell, Report, trimmed
from tariffs.distribution.capital import Activity, Earns
from tariffs.distribution.revenue import ASSETS, COSTS, AllowedRevenue, Distributor, RevenueYear, years_needed
from tariffs.money import Exact, cents, round_rate
from tariffs.panama.present_value import discount_factors

ACTIVITIES = {Activity.DISTRIBUTION: gettext_noop("Distribution"), Activity.RETAIL: gettext_noop("Retail")}
SYMBOLS = {Activity.DISTRIBUTION: ("IPSD", "AD"), Activity.RETAIL: ("IPCO", "AC")}
TERMS = {
    "growth": gettext_noop("Growth in efficient assets"),
    "underground": gettext_noop("Underground investment"),
    "rural": gettext_noop("Rural investment"),
    "other": gettext_noop("Other investment"),
    "gross": gettext_noop("Gross capital base"),
    "net": gettext_noop("Net capital base"),
    "adm": gettext_noop("Administration"),
    "om": gettext_noop("Operation and maintenance"),
    "com": gettext_noop("Retail costs"),
    "depreciation": gettext_noop("Depreciation"),
    "return": gettext_noop("Return"),
    "revenue": gettext_noop("Allowed revenue"),
}
EARNS = {
    Earns.BOTH: gettext_noop("Depreciation and return"),
    Earns.DEPRECIATION: gettext_noop("Depreciation"),
    Earns.NOTHING: gettext_noop("Nothing"),
}


def _terms(year: RevenueYear, activity: Activity) -> dict[str, Decimal]:
    exact: dict[str, Exact] = {
        "growth": year.growth,
        **(vars(year.approved) if activity == Activity.DISTRIBUTION else {}),
        **vars(year.capital),
        **{term.value: cost for term, cost in year.costs.items()},
        "depreciation": year.depreciation,
        "return": year.earnings,
        "revenue": year.revenue,
    }
    return {name: cents(value) for name, value in exact.items()}


def revenue_json(revenue: AllowedRevenue) -> dict[str, Any]:
    period = revenue.period
    return {
        "activity": period.activity,
        "rr_percent": period.rr_percent,
        "dep_percent": period.allowed_dep_percent,
        "years": [{"year": year.year, **_terms(year, period.activity)} for year in revenue.years],
        "present_value": cents(revenue.present_value),
    }


def revenue_result(revenue: AllowedRevenue) -> Report:
    period, opening = revenue.period, {name: cents(value) for name, value in vars(revenue.opening).items()}
    years, factors = [_terms(year, period.activity) for year in revenue.years], discount_factors(period.rr_percent)
    symbol = SYMBOLS[period.activity][0]
    rows: list[list[Cell]] = [[_(TERMS[name]), opening.get(name), *(year[name] for year in years)] for name in years[0]]
    rows.append([_("Discount factor"), None, *map(round_rate, factors)])
    discounted = (cents(year.revenue * factor) for year, factor in zip(revenue.years, factors, strict=True))
    rows.append([f"{_('Present value')} ({symbol})", cents(revenue.present_value), *discounted])
    return Report(
        f"{symbol}: {_(ACTIVITIES[period.activity])}",
        [_("Term"), _("At the period's start"), *map(str, period.years)],
        rows,
        f"RR {period.rr_percent}%, DEP {period.allowed_dep_percent}%. "
        + _("Art. 24 and 26 of the distribution rules, as proposed in January 2016."),
    )


def revenue_workings(revenue: Sequence[AllowedRevenue], distributor: Distributor) -> Iterator[Report]:
    yield from (_areas(each, distributor) for each in revenue)
    starts = {each.period.activity: each.period.period_start for each in revenue}
    if starts:
        yield Report(
            _("Assets at the period's start"),
            [_("Asset"), _("Activity"), _("Gross value"), _("Net value"), _("Earns")],
            [
                [
                    *(asset.asset, _(ACTIVITIES[asset.activity]), cents(asset.gross), cents(asset.net)),
                    _(EARNS[asset.earns if asset.lives_in(starts[asset.activity]) else Earns.NOTHING]),
                ]
                for asset in distributor.assets
                if asset.activity in starts
            ],
        )
    if bounds := [bound for each in revenue for bound in each.scale_bounds]:
        yield Report(
            _("Scale factors"),
            [
                _("Term"),
                _("Year"),
                _("This company"),
                _("Sister company"),
                _("Both as one"),
                _("Least factor"),
                _("Factor"),
            ],
            [
                [
                    *(each.term.upper(), each.year, each.own, each.sister, each.joint, round_rate(each.least_factor)),
                    distributor.scale_factors.get(each.term, Decimal(1)),
                ]
                for each in bounds
            ],
        )


def _areas(revenue: AllowedRevenue, distributor: Distributor) -> Report:
    activity, years = revenue.period.activity, years_needed(revenue.period)
    terms = (*COSTS[activity], ASSETS[activity])
    return Report(
        _("%(activity)s, by area") % {"activity": _(ACTIVITIES[activity])},
        [_("Area"), _("Year"), _("Customers"), "MW", *(term.upper() for term in terms[:-1]), SYMBOLS[activity][1]],
        [
            [
                *(area.area, area.year, trimmed(area.customers), trimmed(area.demand_mw)),
                *(distributor.equations.of(term, area.area).value(area) for term in terms),
            ]
            for area in sorted(distributor.areas, key=lambda area: (area.area, area.year))
            if area.year in years
        ],
        _("From the efficiency equations, before any scale factor."),
    )
