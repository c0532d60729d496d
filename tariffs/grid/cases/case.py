"""From a file's records to a network with its generation and demand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tariffs.grid.arrays import Floats, named
from tariffs.grid.balancing import balance
from tariffs.grid.cases.records import ISOLATED_BUS, SLACK_BUS, Branch, Bus, Load, Records, Shunt, Unit
from tariffs.grid.cases.text import at_line
from tariffs.grid.network import Network
from tariffs.language import gettext as _
from tariffs.refusal import listing, refuse_if_any

# A smaller gap between generation and demand is the round-off of their sums.
BALANCED_MW = 1e-6


@dataclass(frozen=True, eq=False)
class Case:
    """`buses`, `generation` and `demand` follow `network.nodes`, and `branches` follows `network.lines`."""

    network: Network
    #: MW as in the file, never negative, but for the slack of an island where nothing generates.
    #: `dc_flows` and `allocate` scale it to demand.
    generation: Floats
    demand: Floats
    warnings: tuple[str, ...]
    #: Those of `warnings` that are not about scaling generation.
    file_warnings: tuple[str, ...]
    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    loads: tuple[Load, ...]
    units: tuple[Unit, ...]
    shunts: tuple[Shunt, ...]


def build_case(records: Records) -> Case:
    refuse_if_any(_faults(records))
    position = {bus.number: index for index, bus in enumerate(records.buses)}
    isolated = {bus.number for bus in records.buses if bus.kind == ISOLATED_BUS}
    warnings = [*records.warnings, *_disconnections(records, isolated)]
    branches = tuple(
        replace(branch, in_service=False)
        if _is_idle_loop(branch) or {branch.from_bus, branch.to_bus} & isolated
        else branch
        for branch in records.branches
    )
    network = Network(
        nodes=tuple(position),
        from_node=[position[branch.from_bus] for branch in branches],
        to_node=[position[branch.to_bus] for branch in branches],
        reactance=[branch.impedance.imag * branch.tap for branch in branches],
        shift=[math.radians(branch.shift_degrees) for branch in branches],
        in_service=[branch.in_service for branch in branches],
        lines=tuple(branch.label for branch in branches),
        base_mva=records.base_mva,
    )
    generation, demand = np.zeros(len(position)), np.zeros(len(position))
    for bus, mw in _injections(records):
        if bus not in isolated:
            (generation if mw > 0 else demand)[position[bus]] += abs(mw)
    supplied = _supply_idle_islands(records, network, generation, demand)
    return Case(
        network=network,
        generation=generation,
        demand=demand,
        warnings=(*warnings, *supplied, *_imbalances(network, generation, demand)),
        file_warnings=tuple(warnings),
        buses=tuple(records.buses),
        branches=branches,
        loads=tuple(records.loads),
        units=tuple(records.units),
        shunts=tuple(records.shunts),
    )


def _faults(records: Records) -> Iterator[str]:
    seen: set[int] = set()
    for bus in records.buses:
        if bus.number in seen:
            yield at_line(bus.file_line, _("Bus %(bus)d appears more than once.") % {"bus": bus.number})
        seen.add(bus.number)
    # A mistyped number must not pass for a star bus.
    known = {bus.number for bus in records.buses if not bus.is_star}
    attached: list[Load | Unit | Shunt] = [*records.loads, *records.units, *records.shunts]
    uses = [(item.file_line, item.bus) for item in attached]
    for branch in records.branches:
        uses.append((branch.file_line, branch.from_bus))
        if not (branch.is_transformer and branch.to_bus in seen):
            uses.append((branch.file_line, branch.to_bus))
    for line, number in sorted(uses):
        if number not in known:
            known.add(number)
            yield at_line(line, _("Bus %(bus)d is not among the file's buses.") % {"bus": number})


def _injections(records: Records) -> Iterator[tuple[int, float]]:
    """Each unit and load on its own, so that nothing is netted."""
    yield from ((unit.bus, unit.power.real) for unit in records.units if unit.in_service)
    yield from ((load.bus, -load.mw) for load in records.loads if load.in_service)


def _supply_idle_islands(records: Records, network: Network, generation: Floats, demand: Floats) -> list[str]:
    """A case that was never solved leaves its slack at 0 MW, which no scaling can raise. Adds to `generation`."""
    with_unit = {unit.bus for unit in records.units if unit.in_service}
    # Where the file has a slack, an island without one is cut off, and its idle unit may be only a condenser.
    has_slack = any(bus.kind == SLACK_BUS and bus.number in with_unit for bus in records.buses)
    supply, load = network.island_members @ generation, network.island_members @ demand
    warnings = []
    for index, bus in enumerate(records.buses):
        island = network.islands[index]
        if bus.number in with_unit and (bus.kind == SLACK_BUS or not has_slack) and load[island] > supply[island] == 0:
            generation[index] = supply[island] = load[island]
            warning = _("No unit generates in the island of bus %(bus)s, so that bus supplies its %(demand)s MW.")
            warnings.append(warning % {"bus": bus.number, "demand": f"{load[island]:,.3f}"})
    return warnings


def _is_idle_loop(branch: Branch) -> bool:
    return branch.from_bus == branch.to_bus and not branch.shift_degrees


def _disconnections(records: Records, isolated: set[int]) -> Iterator[str]:
    live = [branch for branch in records.branches if branch.in_service]
    used = {bus for bus, mw in _injections(records) if mw}
    used.update(bus for branch in live for bus in (branch.from_bus, branch.to_bus))
    if cut := sorted(used & isolated):
        yield _("These buses are marked as isolated, so their power and lines are left out: %(buses)s.") % {
            "buses": listing(cut)
        }
    if loops := [branch.label for branch in live if _is_idle_loop(branch)]:
        yield _("These lines join a bus to itself, and carry nothing: %(lines)s.") % {"lines": listing(loops)}


def _imbalances(network: Network, generation: Floats, demand: Floats) -> Iterator[str]:
    if (left_out := balance(network, generation, demand).left_out).any():
        yield _("These buses are left out, as their island has only generation or only demand: %(buses)s.") % {
            "buses": named(network.nodes, left_out)
        }
    supply, load = network.island_members @ generation, network.island_members @ demand
    for island in np.flatnonzero((supply > 0) & (load > 0) & (np.abs(supply - load) > BALANCED_MW)):
        figures = {"generation": f"{supply[island]:,.3f}", "demand": f"{load[island]:,.3f}"}
        if np.count_nonzero(supply + load) == 1:
            yield _("Generation of %(generation)s MW is scaled to the demand of %(demand)s MW.") % figures
        else:
            yield _(
                "In the island of bus %(bus)s, generation of %(generation)s MW is scaled to demand of %(demand)s MW."
            ) % {**figures, "bus": network.nodes[int((network.islands == island).argmax())]}
