"""`auto` with batches, crews and due dates: against published records and CP-SAT, and in overloaded factories."""

import csv
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path
from statistics import fmean

from . import cp_sat_industry
from .industry_sets import READERS, Problem
from .product import Json, Service, generate, running
from .protocol import Parts, Protocol, heading, row
from .quality import TARDINESS

PER_SET = 2
# The length of what `additions` adds. It is too short to change what the best plan is worth.
TRIFLE = 0.001


def sample(protocol: Protocol, name: str, count: int) -> Iterator[tuple[str, Problem, float]]:
    """The instances that match, or else the one in the middle of each part of the list, with their best values."""
    folder = protocol.folder / "industry" / name
    with (folder / "best.csv").open() as file:
        records = [record for record in csv.DictReader(file) if not record["instance"].startswith("small/")]
    if protocol.match:
        records = [record for record in records if re.match(protocol.match, record["instance"])]
    else:
        records = [records[(2 * part + 1) * len(records) // (2 * count)] for part in range(count)]
    for record in records:
        problem = READERS[name]((folder / record["instance"]).read_text())
        yield Path(record["instance"]).stem, problem, float(record["upper_bound"])


def value(service: Service, instance: Json, objective: str, seconds: float, seed: int) -> float:
    return service.value(instance, "auto", [objective], stop={"seconds": seconds}, seed=seed)


def public_sets(protocol: Protocol) -> None:
    limits = [protocol.seconds / 10, protocol.seconds]
    heading(
        "Set", "Instances", *(f"{limit:g} s" for limit in limits), "CP-SAT", "CP-SAT found no plan", "`auto` behind"
    )
    with running() as service:
        for name in READERS:
            cases = list(sample(protocol, name, PER_SET))
            gaps: dict[float, list[float]] = {limit: [] for limit in limits}
            peer_gaps, peer_runs, behind = [], 0, 0
            for (_, problem, best), seed in ((case, seed) for case in cases for seed in protocol.seeds):
                for limit in limits:
                    ours = value(service, problem.instance, problem.objective, limit, seed)
                    gaps[limit].append(problem.gap(ours, best))
                if not name.startswith("batch"):
                    peer_runs += 1
                    theirs = cp_sat_industry.solve(problem.instance, problem.objective, protocol.seconds, seed)
                    if theirs is not None:
                        peer_gaps.append(problem.gap(theirs, best))
                        behind += theirs < ours - 1e-6
            if cases:
                counts = [f"{count} of {peer_runs}" for count in (peer_runs - len(peer_gaps), behind)]
                peer = [fmean(peer_gaps) if peer_gaps else "–", *(counts if peer_runs else ["–", "–"])]
                row(f"`{name}`", ", ".join(case[0] for case in cases), *map(fmean, gaps.values()), *peer)


def machines_of(instance: Json) -> list[Json]:
    """The instance's machines, after listing those that only its operations name."""
    listed = instance.setdefault("machines", [])
    ways = (way for job in instance["jobs"] for step in job["operations"] for way in step.get("alternatives", [step]))
    known = {machine["id"] for machine in listed}
    listed += [{"id": machine} for machine in dict.fromkeys(way["machine"] for way in ways) if machine not in known]
    return listed


def add_calendar(instance: Json) -> None:
    for machine in machines_of(instance):
        machine["downtime"] = [{"start": start, "end": start + TRIFLE} for start in (7.5, 20.5, 150.5, 1000.5)]


def add_setter(instance: Json) -> None:
    instance.setdefault("resources", []).append({"id": "setter"})
    for machine in machines_of(instance):
        machine["needs"] = [{"resource": "setter", "during": "setup"}]
    for step in (step for job in instance["jobs"] for step in job["operations"]):
        step["setup"] = TRIFLE


def add_step(instance: Json) -> None:
    machines_of(instance).append({"id": "packing"})
    for job in instance["jobs"]:
        job["operations"].append({"machine": "packing", "duration": TRIFLE})


ADDITIONS: dict[str, Callable[[Json], None]] = {
    "As published": lambda _: None,
    "With a calendar": add_calendar,
    "With a setter": add_setter,
    "With a further step": add_step,
}


def additions(protocol: Protocol) -> None:
    heading("Set", "Instance", *ADDITIONS)
    with running() as service:
        for name in READERS:
            for title, problem, best in sample(protocol, name, 1):
                gaps = []
                for add in ADDITIONS.values():
                    instance = deepcopy(problem.instance)
                    add(instance)
                    values = (
                        value(service, instance, problem.objective, protocol.seconds, it) for it in protocol.seeds
                    )
                    gaps.append(problem.gap(fmean(values), best))
                row(f"`{name}`", title, *gaps)


def overloaded(protocol: Protocol) -> None:
    """Generated factories in which every order has half its usual time from release to due date."""
    limits = [protocol.seconds / 10, protocol.seconds]
    heading("Orders", "Operations", *(f"{limit:g} s" for limit in limits))
    with running() as service:
        for orders in (120, 600):
            instance = generate("factory", orders)
            for job in instance["jobs"]:
                job["due"] = (job.get("release", 0) + job["due"]) / 2
                job.pop("deadline", None)
            by_rule = service.value(instance, "dispatch", [TARDINESS])
            shares = (
                fmean(value(service, instance, TARDINESS, limit, seed) for seed in protocol.seeds) / by_rule
                for limit in limits
            )
            row(orders, sum(len(job["operations"]) for job in instance["jobs"]), *shares)


def _after_new_orders(service: Service, problem: Problem, seconds: float, seed: int) -> tuple[float, int, int]:
    """A replan's cost as a share of a free replan's, both with their changes charged, and the changes of each."""
    jobs = problem.instance["jobs"]
    instance = problem.instance | {"jobs": [job for number, job in enumerate(jobs) if number % 4]}
    request = {"instance": instance, "objectives": [problem.objective], "stop": {"seconds": seconds}, "seed": seed}
    first = service.call("/v1/runs?wait=600", request)["id"]
    results = []
    for settings in ({}, {"change_cost": 0}):
        body = {"events": [{"type": "add_jobs", "jobs": jobs[::4]}], **settings}
        run = service.call(f"/v1/runs/{first}/replans?wait=600", body)["id"]
        results.append(service.call(f"/v1/runs/{run}/result"))
    price = results[0]["settings"]["change_cost"]
    priced, free = (result["solution"] for result in results)
    costs = [plan["values"][problem.objective] + price * plan["plan_changes"] for plan in (priced, free)]
    return costs[0] / costs[1], priced["plan_changes"], free["plan_changes"]


def replans(protocol: Protocol) -> None:
    """Every fourth job comes after the first plan has been made."""
    heading("Set", "Instance", "Cost, as a share of a free replan's", "Changes", "Those of a free replan")
    with running() as service:
        for name in ("wt-setups", "batch-families", "multi-project", "batch-sizes", "nowait-jobshop"):
            for title, problem, _ in sample(protocol, name, 1):
                runs = [_after_new_orders(service, problem, protocol.seconds, seed) for seed in protocol.seeds]
                share, changes, free_changes = map(fmean, zip(*runs, strict=True))
                row(f"`{name}`", title, share, round(changes), round(free_changes))


PARTS: Parts = {"sets": public_sets, "additions": additions, "overloaded": overloaded, "replans": replans}
