"""A stored run's network, from its workings and the inputs that it was calculated on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from typing import TypeVar

from django.core.cache import cache
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from peaje.web.pictures.layout import places_of
from settlement.log.models import LogEntry
from settlement.protocol.extras import Extra
from settlement.protocol.in_force import regime_of
from settlement.rates.models import Run
from settlement.regimes.panama import drawn
from settlement.regimes.panama.drawn import LineUse, MapNode
from settlement.regimes.panama.stored import typed_workings
from settlement.register.snapshot import Snapshot
from tariffs.charges import Side
from tariffs.money import cents, split, total
from tariffs.refusal import Refusal

T = TypeVar("T")

NETWORK_MAP = Extra[None]("network_map", gettext_noop("The regime %(regime)s has no picture of its network."))
CACHE_SECONDS = 24 * 3600


class RunNetwork:
    def __init__(self, run: Run) -> None:
        self.run, self.snapshot = run, Snapshot.of(run)
        self.regime, self.workings = regime_of(self.snapshot), typed_workings(run.workings())
        NETWORK_MAP.of(self.regime)
        # It seals the run and all of its inputs, so nothing cached under it can go stale.
        self._seal = LogEntry.objects.values_list("hash", flat=True).get(position=run.position)
        network = drawn.network_map(self.snapshot, run.year, self.workings)
        self.nodes, self.lines = {node.code: node for node in network.nodes}, network.lines

    def places(self) -> Mapping[str, Sequence[float]]:
        def lay_out() -> dict[str, list[float]]:
            index = {code: number for number, code in enumerate(self.nodes)}
            edges = [(index[line.ends[0]], index[line.ends[1]]) for line in self.lines]
            places = places_of([node.place for node in self.nodes.values()], edges)
            return dict(zip(self.nodes, places.tolist(), strict=True))

        return self._cached("places", lay_out)

    def use(self, node: MapNode, side: Side) -> list[LineUse]:
        """The dearest line first. The costs are in cents, and add up to the run's own figure."""
        uses = self._cached(
            f"use {node.code}", lambda: drawn.node_use(self.snapshot, self.run.year, self.workings, node.code)
        )[side]
        if cents(total(use.cost for use in uses) - node.traced[side]):
            raise Refusal(_("%(what)s does not recalculate to what was stored.") % {"what": self.run})
        weights = {use.line: use.cost for use in uses}
        costs = split(node.traced[side], weights) if any(weights.values()) else dict.fromkeys(weights, cents(0))
        return sorted((replace(use, cost=costs[use.line]) for use in uses), key=lambda use: (-use.cost, use.line))

    def _cached(self, what: str, work: Callable[[], T]) -> T:
        key = sha256(f"{self._seal} {self.snapshot.rules_version} {what}".encode()).hexdigest()
        value: T = cache.get_or_set(f"network:{key}", work, CACHE_SECONDS)  # type: ignore[assignment]
        return value
