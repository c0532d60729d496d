"""An agent's own part of approved true-ups, and of the projection of a year that has none yet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.agents.unseen import Unseen
from billing.year_close.statement import own_rates, statement_file_name, statement_pdf
from settlement.protocol.in_force import regime_of
from settlement.protocol.regime import Regime
from settlement.register.snapshot import Snapshot
from settlement.reports.report import Report
from settlement.true_up.models import TrueUpApproval, TrueUpRun
from settlement.true_up.reports import agent_amounts, agent_reports
from tariffs.charges import Rate
from tariffs.money import total


@dataclass(frozen=True)
class OwnTrueUp:
    """`run` holds every agent's figures: show only what the methods give."""

    agent: str
    run: TrueUpRun
    # None for a projection.
    reference: str | None

    @cached_property
    def regime(self) -> Regime:
        return regime_of(Snapshot.of(self.run))

    @cached_property
    def amounts(self) -> Mapping[str, Decimal]:
        return agent_amounts(self.run, self.regime)[self.agent]

    @property
    def approved_before(self) -> Decimal:
        return total(owed.amount for owed in self.run.comparison().approved if owed.agent == self.agent)

    @property
    def rates(self) -> Sequence[Rate]:
        return own_rates(self.run, self.agent)

    @property
    def total(self) -> Decimal:
        return total(owed.amount for owed in self.run.amounts if owed.agent == self.agent)

    @property
    def file_name(self) -> str:
        return statement_file_name(self.run, self.agent)

    def pdf(self) -> bytes:
        return statement_pdf(self.run, self.agent)

    def reports(self) -> list[Report]:
        return agent_reports(self.run.comparison(), self.agent, self.run.year, self.regime)


def own_true_ups(agent: str) -> list[OwnTrueUp]:
    """For each year, its latest approved run or else its latest projection, if that charges or credits the agent."""
    latest = {run.year: OwnTrueUp(agent, run, None) for run in _projections().order_by("year", "-run").distinct("year")}
    for approval in _approvals().order_by("year", "-position").distinct("year"):
        latest[approval.year] = OwnTrueUp(agent, approval.run, approval.reference)
    return [each for _year, each in sorted(latest.items()) if any(owed.agent == agent for owed in each.run.amounts)]


def own_true_up(agent: str, year: int) -> OwnTrueUp:
    approval = _approvals().filter(year=year).order_by("position").last()
    if approval is None or agent not in approval.run.comparison().agents():
        raise Unseen(_("You have no approved true-up of that year."))
    return OwnTrueUp(agent, approval.run, approval.reference)


def own_projection(agent: str, year: int) -> OwnTrueUp:
    run = _projections().filter(year=year).order_by("run").last()
    if run is None or agent not in run.comparison().agents():
        raise Unseen(_("You have no projected true-up of that year."))
    return OwnTrueUp(agent, run, None)


def _approvals() -> QuerySet[TrueUpApproval]:
    return TrueUpApproval.objects.select_related("run")


def _projections() -> QuerySet[TrueUpRun]:
    """Once a year's true-up is approved, its projections would only mislead."""
    in_use = TrueUpRun.objects.filter(projected=True, set_aside_at=None)
    return in_use.exclude(year__in=TrueUpApproval.objects.values("year"))
