"""Throwaway databases, with their default durability, and a way to run SQL on each.

On Postgres that returns the rows as text.
"""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from .product import free_port

Database = tuple[str, Callable[[str], str]]


@contextmanager
def sqlite() -> Iterator[Database]:
    with tempfile.TemporaryDirectory() as folder:

        def execute(sql: str) -> str:
            with closing(sqlite3.connect(f"{folder}/runs.db", timeout=60)) as connection:
                connection.executescript(sql)
            return ""

        yield f"sqlite://{folder}/runs.db", execute


@contextmanager
def postgres(most_connections: int = 100) -> Iterator[Database]:
    programs = Path(max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb") or "")).parent
    # Postgres refuses to run as root.
    user, port = "nobody" if os.geteuid() == 0 else None, free_port()
    url = f"postgres://postgres@127.0.0.1:{port}/postgres"
    with tempfile.TemporaryDirectory() as folder:

        def call(program: str, *arguments: str) -> bytes:
            return subprocess.check_output([programs / program, *arguments], cwd=folder, user=user)

        if user:
            shutil.chown(folder, user)
        call(
            "initdb",
            "--pgdata=data",
            "--auth=trust",
            "--username=postgres",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        )
        options = f"-h 127.0.0.1 -p {port} -k '' -N {most_connections}"
        call("pg_ctl", "--pgdata=data", "--log=log", f"--options={options}", "--wait", "start")
        try:
            yield url, lambda sql: call("psql", url, "--no-align", "--tuples-only", "--command", sql).decode()
        finally:
            call("pg_ctl", "--pgdata=data", "--mode=immediate", "stop")


DATABASES: dict[str, Callable[[], AbstractContextManager[Database]]] = {"SQLite": sqlite, "Postgres": postgres}
