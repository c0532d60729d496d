"""A tariff year's revenue by charge, zone, agent and month, against what is allowed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.reports.earned import REGIONAL_MARKET, summed
from billing.reports.gap import Gap, against_allowed_report, causes_report, gaps
from billing.reports.paper import Paper
from billing.reports.year import RevenueYear
from settlement.protocol.in_force import regime_of
from settlement.register.snapshot import Snapshot
from settlement.register.tables import require_agent
from settlement.reports.formula import with_total
from settlement.reports.report import Cell, Report
from tariffs.money import total

# The key of what belongs to no zone, or to no agent.
NONE = ""


@dataclass(frozen=True, kw_only=True)
class Revenue:
    year: int
    as_of: date
    total: Decimal
    months_billed: int
    by_charge: Mapping[str, Decimal]
    by_zone: Mapping[str, Decimal]
    by_agent: Mapping[str, Decimal]
    # The true-up is under the year itself.
    by_month: Mapping[str, Decimal]
    against_allowed: Sequence[Gap]


def revenue(year: RevenueYear) -> Revenue:
    by_charge, by_zone = summed(year.earned, lambda each: each.charge), summed(year.earned, lambda each: each.zone)
    by_agent, by_month = summed(year.earned, lambda e: e.agent or NONE), summed(year.earned, lambda e: e.period)
    zones = sorted(by_zone, key=lambda zone: (zone is None, zone))
    return Revenue(
        year=year.year,
        as_of=year.day,
        total=total(by_charge.values()),
        months_billed=len(year.billed_months),
        by_charge={code: by_charge[code] for code in charge_names(year.snapshot) if code in by_charge},
        by_zone={NONE if zone is None else str(zone): by_zone[zone] for zone in zones},
        by_agent={agent: by_agent[agent] for agent in sorted(by_agent, key=lambda agent: (agent == NONE, agent))},
        by_month={key: by_month[key] for key in sorted(by_month, key=lambda key: (key == str(year.year), key))},
        against_allowed=gaps(year),
    )


def charge_names(snapshot: Snapshot) -> dict[str, str]:
    billed = {code: _(charge.label) for code, charge in regime_of(snapshot).charges.items()}
    return billed | {REGIONAL_MARKET: _("Regional market income")}


def revenue_paper(year: RevenueYear, found: Revenue) -> Paper:
    def table(
        title: str, subject: str, sums: Mapping[str, Decimal], names: Mapping[str, str], note: str = ""
    ) -> Report:
        rows: list[list[Cell]] = [[names.get(key, key), amount] for key, amount in sums.items()]
        return with_total(Report(title, [subject, _("Amount")], rows, note))

    charges = charge_names(year.snapshot)
    agents = {code: f"{code} · {require_agent(year.snapshot, code).name}" for code in found.by_agent if code}
    basis = _("Income counts in the month that it is for, with its notes and without sales tax.")
    return Paper(
        snapshot=year.snapshot,
        name=f"revenue_{year.year}",
        title=_("Revenue of tariff year %(year)d") % {"year": year.year},
        day=year.day,
        notices=year.notices,
        tables=[
            against_allowed_report(found.against_allowed),
            causes_report(found.against_allowed),
            table(_("Revenue by charge"), _("Charge"), found.by_charge, charges),
            table(_("Revenue by month"), _("Month"), found.by_month, {str(year.year): _("Yearly true-up")}, basis),
            table(_("Revenue by zone"), _("Zone"), found.by_zone, {NONE: _("Of no zone")}),
            table(_("Revenue by agent"), _("Agent"), found.by_agent, agents | {NONE: charges[REGIONAL_MARKET]}),
        ],
    )
