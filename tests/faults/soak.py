"""A hundred jobs on three workers, with a kill every few seconds. Run by `make soak`.

On a busy machine, set SOAK_JOBS lower and SOAK_PAUSE, the mean seconds between kills, higher.
"""

import os
import random
import time
from collections import Counter

from app.cli.generate import generated_instance
from tests.support.instances import GENERATED, QUICK, annealing
from tests.support.stack import without_times

JOBS, PAUSE = int(os.environ.get("SOAK_JOBS", 100)), float(os.environ.get("SOAK_PAUSE", 4))
KINDS = [{}] * 7 + [{"replications": 2}, {"kind": "study", "models": ["ceum"]}]


def test_every_job_ends_exactly_once_with_its_undisturbed_plan(stack):
    rng, api, workers = random.Random(0), stack.api(), [stack.worker() for _ in range(3)]
    small, large = api.store(GENERATED), api.store(generated_instance(1000, 12, seed=1))
    kinds = [annealing(60) | kind | {"instance_id": small} for kind in KINDS]
    kinds.append(QUICK | {"instance_id": large})  # in stages, which hand arrays on
    jobs = [kinds[i % 10] | {"seed": i} for i in range(JOBS)]
    ids, kills, endings = [api.submit(**job) for job in jobs], 0, {}
    deadline = time.monotonic() + 1800
    while len(endings) < len(ids):
        assert time.monotonic() < deadline
        time.sleep(PAUSE * rng.uniform(0.5, 1.5))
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
        for job in api.get(f"/v1/jobs?limit={JOBS}").json()["items"]:
            if job["finished_at"] or job["id"] in endings:
                ending = job["status"], job["finished_at"], job["attempts"]
                assert endings.setdefault(job["id"], ending) == ending

    succeeded = [i for i, job_id in enumerate(ids) if endings[job_id][0] == "succeeded"]
    assert all(status == "succeeded" or tries == 3 for status, _, tries in endings.values())
    assert len(stack.sql("SELECT 1 FROM results")) == len(succeeded) > 0.9 * JOBS
    assert not stack.sql("SELECT 1 FROM handover_chunks")
    for i, again in [(i, api.submit(**jobs[i])) for i in succeeded]:
        assert without_times(api.result(ids[i])) == without_times(api.result(again))
    attempts = dict(sorted(Counter(tries for _, _, tries in endings.values()).items()))
    print(f"\n{kills} kills; {len(succeeded)} of {JOBS} jobs succeeded; by attempts: {attempts}")
