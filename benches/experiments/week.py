"""A factory's week of hourly replans, and how fast a plan answers questions."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean, median

from .product import Json, Service, generate, running
from .protocol import Parts, Protocol, heading, row

LATENESS = "total_weighted_tardiness"
HOUR, DAY = 60, 24 * 60
ORDERS = 64
# The generated orders come over eight working days. Here they come over five, so that the week is tight.
PACE = 5 / 8
POLICIES: dict[str, Json] = {
    "`auto`": {},
    "`auto`, 4 hours frozen": {"freeze": 4 * HOUR},
    "`auto`, `change_cost` 0": {"change_cost": 0},
    **{f"`dispatch`, `{rule}`": {"algorithm": {"name": "dispatch", "rule": rule}} for rule in ("edd", "atc", "spt")},
}


@dataclass
class Week:
    """What the floor does depends on the seed alone, so all policies meet the same week."""

    seed: int
    instance: Json
    coming: list[Json]
    overrun: set[tuple[str, int]] = field(default_factory=set)

    @classmethod
    def generated(cls, seed: int) -> "Week":
        instance = generate("factory", ORDERS, seed=seed)
        for number, job in enumerate(instance["jobs"]):
            job.pop("deadline", None)
            job["release"] = int(number // 8 * PACE) * DAY
            job["due"] = job["release"] + (1 + number % 3) * DAY + 8 * HOUR
        instance["materials"][0].update(stock=10**6, receipts=[])
        week = cls(seed, instance, instance["jobs"])
        instance["jobs"] = week.orders(0)
        return week

    def orders(self, now: int) -> list[Json]:
        known = [job for job in self.coming if job["release"] <= now]
        self.coming = [job for job in self.coming if job["release"] > now]
        return known

    def events(self, now: int, plan: Json) -> list[Json]:
        events: list[Json] = [{"type": "add_jobs", "jobs": jobs} for jobs in [self.orders(now)] if jobs]
        luck = random.Random(f"{self.seed} {now}")
        if luck.random() < 1 / 12:
            machine, hours = luck.choice(self.instance["machines"])["id"], luck.randint(2, 8)
            events.append({"type": "down", "machine": machine, "start": now - 20, "end": now + hours * HOUR})
        for work in plan["operations"]:
            key = (work["job"], work["operation"])
            luck = random.Random(f"{self.seed} {key}")
            if now - HOUR < work["end"] <= now and key not in self.overrun and luck.random() < 1 / 5:
                self.overrun.add(key)
                left = luck.randint(10, 90)
                events.append({"type": "remaining", "job": key[0], "operation": key[1], "duration": left})
        return events


def _lived(service: Service, seed: int, seconds: float, policy: Json) -> tuple[float, int, int]:
    """The hours that all orders end late, the changes of all replans, and the most jobs in an instance."""
    week = Week.generated(seed)
    algorithm = {name: value for name, value in policy.items() if name == "algorithm"}
    request = {"instance": week.instance, "objectives": [LATENESS], "stop": {"seconds": seconds}, "seed": seed}
    run = service.call("/v1/runs?wait=600", request | algorithm)["id"]
    plan, changes, most_jobs = service.call(f"/v1/runs/{run}/result")["solution"], 0, 0
    lateness: dict[str, float] = {}
    for now in range(HOUR, 7 * DAY + 1, HOUR):
        body = {"now": now, "events": week.events(now, plan), **policy}
        run = service.call(f"/v1/runs/{run}/replans?wait=600", body)["id"]
        plan = service.call(f"/v1/runs/{run}/result")["solution"]
        lateness |= {job["id"]: job["tardiness"] for job in plan["jobs"]}
        changes, most_jobs = changes + plan["plan_changes"], max(most_jobs, len(plan["jobs"]))
    return sum(lateness.values()) / HOUR, changes, most_jobs


def replans(protocol: Protocol) -> None:
    heading("Replanned by", "Hours late, all orders", "Changes in the week", "Most jobs in an instance")
    with running() as service:
        for name, policy in POLICIES.items():
            weeks = [_lived(service, seed, protocol.seconds, policy) for seed in protocol.seeds]
            row(name, *(round(fmean(figures)) for figures in zip(*weeks, strict=True)))


def _milliseconds(call: Callable[[], object]) -> float:
    times = []
    for _ in range(7):
        began = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - began))
    return median(times)


def questions(protocol: Protocol) -> None:
    heading("Operations", "Quote, ms", "A job's explanation", "Bottlenecks", "Comparison", "Load")
    with running() as service:
        for orders in (250, 1000, 4000):
            instance, stop = generate("factory", orders), {"seconds": protocol.seconds}
            first = service.call("/v1/runs?wait=600", {"instance": instance, "objectives": [LATENESS], "stop": stop})
            down = {"type": "down", "machine": "lathe-1", "start": 0, "end": DAY}
            run = service.call(f"/v1/runs/{first['id']}/replans?wait=600", {"events": [down]})
            path, job = f"/v1/runs/{run['id']}", instance["jobs"][orders // 2]
            calls = [partial(service.call, f"{path}/quotes", {"job": {**job, "id": "new", "release": 0}})]
            for question in (f"explanation?job={job['id']}", "explanation", "comparison", "load?per=week"):
                calls.append(partial(service.call, f"{path}/{question}"))
            row(f"{run['instance']['operations']:,}", *(round(_milliseconds(call)) for call in calls))


PARTS: Parts = {"replans": replans, "questions": questions}
