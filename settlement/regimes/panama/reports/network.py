"""Art. 197 steps 4 to 6 as tables: from the allowed revenue to the cost traced to each node."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from settlement.regimes.panama.reports.labels import class_label, in_full
from settlement.reports.report import Cell, Report, trimmed
from tariffs.charges import Side
from tariffs.money import cents, round_half_up, total
from tariffs.panama.line_costs import LineCost
from tariffs.panama.market import LineClass
from tariffs.panama.nodal_costs import use_factor
from tariffs.panama.tariff import NetworkUse, Workings

PAYERS = (
    (LineClass.SHARED, Side.GENERATION),
    (LineClass.SHARED, Side.DEMAND),
    (LineClass.DEMAND_ONLY, Side.DEMAND),
)


def reports(workings: Workings) -> list[Report]:
    return [table(workings.network) for table in (_revenue, _line_costs, _line_use, _nodal_costs, _zone_lines)]


def revenue_by_voltage(network: NetworkUse) -> dict[tuple[LineClass, Decimal], Decimal]:
    """Step 4 shares out all of it, so the lines' costs add up to it to the cent."""
    return {key: cents(total(line.cost for line in lines)) for key, lines in _by_voltage(network).items()}


def _by_voltage(network: NetworkUse) -> dict[tuple[LineClass, Decimal], list[LineCost]]:
    groups = defaultdict(list)
    for line in sorted(network.line_costs, key=lambda line: (line.assigned_to != LineClass.SHARED, -line.kv)):
        groups[line.assigned_to, line.kv].append(line)
    return groups


def _km_places(network: NetworkUse) -> int:
    """The same for every line, so that the decimal points line up."""
    return max((len(f"{line.length_km:f}".partition(".")[2]) for line in network.line_costs), default=0)


def _revenue(network: NetworkUse) -> Report:
    revenue, places = revenue_by_voltage(network), _km_places(network)
    rows: list[list[Cell]] = [
        [
            class_label(group),
            trimmed(kv),
            revenue[group, kv],
            trimmed(total(line.length_km for line in lines), places),
            lines[0].cost_per_km,
        ]
        for (group, kv), lines in _by_voltage(network).items()
    ]
    km = trimmed(total(line.length_km for line in network.line_costs), places)
    return Report(
        _("Step 4: revenue by class and voltage"),
        [_("Assigned to"), "kV", _("Allowed revenue"), "km", _("Cost per km")],
        [*rows, [_("Total"), None, total(revenue.values()), km, None]],
        _("At base prices. A line in service in any month of the year counts in full."),
    )


def _line_costs(network: NetworkUse) -> Report:
    places = _km_places(network)
    return Report(
        _("Step 4: cost of each line"),
        [_("Line"), _("Assigned to"), "kV", "km", _("Cost per km"), _("Cost")],
        [
            [
                line.line,
                class_label(line.assigned_to),
                trimmed(line.kv),
                trimmed(line.length_km, places),
                line.cost_per_km,
                line.cost,
            ]
            for line in network.line_costs
        ],
        _("Cost = the revenue of its class and voltage × its km / the km of that class and voltage."),
    )


def _line_use(network: NetworkUse) -> Report:
    traced: defaultdict[tuple[str, Side], Decimal] = defaultdict(Decimal)
    for part in network.zone_line_costs:
        traced[part.line, part.side] += part.cost
    return Report(
        _("Step 6: use of each line"),
        [
            *(_("Line"), _("Largest flow (MW)"), _("Rating (MW)"), _("Use factor")),
            *(_("Traced to generation"), _("Traced to demand")),
        ],
        [
            [
                line.line,
                line.largest_flow_mw,
                trimmed(line.rating_mw),
                round_half_up(use_factor(Fraction(line.largest_flow_mw), Fraction(line.rating_mw)), 8),
                *(in_full(traced[line.line, side]) for side in Side),
            ]
            for line in network.loading
        ],
        _(
            "Use factor = largest flow / rating, at most 1. Traced = cost × use factor × the side's percentage, for "
            "the part of the year in which the line carries power. The calculation takes the flow unrounded, each "
            "month's own rating and, with flow_basis = per_scenario, each scenario's own flow."
        ),
    )


def _payer_headers() -> list[str]:
    return [_("Generation"), _("Demand"), _("Demand, demand-only equipment")]


def _side_by_side(costs: dict[tuple[int, str, LineClass, Side], Decimal]) -> list[list[Cell]]:
    """A row for each zone and node or line, and a column for each class and side."""
    rows: list[list[Cell]] = [
        [zone, code, *(costs.get((zone, code, *payer)) for payer in PAYERS)]
        for zone, code in sorted({key[:2] for key in costs})
    ]
    sums = (in_full(total(cost for key, cost in costs.items() if key[2:] == payer)) for payer in PAYERS)
    return [*rows, [_("Total"), None, *sums]]


def _nodal_costs(network: NetworkUse) -> Report:
    return Report(
        _("Steps 5 and 6: cost traced to each node"),
        [_("Zone"), _("Node"), *_payer_headers()],
        _side_by_side({(each.zone, each.node, each.assigned_to, each.side): each.cost for each in network.nodal_costs}),
        _("At base prices."),
    )


def _zone_lines(network: NetworkUse) -> Report:
    group = {line.line: line.assigned_to for line in network.line_costs}
    return Report(
        _("Step 6: lines behind each zone's cost"),
        [_("Zone"), _("Line"), *_payer_headers()],
        _side_by_side(
            {(part.zone, part.line, group[part.line], part.side): part.cost for part in network.zone_line_costs}
        ),
        _("The same costs, by line instead of by node. Each is rounded on its own, so the last digits can differ."),
    )
