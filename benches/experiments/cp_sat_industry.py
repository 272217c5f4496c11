"""The peer for shops with crews, skills, setups and longest waits, in OR-Tools CP-SAT. It has no model of batches."""

import os
from collections import defaultdict
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

from .industry_sets import SITE
from .product import Json

# Weights have two decimals, and the solver needs whole numbers.
WEIGHT_SCALE = 100


@dataclass
class Task:
    job: Json
    operation: Json
    start: Any
    duration: int

    @property
    def end(self) -> Any:
        return self.start + self.duration


class Model:
    """All alternatives of an operation must take the same time."""

    def __init__(self, instance: Json) -> None:
        self.model = cp_model.CpModel()
        self.instance = instance
        self.uses: dict[tuple[str, object], list[tuple[Any, int]]] = defaultdict(list)
        jobs = instance["jobs"]
        setups = [setup["duration"] for machine in instance.get("machines", []) for setup in machine.get("setups", [])]
        work = sum(self.duration(operation) + max(setups, default=0) for job in jobs for operation in job["operations"])
        self.horizon = int(work + max(job.get("due", 0) for job in jobs))
        self.routes = [
            [Task(job, step, self.time(), self.duration(step)) for step in job["operations"]] for job in jobs
        ]
        for route in self.routes:
            self.add_arcs(route)
            for task in route:
                self.add_machines(task)
                self.add_needs(task)
        self.add_capacities()
        for machine in instance.get("machines", []):
            if "setups" in machine:
                self.add_setups(machine)

    @staticmethod
    def duration(operation: Json) -> int:
        return int(operation.get("alternatives", [operation])[0]["duration"])

    def time(self) -> Any:
        return self.model.new_int_var(0, self.horizon, "")

    def interval(self, task: Task, is_present: Any = True) -> Any:
        return self.model.new_optional_fixed_size_interval_var(task.start, task.duration, is_present, "")

    def add_arcs(self, route: list[Task]) -> None:
        for earlier in route[0].job.get("after", []):
            self.model.add(self.routes[earlier][-1].end <= route[0].start)
        for position, task in enumerate(route):
            for earlier in task.operation.get("follows", [position - 1] if position else []):
                self.model.add(route[earlier].end <= task.start)
                if "max_wait" in task.operation:
                    self.model.add(task.start <= route[earlier].end + task.operation["max_wait"])

    def add_machines(self, task: Task) -> None:
        machines = [way["machine"] for way in task.operation.get("alternatives", [task.operation])]
        picks = [self.model.new_bool_var("") for _ in machines]
        self.model.add_exactly_one(picks)
        for machine, pick in zip(machines, picks, strict=True):
            if machine != SITE["id"]:
                self.uses["machine", machine].append((self.interval(task, pick), 1))

    def add_needs(self, task: Task) -> None:
        roles = defaultdict(list)
        for need in task.operation.get("needs", []):
            kind = "skill" if "skill" in need else "resource"
            self.uses[kind, need[kind]].append((self.interval(task), need.get("amount", 1)))
            if kind == "skill":
                people = self.with_skill(need["skill"])
                for person in people:
                    roles[person].append(self.model.new_bool_var(""))
                self.model.add(sum(roles[person][-1] for person in people) == need["amount"])
        for person, picks in roles.items():
            is_there = self.model.new_bool_var("")
            self.model.add_exactly_one([*picks, ~is_there])
            self.uses["resource", person].append((self.interval(task, is_there), 1))

    def with_skill(self, skill: object) -> list[str]:
        return [person["id"] for person in self.instance["resources"] if skill in person["skills"]]

    def add_capacities(self) -> None:
        sizes = {resource["id"]: resource.get("capacity", 1) for resource in self.instance.get("resources", [])}
        for (kind, name), uses in self.uses.items():
            intervals, amounts = zip(*uses, strict=True)
            size = 1 if kind == "machine" else len(self.with_skill(name)) if kind == "skill" else sizes[name]
            if size == 1:
                self.model.add_no_overlap(intervals)
            else:
                self.model.add_cumulative(intervals, amounts, size)

    def add_setups(self, machine: Json) -> None:
        """A circuit through the machine's operations, in which node 0 is its initial state."""
        times = {(setup["from"], setup["to"]): setup["duration"] for setup in machine["setups"]}
        tasks = [task for route in self.routes for task in route if task.operation["machine"] == machine["id"]]
        families = [machine["initial_family"], *(task.job["family"] for task in tasks)]
        arcs = [(first, second, self.model.new_bool_var("")) for first, second in permutations(range(len(families)), 2)]
        for first, second, is_next in arcs:
            if second:
                free = tasks[first - 1].end if first else 0
                setup = times.get((families[first], families[second]), 0)
                self.model.add(tasks[second - 1].start >= free + setup).only_enforce_if(is_next)
        self.model.add_circuit(arcs)

    def greatest(self, terms: list[Any]) -> Any:
        value = self.time()
        self.model.add_max_equality(value, terms)
        return value

    def cost(self, objective: str) -> Any:
        if objective == "makespan":
            return WEIGHT_SCALE * self.greatest([task.end for route in self.routes for task in route])
        terms = []
        for task in (route[-1] for route in self.routes):
            lateness = task.end - int(task.job["due"])
            terms.append(round(WEIGHT_SCALE * task.job["weight"]) * self.greatest([lateness, 0]))
            terms.append(round(WEIGHT_SCALE * task.job.get("earliness_weight", 0)) * self.greatest([-lateness, 0]))
        return sum(terms)


def solve(instance: Json, objective: str, seconds: float, seed: int) -> float | None:
    """The value that it reaches, or None if it finds no schedule in time."""
    built = Model(instance)
    built.model.minimize(built.cost(objective))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.random_seed = seed
    # With fewer workers it leaves out parts of its portfolio.
    solver.parameters.num_workers = max(8, os.cpu_count() or 1)
    if solver.solve(built.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return solver.objective_value / WEIGHT_SCALE
