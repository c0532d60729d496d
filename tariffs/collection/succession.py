"""Who holds a debt or a sum of money, once agents have succeeded one another."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Handover:
    """At the end of its day, all that the giver holds passes to the taker."""

    day: date
    giver: str
    taker: str


def holders(handovers: Iterable[Handover], agent: str, since: date, until: date = date.max) -> list[str]:
    """Of what an agent had on one day, each holder up to the end of another. The handovers are in order."""
    found = [agent]
    for each in handovers:
        if each.giver == found[-1] and since <= each.day <= until:
            found.append(each.taker)
            since = each.day
    return found


def linked(handovers: Iterable[Handover], agent: str) -> set[str]:
    """The agent, and all whom any run of handovers joins to it, either way."""
    pairs, found = [{each.giver, each.taker} for each in handovers], {agent}
    while more := {other for pair in pairs if pair & found for other in pair} - found:
        found |= more
    return found
