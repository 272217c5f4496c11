"""Clients that are generated from the specification get from a table to a plan in force, and report to it."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
TABLE = ROOT / "examples" / "orders.csv"


def output(*command, **options):
    outcome = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    return outcome.stdout


def test_the_python_example_of_the_docs_runs_on_a_generated_client(service, tmp_path):
    url, tools = f"http://127.0.0.1:{service.port}", Path(sys.executable).parent
    options = {"cwd": tmp_path, "env": {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}}
    output("openapi-python-client", "generate", "--url", f"{url}/openapi.json", "--meta", "none", **options)
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)
    (tmp_path / "orders.csv").write_bytes(TABLE.read_bytes())
    printed = output(sys.executable, "-c", example.replace("http://127.0.0.1:8080", url), **options)

    replan, first = service.call("/v1/runs")["runs"]
    rows = service.call(f"/v1/runs/{first['id']}/result")["solution"]["operations"]
    *listed, summary = printed.splitlines()
    assert listed == [f"{row['job']} {row['machine']} {row['start']}" for row in rows]
    assert summary == "Nothing has changed."
    assert (replan["parent_id"], replan["status"]) == (first["id"], "succeeded")
    assert b"WO-1041" in zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/sharedStrings.xml")


def test_a_generated_typescript_client_compiles_and_runs(service):
    url, folder = f"http://127.0.0.1:{service.port}", Path(__file__).with_name("typescript")
    tools = folder / "node_modules" / ".bin"
    output(
        tools / "openapi-typescript", ROOT / "openapi" / "openapi.json", "--output", "generated/api.d.ts", cwd=folder
    )
    output(tools / "tsc", cwd=folder)
    seen = json.loads(output("node", "generated/walk.js", url, TABLE, cwd=folder))
    operations = service.call("/v1/instances")["instances"][0]["operations"]
    assert (seen["seed"], seen["operations"], len(seen["list"].splitlines())) == (7, operations, operations + 1)
    assert seen["firstSawing"] >= 1000
    assert (seen["authors"], seen["changed"], seen["finished"]) == (["planner", "MES", None, None], [], 0)
    assert seen["remedies"]
