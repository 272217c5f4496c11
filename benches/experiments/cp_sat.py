"""The peer for single objectives: an interval model in OR-Tools CP-SAT. Whole-number times; no setups or calendars."""

import os
from collections import defaultdict
from itertools import combinations, pairwise
from typing import Any

from ortools.sat.python import cp_model

from .product import Json


def solve(instance: Json, objective: str, seconds: float, seed: int) -> list[Json] | None:
    """The schedule's rows, or None if it finds none in time."""
    model, jobs = cp_model.CpModel(), instance["jobs"]
    options = [[step.get("alternatives", [step]) for step in job["operations"]] for job in jobs]
    horizon = sum(max(mode["duration"] for mode in modes) for job in options for modes in job)
    horizon += max(job.get("due", 0) for job in jobs)
    loads, choices, times, completions = defaultdict(list), [], [], []
    for job, steps in zip(jobs, options, strict=True):
        own = []
        for position, modes in enumerate(steps):
            start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
            lengths = cp_model.Domain.from_values([mode["duration"] for mode in modes])
            own.append(model.new_interval_var(start, model.new_int_var_from_domain(lengths, ""), end, ""))
            picks = [model.new_bool_var("") for _ in modes]
            model.add_exactly_one(picks)
            for mode, pick in zip(modes, picks, strict=True):
                loads[mode["machine"]].append(model.new_optional_interval_var(start, mode["duration"], end, pick, ""))
                choices.append((pick, start, {"job": job["id"], "operation": position, "machine": mode["machine"]}))
        if instance["shop"] == "open":
            model.add_no_overlap(own)
            completions.append(model.new_int_var(0, horizon, ""))
            model.add_max_equality(completions[-1], [interval.end_expr() for interval in own])
        else:
            for before, after in pairwise(own):
                model.add(before.end_expr() <= after.start_expr())
            completions.append(own[-1].end_expr())
        times.append(own)
    for intervals in loads.values():
        model.add_no_overlap(intervals)
    if instance["shop"] == "flow":
        _keep_one_order(model, times)
    model.minimize(_cost(model, objective, jobs, completions, horizon))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    # With fewer workers it leaves out parts of its portfolio.
    solver.parameters.num_workers = max(8, os.cpu_count() or 1)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [place | {"start": solver.value(start)} for pick, start, place in choices if solver.value(pick)]


def _keep_one_order(model: Any, times: list[list[Any]]) -> None:
    for one, other in combinations(times, 2):
        leads = model.new_bool_var("")
        for mine, theirs in zip(one, other, strict=True):
            model.add(mine.end_expr() <= theirs.start_expr()).only_enforce_if(leads)
            model.add(theirs.end_expr() <= mine.start_expr()).only_enforce_if(~leads)


def _cost(model: Any, objective: str, jobs: list[Json], completions: list[Any], horizon: int) -> Any:
    def greatest(terms: list[Any]) -> Any:
        value = model.new_int_var(0, horizon, "")
        model.add_max_equality(value, terms)
        return value

    if objective == "makespan":
        return greatest(completions)
    if objective == "total_flow_time":
        return sum(completions)
    pairs = list(zip(jobs, completions, strict=True))
    late = sum(job.get("weight", 1) * greatest([end - job["due"], 0]) for job, end in pairs)
    if objective == "total_weighted_tardiness":
        return late
    return late + sum(greatest([job["due"] - end, 0]) for job, end in pairs)
