"""The weekly policy of the demo market, against solving its stage problems cold with scipy's linprog."""

import time
from argparse import ArgumentParser
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.measure import Measured, Row, in_fresh_process, progress, timed
from benchmarks.national_market import installation, timed_load
from peaje.demo.panama.planning import plan_start, write_planned_market
from tariffs.dispatch.weekly import Bounds, Sampling, WeeklyCase
from tariffs.dispatch.weekly.problem import MONEY, States
from tariffs.dispatch.weekly.sddp import Planner
from tariffs.dispatch.weekly.stage import LANES, Stage

YEAR, WEEKS = 2025, 156
MOST_SECONDS, LEAST_SPEED_UP = 15 * 60, 5


@dataclass(frozen=True)
class ColdSolve:
    cpu_seconds: float
    #: Between the two optima, as a share of the larger.
    difference: float


@dataclass(frozen=True)
class Outcome:
    solves: int
    bounds: Bounds
    cold: list[ColdSolve]


def main(arguments: list[str]) -> list[Row]:
    parser = ArgumentParser(prog="./run bench dispatch", description=__doc__)
    parser.add_argument("--weeks", type=int, default=WEEKS)
    for name in ("series", "openings", "iterations", "seed"):
        parser.add_argument(f"--{name}", type=int, default=getattr(Sampling(), name))
    parser.add_argument("--cores", type=int, default=LANES)
    parser.add_argument("--sample", type=int, default=100, help="problems to solve cold after each iteration")
    parser.add_argument("--no-network", action="store_true", help="leave out the lines' limits")
    options = parser.parse_args(arguments)
    sampling = Sampling(options.series, options.openings, options.iterations, options.seed)

    with installation() as folder:
        progress("Loading the demo market")
        case = in_fresh_process(demo_case, folder / "market", options.weeks, not options.no_network).result
    run = in_fresh_process(timed_policy, case, sampling, options.cores, options.sample)
    outcome: Outcome = run.result
    size = f"{case.weeks} weeks, {sampling.series} x {sampling.openings} series, {sampling.iterations} iterations"
    warm, cold = run.cpu_seconds / outcome.solves, fmean(each.cpu_seconds for each in outcome.cold)
    bounds = outcome.bounds
    return [
        Row(size, run.seconds, at_most=MOST_SECONDS),
        Row("Its processor time", run.cpu_seconds),
        Row("Its memory", run.peak_mb, unit="MB"),
        Row("Stage problems solved", outcome.solves, unit=""),
        Row("linprog's cold solve, against Peaje's", 1000 * cold, 1000 * warm, "ms", at_least=LEAST_SPEED_UP),
        Row("Worst relative difference from linprog", max(c.difference for c in outcome.cold), unit="", at_most=1e-6),
        Row("Upper bound, above the lower", 100 * (bounds.upper / bounds.lower - 1), unit="%"),
        Row("Its 95% margin", 100 * bounds.margin / bounds.lower, unit="%"),
    ]


def demo_case(folder: Path, weeks: int, network: bool) -> WeeklyCase:
    """What `peaje plan weekly` would solve, after the risk-aversion curve."""
    write_planned_market(folder, YEAR)
    timed_load(folder)
    from settlement.planning.dispatch.risk_plan import RISK_PLAN, RiskOptions
    from settlement.planning.dispatch.weekly_case import WeeklyOptions, weekly_case
    from settlement.planning.operations import calculate_plan
    from settlement.register.snapshot import Snapshot

    for year in (YEAR, YEAR + 1):
        calculate_plan(RISK_PLAN, RiskOptions(year=year), actor="benchmark")
    return weekly_case(Snapshot.latest(), WeeklyOptions(start=plan_start(YEAR), weeks=weeks, network=network)).case


def timed_policy(case: WeeklyCase, sampling: Sampling, cores: int, sample: int) -> Measured:
    """The steps of `solve_weekly`. The clocks stop while linprog solves a sample of each iteration's problems."""
    chance, cold = np.random.default_rng(0), []
    with ThreadPoolExecutor(cores) as threads:
        steps = [timed(Planner, case, sampling, threads)]
        planner: Planner = steps[0].result
        for _iteration in range(sampling.iterations):
            steps.append(timed(planner.iterate))
            bounds = steps[-1].result
            progress(
                f"Iteration {bounds.iteration}, {steps[-1].seconds:.0f} s: "
                f"from {bounds.lower:,.0f} to {bounds.upper:,.0f} +/- {bounds.margin:,.0f}"
            )
            for week in chance.integers(1, case.weeks, sample).tolist():
                branches = planner.branches(week, planner.reached[week - 1])
                one = chance.integers(len(branches.wetness), size=1)
                cold.append(solve_cold(planner.stages[week], States(branches.storage_hm3[one], branches.wetness[one])))
        steps.append(timed(planner.policy))
    policy = steps[-1].result
    return Measured(
        sum(step.seconds for step in steps),
        sum(step.cpu_seconds for step in steps),
        steps[-1].peak_mb,
        Outcome(policy.solves - len(cold), policy.bounds[-1], cold),
    )


def solve_cold(stage: Stage, state: States) -> ColdSolve:
    """The same merged problem, with the same cuts. Only the call to linprog is timed."""
    programme, (cuts, least) = stage.problem.programme, stage.problem.cut_rows(stage.future_cost)
    matrix = sparse.vstack([programme.matrix(), cuts], format="csr")
    low, high = np.append(programme.row_lower, least), np.append(programme.row_upper, np.full(len(least), np.inf))
    equal = low == high
    capped = ~equal & np.isfinite(high)
    bounds, varying = np.column_stack([programme.lower, programme.upper]), np.vstack(stage.problem.bounds(state)).T
    bounds[: len(varying)] = varying
    inequalities = sparse.vstack([matrix[capped], -matrix[~equal]]), np.append(high[capped], -low[~equal])
    equalities = matrix[equal], low[equal]

    started = time.process_time()
    result = linprog(programme.cost, *inequalities, *equalities, bounds)
    seconds = time.process_time() - started
    if not result.success:
        raise RuntimeError(f"linprog failed in week {stage.week.number + 1}: {result.message}")
    ours, theirs = float(stage.evaluate(state, 1)[0][0]), result.fun * MONEY
    return ColdSolve(seconds, abs(ours - theirs) / max(abs(ours), abs(theirs), 1))
