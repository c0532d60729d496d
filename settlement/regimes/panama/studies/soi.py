"""`study soi`: the levelised rates of a period, from a file that is not loaded."""

from argparse import ArgumentParser
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from settlement import command
from settlement.intake.arguments import add_file_options, load_options
from settlement.intake.loose_table import read_rows
from settlement.regimes.panama.levelised import SoiPlanned, period_years
from settlement.register.columns import Number
from settlement.reports.report import Cell, Report
from tariffs.charges import Side
from tariffs.money import cents, round_half_up
from tariffs.panama.levelised_soi import levelised_soi
from tariffs.panama.rules import PERIOD_YEARS
from tariffs.refusal import Refusal

SUMMARY = gettext_noop("Calculate the levelised SOI rates of a tariff period.")
NEEDS_DATABASE = False
PUBLISHED_PLACES = 4


def add_arguments(parser: ArgumentParser) -> None:
    percentage = command.argument(Number("%", most=100))
    parser.add_argument("file", type=Path, metavar="FILE", help=_("the table soi, with the period's four years"))
    parser.add_argument("--rate", type=percentage, required=True, help=_("the discount rate, in percent"))
    parser.add_argument(
        "--cnd-share", type=percentage, help=_("in percent; by default, its share of the present value")
    )
    add_file_options(parser)


def run(options: Mapping[str, Any], actor: str) -> command.Output:
    rows, warnings = read_rows(options["file"], SoiPlanned, load_options(options))
    if len(rows) != PERIOD_YEARS:
        raise Refusal(
            _("A tariff period has four years, and %(file)s has %(count)d.")
            % {"file": options["file"], "count": len(rows)}
        )
    first = min(row.year for row in rows)
    years = period_years(rows, range(first, first + PERIOD_YEARS))
    workings = levelised_soi(years, options["rate"], options["cnd_share"])

    data: dict[str, Any] = {}
    shown: list[list[Cell]] = []
    for side in Side:
        cnd, hydromet = (working for working in workings if working.side == side)
        costs = {"total": cnd.cost + hydromet.cost, "cnd": cnd.cost, "hydromet": hydromet.cost}
        rates = {
            name: round_half_up(Fraction(cost) / Fraction(cnd.divisor), PUBLISHED_PLACES)
            for name, cost in costs.items()
        }
        data[side.value] = rates
        shown.append([_(side.label), cents(costs["total"]), cents(cnd.divisor), *rates.values()])
    report = Report(
        _("Levelised SOI, %(first)d-%(last)d") % {"first": first, "last": first + PERIOD_YEARS},
        [_("Side"), _("Half the revenue"), _("kW-months"), _("Rate"), "CND", _("Hydrometeorology")],
        shown,
        _("Revenue and kW-months are present values. Rates are per kW-month, at base prices."),
    )
    return command.Output(data, [report], warnings)
