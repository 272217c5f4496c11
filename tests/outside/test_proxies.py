"""Behind nginx under a path of its own, and in front of PgBouncer."""

import json
import os
import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import pytest
from experiments.databases import postgres
from experiments.product import free_port, running
from playwright.sync_api import expect

EXAMPLES = Path(__file__).parents[2] / "examples"


@contextmanager
def listening(port, *command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            while process.poll() is None:
                with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            yield
        finally:
            process.terminate()


def test_pages_and_events_pass_nginx_under_a_prefix(page, service, tmp_path):
    port, settings = free_port(), tmp_path / "nginx.conf"
    folders = " ".join(f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    settings.write_text(f"""
        daemon off; master_process off; pid {tmp_path}/pid; events {{}}
        http {{ access_log off; {folders} server {{
            listen 127.0.0.1:{port};
            location /planning/ {{
                proxy_pass http://127.0.0.1:{service.port}/;
                proxy_set_header Host $http_host;
                proxy_set_header X-Forwarded-Prefix /planning;
            }}
        }} }}""")
    with listening(port, "nginx", "-e", "stderr", "-c", settings):
        request = json.loads((EXAMPLES / "delivery-promises.json").read_text()) | {"stop": {"seconds": 600}}
        run = service.call("/v1/runs", request)["id"]
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            connection.request("GET", f"/planning/v1/runs/{run}/events")
            assert run.encode() in connection.getresponse().readline()
        service.call(f"/v1/runs/{run}/cancel?wait=60", {})

        page.goto(f"http://127.0.0.1:{port}/planning/#/new")
        page.get_by_role("button", name="Print line").click()
        page.get_by_role("button", name="Make the plan").click()
        expect(page.get_by_role("img", name="Chart of the trade-offs").locator(".point").first).to_be_visible()
        page.get_by_role("link", name="API").click()
        page.get_by_text("Create a run").click()
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"http://127.0.0.1:{port}/planning/v1/runs") as tried:
            page.get_by_role("button", name="Execute").click()
        assert tried.value.headers["location"] == f"/planning/v1/runs/{tried.value.json()['id']}"
        specification = page.request.get(f"http://127.0.0.1:{port}/planning/openapi.json").json()
        assert specification["servers"] == [{"url": "/planning"}]
        assert page.goto(f"http://127.0.0.1:{port}/planning/docs").url.endswith("/planning/docs/")


def test_pgbouncer_in_session_mode_needs_no_special_setting():
    with postgres() as (url, sql), TemporaryDirectory() as folder:
        port, settings = free_port(), Path(folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\npostgres = host=127.0.0.1 port={urlsplit(url).port} user=postgres\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = session\n"
        )
        # It refuses to run as root.
        os.chmod(folder, 0o755)
        bouncer = listening(port, "pgbouncer", settings, user="nobody" if os.geteuid() == 0 else None)
        with bouncer, running(database=f"postgres://postgres@127.0.0.1:{port}/postgres") as service:
            instance = {"jobs": [{"id": "A", "operations": [{"machine": "saw", "duration": 2}]}]}
            assert service.value(instance, "auto", ["makespan"]) == 2

            # The timeouts reach the server too, which then ends the call by itself.
            with ThreadPoolExecutor(1) as administrator:
                administrator.submit(sql, "BEGIN; LOCK TABLE runs; SELECT pg_sleep(12); COMMIT")
                while not int(sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'")):
                    time.sleep(0.02)
                with pytest.raises(RuntimeError, match="503"):
                    service.call("/v1/runs")
                with closing(service.connect()) as connection:
                    connection.request("GET", "/metrics")
                    assert re.search(r'cause="locked"} [1-9]', connection.getresponse().read().decode())
