import csv
import json
import signal
import subprocess

import pytest

from tests.support.instances import ENDLESS, GENERATED, on_paper, ranked
from tests.support.servers import eventually
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN


@pytest.fixture
def seatplan(embedded, tmp_path):
    """Runs a command against the shared service, in a folder that holds paper.json."""
    (tmp_path / "paper.json").write_text(json.dumps(on_paper()))
    environment = CLEAN_ENVIRONMENT | {"SEATPLAN_URL": str(embedded.base_url), "COLUMNS": "200"}

    def start(*arguments):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen([SEATPLAN, *arguments], cwd=tmp_path, env=environment, **options)

    def run(line, status=0):
        process = start(*line.split())
        output = process.communicate()[0]
        assert process.returncode == status, output
        return output

    run.start = start
    return run


def saved(folder, name="result.json"):
    content = (folder / "seatplan-results" / name).read_text()
    return json.loads(content) if name.endswith("json") else list(csv.reader(content.splitlines()))


def test_every_kind_of_job(seatplan, tmp_path):
    assert "Add 2 seats at 1 school" in seatplan("plan paper.json --budget 2 --training average")
    assert saved(tmp_path, "plan.csv")[1] == ["A", "1", "2", "3", "2"]
    assert "4 of 4 children" in seatplan("match paper.json --plan seatplan-results/plan.csv")
    assert saved(tmp_path, "assignments.csv")[1:] == [
        [f"s{s}", c, "1"] for s, c in enumerate("AAAB", 1)
    ]
    assert "“a” gains most" in seatplan('evaluate paper.json --plan a={"A":1} --plan b={}')
    assert not (tmp_path / "seatplan-results" / "assignments.csv").exists()
    seatplan("sweep paper.json --budgets 1,2 --training average")
    assert [point["training"]["objective"] for point in saved(tmp_path)["points"]] == [6, 4]
    seatplan("generate --students 30 --schools 3 --out market.json")
    assert "safest of the 4" in seatplan(
        "study market.json --budget 1 --list-limit 1 --models um,ceum"
    )


def test_a_target_is_met_and_the_terminal_quotes_the_forecast(seatplan, tmp_path):
    crowded = ranked(["A"] * 60 + ["BA"] * 20, {"A": 20, "B": 40})
    (tmp_path / "crowded.json").write_text(json.dumps(crowded))
    output = seatplan("plan crowded.json --target 10 --scenarios 8 --evaluation-scenarios 20")
    assert "Add 10 seats at 1 school" in output
    left = {name: round(value) for name, value in saved(tmp_path)["forecast"]["unassigned"].items()}
    quoted = "about {expected} children left with no place (range {low} to {high}".format(**left)
    assert quoted in " ".join(output.split())


def test_a_match_is_checked_against_the_official_result_and_explained(seatplan, tmp_path):
    instance = on_paper()
    for student, school in zip(instance["students"], ["A", None, "B", None], strict=True):
        student["assigned"] = school
    (tmp_path / "official.json").write_text(json.dumps(instance))
    output = seatplan("match official.json")
    assert ("50%" in output, "explanations.csv" in output) == (True, True), output
    assert saved(tmp_path, "differences.csv")[1:] == [["s2", "B", ""], ["s3", "", "B"]]
    refused = [" ".join(row[:2]) for row in saved(tmp_path, "explanations.csv")[1:]]
    assert refused == ["s2 A", "s3 A", "s3 B", "s4 B"]


def test_jobs_are_listed_stopped_downloaded_and_deleted(seatplan, embedded, tmp_path):
    running = embedded.submit(instance=GENERATED, **ENDLESS)
    queued = seatplan("plan paper.json --budget 1 --no-wait").split()[-1]
    embedded.searching(running)
    assert [line.split()[0] for line in seatplan("jobs --limit 2").splitlines()] == [
        queued,
        running,
    ]
    seatplan(f"cancel {queued}")
    seatplan(f"stop {running}")
    assert "stopped early" in seatplan(f"download {running}")
    assert saved(tmp_path) == embedded.result(running)
    (edited := tmp_path / "seatplan-results" / "plan.csv").write_text("mine")
    seatplan(f"download {running}")
    assert edited.read_text() == "mine"
    assert saved(tmp_path, f"{running}/result.json") == embedded.result(running)
    assert "cancelled" in seatplan(f"download {queued}", status=1)
    instance_id = seatplan("instances --limit 1").split()[0]
    seatplan(f"delete {queued}")
    seatplan(f"delete --instance {instance_id}")
    assert embedded.get(f"/v1/jobs/{queued}").status_code == 404
    assert embedded.get(f"/v1/instances/{instance_id}").status_code == 404


def test_ctrl_c_keeps_the_best_plan(seatplan, embedded, tmp_path):
    (tmp_path / "market.json").write_text(json.dumps(GENERATED))
    process = seatplan.start("plan", "market.json", "--budget=4", "--request", json.dumps(ENDLESS))
    [job] = eventually(lambda: embedded.get("/v1/jobs?status=running").json()["items"])
    embedded.when(job["id"], lambda job: job["progress"]["fraction"] > 0.06)
    process.send_signal(signal.SIGINT)
    assert "stopped early" in process.communicate()[0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plan missing.json --budget 1", "no file or folder missing.json"),
        ("plan paper.json --budget 1 --goal best", "/objective/goal"),
        ("plan . --budget 1", "schools.csv, row 2, column capacity"),
        ("plan paper.json --budget 1 --out .", "plan.csv is yours"),
        ("match paper.json --plan plan.csv", "row 2: new_capacity is not"),
        ('plan paper.json --budget 1 --request {"budget":2}', "different values for 'budget'"),
        ("jobs --url localhost", "must start with http"),
    ],
)
def test_a_mistake_gets_a_message_and_leaves_no_records(seatplan, embedded, tmp_path, line, cause):
    (tmp_path / "schools.csv").write_text("school,capacity\nA,many")
    (tmp_path / "applications.csv").write_text("student,school,rank\ns,A,1")
    (tmp_path / "plan.csv").write_text("school,capacity,extra_seats,new_capacity\nA,1,0,5")
    before = embedded.get("/v1/instances").json()
    output = seatplan(line, status=1)
    assert (cause in output, "Traceback" in output) == (True, False), output
    assert embedded.get("/v1/instances").json() == before
