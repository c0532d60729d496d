"""One distributor's study: a half-year's update, a period's allowed revenue, or both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from settlement.files.options import LoadOptions
from settlement.files.readers import Upload
from settlement.files.vocabulary import shown_table, unknown_code
from settlement.intake.loose_table import LooseTables, read_tables
from settlement.regimes.panama.distribution import tables
from settlement.register.rows import Row
from settlement.register.tables import IndexPublished, Series
from tariffs.calendar import HalfYear
from tariffs.distribution.capital import Activity, Asset
from tariffs.distribution.charges import CategoryCharge, ChargeHistory
from tariffs.distribution.credits import Reduction, reductions
from tariffs.distribution.doubts import doubts_of
from tariffs.distribution.efficiency import Area, Equation, Equations
from tariffs.distribution.interest import FuelAdjustment
from tariffs.distribution.revenue import AllowedRevenue, Distributor, Investment, Period, allowed_revenue
from tariffs.distribution.update import Costs, Update, update_charges
from tariffs.refusal import Refusal, listing, refuse_if_any

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class DistributionStudy:
    update: Update | None
    credits: Sequence[Reduction]
    distributor: Distributor
    revenue: Sequence[AllowedRevenue]
    warnings: Sequence[str]


def study_distribution(
    uploads: Sequence[Upload], half_year: HalfYear | None, options: LoadOptions
) -> DistributionStudy:
    """The allowed revenue is calculated if any of its tables has rows."""
    given = read_tables(uploads, tables.KINDS, options)
    has_revenue = any(given.rows(kind) for kind in tables.OF_REVENUE)
    if half_year is None and not has_revenue:
        raise Refusal(_("Name the half-year to update, or give the tables of the allowed revenue."))
    update = _update(given, half_year) if half_year else None
    distributor = _distributor(given)
    revenue = _revenue(given, distributor) if has_revenue else []
    warnings = [*given.warnings, *(doubts_of(update) if update else ()), *_revenue_doubts(given, revenue)]
    return DistributionStudy(
        update=update,
        credits=_credits(given, update) if update else [],
        distributor=distributor,
        revenue=revenue,
        warnings=list(dict.fromkeys(warnings)),
    )


def _as(kind: type[T], row: Row) -> T:
    """The rules' dataclasses name their fields as the tables do."""
    dataclass_type: Any = kind
    return kind(**{field.name: getattr(row, field.name) for field in fields(dataclass_type)})


def _require(given: LooseTables, *kinds: type[Row]) -> None:
    cause = _("The table %(table)s is missing, or has no rows.")
    refuse_if_any(cause % {"table": shown_table(kind.table)} for kind in kinds if not given.rows(kind))


def _update(given: LooseTables, half_year: HalfYear) -> Update:
    _require(given, tables.DistributionCharge, tables.DistributionCosts, IndexPublished)
    sources = {_as(CategoryCharge, row): row for row in given.rows(tables.DistributionCharge)}
    history = ChargeHistory(sources, half_year)
    costs = {(row.half_year, row.stage): row for row in given.rows(tables.DistributionCosts)}
    wanted = [(half_year, tables.CostStage.FORECAST), (half_year.shift(-2), tables.CostStage.REAL)]
    lacks = [
        _("The table %(table)s has no forecast costs of %(half_year)s."),
        _("The table %(table)s has no real costs of %(half_year)s."),
    ]
    refuse_if_any(
        cause % {"table": shown_table(tables.DistributionCosts.table), "half_year": key[0]}
        for key, cause in zip(wanted, lacks, strict=True)
        if key not in costs
    )
    # A whole half-year that is missing is one fault, which the rules name, and not one for each row.
    gaps = history.gaps() if history.coming and history.in_force else ()
    given.refuse_if_any(
        [
            *((sources[gap.row], gap.field, gap.cause) for gap in gaps),
            *((costs[key], "bought_kwh", _("it cannot be zero")) for key in wanted if not costs[key].bought_kwh),
        ]
    )
    forecast, real = (_as(Costs, costs[key]) for key in wanted)
    return update_charges(
        history,
        forecast=forecast,
        real=real,
        bank_rates={row.month: row.value for row in given.rows(IndexPublished) if row.series == Series.BANK_RATE},
        adjustments=[_as(FuelAdjustment, row) for row in given.rows(tables.MonthlyFuelAdjustment)],
    )


def _credits(given: LooseTables, update: Update) -> list[Reduction]:
    rows = [row for row in given.rows(tables.DistributionCredit) if row.half_year == update.half_year]
    return reductions({row.credit: row.amount for row in rows}, update.forecast.sales_kwh)


def _distributor(given: LooseTables) -> Distributor:
    areas = given.rows(tables.DistributionArea)
    return Distributor(
        areas=[_as(Area, row) for row in areas if not row.sister],
        sister_areas=[_as(Area, row) for row in areas if row.sister],
        equations=Equations([_as(Equation, row) for row in given.rows(tables.EfficiencyEquation)]),
        assets=[_as(Asset, row) for row in given.rows(tables.DistributionAsset)],
        investments={row.year: _as(Investment, row) for row in given.rows(tables.DistributionInvestment)},
        scale_factors={row.term: row.factor for row in given.rows(tables.ScaleFactor)},
    )


def _revenue(given: LooseTables, distributor: Distributor) -> list[AllowedRevenue]:
    _require(
        given, tables.DistributionPeriod, tables.DistributionArea, tables.EfficiencyEquation, tables.DistributionAsset
    )
    # A misspelt area would quietly take the common equation.
    known = {None, *(row.area for row in given.rows(tables.DistributionArea))}
    given.refuse_if_any(
        (row, "area", unknown_code(str(row.area), tables.DistributionArea.table))
        for row in given.rows(tables.EfficiencyEquation)
        if row.area not in known
    )
    periods = {row.activity: _as(Period, row) for row in given.rows(tables.DistributionPeriod)}
    return [allowed_revenue(periods[activity], distributor) for activity in Activity if activity in periods]


def _revenue_doubts(given: LooseTables, revenue: Sequence[AllowedRevenue]) -> Iterator[str]:
    periods = {each.period.activity: each.period for each in revenue}
    for activity, period in periods.items():
        if period.dep_percent not in (None, period.allowed_dep_percent):
            text = _(
                "The depreciation of %(activity)s is taken as %(allowed)s percent, not %(asked)s: "
                "it is at most the audited rate, and 3.3 where there is none."
            )
            yield text % {"activity": activity, "allowed": period.allowed_dep_percent, "asked": period.dep_percent}
    for activity in sorted({row.activity for row in given.rows(tables.DistributionAsset)} - set(periods)):
        text = _("%(activity)s has assets but no row in the table %(table)s, so its revenue was not calculated.")
        yield text % {"activity": activity, "table": shown_table(tables.DistributionPeriod.table)}
    years = periods[Activity.DISTRIBUTION].years if Activity.DISTRIBUTION in periods else ()
    if outside := [row.year for row in given.rows(tables.DistributionInvestment) if row.year not in years]:
        yield _("The investments of %(years)s are outside the period, and do not count.") % {"years": listing(outside)}
