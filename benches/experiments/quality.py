"""`auto` beside CP-SAT in the same time, in percent above the best known values; then plants, size and factories."""

import random
import re
from collections import defaultdict
from functools import partial
from statistics import fmean

from . import cp_sat
from .product import Json, generate, running
from .protocol import Parts, Protocol, heading, percent_above, row, with_due_dates

TARDINESS = "total_weighted_tardiness"


def compare(family: str, objective: str, protocol: Protocol) -> None:
    key = f"{objective}_f1.3" if objective == TARDINESS else objective
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    for name, best in protocol.best_known(family, key, protocol.match).items():
        groups[re.split(r"[\d_-]", name)[0]][name] = best
    heading("Family", "Instances", "`auto`", "CP-SAT", "CP-SAT without a schedule", "`auto` behind")
    with running() as service:
        for group, instances in groups.items():
            ours, theirs, behind = [], [], 0
            for name, best in instances.items():
                instance = protocol.instance(service, family, name)
                instance = with_due_dates(instance) if objective == TARDINESS else instance
                for seed in protocol.seeds:
                    found = service.value(instance, "auto", [objective], stop={"seconds": protocol.seconds}, seed=seed)
                    ours.append(percent_above(found, best))
                    if rows := cp_sat.solve(instance, objective, protocol.seconds, seed):
                        theirs.append(percent_above(service.evaluate(instance, rows, objective), best))
                        behind += theirs[-1] < ours[-1]
            of_runs = f"of {len(ours)}"
            row(
                group,
                len(instances),
                fmean(ours),
                fmean(theirs) if theirs else "–",
                f"{len(ours) - len(theirs)} {of_runs}",
                f"{behind} {of_runs}",
            )


def plant(jobs: int, centres: int, seed: int) -> Json:
    """Work centres of a fast and a slow machine, five families, and a stop of 8 hours in every 24."""
    draw = random.Random(seed)
    stops = [{"start": day + 960, "end": day + 1440} for day in range(0, 300 * jobs, 1440)][:200]
    machines = [
        {"id": f"{centre}{speed}", "default_setup": draw.randrange(40), "downtime": stops}
        for centre in range(centres)
        for speed in "ab"
    ]

    def job(number: int) -> Json:
        route = [(draw.randrange(centres), draw.randint(10, 100)) for _ in range(5)]
        steps = [
            [{"machine": f"{at}a", "duration": time}, {"machine": f"{at}b", "duration": time * 5 // 4}]
            for at, time in route
        ]
        release = draw.randrange(jobs * 200 // centres)
        dates = {"release": release, "due": release + 2 * sum(time for _, time in route), "weight": draw.randint(1, 5)}
        return {
            "id": number,
            "family": draw.randrange(5),
            **dates,
            "operations": [{"alternatives": step} for step in steps],
        }

    return {"machines": machines, "jobs": [job(number) for number in range(jobs)]}


def plants(protocol: Protocol) -> None:
    heading("Jobs × machines", "Weighted tardiness, as a share of the best rule's")
    with running() as service:
        for jobs, centres in [(30, 4), (100, 8), (300, 12)]:
            shops = [plant(jobs, centres, seed) for seed in protocol.seeds]
            costs = [
                [
                    service.value(shop, name, [TARDINESS], stop={"seconds": protocol.seconds})
                    for name in ("auto", "dispatch")
                ]
                for shop in shops
            ]
            row(f"{jobs} × {2 * centres}", fmean(ours / rule for ours, rule in costs))


def size(protocol: Protocol) -> None:
    heading("Operations", "Objective", "First plan, s", "Whole run, s", "Above the lower bound, %", "Peak memory, MB")
    for jobs, objective in [
        (1000, "makespan"),
        (250, "total_flow_time"),
        (1000, "total_flow_time"),
        (5000, "total_flow_time"),
    ]:
        with running() as service:
            result = service.solve(
                generate("taillard", jobs, 20), objectives=[objective], stop={"seconds": protocol.seconds}
            )
            gap = percent_above(result["solution"]["values"][objective], result["lower_bounds"][objective])
            row(
                f"{20 * jobs:,}",
                f"`{objective}`",
                float(result["history"][0]["seconds"]),
                result["statistics"]["seconds"],
                gap,
                round(service.megabytes("VmHWM")),
            )


def factories(protocol: Protocol) -> None:
    heading("Orders", "Operations", "First plan, s", "Flow time, as a share of the best rule's", "Peak memory, MB")
    for orders in [120, 1200, 12_000]:
        shop = generate("factory", orders)
        with running() as service:
            ours, rule = (
                service.solve(shop, name, objectives=["total_flow_time"], stop={"seconds": protocol.seconds})
                for name in ("auto", "dispatch")
            )
            row(
                f"{orders:,}",
                f"{len(ours['solution']['operations']):,}",
                float(ours["history"][0]["seconds"]),
                ours["solution"]["values"]["total_flow_time"] / rule["solution"]["values"]["total_flow_time"],
                round(service.megabytes("VmHWM")),
            )


PARTS: Parts = {
    "job": partial(compare, "jobshop", "makespan"),
    "flow": partial(compare, "flowshop", "makespan"),
    "flow-time": partial(compare, "flowshop", "total_flow_time"),
    "open": partial(compare, "openshop", "makespan"),
    "flexible": partial(compare, "flexible", "makespan"),
    "tardiness": partial(compare, "jobshop", TARDINESS),
    "plants": plants,
    "size": size,
    "factories": factories,
}
