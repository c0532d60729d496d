"""Art. 197 steps 7 to 10 as tables: from the zones' costs to the rates."""

from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from settlement.regimes.panama.reports.basis import Basis, LevelisedStudy
from settlement.regimes.panama.reports.labels import charge_label, class_label, divisor_unit, in_full
from settlement.regimes.panama.reports.network import PAYERS, revenue_by_voltage
from settlement.reports.report import Cell, Report, trimmed
from tariffs.charges import Charge, Side
from tariffs.money import plain, round_half_up, total
from tariffs.panama import charges
from tariffs.panama.indexation import Indexation
from tariffs.panama.line_costs import side_shares
from tariffs.panama.present_value import discount_factors, present_value
from tariffs.panama.standing import Standing
from tariffs.panama.tariff import Workings
from tariffs.panama.use_rates import ENERGY_CHARGE, STAMP_CHARGE, RateWorking, excluded_cost
from tariffs.refusal import listing

# Down to the watt.
KW_PLACES = 3
# Enough for a revenue of hundreds of millions to be indexed to the cent.
K_PLACES = 12


def _of(workings: Workings, charge: Charge, side: Side) -> list[RateWorking]:
    return [working for working in workings.rates if (working.charge, working.side) == (charge.code, side)]


def _kw_months(values: Iterable[Decimal]) -> Decimal | None:
    return trimmed(total(values), KW_PLACES)


def zone_costs(workings: Workings) -> Report:
    return Report(
        _("Step 7: cost and energy of each zone"),
        [_("Assigned to"), _("Side"), _("Zone"), _("Cost"), _("National energy (MWh)"), _("Recovered by energy")],
        [
            [class_label(group), _(side.label), each.zone, in_full(each.cost), each.divisor, in_full(each.assigned)]
            for group, side in PAYERS
            for each in _of(workings, ENERGY_CHARGE[group], side)
        ],
        _(
            "A zone's cost is that of its nodes. Imports and exports are not in its energy. "
            "The cost of a zone with no energy falls to the stamp."
        ),
    )


def power_by_zone(basis: Basis) -> Report:
    def sums(points: Iterable[Standing]) -> list[Cell]:
        listed = list(points)
        sides = [[each for each in listed if each.kind.side == side] for side in Side]
        stamp = [_kw_months(each.stamp_kw for each in side) for side in sides]
        return [*stamp, _kw_months(each.own_kw for each in sides[0])]

    rows: list[list[Cell]] = [
        [zone, *sums(each for each in basis.standings if each.zone == zone)] for zone in basis.zones
    ]
    return Report(
        _("Step 8: kW-months of each zone"),
        [_("Zone"), _("Capacity that pays the stamp"), _("Peak demand"), _("All installed capacity")],
        [*rows, [_("Total"), *sums(basis.standings)]],
        _(
            "Each point's kW, added over the months in which it is active. Exempt, wind and solar capacity pays no "
            "stamp. Integrated operation falls on all installed capacity and on peak demand (Art. 211)."
        ),
    )


def stamp_pools(basis: Basis) -> Report:
    workings, revenue = basis.workings, revenue_by_voltage(basis.workings.network)
    rows: list[list[Cell]] = [
        [
            class_label(group),
            _(side.label),
            total(amount for (of_class, _kv), amount in revenue.items() if of_class == group),
            trimmed(round_half_up(share * 100, 10)),
            in_full(total(each.assigned for each in _of(workings, ENERGY_CHARGE[group], side))),
            in_full(stamp.cost),
            trimmed(stamp.divisor, KW_PLACES),
        ]
        for (group, side), share in side_shares(basis.rules).items()
        for stamp in _of(workings, STAMP_CHARGE[group], side)
    ]
    return Report(
        _("Step 8: what is left for the stamp"),
        [
            *(_("Assigned to"), _("Side"), _("Allowed revenue"), _("Share (%)")),
            *(_("Recovered by energy"), _("Left for the stamp"), _("kW-months")),
        ],
        rows,
        _("Left for the stamp = allowed revenue × the side's share − what step 7 recovers by energy."),
    )


