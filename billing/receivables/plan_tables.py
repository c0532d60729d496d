"""Payment plans as they are recorded, and read back."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext_noop as _

from settlement.register.columns import Code, Day, Money, Reference, Text, YesNo
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from tariffs.collection.plans import Instalment, Plan, PlannedDebt, Waiver


@dataclass(frozen=True, kw_only=True)
class PaymentPlanRow(Row):
    key_fields = ("number",)
    correctable = False

    number: Annotated[str, Code(_("number"))]
    agent: Annotated[str, Reference(_("agent"), table="agents")]
    day: Annotated[date, Day(_("date"), header="date")]
    reason: Annotated[str, Text(_("reason"))]

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)


@dataclass(frozen=True, kw_only=True)
class PaymentPlanAgreed(PaymentPlanRow):
    table = "payment_plans"
    title = _("Payment plans")

    amount: Annotated[Decimal, Money(_("amount"))]
    waives_interest: Annotated[bool, YesNo(_("waives interest"))]
    debts: tuple[PlannedDebt, ...]
    instalments: tuple[Instalment, ...]


@dataclass(frozen=True, kw_only=True)
class PaymentPlanEnded(PaymentPlanRow):
    table = "payment_plan_ends"
    title = _("Ended payment plans")


def plans_by_agent(snapshot: Snapshot) -> Mapping[str, Sequence[Plan]]:
    def read() -> dict[str, list[Plan]]:
        agreed, plans = snapshot.rows(PaymentPlanAgreed), defaultdict(list)
        ends = {row.number: row.day for row in snapshot.rows(PaymentPlanEnded)} if agreed else {}
        for row in agreed:
            plans[row.agent].append(
                Plan(
                    number=row.number,
                    agreed=row.day,
                    debts=row.debts,
                    instalments=row.instalments,
                    waives_interest=row.waives_interest,
                    ended=ends.get(row.number),
                )
            )
        return dict(plans)

    return snapshot.keep("payment plans", read)


def waivers_of(snapshot: Snapshot, reference: str) -> list[Waiver]:
    """By the debt, whoever owes it now."""

    def read() -> dict[str, list[Waiver]]:
        waivers = defaultdict(list)
        for plan in (plan for plans in plans_by_agent(snapshot).values() for plan in plans):
            if waiver := plan.waiver:
                for debt in plan.debts:
                    waivers[debt.reference].append(waiver)
        return dict(waivers)

    return snapshot.keep("waivers", read).get(reference, [])
