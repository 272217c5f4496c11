"""Schemathesis sends generated requests, and compares each answer with the OpenAPI document."""

import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import jsonschema_rs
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
        fuzz(
            service,
            tmp_path,
            "--phases",
            "examples,fuzzing",
            "--exclude-path-regex",
            "runs/.*/events",
            settings=NO_WAITING,
        )


def test_real_results_match_the_specification(tmp_path):
    with running() as service:
        for name in ("week-tradeoffs", "delivery-promises", "test-lab"):
            request = json.loads((EXAMPLES / f"{name}.json").read_text()) | {"stop": {"iterations": 50}}
            run = service.call("/v1/runs?wait=60", request)
            assert run["status"] == "succeeded"
            settings = f'{NO_WAITING}"path.id" = "{run["id"]}"\n"path.index" = 0\n'
            fuzz(service, tmp_path, "--phases", "fuzzing", "--include-name-regex", "^GET /v1/runs", settings=settings)


def closed(schema, is_part=False):
    """With no room for fields that it does not name. The published one leaves that, since answers may grow."""
    if isinstance(schema, list):
        return [closed(part, is_part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    strict = {
        name: {field: closed(it) for field, it in part.items()}
        if name == "properties"
        else closed(part, name == "allOf")
        for name, part in schema.items()
    }
    return strict if is_part or "$ref" not in schema else strict | {"unevaluatedProperties": False}


def test_answers_have_no_field_that_the_specification_lacks(service):
    document = service.call("/openapi.json")
    components = {"schemas": {name: closed(it) for name, it in document["components"]["schemas"].items()}}

    def call(route, body=None, query="", **places):
        answer = service.call(route.format(**places) + query, body)
        responses = document["paths"][route]["get" if body is None else "post"]["responses"]
        schema = responses["201" if "201" in responses else "200"]["content"]["application/json"]["schema"]
        validator = jsonschema_rs.Draft202012Validator(
            closed(schema) | {"components": components}, validate_formats=True
        )
        assert [f"{error.instance_path}: {error.message[:300]}" for error in validator.iter_errors(answer)] == [], route
        assert not validator.is_valid(answer | {"unheard_of": 1})
        return answer

    call("/v1/instances", (EXAMPLES / "orders.csv").read_bytes())
    for name in ("gear-works", "week-tradeoffs", "delivery-promises", "test-lab"):
        request = json.loads((EXAMPLES / f"{name}.json").read_text()) | {"stop": {"iterations": 50}}
        first = call("/v1/runs", request, "?wait=60")["id"]
        rows = call("/v1/runs/{id}/result", id=first)["solution"]["operations"]
        call("/v1/evaluations", {"instance": request["instance"], "operations": rows[1:]})
        call(
            "/v1/runs/{id}/quotes",
            {"job": {"id": "new", "operations": [{"machine": rows[0]["machine"], "duration": 1}]}},
            id=first,
        )
        down = {"type": "down", "machine": rows[0]["machine"], "start": 1, "end": 30}
        run = call("/v1/runs/{id}/replans", {"now": 1, "events": [down]}, "?wait=60", id=first)["id"]
        for question in ("", "/result", "/instance", "/explanation", "/load", "/comparison"):
            call("/v1/runs/{id}" + question, id=run)
        call("/v1/runs/{id}/explanation", query=f"?job={quote(rows[-1]['job'])}", id=run)
        call("/v1/runs/{id}/remedies", {"seconds": 1}, id=run)
        plan = call("/v1/plans", {"run_id": run})["id"]
        call("/v1/plans/{id}/drafts", {}, "?wait=60", id=plan)
        call("/v1/plans/{id}/updates", {"instance": request["instance"]}, "?preview=true", id=plan)
        last = call("/v1/plans/{id}/events", {"now": 100_000}, "?wait=60", id=plan)["id"]
        call("/v1/plans/{id}/finished", id=plan)
        call("/v1/plans/{id}/undo", {"run_id": last}, id=plan)
        call("/v1/plans/{id}", id=plan)
    for route in ("/v1/runs", "/v1/plans", "/v1/instances", "/v1/algorithms", "/readyz"):
        call(route)
