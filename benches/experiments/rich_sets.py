"""Reads the public sets that go beyond the textbook shop, each in its authors' layout."""

from collections import deque
from collections.abc import Callable
from graphlib import TopologicalSorter

from .product import Json


class Numbers:
    """A file's whole numbers, less its comments and words."""

    def __init__(self, text: str) -> None:
        lines = (line.partition("#")[0] for line in text.splitlines())
        self.rest = deque(int(word) for line in lines for word in line.split() if word.isdigit())

    def one(self) -> int:
        return self.rest.popleft()

    def some(self, count: int) -> list[int]:
        return [self.one() for _ in range(count)]

    def step(self) -> Json:
        machine, duration = self.some(2)
        return {"machine": machine, "duration": duration}

    def choice(self) -> Json:
        return {"alternatives": [self.step() for _ in range(self.one())]}

    def changeovers(self, jobs: int, machines: int) -> list[Json]:
        pairs = [(before, after) for before in range(jobs) for after in range(jobs)]
        tables = (zip(pairs, self.some(len(pairs)), strict=True) for _ in range(machines))
        return [
            {"id": machine, "setups": [{"from": a, "to": b, "duration": time} for (a, b), time in table if a != b]}
            for machine, table in enumerate(tables)
        ]


def shop_of(routes: list[list[Json]], **more: object) -> Json:
    """Every job is of a family of its own."""
    return {"jobs": [{"id": job, "family": job, "operations": route} for job, route in enumerate(routes)], **more}


def job_lines(text: str) -> list[Numbers]:
    lines = [Numbers(line) for line in text.splitlines()]
    return [line for line in lines if line.rest][1:]


def routes_of(text: str) -> list[list[Json]]:
    return [[line.step() for _ in range(len(line.rest) // 2)] for line in job_lines(text)]


def flexible(text: str) -> Json:
    return shop_of([[line.choice() for _ in range(line.one())] for line in job_lines(text)])


def blocking(text: str) -> Json:
    routes = routes_of(text)
    return shop_of(routes, shop="flow", machines=[{"id": step["machine"], "buffer": 0} for step in routes[0]])


def no_wait(text: str) -> Json:
    return shop_of(
        [[first, *({**step, "max_wait": 0} for step in rest)] for first, *rest in routes_of(text)], shop="flow"
    )


def with_operators(text: str, operators: int) -> Json:
    routes = [[{**step, "needs": [{"resource": "crew"}]} for step in route] for route in routes_of(text)]
    return shop_of(routes, resources=[{"id": "crew", "capacity": operators}])


def line_with_setups(text: str) -> Json:
    numbers = Numbers(text)
    jobs, machines = numbers.some(2)
    routes = [[{"machine": at, "duration": numbers.one()} for at in range(machines)] for _ in range(jobs)]
    return shop_of(routes, shop="flow", machines=numbers.changeovers(jobs, machines))


def parallel_machines(text: str) -> Json:
    numbers = Numbers(text)
    jobs, machines = numbers.some(4)[:2]
    routes = [[{"alternatives": [numbers.step() for _ in range(machines)]}] for _ in range(jobs)]
    return shop_of(routes, machines=numbers.changeovers(jobs, machines))


def hybrid(text: str) -> Json:
    numbers = Numbers(text)
    jobs, stages = numbers.some(2)
    machines = [{"id": stage, "capacity": width} for stage, width in enumerate(numbers.some(stages))]
    routes = [[{"machine": at, "duration": numbers.one()} for at in range(stages)] for _ in range(jobs)]
    return shop_of(routes, machines=machines)


def with_workers(text: str) -> Json:
    def choice(line: Numbers) -> Json:
        ways: list[Json] = []
        for _ in range(line.one()):
            machine, count = line.some(2)
            for worker, time in (line.some(2) for _ in range(count)):
                ways.append({"machine": machine, "duration": time, "needs": [{"resource": f"worker {worker}"}]})
        return {"alternatives": ways}

    workers = [{"id": f"worker {number + 1}"} for number in range(Numbers(text).some(3)[2])]
    return shop_of([[choice(line) for _ in range(line.one())] for line in job_lines(text)], resources=workers)


def parallel_steps(text: str) -> Json:
    """One job of all operations has the same makespan as one per connected part."""
    numbers = Numbers(text)
    count, arcs = numbers.some(3)[:2]
    earlier: dict[int, list[int]] = {operation: [] for operation in range(count)}
    for before, after in (numbers.some(2) for _ in range(arcs)):
        earlier[after].append(before)
    steps, order = [numbers.choice() for _ in range(count)], list(TopologicalSorter(earlier).static_order())
    return shop_of([[{**steps[at], "follows": [order.index(before) for before in earlier[at]]} for at in order]])


# By folder. That of the operators needs their number too.
READERS: dict[str, Callable[[str], Json]] = {
    "upmsp-setups": parallel_machines,
    "sdst-flowshop": line_with_setups,
    "blocking-flowshop": blocking,
    "nowait-flowshop": no_wait,
    "hybrid-flowshop": hybrid,
    "fjssp-workers": with_workers,
    "fjsp-dag": parallel_steps,
    "fjsp-dauzere": flexible,
    "fjsp-hurink": flexible,
    "jobshop-dmu": lambda text: shop_of(routes_of(text)),
    "jobshop-large": lambda text: shop_of(routes_of(text)),
    "flowshop-vrf": lambda text: shop_of(routes_of(text), shop="flow"),
}
