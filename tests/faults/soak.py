"""A hundred jobs on three workers, with a kill every few seconds. Run by `make soak`."""

import random
import time
from collections import Counter

from tests.support.instances import GENERATED, annealing
from tests.support.stack import without_times

KINDS = [{}] * 8 + [{"replications": 2}, {"kind": "study", "models": ["ceum"]}]


def test_every_job_ends_exactly_once_with_its_undisturbed_plan(stack):
    rng, api, workers = random.Random(0), stack.api(), [stack.worker() for _ in range(3)]
    instance_id = api.store(GENERATED)
    jobs = [
        annealing(60) | KINDS[i % 10] | {"instance_id": instance_id, "seed": i} for i in range(100)
    ]
    ids, kills, endings = [api.submit(**job) for job in jobs], 0, {}
    deadline = time.monotonic() + 1800
    while len(endings) < len(ids):
        assert time.monotonic() < deadline
        time.sleep(rng.uniform(2, 6))
        victim = rng.randrange(4)
        if victim < 3:
            workers[victim].kill()
            workers[victim] = stack.worker()
        else:
            api.process.kill()
            if stack.redis:
                stack.redis.client.flushall()
            api = stack.api()
        kills += 1
        for job in api.get("/v1/jobs?limit=100").json()["items"]:
            if job["finished_at"] or job["id"] in endings:
                ending = job["status"], job["finished_at"], job["attempts"]
                assert endings.setdefault(job["id"], ending) == ending

    succeeded = [i for i, job_id in enumerate(ids) if endings[job_id][0] == "succeeded"]
    assert all(status == "succeeded" or tries == 3 for status, _, tries in endings.values())
    assert len(stack.sql("SELECT 1 FROM results")) == len(succeeded) > 90
    for i, again in [(i, api.submit(**jobs[i])) for i in succeeded]:
        assert without_times(api.result(ids[i])) == without_times(api.result(again))
    attempts = dict(sorted(Counter(tries for _, _, tries in endings.values()).items()))
    print(f"\n{kills} kills; {len(succeeded)} of 100 jobs succeeded; jobs by attempts: {attempts}")
