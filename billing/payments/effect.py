"""What putting a payment right does to the accounts that it touches."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.receivables.accounts import account_of
from billing.receivables.interest import interest_on
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from tariffs.money import ZERO, total


@dataclass(frozen=True)
class Effect:
    agent: str
    balance_before: Decimal
    balance: Decimal
    # Of the late interest accrued up to today, where a bank rate is known.
    interest_change: Decimal


def effects(before: Snapshot, after: Snapshot, agents: Iterable[str]) -> list[Effect]:
    return [
        Effect(
            agent,
            account_of(before, agent).balance(),
            account_of(after, agent).balance(),
            _accrued(after, agent) - _accrued(before, agent),
        )
        for agent in dict.fromkeys(agents)
    ]


def _accrued(snapshot: Snapshot, agent: str) -> Decimal:
    return total(each.accrued or ZERO for each in interest_on(snapshot, account_of(snapshot, agent), today(snapshot)))


def effects_report(found: Iterable[Effect]) -> Report:
    return Report(
        _("Effect on the accounts"),
        [_("Agent"), _("Balance before"), _("Balance afterwards"), _("Change in late interest")],
        [[each.agent, each.balance_before, each.balance, each.interest_change] for each in found],
        _("No issued invoice changes. The next one bills or gives back any difference in interest."),
    )
