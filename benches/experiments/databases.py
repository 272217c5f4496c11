"""Throwaway databases, with their default durability, and a way to run SQL on each."""

import os
import shutil
import sqlite3
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from .product import free_port

Database = tuple[str, Callable[[str], object]]


@contextmanager
def sqlite() -> Iterator[Database]:
    with tempfile.TemporaryDirectory() as folder:

        def execute(sql: str) -> None:
            with closing(sqlite3.connect(f"{folder}/runs.db", timeout=60)) as connection:
                connection.executescript(sql)

        yield f"sqlite://{folder}/runs.db", execute


@contextmanager
def postgres() -> Iterator[Database]:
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
        call("pg_ctl", "--pgdata=data", "--log=log", f"--options=-h 127.0.0.1 -p {port} -k ''", "--wait", "start")
        try:
            yield url, lambda sql: call("psql", url, "--command", sql)
        finally:
            call("pg_ctl", "--pgdata=data", "--mode=immediate", "stop")


DATABASES = {"SQLite": sqlite, "Postgres": postgres}
