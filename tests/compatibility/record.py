"""Write this version's fixtures: `python -m tests.compatibility.record`, once for each release."""

import json
import sqlite3
import tempfile
from pathlib import Path

from app import VERSION
from app.cli.generate import generated_instance
from tests.support.instances import on_paper, on_paper_with_utilities
from tests.support.stack import Stack

RELEASES = Path(__file__).parent / "releases"
SMALL = {"behavior": {"list_limit": 1}, "scenarios": 3, "evaluation_scenarios": 3}


def record(folder, scratch):
    with Stack(scratch) as stack:
        api, worker = stack.api(), stack.worker()
        ranked, supplied = api.store(on_paper()), api.store(on_paper_with_utilities())
        noisy = api.store(generated_instance(students=12, schools=3))
        jobs = [
            {"instance_id": ranked, "kind": "match", "plan": {"A": 1}},
            {"instance_id": ranked, "budget": 1, "replications": 2, **SMALL},
            {"instance_id": supplied, "kind": "evaluate", "plans": {"a": {"A": 1}, "b": {}}},
            {"instance_id": supplied, "kind": "sweep", "budgets": [1, 2], "method": {"name": "sa"}},
            {"instance_id": noisy, "kind": "study", "budget": 1, "models": ["um", "ceum"], **SMALL},
        ]
        ended = [api.ended(api.submit(**job)) for job in jobs]
        worker.terminate()
        worker.wait()
        for job in jobs:  # left queued, for the later version to run
            api.submit(**job)
        paths = ["/v1/instances", *(job["links"][k] for job in ended for k in ("self", "result"))]
        answers = {path: api.get(path).json() for path in paths}
        for job in ended:
            tables = api.get(job["links"]["tables"]).json()["tables"]
            answers |= {path: api.rows(path) for path in tables.values()}
        (folder / "answers.json").write_text(json.dumps(answers) + "\n")
        (folder / "openapi.json").write_text(api.get("/openapi.json").text + "\n")
        with sqlite3.connect(scratch / "data" / "seatplan.db") as database:
            database.execute("VACUUM INTO ?", [str(folder / "seatplan.db")])


if __name__ == "__main__":
    (RELEASES / VERSION).mkdir(parents=True)  # a release's fixtures are never written again
    with tempfile.TemporaryDirectory() as scratch:
        record(RELEASES / VERSION, Path(scratch))
