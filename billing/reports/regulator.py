"""The regulator's yearly pack. The dispatch centre and hydrometeorology are accounted for apart (Art. 221)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.documents.content import Source
from billing.ledger.models import income_account, ledger_accounts
from billing.reports.earned import summed
from billing.reports.gap import Gap, causes_report, crossed, gaps
from billing.reports.paper import Paper
from billing.reports.revenue import charge_names
from billing.reports.year import RevenueYear
from settlement.protocol.in_force import regime_of
from settlement.reports.formula import Formula, cell_name, with_total
from settlement.reports.report import Cell, Report
from tariffs.money import ZERO, total


@dataclass(frozen=True, kw_only=True)
class Activity:
    income: str
    allowed: Decimal | None
    billed: Decimal
    # As approved, invoiced or not.
    trued_up: Decimal
    difference: Decimal | None


@dataclass(frozen=True, kw_only=True)
class Settled:
    charge: str
    approved: Decimal
    invoiced: Decimal


@dataclass(frozen=True, kw_only=True)
class RegulatorPack:
    year: int
    as_of: date
    months_billed: int
    true_up_references: Sequence[str]
    activities: Sequence[Activity]
    true_ups: Sequence[Settled]
    credits: Sequence[Settled]
    # By whose income it is, then by charge.
    income: Mapping[str, Mapping[str, Decimal]]
    against_allowed: Sequence[Gap]


def regulator_pack(year: RevenueYear) -> RegulatorPack:
    regime = regime_of(year.snapshot)
    invoiced = summed((each for each in year.earned if each.source == Source.TRUE_UP), lambda each: each.charge)
    settled = [
        Settled(
            charge=code,
            approved=total(owed.amount for owed in year.approved if owed.charge == code),
            invoiced=invoiced.get(code, ZERO),
        )
        for code in (regime.true_up_charges if year.true_ups else ())
    ]
    return RegulatorPack(
        year=year.year,
        as_of=year.day,
        months_billed=len(year.billed_months),
        true_up_references=[each.reference_at(year.snapshot.position) for each in year.true_ups],
        activities=_activities(year),
        true_ups=[each for each in settled if regime.charges[each.charge].settles],
        credits=[each for each in settled if not regime.charges[each.charge].settles],
        income={
            income: summed((each for each in year.earned if each.income == income), lambda each: each.charge)
            for income in _in_order(each.income for each in year.earned)
        },
        against_allowed=gaps(year),
    )


def _activities(year: RevenueYear) -> list[Activity]:
    """With no allowed revenue, every monthly charge counts as billed."""
    regime, allowed = regime_of(year.snapshot), dict[str, Decimal]()
    for target in year.targets:
        for income, amount in (target.incomes or {regime.charges[min(target.charges)].income: target.amount}).items():
            allowed[income] = allowed.get(income, ZERO) + amount
    charges = {code for target in year.targets for code in target.charges} or regime.monthly_codes
    own = (each for each in year.earned if each.charge in charges and each.source != Source.TRUE_UP)
    billed = summed(own, lambda each: each.income)
    settling = [owed for owed in year.approved if regime.charges[owed.charge].settles]
    trued = [(owed.income or regime.charges[owed.charge].income, owed.amount) for owed in settling]
    found = []
    for income in _in_order([*allowed, *billed, *dict(trued)]):
        so_far, trued_up = billed.get(income, ZERO), total(amount for whose, amount in trued if whose == income)
        most = allowed.get(income, ZERO) if allowed else None
        difference = None if most is None else so_far + trued_up - most
        found.append(Activity(income=income, allowed=most, billed=so_far, trued_up=trued_up, difference=difference))
    return found


def _in_order(incomes: Iterable[str]) -> list[str]:
    accounts = list(ledger_accounts())
    return sorted(set(incomes), key=lambda income: accounts.index(income_account(income)))


def income_name(income: str) -> str:
    return ledger_accounts()[income_account(income)]


def regulator_paper(year: RevenueYear, pack: RegulatorPack) -> Paper:
    names, notices = charge_names(year.snapshot), [*year.notices]
    if 0 < pack.months_billed < 12:
        notices.append(_("Only %(months)d of the year's 12 months are billed.") % {"months": pack.months_billed})
    references = ", ".join(pack.true_up_references)
    if not references:
        notices.append(_("Tariff year %(year)d has no approved true-up, so these figures are not final.") % vars(pack))
    elif not regime_of(year.snapshot).true_up_charges:
        notices.append(_("The close bills nobody. A positive correction raises next year's tolls."))
    approval = _("Approved by %(references)s.") % {"references": references}
    by_charge = [
        (name, [sums.get(code, ZERO) for sums in pack.income.values()])
        for code, name in names.items()
        if any(code in sums for sums in pack.income.values())
    ]
    return Paper(
        snapshot=year.snapshot,
        name=f"regulator_{year.year}",
        title=_("Report to the regulator, tariff year %(year)d") % {"year": year.year},
        day=year.day,
        notices=notices,
        tables=[
            _activities_report(pack.activities, has_allowed=bool(year.targets)),
            _settled_report(_("Yearly true-up"), pack.true_ups, names, approval),
            _settled_report(_("Credits to demand"), pack.credits, names, approval),
            causes_report(pack.against_allowed),
            crossed(_("All income, by activity"), [_("Charge"), *map(income_name, pack.income)], by_charge),
        ],
    )


def _activities_report(activities: Sequence[Activity], *, has_allowed: bool) -> Report:
    rows: list[list[Cell]] = []
    for row, each in enumerate(activities):
        formula = "{}+{}-{}".format(*(cell_name(row, column) for column in (2, 3, 1)))
        difference = None if each.difference is None else Formula(formula, each.difference)
        rows.append([income_name(each.income), each.allowed, each.billed, each.trued_up, difference])
    headers = [_("Activity"), _("Allowed"), _("Billed"), _("Trued up"), _("Difference")]
    note = _("Only the charges that collect the allowed revenue count here. The true-up counts once it is approved.")
    return with_total(Report(_("Allowed, billed and trued up"), headers, rows, note if has_allowed else ""))


def _settled_report(title: str, settled: Sequence[Settled], names: Mapping[str, str], note: str) -> Report:
    rows: list[list[Cell]] = [
        [
            *(names[each.charge], each.approved, each.invoiced),
            Formula(f"{cell_name(row, 1)}-{cell_name(row, 2)}", each.approved - each.invoiced),
        ]
        for row, each in enumerate(settled)
    ]
    return with_total(
        Report(title, [_("Charge"), _("Amount approved"), _("Billed"), _("Not yet invoiced")], rows, note)
    )
