"""The main job through openapi-python-client's code, from JSON and from files."""

import io
import json
import sys

from generated import Client
from generated.api.instances import create_instance
from generated.api.jobs import create_job, get_job
from generated.api.results import get_result
from generated.models import CreateInstanceFilesBody, InstanceIn, PlanJob
from generated.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})


def plan(body, budget):
    instance = create_instance.sync(client=client, body=body)
    job = create_job.sync(client=client, body=PlanJob(instance_id=instance.id, budget=budget))
    while not job.finished_at:
        job = get_job.sync(job.id, client=client, wait=30)
    return {row.school: row.extra_seats for row in get_result.sync(job.id, client=client).plan}


files = CreateInstanceFilesBody(
    schools=File(io.BytesIO(b"school,capacity\nA,1"), "schools.csv"),
    applications=File(io.BytesIO(b"student,school,rank\ns,A,1\nt,A,1"), "applications.csv"),
)
print(json.dumps([plan(InstanceIn.from_dict(json.loads(sys.argv[2])), 2), plan(files, 1)]))