def transition(basis: Basis) -> Report:
    workings, rules = basis.workings, basis.rules
    (additional,) = _of(workings, charges.USE_ADDITIONAL, Side.DEMAND)
    excluded = excluded_cost(workings.rates, basis.standings, rules)
    zones = {"zones": listing(rules.transition_generation_zones, len(rules.transition_generation_zones))}
    free = {"zones": listing(rules.transition_free_demand_zones, len(rules.transition_free_demand_zones))}
    rows: list[list[Cell]] = [
        [
            _("a. Generation cost recovered by energy in zones %(zones)s") % zones,
            in_full(excluded.by_energy),
        ],
        [_("b. kW-months of their capacity that pays the stamp"), in_full(excluded.kw_months)],
        [
            _("c. Their part of the generation stamp: what is left for it × b / its kW-months"),
            in_full(excluded.by_stamp),
        ],
        [_("d. Cost of the additional charge: a + c"), in_full(additional.cost)],
        [_("e. kW-months of the demand outside zones %(zones)s") % free, in_full(additional.divisor)],
    ]
    months = {"first": workings.transition_months[0], "last": workings.transition_months[-1]}
    return Report(
        _("Step 9: the transition"),
        [_("Term"), _("Value")],
        rows,
        _("The rate comes from the whole year's figures, and applies from %(first)s to %(last)s.") % months,
    )


def indexation(index: Indexation) -> Report:
    rows: list[list[Cell]] = [
        [_("Consumer price index of %(month)s") % {"month": value.month}, value.value]
        for value in (index.base, index.current)
        if value
    ]
    rows += (
        [_("Factor on the later index, from its base %(base)s") % {"base": link.new}, link.factor]
        for link in index.links
    )
    if rows:
        rows.append([_("Indexed share (%)"), index.indexed_percent])
    return Report(
        _("Indexation (Art. 191, 214)"),
        [_("Term"), _("Value")],
        [*rows, ["k", round_half_up(index.factor, K_PLACES)]],
        _("k = 1 − indexed share + indexed share × later index / base index. It is 1 in a period's first year."),
    )


def levelised_soi(study: LevelisedStudy) -> Report:
    figures = [[each.cnd_revenue, each.hydromet_revenue, each.capacity_mw, each.peak_mw] for each in study.figures]
    factors = discount_factors(study.discount_percent, len(figures))
    rows: list[list[Cell]] = [
        [str(year), round_half_up(factor, K_PLACES), *map(in_full, row)]
        for year, factor, row in zip(study.years, factors, figures, strict=True)
    ]
    worth = (in_full(present_value(column, study.discount_percent)) for column in zip(*figures, strict=True))
    note = _(
        "Discounted at %(rate)s%%. Each side's cost is half the present value of the revenue, "
        "and its divisor is 12 × the present value of its kW."
    ) % {"rate": plain(study.discount_percent)}
    if study.cnd_percent is not None:
        note += " " + _("The CND takes %(share)s%% of both revenues together.") % {"share": plain(study.cnd_percent)}
    return Report(
        _("Levelised SOI study"),
        [
            *(_("Tariff year"), _("Discount factor"), _("CND revenue"), _("Hydrometeorology revenue")),
            *(_("Installed capacity (MW)"), _("Peak demand (MW)")),
        ],
        [*rows, [_("Present value"), None, *worth]],
        note,
    )


def cost_to_rate(workings: Workings) -> Report:
    k, order = workings.indexation.factor, [charge.code for charge in charges.PUBLISHED]
    listed = sorted(workings.rates, key=lambda w: (order.index(w.charge), w.side != Side.GENERATION, w.zone or 0))
    note = _("Rate = (cost × k − credit) / divisor.")
    if any(working.credit for working in listed):
        note += " " + _(
            "Demand's SOI cost is its part of the revenue, by kW-months. "
            "Its credit is its share of what sporadic users pay for integrated operation (Art. 213 b)."
        )
    return Report(
        _("Steps 7 to 10 and SOI: from cost to rate"),
        [_("Charge"), _("Side"), _("Zone"), _("Cost"), _("Credit"), _("Divisor"), _("Unit"), _("Rate")],
        [
            [
                charge_label(working.charge),
                _(working.side.label),
                working.zone,
                in_full(working.cost),
                in_full(working.credit) or None,
                trimmed(working.divisor, 6),
                divisor_unit(working.charge),
                working.rate(k).rate,
            ]
            for working in listed
        ],
        note,
    )
