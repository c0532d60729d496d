"""The record that one agent took over another's account."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from django.utils.translation import gettext_noop as _

from settlement.register.columns import Code, Day, Reference, Text
from settlement.register.rows import Row
from settlement.register.snapshot import Snapshot
from tariffs.collection.succession import Handover, holders


@dataclass(frozen=True, kw_only=True)
class AgentSucceeded(Row):
    table = "successions"
    title = _("Successions")
    key_fields = ("reference",)
    correctable = False

    reference: Annotated[str, Code(_("reference"))]
    agent: Annotated[str, Reference(_("agent"), table="agents")]
    successor: Annotated[str, Reference(_("successor"), table="agents")]
    day: Annotated[date, Day(_("date"), header="date")]
    reason: Annotated[str, Text(_("reason"))]

    @property
    def dates(self) -> tuple[date, ...]:
        return (self.day,)

    @property
    def handover(self) -> Handover:
        return Handover(self.day, self.agent, self.successor)


def successions_at(snapshot: Snapshot) -> Sequence[AgentSucceeded]:
    return sorted(snapshot.rows(AgentSucceeded), key=lambda row: row.day)


def handovers_at(snapshot: Snapshot) -> Sequence[Handover]:
    return snapshot.keep("handovers", lambda: [row.handover for row in successions_at(snapshot)])


def holders_at(snapshot: Snapshot, agent: str, since: date, until: date = date.max) -> list[str]:
    return holders(handovers_at(snapshot), agent, since, until)
