"""The API's reference page and OpenAPI document against what the service does."""

import json
import re
import shutil
from pathlib import Path

import jsonschema

from tests.compatibility.record import RELEASES
from tests.support.access import code

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "api.md").read_text()
NAMED = set(re.findall(r"`([^`\n]+)`", MANUAL))


def test_the_manual_names_every_route_and_field(embedded):
    document = embedded.get("/openapi.json").json()
    paths, schemas = document["paths"], document["components"]["schemas"]
    routes = {
        f"{method.upper()} {re.sub(r'{[a-z]+_id}', '{id}', path).replace('{table}', '{name}')}"
        for path in paths
        for method in paths[path]
    }
    assert routes == {each for each in NAMED if re.match("(GET|POST|DELETE) /", each)}
    models = ["InstanceIn", "School", "Student", "Option", "Reserve", "Rules", "Objective"]
    models += [name for name in schemas if name.endswith("Job")]
    assert not {field for name in models for field in schemas[name]["properties"]} - NAMED


def test_the_manual_names_every_code_but_those_of_files():
    sources = [path for top in ("app", "worker", "solver") for path in (ROOT / top).rglob("*.py")]
    text = "".join(path.read_text() for path in sources if "intake" not in path.parts[-3:])
    codes = {*re.findall(r'(?:code=|Notice\(\s*)"(\w+)"', text)}
    codes |= {*re.findall(r'"(database_\w+)":', text)}
    assert len(codes) > 80
    assert sorted(codes - NAMED) == []


def test_the_manuals_problem_document(embedded):
    (printed,) = re.findall(r"```json\n(.*?)```", MANUAL, re.S)
    answer = embedded.post("/v1/jobs", json={"instance_id": "a1", "budget": 1}).json()
    assert answer | {"title": ""} == json.loads(printed) | {"title": ""}  # Python has renamed it


def test_a_fault_with_no_code_of_its_own_gets_a_general_one(embedded):
    for response, status, expected in (
        (embedded.get("/v1/nothing"), 404, "not_found"),
        (embedded.get("/static/nothing.js"), 404, "not_found"),
        (embedded.put("/v1/jobs"), 405, "method_not_allowed"),
        (embedded.post("/v1/jobs", content="{}"), 415, "unsupported_media_type"),
        (embedded.get("/v1/jobs?limit=0"), 422, "invalid_parameter"),
    ):
        assert code(response, status) == expected
    broken = {"schools": "school,capacity\nA,many\n", "applications": "student,choice1\ns,B\n"}
    previewed = embedded.send_files(broken, path="/v1/previews").json()["errors"]
    refused = embedded.post("/v1/jobs", json={"budget": -1, "sede": 1}).json()["errors"]
    assert previewed
    assert all(re.fullmatch("[a-z_]+", fault["code"]) for fault in [*previewed, *refused])


def test_what_release_1_0_0_stored_is_served_within_todays_schemas(sqlite, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(RELEASES / "1.0.0" / "seatplan.db", tmp_path / "data")
    error = {
        "title": "The job failed",
        "status": 500,
        "detail": "No.",
        "errors": [{"detail": "No."}],
    }
    with sqlite.engine().begin() as connection:
        failing = "UPDATE jobs SET status = 'failed', error = ? WHERE status = 'queued'"
        connection.exec_driver_sql(failing, (json.dumps(error),))
    api = sqlite.api()
    components = api.get("/openapi.json").json()["components"]

    def checked(path, schema):
        answer = api.get(path).raise_for_status().json()
        reference = {"$ref": f"#/components/schemas/{schema}", "components": components}
        jsonschema.validate(answer, reference)
        return answer

    jobs = checked("/v1/jobs", "JobPage")["items"]
    assert [job["status"] for job in jobs] == ["failed"] * 5 + ["succeeded"] * 5
    assert jobs[0]["error"]["code"] == jobs[0]["error"]["errors"][0]["code"] == "job_failed"
    for job in jobs[5:]:
        checked(job["links"]["result"], f"{job['kind'].title()}Result")
        checked(job["links"]["instance"], "InstanceOut")
        checked(f"{job['links']['instance']}/outline", "InstanceOutline")
    (match,) = (job for job in jobs[5:] if job["kind"] == "match")
    assert code(api.get(f"{match['links']['tables']}/explanations.csv"), 404) == "unknown_table"
