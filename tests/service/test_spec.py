import json
import subprocess

import pytest

from benchmarks.processes import SCRIPTS
from tests.helpers import ROOT, answer

SPEC = json.loads((ROOT / "openapi/openapi.json").read_text())
POSTS = {path: item["post"] for path, item in SPEC["paths"].items() if "post" in item}
QUERIES = {
    "/v1/order-book/price": {"every": "10s"},
    "/v1/efficiency": {"inputs": "inputs1,inputs2", "outputs": "outputs"},
}


def test_the_stored_spec_is_current(client):
    assert client.get("/openapi.json").json() == SPEC, "run scripts/generate"


def test_every_field_is_described():
    for name, schema in SPEC["components"]["schemas"].items():
        if name != "Health":
            assert [
                key for key, field in schema["properties"].items() if "description" not in field
            ] == [], name


@pytest.mark.parametrize("path", POSTS)
def test_every_example_works(client, path):
    content = POSTS[path]["requestBody"]["content"]
    assert answer(client.post(path, json=content["application/json"]["example"]))
    if "text/csv" in content:
        query = QUERIES.get(path, {})
        assert answer(client.post(path, params=query, content=content["text/csv"]["example"]))


def test_schemathesis_finds_no_500_and_no_answer_off_the_schema(server, tmp_path):
    kinds = ("status_code", "content_type", "response_schema")
    checks = ",".join(["not_a_server_error", *(f"{kind}_conformance" for kind in kinds)])
    command = [SCRIPTS / "schemathesis", "run", f"{server.url}/openapi.json", "--checks", checks]
    command += ["--phases", "examples,fuzzing", "--seed", "0", "--max-examples", "25"]
    command += ["--generation-database", "none", "--suppress-health-check", "all"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout[-5000:]
    assert "Tested: 13" in run.stdout
