"""Guarantees against exposure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.receivables.cover import Cover, cover_report, guarantee_cover, uses_guarantees
from billing.reports.paper import Paper
from settlement.protocol.in_force import today
from settlement.register.snapshot import Snapshot
from settlement.reports.formula import with_total
from settlement.reports.report import Cell, Report
from tariffs.money import total


@dataclass(frozen=True, kw_only=True)
class Exposure:
    as_of: date
    debt: Decimal
    in_force: Decimal
    # One agent's spare guarantee covers no other's debt.
    shortfall: Decimal
    agents: Sequence[Cover]


def exposure(snapshot: Snapshot, as_of: date | None = None) -> Exposure:
    day = as_of or today(snapshot)
    covers = guarantee_cover(snapshot, day)
    return Exposure(
        as_of=day,
        debt=total(each.debt for each in covers),
        in_force=total(each.in_force for each in covers),
        shortfall=total(each.shortfall for each in covers),
        agents=covers,
    )


def guarantees_paper(snapshot: Snapshot, found: Exposure) -> Paper:
    cover = cover_report(found.agents, found.as_of)
    held: list[list[Cell]] = [
        [each.agent, one.reference, one.due, *((None, one.amount) if one.expired else (one.amount, None))]
        for each in found.agents
        for one in each.guarantees
    ]
    headers = [_("Agent"), _("Reference"), _("Last day"), _("Guarantees in force"), _("Expired guarantees")]
    notices = [] if uses_guarantees(snapshot) else [_("No guarantee is recorded, so no debt is covered.")]
    return Paper(
        snapshot=snapshot,
        name=f"guarantees_{found.as_of}",
        title=_("Guarantees against exposure"),
        day=found.as_of,
        notices=notices if found.agents else [_("On that day no agent owes anything or has a guarantee.")],
        tables=[with_total(replace(cover, rows=cover.rows[:-1])), with_total(Report(_("Guarantees"), headers, held))],
    )
