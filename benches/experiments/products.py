"""Products of several levels: how the cost of many links and many lots grows."""

import random
import time

from .product import Json, running
from .protocol import Parts, Protocol, heading, row

LEVELS = 5
LINKS_PER_ORDER = 3
MACHINES_PER_LEVEL = 10


def _on_levels(orders: int, parts_per_level: int | None) -> Json:
    """Orders of two steps, each fed from the level below: by parts, or without those by `after`."""
    draw, width = random.Random(1), orders // LEVELS

    def steps(level: int) -> list[Json]:
        machines = draw.sample(range(MACHINES_PER_LEVEL), 2)
        return [{"machine": f"M{level}-{machine}", "duration": draw.randint(5, 60)} for machine in machines]

    jobs: list[Json] = [{"id": at, "operations": steps(at // width)} for at in range(orders)]
    for job in jobs[-width:]:
        job["due"] = draw.randint(8 * width, 20 * width)
    materials = set()
    for _ in range(LINKS_PER_ORDER * orders):
        taker = draw.randrange(width, orders)
        maker = (taker // width - 1) * width + draw.randrange(width)
        first, last = jobs[taker]["operations"][0], jobs[maker]["operations"][-1]
        if parts_per_level is None:
            first["after"] = sorted({*first.get("after", []), maker})
            continue
        part = f"P{maker // width}-{maker % parts_per_level}"
        materials.add(part)
        first.setdefault("consumes", []).append({"material": part, "quantity": 1})
        last.setdefault("produces", [{"material": part, "quantity": 0}])[0]["quantity"] += 1
    return {"materials": [{"id": part} for part in sorted(materials)], "jobs": jobs}


def _measure(instance: Json, objective: str, seconds: float) -> tuple[float, int, float]:
    """The seconds from the request to the first plan, the peak memory, and the value at the end."""
    with running() as service:
        began = time.monotonic()
        run = service.call("/v1/runs", {"instance": instance, "objectives": [objective], "stop": {"seconds": seconds}})
        accepted = time.monotonic() - began
        service.call(f"/v1/runs/{run['id']}?wait=3600")
        result = service.call(f"/v1/runs/{run['id']}/result")
        first = accepted + result["history"][0]["seconds"]
        return first, round(service.megabytes("VmHWM")), float(result["solution"]["values"][objective])


def levels(protocol: Protocol) -> None:
    heading("Linked by", "First plan, s", "Times that for 2,500 orders", "Peak memory, MB")
    for name, parts in [("A part of each order's own", 2000), ("Twenty parts on each level", 20), ("`after`", None)]:
        small, large = (
            _measure(_on_levels(orders, parts), "total_tardiness", protocol.seconds) for orders in (2500, 10_000)
        )
        row(name, large[0], large[0] / small[0], large[1])


def lots(protocol: Protocol) -> None:
    heading("3,000 operations as", "First plan, s", "Peak memory, MB", "Makespan")
    machines = [{"id": f"{group}{number}", "groups": [group]} for group in "abc" for number in range(3)]
    route = [{"machine": group, "per_piece": minutes} for group, minutes in zip("abc", (2, 3, 1), strict=True)]
    cases = {
        "1,000 orders": [{"id": number, "quantity": 10, "operations": route} for number in range(1000)],
        "One order of 1,000 lots": [{"id": 0, "quantity": 10_000, "lot_size": 10, "operations": route}],
    }
    for name, jobs in cases.items():
        row(name, *_measure({"machines": machines, "jobs": jobs}, "makespan", protocol.seconds))


PARTS: Parts = {"levels": levels, "lots": lots}
