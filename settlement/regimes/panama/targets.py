"""A year's allowed revenue at that year's prices, with the charges that collect it."""

from fractions import Fraction
from typing import Any

from django.utils.translation import gettext_noop as _

from settlement.protocol.regime import RevenuePlan, RevenueTarget
from settlement.regimes.panama.inputs import allowed_revenue, indexation_for, of_year
from settlement.regimes.panama.stored import typed_workings
from settlement.regimes.panama.year_tables import RevenueAllowed, Stage
from settlement.register.snapshot import Snapshot
from tariffs.money import cents, split, total
from tariffs.panama import charges

SERVICES = {"use": _("Use of system"), "soi": _("Integrated operation")}
SHORTFALLS = ("exempt", "sporadic", "transition", "levelling", "rounding")


def revenue_targets(snapshot: Snapshot, year: int) -> list[RevenueTarget]:
    """The final revenue once it is loaded. Sporadic use is income beyond it, and is left out."""
    has_final = any(row.stage == Stage.FINAL for row in of_year(snapshot, RevenueAllowed, year))
    lines, soi = allowed_revenue(snapshot, year, Stage.FINAL if has_final else Stage.PRELIMINARY)
    k = indexation_for(snapshot, year).factor
    use = cents(Fraction(total(lines.values())) * k)
    operation = cents(Fraction(total(soi.by_charge().values())) * k)
    shares = split(operation, {charges.CND: soi.cnd, charges.HYDROMET: soi.hydromet}) if operation else {}
    parts = [
        (SERVICES["use"], use, (*charges.REGULAR_USE, charges.TRUE_UP_USE), {charges.TRANSMISSION: use}),
        (SERVICES["soi"], operation, (*charges.REGULAR_SOI, charges.TRUE_UP_SOI), shares),
    ]
    return [
        RevenueTarget(label, amount, [charge.code for charge in collecting], incomes)
        for label, amount, collecting, incomes in parts
        if amount
    ]


def revenue_plans(workings: Any) -> dict[str, RevenuePlan]:
    return {
        SERVICES[row.service]: RevenuePlan(row.allowed, {cause: getattr(row, cause) for cause in SHORTFALLS})
        for row in typed_workings(workings).reconciliation
        if row.service in SERVICES
    }
