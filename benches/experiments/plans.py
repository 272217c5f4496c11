"""A plan in force under a stream of reports, and over many versions."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from statistics import median, quantiles

from .databases import DATABASES
from .product import Json, Service, generate, running
from .protocol import Parts, Protocol, heading, row

TARDINESS = ["total_weighted_tardiness"]
REPORTS_A_SECOND = 50
SECONDS_OF_REPORTS = 20


def _in_force(service: Service, instance: Json, stop: Json) -> tuple[str, Json]:
    """The plan's path, and its first solution."""
    run = service.call("/v1/runs?wait=600", {"instance": instance, "objectives": TARDINESS, "stop": stop, "seed": 1})
    service.call("/v1/plans", {"run_id": run["id"]})
    return f"/v1/plans/{run['id']}", service.call(f"/v1/runs/{run['id']}/result")["solution"]


def _bookings(solution: Json) -> list[Json]:
    """The start and the end of each operation as planned, in order of time."""
    events = [
        {"type": kind, "job": planned["job"], "operation": planned["operation"], "at": planned[field]}
        for planned in solution["operations"]
        for kind, field in (("started", "start"), ("finished", "end"))
    ]
    return sorted(events, key=lambda event: event["at"])


def stream(protocol: Protocol) -> None:
    heading(
        "Database",
        "Reports",
        "One alone is in force after, s",
        "Runs for 1,000",
        "Answer, median and p99, ms",
        "In force after, first and last quarter, s",
    )
    instance = generate("factory", 1000, seed=1)
    for name, database in DATABASES.items():
        for kind in ("Bookings as planned", "Overruns"):
            with database() as (url, _sql), running(database=url) as service:
                plan, solution = _in_force(service, instance, {"seconds": protocol.seconds})
                events = _bookings(solution) if kind != "Overruns" else _overruns(solution)
                alone = median(_seconds_in_force(service, plan, event) for event in events[:5])
                row(name, kind, alone, *_under_load(service, plan, events[5:]))


def _overruns(solution: Json) -> list[Json]:
    """Each start is booked ten minutes late."""
    return [event | {"at": event["at"] + 10} for event in _bookings(solution) if event["type"] == "started"]


def _seconds_in_force(service: Service, plan: str, event: Json) -> float:
    began = time.monotonic()
    service.call(f"{plan}/events?wait=600", {"events": [event]})
    return time.monotonic() - began


def _under_load(service: Service, plan: str, events: list[Json]) -> tuple[int, str, str]:
    count, began = REPORTS_A_SECOND * SECONDS_OF_REPORTS, time.time()

    def send(number: int) -> tuple[str, float, float]:
        due = began + number / REPORTS_A_SECOND
        time.sleep(max(due - time.time(), 0))
        return service.call(f"{plan}/events", {"events": [events[number]]})["id"], due, time.time() - due

    with ThreadPoolExecutor(32) as clients:
        sent = list(clients.map(send, range(count)))
    runs = {run: service.call(f"/v1/runs/{run}?wait=600") for run in dict.fromkeys(run for run, _, _ in sent)}
    if failed := [run for run in runs.values() if run["status"] != "succeeded"]:
        raise RuntimeError(f"a run has not succeeded: {failed[0]}")
    lags = [datetime.fromisoformat(runs[run]["finished_at"]).timestamp() - due for run, due, _ in sent]
    answers = [1000 * seconds for _, _, seconds in sent]
    return (
        len(runs),
        f"{median(answers):.0f} and {quantiles(answers, n=100)[98]:.0f}",
        f"{median(lags[: count // 4]):.1f} and {median(lags[-count // 4 :]):.1f}",
    )


def ageing(_: Protocol) -> None:
    """Each version adds an order, and one leaves with it."""
    heading("Database", "Versions 2,001 to 2,200, ms each", "Versions 4,801 to 5,000", "Ratio")

    def order(number: int) -> Json:
        return {"id": f"order-{number}", "due": number + 1, "operations": [{"machine": "saw", "duration": 1}]}

    for name, database in DATABASES.items():
        with database() as (url, _sql), running(database=url) as service:
            plan, _solution = _in_force(service, {"jobs": [order(number) for number in range(20)]}, {"iterations": 1})
            times = []
            for number in range(5000):
                began = time.monotonic()
                added = {"type": "add_jobs", "jobs": [order(number + 20)]}
                service.call(f"{plan}/events?wait=60", {"now": number, "events": [added]})
                times.append(1000 * (time.monotonic() - began))
            young, old = median(times[2000:2200]), median(times[-200:])
            row(name, young, old, old / young)


PARTS: Parts = {"stream": stream, "ageing": ageing}
