"""Large bodies: in batches, on disk while they wait, and within the limit on memory."""

import asyncio
import gzip
import hashlib
import io
import json
import tracemalloc

import pytest
from starlette.requests import Request

from app.api import bodies
from app.errors import Refused
from app.intake import uploads
from app.intake.isolation import read_isolated
from app.intake.sheets import delimited
from app.intake.spool import Part, Spooled
from app.settings import Limits
from tests.support.reading import options, read, refusal, upload


def instance(students):
    listed = [{"school": school, "priority": 1} for school in "ABC"]
    return {
        "students": [{"id": f"s{s}", "options": listed} for s in range(students)],
        "schools": [{"id": school, "capacity": 1} for school in "ABC"],
    }


def test_json_takes_a_few_times_its_size():
    body = json.dumps(instance(15_000)).encode()
    tracemalloc.start()
    packed = uploads.instance_from_json(body, Limits())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert packed.summary.options == 45_000
    assert peak < 8 * len(body)


@pytest.mark.parametrize(
    ("last", "pointer"),
    [
        ({"id": "t", "optoins": []}, "/instance/students/3000/optoins"),
        ({"id": "s1"}, "/instance/students/3000/id"),
        ({"id": "t", "options": [{"school": "A", "priority": 1}, {"school": "B"}]},
         "/instance/students/3000/options/1/priority"),
    ],
)  # fmt: skip
def test_a_fault_in_a_late_batch_has_its_pointer(last, pointer):
    posted = instance(3000)
    posted["students"].append(last)
    with pytest.raises(Refused) as caught:
        uploads.job_from_json(json.dumps({"instance": posted, "budget": 1}).encode(), Limits())
    assert [fault.pointer for fault in caught.value.faults] == [pointer]


def test_a_jobs_fingerprint_is_that_of_its_whole_sorted_body():
    job = {"instance": instance(3000), "budget": 1}
    posted = uploads.job_from_json(json.dumps(job, indent=1).encode(), Limits())
    assert (
        posted.fingerprint == hashlib.sha256(json.dumps(job, sort_keys=True).encode()).hexdigest()
    )


@pytest.mark.parametrize(
    "body",
    ["", "{", '{"a" 1}', '{"a":1,}', '{,"a":1}', "{}1", '{"students":[{},]}', '{"students":[1 2]}'],
)
def test_what_is_not_json_is_refused(body):
    with pytest.raises(Refused) as caught:
        uploads.instance_from_json(body.encode(), Limits())
    assert caught.value.faults[0].code == "invalid_json"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("chunk", [7, 8, 9])
def test_rows_keep_their_numbers_across_chunks(monkeypatch, end, chunk):
    monkeypatch.setattr(delimited, "_CHARACTERS_PER_CHUNK", chunk)
    rows = ["id,choice 1", *(f"{s},A" for s in range(1, 12)), "", "12,A"]
    files = {"schools": "school,capacity\nA,1", "applications": end.join(rows)}
    assert len(options(read(files)[0])) == 12
    assert refusal(files | {"applications": end.join([*rows, "13,B", ""])})[0].row == 15


def test_the_same_upload_packs_to_the_same_bytes():
    rows = "".join(f"{s},{c},1,x;y\n" for s in range(50) for c in "AB")
    files = {"a.csv": "school,capacity\nA,1\nB,1", "b.csv": f"student,school,rank,tags\n{rows}"}
    one, other = (uploads.instance_from_files(upload(files, {}), Limits()) for _ in range(2))
    assert one == other


def test_a_body_waits_on_disk():
    async def receive():
        chunks.pop()
        return {"type": "http.request", "body": b" " * 100_000, "more_body": bool(chunks)}

    chunks = list(range(200))
    request = Request({"type": "http", "headers": []}, receive)
    tracemalloc.start()
    body = asyncio.run(bodies.json_body(request, Limits()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (body.parts[0].size(), peak < 5_000_000) == (20_000_000, True)
    body.close()


def test_a_reader_keeps_to_the_limit_on_memory():
    packed = gzip.compress(b"1,A,1\n" * 2**20, 1) * 40
    body = Spooled([Part("schools", "a.csv.gz", io.BytesIO(packed))], uploads.Upload.of)
    with pytest.raises(Refused) as caught:
        read_isolated(uploads.instance_from_files, body, Limits(max_memory_mb=200))
    assert caught.value.status == 413
    assert "SEATPLAN_MAX_MEMORY_MB" in caught.value.faults[0].detail
