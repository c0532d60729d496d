"""What is stored of a weekly policy. Lists go by week, and MW by week and block; all are means over the series."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from settlement.planning.dispatch.weekly_case import WeeklyInputs
from tariffs.dispatch.demand.weeks import ONE_WEEK
from tariffs.dispatch.weekly.case import Hydro, Unit, cascade_mwh_per_hm3
from tariffs.dispatch.weekly.policy import Bounds, WeeklyPolicy
from tariffs.grid.arrays import Floats

# A year, less the weeks by which a plan starts before a tariff year does.
FEWEST_WEEKS_AFTER = 48
WEEKLY = "weekly"
# The percentiles of storage that are kept.
LOW, HIGH = 10, 90


@dataclass(frozen=True, kw_only=True)
class UnitDispatch:
    """A unit's output on test is `NAME (test)`, and an import is `POINT (import)`."""

    name: str
    point: str
    kind: str
    mw: list[list[float]]
    # Balboas for a MWh; a hydro plant's is its water's value.
    cost: list[float]


@dataclass(frozen=True, kw_only=True)
class WaterUse:
    name: str
    is_reservoir: bool
    min_hm3: float
    max_hm3: float
    initial_hm3: float
    # There and at the plants below.
    mwh_per_hm3: float
    # These four are at the end of the week.
    storage_hm3: list[float]
    low_hm3: list[float]
    high_hm3: list[float]
    floor_hm3: list[float]
    # Its own, without what comes from plants upstream.
    inflow_hm3: list[float]
    turbined_hm3: list[float]
    water_value_mwh: list[float]
    water_value_hm3: list[float]
    spill_probability: list[float]
    early_spill_probability: float

    @property
    def has_curve(self) -> bool:
        return max(self.floor_hm3) > round(self.min_hm3, 4)


@dataclass(frozen=True)
class Cut:
    """The first week's future cost is the highest of these, at its closing storage and its stations' wetness."""

    constant: float
    per_hm3: dict[str, float]
    per_wetness: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class WeeklyResult:
    weeks: list[date]
    bounds: list[Bounds]
    units: list[UnitDispatch]
    hydros: list[WaterUse]
    # What is supplied to each demand and export point, without losses.
    load_mw: dict[str, list[list[float]]]
    deficit_mw: list[list[float]]
    marginal_cost: list[list[float]]
    future_cost: list[Cut]
    critical: list[str]
    congested: list[str]

    @property
    def reservoirs(self) -> list[WaterUse]:
        return [each for each in self.hydros if each.is_reservoir]

    def ends_soon_after(self, day: date) -> bool:
        """Water is worth nothing after the last week, which is why DMP.3.1.5 adds a year to those that matter."""
        return bool(self.reservoirs) and (self.weeks[-1] - day) // ONE_WEEK < FEWEST_WEEKS_AFTER

    def point_mw(self) -> dict[str, Floats]:
        mw = {point: np.array(weeks) for point, weeks in self.load_mw.items()}
        for unit in self.units:
            mw[unit.point] = mw.get(unit.point, 0) + np.array(unit.mw)
        return dict(sorted(mw.items()))


def weekly_result(inputs: WeeklyInputs, policy: WeeklyPolicy) -> WeeklyResult:
    case, first = inputs.case, policy.future_cost[0]
    plants: list[Unit | Hydro] = [*case.units, *case.hydros]
    mw = np.concatenate([policy.unit_mw, policy.hydro_mw], axis=2)
    costs = [np.broadcast_to(unit.cost, case.weeks) for unit in case.units]
    costs += list(policy.water_value_mwh.mean(axis=0).T)
    return WeeklyResult(
        weeks=list(inputs.weeks),
        bounds=[Bounds(each.iteration, *_kept([each.lower, each.upper, each.margin], 2)) for each in policy.bounds],
        units=[
            UnitDispatch(name=plant.name, point=source.point, kind=source.kind, mw=_kept(mw[..., n]), cost=_kept(cost))
            for n, (plant, source, cost) in enumerate(zip(plants, inputs.sources, costs, strict=True))
        ],
        hydros=[_water_use(policy, index) for index in range(len(case.hydros))],
        load_mw={point: _kept(mw) for point, mw in _supplied(inputs, policy).items()},
        deficit_mw=_kept(policy.deficit_mw.sum(axis=2) / (1 + case.losses)),
        marginal_cost=_kept(policy.marginal_cost.mean(axis=0)),
        future_cost=[
            Cut(
                constant,
                {hydro.name: slope for hydro, slope in zip(case.hydros, storage, strict=True) if hydro.is_reservoir},
                dict(zip(case.inflows.stations, wetness, strict=True)),
            )
            for constant, storage, wetness in zip(
                _kept(first.constant), _kept(first.per_hm3), _kept(first.per_wetness), strict=True
            )
        ],
        critical=list(policy.critical),
        congested=list(policy.congested),
    )


def _kept(values: ArrayLike, places: int = 4) -> Any:
    """Without the solver's round-off, or its -0."""
    return (np.round(np.asarray(values, dtype=np.float64), places) + 0.0).tolist()


def _water_use(policy: WeeklyPolicy, index: int) -> WaterUse:
    hydro, storage = policy.case.hydros[index], policy.storage_hm3[..., index]
    return WaterUse(
        name=hydro.name,
        is_reservoir=hydro.is_reservoir,
        min_hm3=hydro.min_hm3,
        max_hm3=hydro.max_hm3,
        initial_hm3=hydro.initial_hm3,
        mwh_per_hm3=cascade_mwh_per_hm3(policy.case.hydros)[hydro.name],
        storage_hm3=_kept(storage.mean(axis=0)),
        low_hm3=_kept(np.percentile(storage, LOW, axis=0)),
        high_hm3=_kept(np.percentile(storage, HIGH, axis=0)),
        floor_hm3=_kept(np.broadcast_to(hydro.floor_hm3, policy.case.weeks)),
        inflow_hm3=_kept(policy.inflow_hm3[..., index].mean(axis=0)),
        turbined_hm3=_kept(policy.turbined_hm3[..., index].mean(axis=0)),
        water_value_mwh=_kept(policy.water_value_mwh[..., index].mean(axis=0)),
        water_value_hm3=_kept(policy.water_value_hm3[..., index].mean(axis=0)),
        spill_probability=_kept(policy.spill_probability[:, index]),
        early_spill_probability=_kept(policy.early_spill_probability[index]),
    )


def _supplied(inputs: WeeklyInputs, policy: WeeklyPolicy) -> dict[str, Floats]:
    """A node's deficit falls on its points in proportion to their load."""
    served = {}
    for index, (node, mw) in enumerate(inputs.case.demand_mw.items()):
        wanted = np.asarray(mw) * (1 + inputs.case.losses)
        short = np.divide(policy.deficit_mw[..., index], wanted, out=np.zeros_like(wanted), where=wanted > 0)
        served[node] = (1 - short).clip(0, 1)
    return {
        point: mw * np.array([served[node][week] for week, node in enumerate(inputs.load_nodes[point])])
        for point, mw in inputs.load_mw.items()
    }
