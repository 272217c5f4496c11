"""The peer for fronts: pymoo's NSGA-II on permutations, one per core, with evaluation and variation compiled."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import moocore
import numba
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.problem import Problem
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from .product import Json

OBJECTIVES = ["makespan", "total_flow_time", "total_tardiness", "machine_idle_time"]


@numba.njit
def _values(orders: Any, machines: Any, durations: Any, dues: Any, in_route_order: bool) -> Any:
    """An order lists operations, or in a flow shop whole jobs."""
    jobs, steps = durations.shape
    values = np.zeros((len(orders), 4))
    per_gene = durations.size // orders.shape[1]
    for index in range(len(orders)):
        job_ends, machine_ends, done = np.zeros(jobs), np.zeros(steps), np.zeros(jobs, np.int64)
        for gene in orders[index]:
            for operation in range(gene * per_gene, (gene + 1) * per_gene):
                job = operation // steps
                step = done[job] if in_route_order else operation % steps
                end = max(job_ends[job], machine_ends[machines[job, step]]) + durations[job, step]
                job_ends[job], machine_ends[machines[job, step]], done[job] = end, end, done[job] + 1
        values[index, 0], values[index, 1] = job_ends.max(), job_ends.sum()
        values[index, 2], values[index, 3] = (job_ends - dues).clip(0).sum(), machine_ends.sum() - durations.sum()
    return values


@numba.njit
def _offspring(parents: Any, places: Any) -> Any:
    """Two-point order crossover, and then one insertion."""
    children = parents.copy()
    for side, pair in np.ndindex(parents.shape[:2]):
        child, (one, other, source, target) = children[side, pair], places[side, pair]
        low, high = min(one, other), max(one, other) + 1
        child[low:high] = child[low:high][np.argsort(np.argsort(parents[1 - side, pair])[child[low:high]])]
        step = 1 if source < target else -1
        for at in range(source, target, step):
            child[at], child[at + step] = child[at + step], child[at]
    return children


class _Variation(Crossover):
    def _do(self, problem: Any, parents: Any, random_state: Any = None, **_: object) -> Any:
        return _offspring(parents, random_state.integers(problem.n_var, size=(*parents.shape[:2], 4)))


def _search(instance: Json, objectives: list[str], seconds: float, seed: int) -> Any:
    steps = [job["operations"] for job in instance["jobs"]]
    machines = np.array([[int(step["machine"].removeprefix("M")) for step in job] for job in steps])
    durations = np.array([[float(step["duration"]) for step in job] for job in steps])
    dues, met = np.array([float(job.get("due", 0)) for job in instance["jobs"]]), []

    class Shop(Problem):
        def _evaluate(self, orders: Any, out: Json, **_: object) -> None:
            values = _values(orders.astype(np.int64), machines, durations, dues, instance["shop"] != "open")
            out["F"] = values[:, [OBJECTIVES.index(objective) for objective in objectives]]
            met.append(out["F"])

    variation = {"crossover": _Variation(2, 2, prob=1.0), "mutation": NoMutation(), "eliminate_duplicates": False}
    search = NSGA2(100, sampling=PermutationRandomSampling(), **variation)
    genes = len(steps) if instance["shop"] == "flow" else durations.size
    search.setup(Shop(n_var=genes, n_obj=len(objectives), vtype=int), seed=seed, termination=("n_gen", 10**9))
    # The first two generations compile, off the clock.
    search.next()
    search.next()
    began = time.monotonic()
    while time.monotonic() - began < seconds:
        search.next()
    return moocore.filter_dominated(np.concatenate(met))


def front(instance: Json, objectives: list[str], seconds: float, seed: int) -> Any:
    """All non-dominated points that any of the searches met."""
    cores = os.cpu_count() or 1
    with ProcessPoolExecutor(cores) as pool:
        fronts = pool.map(partial(_search, instance, objectives, seconds), range(seed * cores, (seed + 1) * cores))
        return moocore.filter_dominated(np.concatenate(list(fronts)))
