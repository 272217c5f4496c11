"""Starts the product on loopback, and calls it."""

import json
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

Json = dict[str, Any]
PROGRAM = str(Path(os.environ.get("SHOPWRIGHT_PROGRAM", "target/release/shopwright")).resolve())


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def generate(recipe: str, jobs: int, machines: int | None = None, **flags: object) -> Json:
    given = {"jobs": jobs, "machines": machines, **flags}
    settings = [f"--{name}={value}" for name, value in given.items() if value is not None]
    return json.loads(subprocess.check_output([PROGRAM, "generate", recipe, *settings]))


@dataclass
class Service:
    port: int
    pid: int

    def connect(self) -> HTTPConnection:
        return HTTPConnection("127.0.0.1", self.port, timeout=3700)

    def call(self, path: str, body: Json | bytes | None = None, connection: HTTPConnection | None = None) -> Json:
        link = connection or self.connect()
        link.request(
            "GET" if body is None else "POST", path, json.dumps(body).encode() if isinstance(body, dict) else body
        )
        reply = link.getresponse()
        content = reply.read()
        if connection is None:
            link.close()
        if reply.status >= 300:
            raise RuntimeError(f"{path}: {reply.status} {content.decode()}")
        return json.loads(content)

    def solve(self, instance: Json, algorithm: str | Json = "auto", **request: object) -> Json:
        settings = {"name": algorithm} if isinstance(algorithm, str) else algorithm
        run = self.call("/v1/runs?wait=3600", {"instance": instance, "algorithm": settings, "seed": 1, **request})
        return self.call(f"/v1/runs/{run['id']}/result")

    def value(self, instance: Json, algorithm: str | Json, objectives: list[str], **request: object) -> float:
        """The last objective's value."""
        return self.solve(instance, algorithm, objectives=objectives, **request)["solution"]["values"][objectives[-1]]

    def evaluate(self, instance: Json, operations: list[Json], objective: str) -> float:
        verdict = self.call(
            "/v1/evaluations", {"instance": instance, "operations": operations, "objectives": [objective]}
        )
        if not verdict["feasible"]:
            raise RuntimeError(f"an infeasible schedule: {verdict['violations'][0]}")
        return verdict["values"][objective]

    def megabytes(self, field: str = "VmRSS") -> float:
        """Resident memory now, or with VmHWM at its peak. Linux only."""
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) / 1000 for line in lines if line.startswith(field))


@contextmanager
def running(*flags: str, database: str | None = None, command: str = "serve") -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder:
        port, listen = free_port(), "--listen" if command == "serve" else "--metrics-listen"
        arguments = [command, listen, f"127.0.0.1:{port}", "--database-url", database or f"sqlite://{folder}/runs.db"]
        with subprocess.Popen([PROGRAM, *arguments, *flags], env={"RUST_LOG": "error"}) as process:
            try:
                yield _when_ready(Service(port, process.pid), process)
            finally:
                process.terminate()


def _when_ready(service: Service, process: "subprocess.Popen[bytes]") -> Service:
    while process.poll() is None:
        with suppress(ConnectionError):
            service.call("/readyz")
            return service
        time.sleep(0.02)
    raise RuntimeError("the service did not start")
