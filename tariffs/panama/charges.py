"""The charges that an invoice can carry, in the order in which it lists them."""

from collections.abc import Iterable
from decimal import Decimal

from tariffs import charges as common
from tariffs.charges import Charge, Rate, Side
from tariffs.language import gettext_noop as _

MWH = "MWh"
KW = "kW"

TRANSMISSION, CND, HYDROMET, REGIONAL = "transmission", "cnd", "hydromet", "regional"

USE_ENERGY = Charge("use_energy", _("Use of system, energy"), "Art. 197.7", TRANSMISSION, MWH)
USE_STAMP = Charge("use_stamp", _("Use of system, postage stamp"), "Art. 197.8", TRANSMISSION, KW)
USE_ENERGY_DEMAND_ONLY = Charge(
    "use_energy_demand_only", _("Use of demand-only equipment, energy"), "Art. 197.7", TRANSMISSION, MWH
)
USE_STAMP_DEMAND_ONLY = Charge(
    "use_stamp_demand_only", _("Use of demand-only equipment, postage stamp"), "Art. 197.8", TRANSMISSION, KW
)
USE_ADDITIONAL = Charge("use_additional", _("Additional transition charge"), "Art. 197.9", TRANSMISSION, KW)
SPORADIC_USE = Charge("sporadic_use", _("Sporadic use"), "Art. 189 m", TRANSMISSION, MWH)
SPORADIC_SOI = Charge("sporadic_soi", _("Integrated operation, sporadic use"), "Art. 211", CND, MWH)
SOI_CND = Charge("soi_cnd", _("Integrated operation, dispatch centre (CND)"), "Art. 211", CND, KW)
SOI_HYDROMET = Charge("soi_hydromet", _("Integrated operation, hydrometeorology"), "Art. 211", HYDROMET, KW)
CONNECTION = Charge("connection", _("Connection"), "Art. 195", TRANSMISSION)

REGULAR_USE = (USE_ENERGY, USE_STAMP, USE_ENERGY_DEMAND_ONLY, USE_STAMP_DEMAND_ONLY, USE_ADDITIONAL)
REGULAR_SOI = (SOI_CND, SOI_HYDROMET)
SPORADIC = (SPORADIC_USE, SPORADIC_SOI)
_USE_CODES = tuple(charge.code for charge in (*REGULAR_USE, SPORADIC_USE))
_SOI_CODES = tuple(charge.code for charge in (*REGULAR_SOI, SPORADIC_SOI))

TRUE_UP_USE = Charge("true_up_use", _("True-up of use"), "Art. 190", TRANSMISSION, settles=_USE_CODES)
TRUE_UP_SOI = Charge("true_up_soi", _("True-up of integrated operation"), "Art. 213", CND, settles=_SOI_CODES)
REGIONAL_CREDIT = Charge("regional_credit", _("Regional income credit"), "Art. 17, 190 e", REGIONAL)
SPORADIC_CREDIT = Charge("sporadic_credit", _("Sporadic use credit"), "Art. 189 m", TRANSMISSION)
INTEREST = Charge(common.INTEREST, _("Late interest"), "Art. 236", common.INTEREST_INCOME)
CLAIM_AWARD = Charge(common.CLAIM_AWARD, _("Upheld claim"), "Art. 229", TRANSMISSION)
ADJUSTMENT = Charge(common.ADJUSTMENT, _("Adjustment"), "", TRANSMISSION)
SALES_TAX = Charge(common.SALES_TAX, _("Sales tax (ITBMS)"), "", common.SALES_TAX)

MONTHLY = (*REGULAR_USE, SPORADIC_USE, SPORADIC_SOI, *REGULAR_SOI, CONNECTION)
TRUE_UP = (TRUE_UP_USE, TRUE_UP_SOI, REGIONAL_CREDIT, SPORADIC_CREDIT)
ALL = (*MONTHLY, *TRUE_UP, INTEREST, CLAIM_AWARD, ADJUSTMENT, SALES_TAX)

# Sporadic users pay the energy rates, and connections have none, so neither is published.
PUBLISHED = (*REGULAR_USE, *REGULAR_SOI)
ZONAL = (USE_ENERGY, USE_ENERGY_DEMAND_ONLY)
DEMAND_SIDE_ONLY = (USE_ENERGY_DEMAND_ONLY, USE_STAMP_DEMAND_ONLY, USE_ADDITIONAL)


class RateCard:
    """Rates by charge, side and zone. A rate with no zone holds in every zone that has none of its own."""

    def __init__(self, rates: Iterable[Rate]) -> None:
        self._rates = {(rate.charge, rate.side, rate.zone): rate for rate in rates}

    def find(self, charge: Charge, side: Side, zone: int | None = None) -> Rate | None:
        return self._rates.get((charge.code, side, zone)) or self._rates.get((charge.code, side, None))

    def get(self, charge: Charge, side: Side, zone: int | None = None) -> Decimal:
        rate = self.find(charge, side, zone)
        return rate.rate if rate else Decimal(0)


def in_published_order(rates: Iterable[Rate]) -> tuple[Rate, ...]:
    """Step 10's list: by charge, side and zone, without the zero rates."""
    order = [
        USE_ENERGY,
        USE_ENERGY_DEMAND_ONLY,
        USE_STAMP,
        USE_STAMP_DEMAND_ONLY,
        USE_ADDITIONAL,
        *REGULAR_SOI,
    ]
    rank = {charge.code: index for index, charge in enumerate(order)}
    given = list(rates)
    # A zero says something only where it overrides a rate for all zones.
    everywhere = {(rate.charge, rate.side) for rate in given if rate.zone is None and rate.rate}
    return tuple(
        sorted(
            (rate for rate in given if rate.rate or (rate.charge, rate.side) in everywhere),
            key=lambda rate: (rank[rate.charge], rate.side != Side.GENERATION, rate.zone or 0),
        )
    )
