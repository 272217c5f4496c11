"""`auto` on the papers' own problems: random durations, Pareto fronts and preemption."""

from statistics import fmean, geometric_mean

import moocore
import numpy as np

from . import cp_sat, nsga2
from .product import Json, Service, generate, running
from .protocol import CRITERIA, Parts, Protocol, heading, percent_above, row, with_due_dates

COST = "earliness_tardiness"


def _best_use(service: Service, instance: Json, rows: list[Json]) -> float:
    """A plan for mean durations gets the best of three ways to follow it: hold nothing, each job's end, or all."""
    steps = len(instance["jobs"][0]["operations"])
    held = [
        [step | {"not_before": step["start"] if step["operation"] >= first else 0} for step in rows]
        for first in (steps, steps - 1, 0)
    ]
    return min(service.evaluate(instance, plan, COST) for plan in held)


def random_durations(protocol: Protocol) -> None:
    heading("Shop", "Durations", "`auto` ÷ CP-SAT's plan for means", "`auto` without holds ÷ `esoo_ocba`")
    stop = {"seconds": protocol.seconds}
    with running() as service:
        for jobs, machines in [(8, 8), (15, 10), (20, 10)]:
            plans = {
                seed: cp_sat.solve(generate("stochastic", jobs, machines, seed=seed), COST, protocol.seconds, seed)
                for seed in protocol.seeds
            }
            for law in ("normal", "exponential"):
                held, unheld = [], []
                for seed, rows in plans.items():
                    shop = generate("stochastic", jobs, machines, seed=seed, distribution=law)
                    held.append(service.value(shop, "auto", [COST], stop=stop) / _best_use(service, shop, rows or []))
                    ours = service.value(shop, "auto", [COST], stop=stop, insert_idle=False)
                    unheld.append(
                        ours / service.value(shop, {"name": "esoo_ocba", "generations": 10**6}, [COST], stop=stop)
                    )
                row(f"{jobs} × {machines}", law, geometric_mean(held), geometric_mean(unheld))


def fronts(protocol: Protocol) -> None:
    heading("Shop", "Objectives", "`pso_pareto` ÷ `auto`", "NSGA-II ÷ `auto`")
    makespan, flow_time, tardiness, idle = nsga2.OBJECTIVES
    cases = [
        ("flow", 50, 10, [makespan, flow_time]),
        ("flow", 100, 20, [makespan, flow_time, idle]),
        ("job", 15, 15, [makespan, tardiness, idle]),
        ("open", 10, 10, [makespan, flow_time, idle]),
    ]
    with running() as service:
        for kind, jobs, machines, objectives in cases:
            shares = []
            for seed in protocol.seeds:
                shop = with_due_dates(generate("taillard", jobs, machines, shop=kind, seed=7_654_321 * seed))
                algorithms: list[Json] = [{"name": "auto"}, {"name": "pso_pareto", "iterations": 10**9}]
                results = [
                    service.solve(shop, algorithm, objectives=objectives, stop={"seconds": protocol.seconds})
                    for algorithm in algorithms
                ]
                points = [
                    np.array([list(point["values"].values()) for point in result["front"]], float) for result in results
                ]
                points.append(nsga2.front(shop, objectives, protocol.seconds, seed))
                least, most = np.concatenate(points).min(axis=0), np.concatenate(points).max(axis=0)
                volumes = [moocore.hypervolume(front, ref=least + 1.2 * (most - least)) for front in points]
                shares.append([volume / volumes[0] for volume in volumes[1:]])
            row(
                f"{kind} {jobs} × {machines}", len(objectives), *(fmean(column) for column in zip(*shares, strict=True))
            )


def preemption(protocol: Protocol) -> None:
    heading(
        "Criterion",
        "5 × 5: above the optimum, %",
        "40 × 10: ÷ `decrementing_set`",
        "100 × 20: ÷ `decrementing_set`",
        "Both: above the lower bound, %",
        "Preemptions per operation",
    )
    stop = {"seconds": protocol.seconds}
    with running() as service:
        for criterion in CRITERIA:
            goals, ratios, gaps, splits = ["makespan", criterion], [], [], []
            small = [generate("preemptive", 5, 5, seed=seed) for seed in protocol.seeds]
            ours, optimum = (
                sum(service.value(shop, name, goals, stop=stop) for shop in small)
                for name in ("auto", "open_shop_exact")
            )
            for jobs, machines in [(40, 10), (100, 20)]:
                shares = []
                for shop in (generate("preemptive", jobs, machines, seed=seed) for seed in protocol.seeds):
                    result = service.solve(shop, objectives=goals, stop=stop)
                    value = result["solution"]["values"][criterion]
                    shares.append(value / service.value(shop, "decrementing_set", goals))
                    gaps.append(percent_above(value, result["lower_bounds"][criterion]))
                    splits.append(result["solution"]["preemptions"] / (jobs * machines))
                ratios.append(fmean(shares))
            row(f"`{criterion}`", percent_above(ours, optimum), *ratios, fmean(gaps), fmean(splits))


PARTS: Parts = {"random": random_durations, "fronts": fronts, "preemption": preemption}
