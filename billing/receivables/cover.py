"""Each agent's guarantees against what it owes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.receivables.accounts import accounts_at
from billing.receivables.guarantees import Held, guarantees_held
from billing.receivables.tables import GuaranteeDeposited
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Cell, Report, written
from tariffs.money import ZERO, total

EXPIRY_NOTICE = timedelta(days=60)


@dataclass(frozen=True, kw_only=True)
class Cover:
    agent: str
    # Its balance, due or not, with what is suspended or under a plan. Never negative.
    debt: Decimal
    in_force: Decimal
    expired: Decimal
    shortfall: Decimal
    guarantees: list[Held]
    # Those in force whose last day is within the notice.
    expiring: list[Held]
    # Whether it ever gave one, even if nothing is left of it.
    gave_any: bool


def uses_guarantees(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(GuaranteeDeposited))


def guarantee_cover(snapshot: Snapshot, day: date) -> list[Cover]:
    """Of every agent that owes anything or has a guarantee on that day, by code."""
    accounts, found = accounts_at(snapshot), []
    givers = {row.agent for row in snapshot.rows(GuaranteeDeposited) if row.day <= day}
    for agent in sorted({*accounts, *givers}):
        held = guarantees_held(snapshot, agent, day) if givers else []
        debt = max(accounts[agent].balance(day), ZERO) if agent in accounts else ZERO
        live = [each for each in held if not each.expired]
        in_force = total(each.amount for each in live)
        if debt or held:
            found.append(
                Cover(
                    agent=agent,
                    debt=debt,
                    in_force=in_force,
                    expired=total(each.amount for each in held) - in_force,
                    shortfall=max(debt - in_force, ZERO),
                    guarantees=held,
                    expiring=[each for each in live if each.due and each.due - day <= EXPIRY_NOTICE],
                    gave_any=agent in givers or bool(held),
                )
            )
    return found


def cover_report(covers: Sequence[Cover], day: date) -> Report:
    figures = [(each.debt, each.in_force, each.shortfall, each.expired) for each in covers]
    rows: list[list[Cell]] = [
        [
            each.agent,
            *(amount or None for amount in amounts),
            min((held.due for held in each.guarantees if held.due and not held.expired), default=None),
        ]
        for each, amounts in zip(covers, figures, strict=True)
    ]
    rows.append([_("Total"), *(total(amounts[index] for amounts in figures) for index in range(4)), None])
    return Report(
        _("Guarantees against debt as of %(day)s") % {"day": written(day)},
        [_("Agent"), _("Debt"), _("Guarantees in force"), _("Not covered"), _("Expired guarantees"), _("Next expiry")],
        rows,
        _("The debt is the agent's balance, whether it is due or not."),
    )
