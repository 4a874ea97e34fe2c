import gzip
import io
import json
import sys
import zipfile

import numpy as np
import pytest
import xlsxwriter
from prometheus_client.parser import text_string_to_metric_families

from tests.support.instances import GENERATED, on_paper, ranked
from tests.support.servers import eventually, free_port
from tests.support.stack import Api, Stack, faults

SCHOOLS = "school,capacity\nA,1\n"
OPEN = ["/", "/health/live", "/health/ready", "/docs", "/openapi.json", "/static/page.js"]


@pytest.fixture
def sqlite(tmp_path):
    with Stack(tmp_path) as stack:
        yield stack


def test_keys_guard_all_but_health_docs_and_static_files(sqlite):
    api = sqlite.api(api_keys="first, second")
    stranger, paths = Api(api.base_url.port), api.get("/openapi.json").json()["paths"]
    guarded = [
        (method, path) for path in paths for method in paths[path] if path[:3] in ("/v1", "/me")
    ]
    assert len(guarded) > 15
    for method, path in guarded:
        response = stranger.request(method, path)
        assert faults(response, 401)
        assert response.headers["www-authenticate"] == "Bearer"
    assert all(stranger.get(path).is_success for path in OPEN)
    for header, status in (
        ("Bearer second", 200),
        ("Bearer secon", 401),
        ("Basic first", 401),
        ("Bearer é".encode(), 401),
    ):
        headers = {"Authorization": header, "Host": "plans.example"}
        assert stranger.get("/v1/jobs", headers=headers).status_code == status
    assert "second" not in sqlite.logs().replace("seconds", "")


def test_with_no_key_only_this_machine_gets_in(embedded, sqlite):
    port = embedded.base_url.port
    for headers, status in (
        ({"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}, 200),
        ({"Host": f"[::1]:{port}"}, 200),
        ({"Host": "plans.example"}, 403),
        ({"Host": "127.0.0.1.plans.example"}, 403),
        ({"Origin": "http://plans.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ):
        assert embedded.get("/v1/jobs", headers=headers).status_code == status, headers
    assert sqlite.start("api", "--host", "0.0.0.0", "--port", free_port()).wait() == 1
    assert "SEATPLAN_API_KEYS" in sqlite.logs()


def test_each_limit_is_named(stack):
    limits = {"upload_mb": 0.1, "unpacked_mb": 1, "students": 50, "schools": 7, "options": 100}
    limits |= {"budget_units": 10, "scenarios": 5, "evaluation_scenarios": 5, "time_limit": 9}
    limits |= {"plans": 2, "result_rows": 3, "queued_jobs": 1, "memory_mb": 0.002}
    api = stack.api(**{f"max_{name}": value for name, value in limits.items()})
    seven = dict.fromkeys("ABCDEFG", 1)

    def job(**changes):
        body = {"instance": on_paper(), "budget": 1} | changes
        return api.post("/v1/jobs", json={k: v for k, v in body.items() if v is not None})

    chunks = (b" " * 10_000 for _ in range(20))
    sweep = {"kind": "sweep", "budget": None}
    assert job().status_code == 202
    for name, status, response in (
        ("upload_mb", 413, api.send_files({"schools": b" " * 200_000})),
        (
            "upload_mb",
            413,
            api.post("/v1/jobs", content=chunks, headers={"Content-Type": "application/json"}),
        ),
        ("unpacked_mb", 413, api.send_files({"schools": gzip.compress(b" " * 2_000_000)})),
        ("students", 422, job(instance=ranked(["A"] * 51, {"A": 1}))),
        ("schools", 422, job(instance=ranked(["A"], seven | {"H": 1}))),
        ("options", 422, job(instance=ranked([seven] * 15, seven))),
        ("budget_units", 422, job(budget=1, rules={"unit_cost": 0.01})),
        ("scenarios", 422, job(scenarios=6)),
        ("evaluation_scenarios", 422, job(evaluation_scenarios=6)),
        ("time_limit", 422, job(time_limit=10)),
        ("plans", 422, job(**sweep, budgets=[1, 2, 3])),
        ("result_rows", 422, job(**sweep, budgets=[1, 2])),
        ("memory_mb", 422, job(instance=ranked(["A"] * 50, {"A": 1}))),
        ("queued_jobs", 429, full := job()),
    ):
        assert f"SEATPLAN_MAX_{name.upper()}" in faults(response, status)[0]["detail"]
    assert int(full.headers["retry-after"]) > 0
    assert len(api.get("/v1/instances").json()["items"]) == 1


def huge_array():
    header, stream = io.BytesIO(), io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 1000, 1000)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("utilities.npy", header.getvalue())
    return stream.getvalue()


def huge_sheet():
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet("schools")
        sheet.write("A1", "school")
        sheet.write("XFD1048576", 1)
    return stream.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="prlimit is Linux's")
def test_small_files_that_unpack_to_gigabytes_are_refused_under_a_cap_on_memory(sqlite):
    api = sqlite.api(prefix=["prlimit", f"--as={2 * 2**30}"], max_unpacked_mb=400)
    for files in (
        {"schools": SCHOOLS, "applications": gzip.compress(b"\n" * 2**24) * 200},
        {"arrays": huge_array()},
        {"workbook": huge_sheet()},
    ):
        assert "SEATPLAN_MAX_UNPACKED_MB" in faults(api.send_files(files), 413)[0]["detail"]
    packed = gzip.compress(b"student,school,rank\n1,A,1\n")
    assert api.send_files({"schools": SCHOOLS, "applications": packed}).status_code == 201
    assert api.store(GENERATED)


def test_logs_are_json_and_tie_a_request_to_its_job(api):
    headers = {"X-Request-ID": "trace-1"}
    posted = api.post("/v1/jobs", json={"kind": "match", "instance": on_paper()}, headers=headers)
    assert posted.headers["x-request-id"] == "trace-1"

    def traced():
        lines = [json.loads(line) for line in api.stack.logs().splitlines()]
        return [
            each["message"]
            for each in lines
            if each.get("request_id") == "trace-1" and each.get("job_id") == posted.json()["id"]
        ]

    eventually(lambda: "part done" in traced())
    assert sorted(traced()) == ["job stored", "part done", "part started"]


def test_metrics(api):
    def metric(name, **labels):
        families = text_string_to_metric_families(api.get("/metrics").text)
        samples = [each for family in families for each in family.samples if each.name == name]
        return sum(each.value for each in samples if labels.items() <= each.labels.items())

    def readings():
        posts = metric("seatplan_http_requests_total", route="/v1/jobs", status="202")
        return np.array([metric("seatplan_jobs"), posts])

    before = readings()
    api.run(kind="match", instance=on_paper())
    assert (readings() - before).tolist() == [1, 1]
    assert metric("seatplan_database_up") == 1
