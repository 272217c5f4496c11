"""The service under load, on loopback. Every loop is bounded in count."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median, quantiles

from .databases import DATABASES, postgres
from .product import Service, generate, running
from .protocol import Parts, Protocol, heading, row

TINY = {"instance": {"jobs": [{"id": name, "operations": [{"machine": "saw", "duration": 2}]} for name in "ABC"]}}


def _milliseconds(service: Service, path: str, count: int) -> list[float]:
    times = []
    with closing(service.connect()) as connection:
        for _ in range(count):
            began = time.perf_counter()
            service.call(path, connection=connection)
            times.append(1000 * (time.perf_counter() - began))
    return times


def scaling(_: Protocol) -> None:
    heading("Single-threaded workers", "Runs per second", "Times one worker")
    request = {"instance": generate("taillard", 20, 15), "stop": {"iterations": 3000}, "seed": 1}
    rates = []
    with postgres() as (url, _sql), running("--workers", "0", database=url) as api, ExitStack() as workers:
        for count in (1, 2):
            workers.enter_context(running("--workers", "1", "--threads", "1", database=url, command="worker"))
            began = time.monotonic()
            for run in [api.call("/v1/runs", request) for _ in range(30)][::-1]:
                api.call(f"/v1/runs/{run['id']}?wait=600")
            rates.append(30 / (time.monotonic() - began))
            row(count, rates[-1], rates[-1] / rates[0])


def polling(_: Protocol) -> None:
    heading("Database", "Idle p99, ms", "p99 while all cores solve, ms", "Ratio")
    busy = {"instance": generate("taillard", 20, 20), "stop": {"seconds": 60}, "threads": os.cpu_count()}
    for name, database in DATABASES.items():
        with database() as (url, _sql), running(database=url) as service:
            path = f"/v1/runs/{service.call('/v1/runs?wait=60', TINY)['id']}"
            idle = quantiles(_milliseconds(service, path, 3000), n=100)[98]
            for run in [service.call("/v1/runs", busy) for _ in range(2)]:
                service.call(f"/v1/runs/{run['id']}?wait=0.5")
            loaded = quantiles(_milliseconds(service, path, 3000), n=100)[98]
            row(name, idle, loaded, loaded / idle)


def history(_: Protocol) -> None:
    """The further runs are copies of one row, made in SQL."""
    heading("Database", "Request", "With 1,000 runs, ms", "With 100,000, ms", "Ratio")
    columns = "status, priority, outline, progress, created_at, started_at, finished_at"
    for name, database in DATABASES.items():
        with database() as (url, execute), running(database=url) as service:
            run = service.call("/v1/runs?wait=60", TINY)["id"]
            paths = {
                "poll": f"/v1/runs/{run}",
                "list": "/v1/runs",
                "list by label": "/v1/runs?label=7",
                "list by status": "/v1/runs?status=failed",
            }
            times = []
            for first, last in [(1, 999), (1000, 99_999)]:
                execute(
                    f"WITH RECURSIVE numbers(n) AS (SELECT {first} UNION ALL SELECT n + 1 FROM numbers WHERE n < {last}) "
                    f"INSERT INTO runs (id, label, {columns}) SELECT '00000000-0000-7000-8000-' || (100000000000 + n), "
                    f"'' || (n % 15), {columns} FROM numbers, runs WHERE id = '{run}'; ANALYZE"
                )
                times.append([median(_milliseconds(service, path, 400)) for path in paths.values()])
            for request, few, many in zip(paths, *times, strict=True):
                row(name, request, few, many, many / few)


def _client(service: Service, count: int) -> int:
    with closing(service.connect()) as connection:
        return sum(service.call("/v1/runs?wait=60", TINY, connection)["status"] == "succeeded" for _ in range(count))


def throughput(_: Protocol) -> None:
    heading("Database", "Succeeded, of 5,000", "Runs per second", "Memory after each 1,000, MB")
    shares = [len(range(client, 1000, 32)) for client in range(32)]
    for name, database in DATABASES.items():
        with database() as (url, _sql), running(database=url) as service, ThreadPoolExecutor(32) as clients:
            began, succeeded, memory = time.monotonic(), 0, []
            for _round in range(5):
                succeeded += sum(clients.map(_client, [service] * 32, shares))
                memory.append(f"{service.megabytes():.0f}")
            row(name, f"{succeeded:,}", round(5000 / (time.monotonic() - began)), ", ".join(memory))


def _post(service: Service, count: int) -> None:
    with closing(service.connect()) as connection:
        for _ in range(count):
            service.call("/v1/runs", TINY, connection)


def many_workers(_: Protocol) -> None:
    """Each worker has one slot and one thread, and the connections that the Helm chart would give it."""
    heading("Workers", "Succeeded, of 4,800", "Runs per second", "Connections, busy", "Idle", "Cores in use, idle")
    flags = ["--workers", "1", "--threads", "1", "--database-connections", "4"]
    connections = "SELECT count(*) - 1 FROM pg_stat_activity WHERE backend_type = 'client backend'"
    for count in (2, 10, 50):
        with postgres(most_connections=250) as (url, sql), ExitStack() as stack:
            api = stack.enter_context(running("--workers", "0", database=url))
            for _worker in range(count):
                stack.enter_context(running(*flags, database=url, command="worker"))
            clients = stack.enter_context(ThreadPoolExecutor(32))
            posts = [clients.submit(_post, api, 150) for _ in range(32)]
            busy = 0
            while not all(post.done() for post in posts) or int(sql("SELECT count(*) - count(finished_at) FROM runs")):
                time.sleep(1)
                busy = max(busy, int(sql(connections)))
            succeeded = int(sql("SELECT count(*) FROM runs WHERE status = 'succeeded' AND attempt = 1"))
            seconds = int(sql("SELECT max(finished_at) - min(created_at) FROM runs")) / 1000
            time.sleep(5)
            cores = _cores_in_use(seconds=5)
            row(count, f"{succeeded:,}", round(succeeded / seconds), busy, int(sql(connections)), cores)


def _cores_in_use(seconds: float) -> float:
    """On the whole machine. Linux only."""

    def idle_seconds() -> float:
        return float(Path("/proc/uptime").read_text().split()[1])

    before = idle_seconds()
    time.sleep(seconds)
    return (os.cpu_count() or 1) - (idle_seconds() - before) / seconds


def large_posts(_: Protocol) -> None:
    heading("Posts of 200,000 operations at once", "Peak memory, MB", "Seconds", "Slowest small post meanwhile, ms")
    body = json.dumps({"instance": generate("taillard", 10_000, 20)}).encode()
    for count in (1, 32):
        with running("--workers", "0") as service, ThreadPoolExecutor(count) as clients:
            began, slowest = time.monotonic(), 0.0
            posts = [clients.submit(service.call, "/v1/runs", body) for _ in range(count)]
            while wait(posts, timeout=0.5).not_done:
                sent = time.monotonic()
                service.call("/v1/runs", TINY)
                slowest = max(slowest, time.monotonic() - sent)
            stored = len([post.result() for post in posts])
            row(stored, round(service.megabytes("VmHWM")), time.monotonic() - began, round(1000 * slowest))


PARTS: Parts = {
    "scaling": scaling,
    "polling": polling,
    "history": history,
    "throughput": throughput,
    "workers": many_workers,
    "large": large_posts,
}
