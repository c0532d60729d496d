"""A year's allowed revenue at that year's prices, with the charges that collect it."""

from fractions import Fraction

from django.utils.translation import gettext_noop as _

from settlement.protocol.regime import RevenueTarget
from settlement.regimes.panama.inputs import allowed_revenue, indexation_for, of_year
from settlement.regimes.panama.year_tables import RevenueAllowed, Stage
from settlement.register.snapshot import Snapshot
from tariffs.money import cents, total
from tariffs.panama import charges


def revenue_targets(snapshot: Snapshot, year: int) -> list[RevenueTarget]:
    """The final revenue once it is loaded. Sporadic use is income beyond it, and is left out."""
    has_final = any(row.stage == Stage.FINAL for row in of_year(snapshot, RevenueAllowed, year))
    lines, soi = allowed_revenue(snapshot, year, Stage.FINAL if has_final else Stage.PRELIMINARY)
    k = indexation_for(snapshot, year).factor
    parts = [
        (_("Use of system"), lines.values(), (*charges.REGULAR_USE, charges.TRUE_UP_USE)),
        (_("Integrated operation"), soi.by_charge().values(), (*charges.REGULAR_SOI, charges.TRUE_UP_SOI)),
    ]
    return [
        RevenueTarget(label, cents(Fraction(total(amounts)) * k), [charge.code for charge in collecting])
        for label, amounts, collecting in parts
        if total(amounts)
    ]
