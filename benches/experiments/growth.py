"""Shops that are extreme in one respect: how their cost grows, and whether time limits hold."""

import json
import time
from collections.abc import Callable

from .product import Json, Service, generate, running
from .protocol import Parts, Protocol, heading, row

CLOCK = {"start": "2027-03-01T00:00:00+01:00", "unit": "hours", "time_zone": "Europe/Berlin"}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
RANDOM = {"distribution": "lognormal", "cv": 0.3}


def _shifts(number: int = 0) -> list[Json]:
    end = f"{10 + number // 3600}:{number // 60 % 60:02}:{number % 60:02}"
    return [{"days": WEEKDAYS, "from": "06:00", "to": end}, {"days": WEEKDAYS, "from": "14:00", "to": "22:00"}]


def _long_job(service: Service, size: int) -> object:
    job = {"id": "A", "operations": [{"id": step, "machine": "saw", "duration": 1} for step in range(size)]}
    rows = [{"job": "A", "operation_id": step, "start": step} for step in range(size)]
    return service.call("/v1/evaluations", {"instance": {"jobs": [job]}, "operations": rows})


def _fixed_work(service: Service, size: int) -> object:
    machines = [{"id": number, "default_setup": 1} for number in range(size // 10)]
    steps = ({"machine": at // 10, "duration": 1, "fixed": {"start": 2 * (at % 10)}} for at in range(size))
    jobs = [{"id": number, "family": number % 2, "operations": [step]} for number, step in enumerate(steps)]
    return service.call("/v1/instances", {"machines": machines, "now": 9, "jobs": jobs})


def _own_calendars(service: Service, size: int) -> object:
    machines = [{"id": number, "shifts": _shifts(number)} for number in range(size)]
    job = {"id": "A", "operations": [{"machine": 0, "duration": 20_000}]}
    return service.solve({"clock": CLOCK, "machines": machines, "jobs": [job]}, "dispatch")


def sizes(_: Protocol) -> None:
    heading("Case", "Size", "Seconds", "Times a quarter of that size", "Answer, MB", "Peak memory, MB")
    cases: list[tuple[str, Callable[[Service, int], object], int]] = [
        ("Evaluating one job by `operation_id`", _long_job, 100_000),
        ("Reading fixed work, ten to a machine", _fixed_work, 100_000),
        ("Solving with a calendar per machine, and reading the result", _own_calendars, 10_000),
    ]
    for name, case, size in cases:
        with running() as service:
            seconds = []
            for part in (size // 4, size):
                began, answer = time.monotonic(), case(service, part)
                seconds.append(time.monotonic() - began)
            megabytes = len(json.dumps(answer, separators=(",", ":"))) / 1e6
            row(name, f"{size:,}", seconds[1], seconds[1] / seconds[0], megabytes, round(service.megabytes("VmHWM")))


def _with_alternatives(jobs: int, count: int) -> Json:
    instance = generate("taillard", jobs, 20)
    for step in (step for job in instance["jobs"] for step in job["operations"]):
        duration, _ = step.pop("duration"), step.pop("machine")
        step["alternatives"] = [{"machine": number, "duration": duration + number} for number in range(count)]
    return {"jobs": instance["jobs"], "uncertainty": RANDOM}


def _over_many_shifts(jobs: int, factor: int) -> Json:
    instance = generate("taillard", jobs, 10)
    steps = [step for job in instance["jobs"] for step in job["operations"]]
    for step in steps:
        step["duration"] *= factor
    machines = [{"id": name, "shifts": _shifts()} for name in sorted({step["machine"] for step in steps})]
    return {"clock": CLOCK, "machines": machines, "jobs": instance["jobs"], "uncertainty": RANDOM}


def limits(_: Protocol) -> None:
    heading("Random durations", "Seconds at a limit of 1", "Of 5")
    cases = {
        "2,000 operations of 20 alternatives": _with_alternatives(100, 20),
        "10,000 operations of 20 alternatives": _with_alternatives(500, 20),
        "200 operations of some 300 shifts each": _over_many_shifts(20, 40),
        "5,000 operations of some 25 shifts each": _over_many_shifts(500, 3),
    }
    with running() as service:
        for name, shop in cases.items():
            results = (service.solve(shop, objectives=["total_flow_time"], stop={"seconds": limit}) for limit in (1, 5))
            row(name, *(result["statistics"]["seconds"] for result in results))


PARTS: Parts = {"sizes": sizes, "limits": limits}
