import numpy as np
import pytest

import seatplan_client
from seatplan_client import SeatplanError
from tests.support.instances import ENDLESS, GENERATED, on_paper, ranked


def test_the_public_names_are_these():
    """They are promised for ever, so each new one should be meant."""

    def public(holder):
        return " ".join(name for name in sorted(vars(holder)) if not name.startswith("_"))

    assert public(seatplan_client) == "Client Job OpenQuestions SeatplanError"
    assert public(seatplan_client.Client) == "close job preview request settle submit upload"
    assert public(seatplan_client.Job) == "cancel download plan result stop wait"


def test_plan_rows_keep_their_ids_and_types(client, capsys):
    instance = client.upload(ranked([["=Ñ"], ["=Ñ"], ["007"]], {"=Ñ": 1, "007": 1, "'x": 0}))
    job = client.submit(instance, budget=np.int64(5), rules={"unit_cost": 2.5}, training="average")
    assert job.wait().plan() == [
        {"school": "=Ñ", "capacity": 1, "extra_seats": 1, "new_capacity": 2, "cost": 2.5},
        {"school": "007", "capacity": 1, "extra_seats": 0, "new_capacity": 1, "cost": 0},
        {"school": "'x", "capacity": 0, "extra_seats": 0, "new_capacity": 0, "cost": 0},
    ]
    assert capsys.readouterr().err.rstrip().endswith("100% done")
    assert b"Add 1 seat" in client.job(job.id).download("report.html")


def test_one_of_several_plans_is_picked_and_warnings_are_logged_once(client, caplog):
    plans = {"north": {"A": 2}, "south": {"B": 1}}
    fields = {"rules": {"max_extra": 1}, "evaluation_scenarios": 20}
    job = client.submit(client.upload(on_paper()), kind="evaluate", plans=plans, **fields).wait()
    caplog.clear()
    assert [row["extra_seats"] for row in job.plan("south")] == [0, 1]
    assert [row["extra_seats"] for row in job.plan()] == [2, 0]
    assert caplog.messages == job.result()["warnings"] != []


def test_a_job_outlasts_a_timeout_and_can_be_stopped_or_cancelled(client, embedded):
    instance, seen = client.upload(GENERATED), []
    running, queued = (client.submit(instance, **ENDLESS) for _ in range(2))
    embedded.searching(running.id)
    with pytest.raises(TimeoutError, match="still running"):
        running.wait(timeout=0.2, progress=lambda job: seen.append(job.info["status"]))
    assert set(seen) == {"running"}
    assert running.result()["final"] is False
    queued.cancel()
    running.stop()
    assert running.wait().result()["training"]["stop_reason"] == "stopped_by_user"
    with pytest.raises(SeatplanError, match="cancelled"):
        queued.wait()


def test_a_refusal_names_each_place(client):
    with pytest.raises(SeatplanError, match=r"(?s)(?=.*/budget: )(?=.*/sead: )") as refused:
        client.submit(client.upload(on_paper()), budget=-1, sead=3)
    assert refused.value.problem["status"] == 422
