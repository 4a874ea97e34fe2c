import subprocess
from pathlib import Path

from tests.support.instances import GENERATED, QUICK, on_paper
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
KINDS = [
    QUICK | {"replications": 2, "budget": 1},
    QUICK | {"kind": "study"},
    {"kind": "sweep", "budgets": [0, 1], "evaluation_scenarios": 1},
    {"kind": "evaluate", "plans": {"a": {"c1": 1}, "b": {}}},
    QUICK | {"kind": "tradeoff"},
    {"kind": "match"},
]


def test_no_500_and_no_answer_outside_the_schema(stack):
    stack.worker()
    api = stack.api(max_time_limit=2, max_evaluation_scenarios=1000, max_scenarios=100)
    instance_id = api.store(GENERATED)
    jobs = [api.submit(instance_id=instance_id, **job) for job in KINDS]
    years = {"instance_id": api.store(on_paper()), "next_instance_id": api.store(on_paper())}
    jobs.append(api.submit(kind="backtest", budget=1, scenarios=4, **years))
    for job_id in jobs:
        api.result(job_id)
    # Real ids, so that results and reports are checked too. Deleting gets an instance of its own.
    (stack.folder / "schemathesis.toml").write_text(
        f"""
        [dictionaries.jobs]
        values = {jobs}
        [[operations]]
        include-method = "GET"
        parameters = {{ "path.job_id" = {{ dictionary = "jobs", probability = 0.9 }} }}
        [[operations]]
        include-name = "DELETE /v1/instances/{{instance_id}}"
        parameters = {{ "path.instance_id" = "{api.store(on_paper())}" }}
        """
    )
    options = f"--checks {CHECKS} --phases examples,fuzzing --max-examples 12 --seed 1 --no-color"
    run = subprocess.run(
        [Path(SEATPLAN).with_name("st"), "run", f"{api.base_url}/openapi.json", *options.split()],
        cwd=stack.folder,
        env=CLEAN_ENVIRONMENT | {"NO_PROXY": "127.0.0.1", "HIDDEN_MODULES": ""},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert '"route": "/v1/jobs/{job_id}/result", "status": 200' in stack.logs()
    assert "Traceback" not in stack.logs()
