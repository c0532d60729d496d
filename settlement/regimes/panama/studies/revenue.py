"""`study revenue`: each term of a year's allowed revenue."""

from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.regimes.panama.revenue_study import RevenueStudy, record_revenue, study_revenue
from settlement.regimes.panama.year_tables import Stage
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report
from tariffs.money import ZERO, cents, round_half_up, total
from tariffs.panama.present_value import discount_factors
from tariffs.panama.revenue.allowed import Part, in_order
from tariffs.panama.revenue.plan import Figure, span_name

SUMMARY = gettext_noop("Calculate a year's allowed revenue from the asset register.")
NEEDS_DATABASE = True

TERMS = {
    "administration": gettext_noop("Administration"),
    "operation_and_maintenance": gettext_noop("Operation and maintenance"),
    "depreciation": gettext_noop("Depreciation"),
    "return": gettext_noop("Return"),
    "lease": gettext_noop("Lease payments"),
    "non_electric_administration": gettext_noop("Administration, non-electric"),
    "non_electric_operation_and_maintenance": gettext_noop("Operation and maintenance, non-electric"),
    "non_electric_depreciation": gettext_noop("Depreciation, non-electric"),
    "non_electric_return": gettext_noop("Return, non-electric"),
    "must_run": gettext_noop("GA: must-run generation"),
    "outage": gettext_noop("GA: outages for construction"),
    "studies": gettext_noop("Studies and purchasing"),
    "unregulated": gettext_noop("Unregulated use"),
    "operation": gettext_noop("Running costs"),
    "staff": gettext_noop("Staff costs"),
    "investment": gettext_noop("Investment"),
}
COMPONENTS = {
    "shared": gettext_noop("Generation and demand"),
    "demand_only": gettext_noop("Demand only"),
    "connection": gettext_noop("Connection"),
    "non_electric": gettext_noop("Non-electric assets"),
    "cnd": gettext_noop("Dispatch centre (CND)"),
    "hydromet": gettext_noop("Hydrometeorology"),
}
STAGES = {
    Figure.PLAN: gettext_noop("Plan"),
    Figure.PRELIMINARY: gettext_noop("Preliminary"),
    Figure.FINAL: gettext_noop("Final"),
}


def add_arguments(parser: ArgumentParser) -> None:
    command.add_year(parser)
    parser.add_argument(
        "--stage",
        choices=[figure.value for figure in Figure],
        default=Figure.PRELIMINARY.value,
        help=_("the tariff study's figure, its yearly revision (the default) or the final one"),
    )
    parser.add_argument("--record", action="store_true", help=_("record the result as the year's revenue"))


def run(options: Mapping[str, Any], actor: str) -> command.Output:
    year, figure = options["year"], Figure(options["stage"])
    if not options["record"]:
        study = study_revenue(Snapshot.latest(), year, figure)
    elif figure == Figure.PLAN:
        raise command.WrongUsage(_("--record goes with the stage preliminary or final."))
    else:
        study = record_revenue(year, Stage(figure), actor=actor)
    data = _data(study)
    return command.Output(data, [*_reports(study, data), _outcome(study)], study.warnings)


def _data(study: RevenueStudy) -> dict[str, Any]:
    amounts, bases = study.revenue.amounts, study.revenue.bases
    by_year = {str(each.year): each.amounts for each in study.period}
    return {
        "year": study.revenue.year,
        "stage": study.figure,
        "percentages": study.plan.percentages,
        "asset_values": [
            {
                "span": span_name(base.halves),
                **Part(*group)._asdict(),
                **{name: cents(getattr(values, name)) for name in ("efficient", "gross", "net")},
            }
            for base in bases
            for group, values in base.groups.items()
        ],
        "non_electric": [
            {
                "span": span_name(base.halves),
                "gross": cents(base.gross_non_electric),
                "gross_electric": cents(base.gross_electric),
                "percent": round_half_up(base.non_electric_share * 100, 4),
                "factor": round_half_up(base.non_electric_factor, 6),
            }
            for base in bases
            if base.gross_non_electric
        ],
        "revenue": [
            {
                **part._asdict(),
                "terms": {term: cents(terms[term]) for term in TERMS if terms.get(term)},
                "amount": amounts[part],
            }
            for part, terms in study.revenue.terms.items()
        ],
        "total": total(amounts.values()),
        "stages": [
            {**part._asdict(), **{stage.value: each.get(part, ZERO) for stage, each in study.stages.items()}}
            for part in sorted({part for each in study.stages.values() for part in each}, key=in_order)
        ],
        "period": [
            {
                **part._asdict(),
                "years": {year: each.get(part, ZERO) for year, each in by_year.items()},
                "present_value": cents(value),
            }
            for part, value in study.present_values.items()
        ],
        "recorded": len(study.recorded or ()),
    }


def _name(row: Mapping[str, Any]) -> str:
    return str(Part(_(COMPONENTS[row["component"]]), row["kv"], row["asset"]))


def _with_total(rows: list[list[Any]]) -> list[list[Any]]:
    return [*rows, [_("Total"), *(total(column) for column in list(zip(*rows, strict=True))[1:])]]


def _reports(study: RevenueStudy, data: Mapping[str, Any]) -> Iterator[Report]:
    rates, component = study.plan.percentages, _("Component")
    if values := data["asset_values"]:
        yield Report(
            _("Asset values"),
            [_("Span"), component, _("Replacement value"), _("Gross value"), _("Net value")],
            [[row["span"], _name(row), row["efficient"], row["gross"], row["net"]] for row in values],
            f"ADM {rates.adm_percent}%, OM {rates.om_percent}%, DEP {rates.dep_percent}%, RRT {rates.rrt_percent}%. "
            + _("A span that ends in -1 or -2 is the first or second half of its calendar year."),
        )
    if data["non_electric"]:
        yield Report(
            _("Non-electric assets"),
            [_("Span"), _("Gross value"), _("Gross electric assets"), "%NE", _("Factor of the cap")],
            [list(row.values()) for row in data["non_electric"]],
        )
    terms: list[list[Cell]] = []
    for row in data["revenue"]:
        terms += [[_name(row), _(TERMS[term]), amount] for term, amount in row["terms"].items()]
        terms.append([_name(row), _("Total"), row["amount"]])
    yield Report(
        _("Terms of tariff year %(year)d") % {"year": data["year"]},
        [component, _("Term"), _("Amount")],
        terms,
        _("At the period's base prices. A total is rounded from the exact terms."),
    )
    if data["stages"]:
        yield Report(
            _("Allowed revenue"),
            [component, *(_(STAGES[stage]) for stage in study.stages)],
            _with_total([[_name(row), *(row[stage] for stage in study.stages)] for row in data["stages"]]),
        )
    if data["period"]:
        factors: list[Decimal] = [round_half_up(factor, 4) for factor in discount_factors(rates.rrt_percent)]
        yield Report(
            _("The tariff period"),
            [component, *map(str, study.plan.years), _("Present value")],
            _with_total([[_name(row), *row["years"].values(), row["present_value"]] for row in data["period"]]),
            _("Discount factors: %(factors)s.") % {"factors": ", ".join(map(str, factors))},
        )


def _outcome(study: RevenueStudy) -> str:
    if study.recorded is None:
        return _("Nothing was recorded; --record makes this the year's revenue.")
    if not study.recorded:
        return _("These amounts were already recorded.")
    return _("Rows recorded: %(count)d.") % {"count": len(study.recorded)}
