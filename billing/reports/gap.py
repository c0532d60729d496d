"""Why what was billed differs from the allowed revenue. A cause is negative when it lowers the billing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from billing.documents.content import Source
from billing.reports.year import RevenueYear
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import RevenuePlan, RevenueTarget
from settlement.rates.in_force import rates_in_force
from settlement.rates.models import TariffRun
from settlement.reports.formula import Formula, cell_name, with_total
from settlement.reports.report import Cell, Report
from tariffs.money import ZERO, cents, total


@dataclass(frozen=True, kw_only=True)
class Gap:
    # A message for gettext.
    service: str
    allowed: Decimal
    billed: Decimal
    gap: Decimal
    # They add up to the gap.
    causes: Mapping[str, Decimal]


def cause_labels() -> dict[str, str]:
    return {
        "months_not_billed": _("Months not yet billed"),
        "revenue_revised": _("Allowed revenue changed since the rates were calculated"),
        "exempt": _("Exempt"),
        "sporadic": _("Borne by sporadic users"),
        "transition": _("Transition"),
        "levelling": _("Levelised rates: recovered in other years"),
        "rounding": _("Rounding"),
        "manual_notes": _("Manual notes"),
        "true_up_not_invoiced": _("True-up approved and not yet invoiced"),
        "volumes": _("Remainder: volumes against the forecast, and the season"),
        "after_true_up": _("Remainder: sporadic use in the true-up, and later corrections"),
        "not_split": _("Remainder: volumes and other causes that these rates do not tell apart"),
    }


def gaps(year: RevenueYear) -> list[Gap]:
    regime, rates = regime_of(year.snapshot), rates_in_force(year.snapshot, year.year)
    preliminary: Mapping[str, RevenuePlan] = {}
    if rates and rates.run and not rates.provisional:
        preliminary = regime.revenue_plans(TariffRun.objects.get(run=rates.run).workings())
    final = regime.revenue_plans(year.true_ups[-1].run.workings()) if year.true_ups else {}
    return [
        _gap(year, target, final.get(target.label) or preliminary.get(target.label), trued_up=target.label in final)
        for target in year.targets
    ]


def _gap(year: RevenueYear, target: RevenueTarget, plan: RevenuePlan | None, *, trued_up: bool) -> Gap:
    earned = [each for each in year.earned if each.charge in target.charges]
    billed = total(each.amount for each in earned)
    shortfalls = plan.shortfalls if plan else {}
    planned = plan.allowed if plan else target.amount
    expected = planned - total(shortfalls.values())
    # A true-up bills whatever the twelve months left.
    unbilled_months = 0 if trued_up else 12 - len(year.billed_months)
    causes = {
        "months_not_billed": -cents(Fraction(expected) * unbilled_months / 12),
        "revenue_revised": planned - target.amount,
        **{cause: -amount for cause, amount in shortfalls.items()},
        "manual_notes": total(each.amount for each in earned if each.source == Source.MANUAL),
        "true_up_not_invoiced": total(each.amount for each in earned if each.source == Source.TRUE_UP)
        - total(owed.amount for owed in year.approved if owed.charge in target.charges),
    }
    remainder = "after_true_up" if trued_up else "volumes" if plan else "not_split"
    causes[remainder] = billed - target.amount - total(causes.values())
    return Gap(
        service=target.label,
        allowed=target.amount,
        billed=billed,
        gap=billed - target.amount,
        causes={cause: amount for cause, amount in causes.items() if amount},
    )


def against_allowed_report(found: Sequence[Gap]) -> Report:
    rows: list[list[Cell]] = [
        [_(each.service), each.allowed, each.billed, Formula(f"{cell_name(row, 2)}-{cell_name(row, 1)}", each.gap)]
        for row, each in enumerate(found)
    ]
    headers = [_("Service"), _("Allowed"), _("Billed"), _("Difference")]
    note = _("Only the charges that collect each service's allowed revenue count here.")
    return with_total(Report(_("Against the allowed revenue"), headers, rows, note))


def causes_report(found: Sequence[Gap]) -> Report:
    figures = [
        (label, [each.causes.get(cause, ZERO) for each in found])
        for cause, label in cause_labels().items()
        if any(cause in each.causes for each in found)
    ]
    note = _(
        "A negative cause lowers the billing. A month not yet billed counts as a twelfth of the year. "
        "The remainder is what the other causes leave; it is not measured."
    )
    return crossed(_("Causes of the difference"), [_("Cause"), *(_(each.service) for each in found)], figures, note)


def crossed(
    title: str, headers: Sequence[str], figures: Sequence[tuple[str, Sequence[Decimal]]], note: str = ""
) -> Report:
    """With a total for each column and, if there are several, for each row."""
    if len(headers) == 2:
        return with_total(Report(title, headers, [[name, *amounts] for name, amounts in figures], note))
    rows: list[list[Cell]] = [
        [name, *amounts, Formula("+".join(cell_name(row, 1 + at) for at in range(len(amounts))), total(amounts))]
        for row, (name, amounts) in enumerate(figures)
    ]
    return with_total(Report(title, [*headers, _("Total")], rows, note))
