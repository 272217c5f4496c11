"""Schemathesis sends generated requests, and compares each answer with the OpenAPI document."""

import json
import os
import subprocess
import sys
from pathlib import Path

from experiments.product import running

EXAMPLES = Path(__file__).parents[2] / "examples"
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,response_schema_conformance"


def fuzz(service, folder, *flags, settings=""):
    (folder / "schemathesis.toml").write_text(settings)
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"http://127.0.0.1:{service.port}/openapi.json"]
    depth = ["--seed", os.environ.get("FUZZ_SEED", "1"), "--max-examples", os.environ.get("FUZZ_EXAMPLES", "10")]
    common = ["--checks", CHECKS, "--suppress-health-check", "all", "--generation-database", "none"]
    outcome = subprocess.run(
        [*command, *depth, *common, *flags], cwd=folder, capture_output=True, text=True, check=False
    )
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr


# A generated `wait`, or the events of a run that never ends, would hold the answer.
NO_WAITING = '[parameters]\n"query.wait" = 0\n'


def test_generated_requests_get_no_5xx_and_no_answer_outside_the_specification(tmp_path):
    with running("--threads", "1", "--workers", "0") as service:
        fuzz(service, tmp_path, "--phases", "examples,fuzzing", "--exclude-path-regex", "events", settings=NO_WAITING)


def test_real_results_match_the_specification(tmp_path):
    with running() as service:
        for name in ("week-tradeoffs", "delivery-promises", "test-lab"):
            request = json.loads((EXAMPLES / f"{name}.json").read_text()) | {"stop": {"iterations": 50}}
            run = service.call("/v1/runs?wait=60", request)
            assert run["status"] == "succeeded"
            settings = f'{NO_WAITING}"path.id" = "{run["id"]}"\n"path.index" = 0\n'
            fuzz(service, tmp_path, "--phases", "fuzzing", "--include-name-regex", "^GET /v1/runs", settings=settings)
