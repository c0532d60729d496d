"""An agent's points. A month of a point is that of whoever is billed for it, so a sale moves whole months."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

from django.db.models.fields.json import KT
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from billing.agents.unseen import Unseen
from settlement.metering.meters import days_of_points
from settlement.metering.stand_in_rows import EnergyEstimated, MonthMetered
from settlement.protocol.in_force import regime_of, today
from settlement.protocol.regime import Holding
from settlement.register.models import Record
from settlement.register.snapshot import Snapshot
from tariffs.calendar import Month


@dataclass(frozen=True, kw_only=True)
class OwnPoint:
    """As it is now, or as it was in the agent's last month. `kind` is a message for gettext."""

    point: str
    kind: str
    node: str
    zone: int | None
    # Whether it is the agent's, and active, this month.
    current: bool
    # The agent's months that have readings, or something in their place. Oldest first.
    months: Sequence[Month]


def own_points(agent: str) -> list[OwnPoint]:
    snapshot = Snapshot.latest()
    regime, now = regime_of(snapshot), Month.of(today(snapshot))
    codes = frozenset(regime.points_ever_of(snapshot, agent))
    holdings = partial(regime.holdings, snapshot, only=codes)
    metered, found = _metered_months(snapshot, codes), []
    for code in sorted(codes):
        months = sorted(month for month in metered[code] if holdings(month)[code].agent == agent)
        holding = holdings(now)[code]
        is_own = holding.agent == agent
        if is_own or months:
            shown = holding if is_own else holdings(months[-1])[code]
            current = is_own and holding.active
            found.append(
                OwnPoint(point=code, kind=shown.kind, node=shown.node, zone=shown.zone, current=current, months=months)
            )
    return found


def own_point(agent: str, code: str) -> OwnPoint:
    if found := next((each for each in own_points(agent) if each.point == code), None):
        return found
    raise Unseen(_("You have no point with that code."))


def own_holding(agent: str, snapshot: Snapshot, code: str, month: Month) -> Holding:
    regime = regime_of(snapshot)
    holding = regime.holdings(snapshot, month, frozenset(regime.points_ever_of(snapshot, agent))).get(code)
    if holding is None or holding.agent != agent:
        raise Unseen(_("You have no point with that code in that month."))
    return holding


def _metered_months(snapshot: Snapshot, codes: Collection[str]) -> defaultdict[str, set[Month]]:
    months = defaultdict(set)
    days = days_of_points(snapshot, codes)
    for point, first_day in days.values_list("point", TruncMonth("day")).distinct():
        months[point].add(Month.of(first_day))
    standing_in = Record.objects.as_of(snapshot.position).filter(table__in=[EnergyEstimated.table, MonthMetered.table])
    for point, month in standing_in.values_list(KT("data__point"), "subject"):
        months[point].add(Month(month))
    return months
