"""A planned day in rounded figures, as its JSON and its tables give them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from settlement.planning.demand.results import thousandths
from settlement.planning.dispatch.daily.result import DailyResult
from settlement.planning.figures import figure
from tariffs.dispatch.daily.plan import DayPlan, HourPlan
from tariffs.dispatch.daily.review import WaterUse, assigned_exports, cycling_costs
from tariffs.money import total


def money(amount: float) -> Decimal:
    return figure(amount, 2)


def costs(plan: DayPlan) -> dict[str, Decimal]:
    """The total is that of the rounded parts."""
    plants = [plant for hour in plan.hours for plant in hour.plants.values()]
    parts = {
        "running": money(sum(plant.running_cost for plant in plants)),
        "starts": money(sum(plant.start_cost for plant in plants)),
        "water": money(sum(water.cost for hour in plan.hours for water in hour.waters.values())),
        "deficit": money(sum(hour.deficit_cost for hour in plan.hours)),
    }
    return parts | {"total": total(parts.values())}


def cycling(plan: DayPlan) -> list[dict[str, Any]]:
    return [
        vars(each) | {"start_cost": money(each.start_cost), "must_run_cost": money(each.must_run_cost)}
        for each in cycling_costs(plan)
    ]


def water(use: WaterUse) -> dict[str, Any]:
    return {
        "plant": use.plant,
        "days": use.days,
        "used_hm3": thousandths(use.used_hm3),
        "projected_hm3": thousandths(use.projected_hm3),
        "weekly_plan_hm3": thousandths(use.weekly_plan_hm3),
        "departure_percent": None if use.departure is None else figure(100 * use.departure, 1),
        "flagged": use.flagged,
    }


def daily_data(result: DailyResult) -> dict[str, Any]:
    return {
        "weekly_run": result.weekly_run,
        "redispatches": result.redispatches,
        "costs": costs(result.plan),
        "cycling": cycling(result.plan),
        "water": [water(use) for use in result.water],
        "hours": [{"hour": number, **_hour(hour)} for number, hour in enumerate(result.plan.hours, 1)],
    }


def _hour(hour: HourPlan) -> dict[str, Any]:
    return {
        "demand_mw": thousandths(hour.demand_mw),
        "reserve_mw": thousandths(hour.reserve_mw),
        "reserve_needed_mw": thousandths(hour.reserve_needed_mw),
        "marginal_cost": money(hour.marginal_cost),
        "generation_mw": _figures({name: plant.mw for name, plant in hour.plants.items()}),
        "on_line": [name for name, plant in hour.plants.items() if plant.on],
        "export_mw": _figures(hour.export_mw),
        "assigned_exports_mw": _figures(assigned_exports(hour)),
        "deficit_mw": _figures(hour.deficit_mw),
        "storage_hm3": _figures({name: each.storage_hm3 for name, each in hour.waters.items()}),
        "spilled_m3s": _figures({name: each.spilled_m3s for name, each in hour.waters.items()}),
        "flow_mw": _figures(hour.flow_mw),
        "lines_at_limit": hour.lines_at_limit,
    }


def _figures(values: Mapping[str, float]) -> dict[str, Decimal]:
    return {name: thousandths(value) for name, value in values.items()}
