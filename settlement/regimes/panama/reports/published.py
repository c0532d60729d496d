"""Art. 197 step 10: the rates as they are published, with a row for each zone."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from settlement.regimes.panama.reports.basis import Basis
from settlement.regimes.panama.reports.labels import charge_label, rate_unit
from settlement.reports.report import Cell, Report, trimmed
from tariffs.charges import Charge, Rate, Side
from tariffs.money import cents, round_rate, total
from tariffs.panama import charges
from tariffs.panama.charges import RateCard
from tariffs.panama.connection import for_a_month, yearly_charge
from tariffs.panama.monthly import added_rates, rates_for
from tariffs.panama.use_rates import zone_pays_additional
from tariffs.refusal import listing


def reports(basis: Basis, rates: Sequence[Rate]) -> list[Report]:
    card, codes = RateCard(rates), {rate.charge for rate in rates}
    return [
        _use(basis, card, codes),
        _sporadic(basis, card),
        *([_soi(card)] if any(charge.code in codes for charge in charges.REGULAR_SOI) else []),
        *([_connections(basis)] if basis.connections else []),
    ]


def _use(basis: Basis, card: RateCard, codes: set[str]) -> Report:
    columns = [
        (_("Generation, energy"), charges.USE_ENERGY, Side.GENERATION),
        (_("Generation, stamp"), charges.USE_STAMP, Side.GENERATION),
        (_("Demand, energy"), charges.USE_ENERGY, Side.DEMAND),
        (_("Demand, stamp"), charges.USE_STAMP, Side.DEMAND),
        (_("Demand-only equipment, energy"), charges.USE_ENERGY_DEMAND_ONLY, Side.DEMAND),
        (_("Demand-only equipment, stamp"), charges.USE_STAMP_DEMAND_ONLY, Side.DEMAND),
        (_("Demand, additional charge"), charges.USE_ADDITIONAL, Side.DEMAND),
    ]
    columns = [each for each in columns if each[1].code in codes or each[1] not in charges.DEMAND_SIDE_ONLY]

    def rate(charge: Charge, side: Side, zone: int) -> Decimal:
        is_free = charge == charges.USE_ADDITIONAL and not zone_pays_additional(zone, basis.rules)
        return round_rate(0 if is_free else card.get(charge, side, zone))

    note = _("Energy rates fall on chargeable energy, and the others on installed capacity or yearly peak demand.")
    return Report(
        _("Use of system by zone (Art. 197)"),
        [_("Zone"), *(f"{label}\n({rate_unit(charge.code)})" for label, charge, _side in columns)],
        [[zone, *(rate(charge, side, zone) for _label, charge, side in columns)] for zone in basis.zones],
        f"{note} {_transition_note(basis)}".strip(),
    )


def _transition_note(basis: Basis) -> str:
    if not (months := basis.workings.transition_months):
        return ""
    zones = basis.rules.transition_generation_zones
    return _(
        "From %(first)s to %(last)s, generators of zones %(zones)s pay no use or sporadic charge. "
        "The additional charge applies in those months only."
    ) % {"first": months[0], "last": months[-1], "zones": listing(zones, len(zones))}


def _sporadic(basis: Basis, card: RateCard) -> Report:
    def rate(charge: Charge, side: Side, zone: int) -> Decimal:
        return round_rate(added_rates(rates_for(charge, card, side, zone)).value)

    headers = [
        *(_("Wind, solar and imports: use"), _("Wind, solar and imports: integrated operation")),
        *(_("Exports: use"), _("Exports: integrated operation")),
    ]
    return Report(
        _("Sporadic use by zone (Art. 189 m, 211)"),
        [_("Zone"), *(f"{header}\n({rate_unit(charges.SPORADIC_USE.code)})" for header in headers)],
        [[zone, *(rate(charge, side, zone) for side in Side for charge in charges.SPORADIC)] for zone in basis.zones],
        _("Sporadic users pay the zone's energy rates for use, and the same again for integrated operation."),
    )


def _soi(card: RateCard) -> Report:
    unit = rate_unit(charges.SOI_CND.code)
    rows: list[list[Cell]] = [
        [charge_label(charge.code), *(round_rate(card.get(charge, side)) for side in Side)]
        for charge in charges.REGULAR_SOI
    ]
    sums = (round_rate(total(card.get(charge, side) for charge in charges.REGULAR_SOI)) for side in Side)
    return Report(
        _("Integrated operation (Art. 211)"),
        [_("Charge"), f"{_('Generation')}\n({unit})", f"{_('Demand')}\n({unit})"],
        [*rows, [_("Total"), *sums]],
        _("The same in every zone, on all installed capacity and on yearly peak demand."),
    )


def _connections(basis: Basis) -> Report:
    k = basis.workings.indexation.factor
    return Report(
        _("Connection (Art. 195)"),
        [
            *(_("Asset"), _("Points"), _("Nominal MW"), _("Yearly charge at base prices")),
            *(_("Yearly charge"), _("Monthly charge")),
        ],
        [
            [
                asset.asset,
                ", ".join(asset.users),
                trimmed(asset.nominal_mw),
                asset.annual_charge,
                cents(yearly_charge(asset, k).value),
                cents(for_a_month(yearly_charge(asset, k)).value),
            ]
            for asset in basis.connections
        ],
        _(
            "Each point pays the monthly charge × its MW / the MW of all the asset's users, "
            "or / the nominal MW if that is more. Exempt plants pay nothing."
        ),
    )
