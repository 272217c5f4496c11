"""Reads the public sets with batches, crews and due dates, each in its authors' layout."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from .product import Json
from .rich_sets import Numbers, routes_of

SITE = {"id": "site", "capacity": "unlimited"}


@dataclass
class Problem:
    instance: Json
    objective: str = "makespan"
    # What to add to a value to get the set's own. It is not 0 where due dates were moved.
    shift: float = 0
    # Lateness has no natural zero, so its gaps are shares of the value plus this.
    base: float = 0

    def gap(self, value: float, best: float) -> float:
        return 100 * (value + self.shift - best) / (best + self.base)


def numbered(jobs: list[Json], **more: object) -> Json:
    return {"jobs": [{"id": number, **job} for number, job in enumerate(jobs)], **more}


def one_machine_with_setups(text: str) -> Problem:
    sections = text.partition("Process Times:")[2].split(":")
    durations, weights, dues, table = ([int(word) for word in re.findall(r"-?\d+", part)] for part in sections[:4])
    setups = [
        {"from": f"f{table[at]}", "to": f"f{table[at + 1]}", "duration": table[at + 2]}
        for at in range(0, len(table), 3)
    ]
    jobs = [
        {
            "family": f"f{job}",
            "due": dues[job],
            "weight": weights[job],
            "operations": [{"machine": 0, "duration": time}],
        }
        for job, time in enumerate(durations)
    ]
    machine = {"id": 0, "initial_family": "f-1", "setups": setups}
    return Problem(numbered(jobs, machines=[machine]), "total_weighted_tardiness")


def furnaces(text: str) -> Problem:
    values = iter(map(float, text.split()))
    count, per_family, room, families = (int(next(values)) for _ in range(4))
    jobs = []
    for family, duration in enumerate([next(values) for _ in range(families)]):
        for _ in range(per_family):
            terms = {name: next(values) for name in ("release", "due", "weight")}
            jobs.append({"family": family, **terms, "operations": [{"machine": 0, "duration": duration}]})
    machine = {"id": 0, "capacity": count, "batch_size": room}
    return Problem(numbered(jobs, machines=[machine]), "total_weighted_tardiness")


def oven(text: str) -> Problem:
    """The set's objective is lateness, which equals tardiness once the first due date is moved to 0."""
    numbers = Numbers(text)
    count, room = numbers.some(2)
    rows = [numbers.some(4) for _ in range(count)]
    first, last = min(row[3] for row in rows), max(row[3] for row in rows)
    jobs = [
        {"due": due - first, "operations": [{"machine": 0, "duration": duration, "size": size}]}
        for duration, size, _, due in rows
    ]
    return Problem(numbered(jobs, machines=[{"id": 0, "batch_size": room}]), "max_tardiness", -first, last)


def just_in_time(text: str) -> Problem:
    """Every operation has a due date, so each becomes a job that comes after the previous one."""
    jobs: list[Json] = []
    for line in text.strip().splitlines()[1:]:
        values = [float(word) for word in line.split()]
        for at in range(0, len(values), 5):
            machine, duration, due, early, late = values[at : at + 5]
            terms = {"due": due, "earliness_weight": early, "weight": late, "after": [len(jobs) - 1] if at else []}
            jobs.append({**terms, "operations": [{"machine": int(machine), "duration": duration}]})
    return Problem(numbered(jobs), "earliness_tardiness")


def project(durations: list[int], needs: list[list[Json]], arcs: list[tuple[int, int]]) -> Json:
    """Activities count from 1. The first and the last are dummies, and are left out."""
    operations: list[Json] = [
        {"machine": SITE["id"], "duration": duration, "needs": own, "follows": []}
        for duration, own in zip(durations[1:-1], needs[1:-1], strict=True)
    ]
    for earlier, later in arcs:
        if earlier > 1 and later < len(durations):
            operations[later - 2]["follows"].append(earlier - 2)
    return {"operations": operations}


def amounts(kind: str, wanted: list[int]) -> list[Json]:
    return [{kind: f"{kind} {number}", "amount": amount} for number, amount in enumerate(wanted) if amount]


def activities(numbers: Numbers, count: int, crews: int, numbers_per_successor: int) -> Json:
    durations, needs, arcs = [], [], []
    for activity in range(1, count + 1):
        durations.append(numbers.one())
        needs.append(amounts("resource", numbers.some(crews)))
        arcs += [(activity, numbers.some(numbers_per_successor)[-1]) for _ in range(numbers.one())]
    return project(durations, needs, arcs)


def with_crews(jobs: list[Json], sizes: list[int]) -> Problem:
    crews = [{"id": f"resource {number}", "capacity": size} for number, size in enumerate(sizes)]
    return Problem(numbered(jobs, machines=[SITE], resources=crews))


def one_project(text: str) -> Problem:
    numbers = Numbers(text)
    count, crews = numbers.some(2)
    sizes = numbers.some(crews)
    return with_crews([activities(numbers, count, crews, 1)], sizes)


def many_projects(text: str) -> Problem:
    """A successor is written as `project:activity`, and is always of the same project."""
    numbers = Numbers(text.replace(":", " "))
    count, crews = numbers.some(2)
    sizes = numbers.some(crews)
    return with_crews([activities(numbers, numbers.some(2 + crews)[0], crews, 2) for _ in range(count)], sizes)


def people_by_skill(text: str) -> Problem:
    def table(name: str) -> list[list[int]]:
        body = re.findall(rf"^\s*{name}\s*=([^;]*)", text, re.MULTILINE)[0].replace("true", "1").replace("false", "0")
        return [row for line in body.split("|") if (row := [int(word) for word in re.findall(r"\d+", line)])]

    needs = [amounts("skill", row) for row in table("sreq")]
    job = project(table("dur")[0], needs, list(zip(table("pred")[0], table("succ")[0], strict=True)))
    people = [
        {"id": f"person {number}", "skills": [need["skill"] for need in amounts("skill", row)]}
        for number, row in enumerate(table("mastery"))
    ]
    return Problem(numbered([job], machines=[SITE], resources=people))


def laboratory(text: str) -> Problem:
    """A test that names no machine may run on any."""

    def names(part: str) -> list[str]:
        return re.findall(r"'(\w+)'", part)

    lines = text.splitlines()
    machines = [names(line)[0] for line in lines if line.startswith("embedded_board")]
    jobs = []
    for line in (line for line in lines if line.startswith("test(")):
        allowed, tools = map(names, re.findall(r"\[[^]]*\]", line))
        ways = [{"machine": machine, "duration": int(line.split(",")[1])} for machine in allowed or machines]
        jobs.append({"operations": [{"alternatives": ways, "needs": [{"resource": tool} for tool in tools]}]})
    return Problem(numbered(jobs, resources=[{"id": names(line)[0]} for line in lines if line.startswith("resource(")]))


def without_waiting(text: str) -> Problem:
    routes = [[first, *({**step, "max_wait": 0} for step in rest)] for first, *rest in routes_of(text)]
    return Problem(numbered([{"operations": route} for route in routes]))


READERS: dict[str, Callable[[str], Problem]] = {
    "wt-setups": one_machine_with_setups,
    "batch-families": furnaces,
    "multi-project": many_projects,
    "rcpsp": one_project,
    "jit-jobshop": just_in_time,
    "batch-sizes": oven,
    "test-lab": laboratory,
    "nowait-jobshop": without_waiting,
    "multi-skill": people_by_skill,
}
