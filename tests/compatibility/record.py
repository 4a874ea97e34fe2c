"""Write this version's fixtures: `python -m tests.compatibility.record`, once for each release."""

import json
import sqlite3
import subprocess
import tempfile
from pathlib import Path

from app import VERSION
from app.cli.generate import generated_instance
from tests.support.instances import on_paper, on_paper_with_utilities
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN, Stack
from tests.support.towns import town_instance

RELEASES = Path(__file__).parent / "releases"
SMALL = {"behavior": {"list_limit": 1}, "scenarios": 3, "evaluation_scenarios": 3}


def _with_admissions(year):
    instance = town_instance(0, 20, 4, year)
    for s, student in enumerate(instance["students"]):
        student |= {"lottery_number": s, "assigned": "c0", "tags": ["t"] * (s % 2)}
    instance["students"][0]["current_school"] = "c1"
    return instance | {"reserves": [{"tag": "t", "share": 0.3}]}


def record(folder, scratch):
    with Stack(scratch) as stack:
        api, worker = stack.api(), stack.worker()
        command = [SEATPLAN, "keys", "add", "recorded", "--role", "planner"]
        variables = CLEAN_ENVIRONMENT | {"SEATPLAN_DATA_DIR": str(scratch / "data")}
        key = subprocess.check_output(command, env=variables, text=True)
        (folder / "key.txt").write_text(key)  # it opens this database and nothing else
        api.headers["Authorization"] = f"Bearer {key.strip()}"
        ranked, supplied = api.store(on_paper()), api.store(on_paper_with_utilities())
        noisy = api.store(generated_instance(students=12, schools=3))
        first, following = (api.store(_with_admissions(year)) for year in (0, 1))
        jobs = [
            {"instance_id": first, "kind": "match", "name": "Last year"},
            {"instance_id": first, "target": {"placed": 1}, "growth": {"N": 0.1}, **SMALL},
            {"instance_id": first, "kind": "tradeoff", "budget": 2, **SMALL},
            {"instance_id": first, "kind": "backtest", "budget": 2, "next_instance_id": following}
            | {"rules": {"site_max_extra": 1}, "objective": {"goal": "first_choices"}, **SMALL},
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
