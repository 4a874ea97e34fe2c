import random

import numpy as np
import pytest
from scipy import stats

from app.schemas.requests import KINDS
from tests.support.instances import GENERATED, QUICK, on_paper, on_paper_with_utilities
from tests.support.stack import without_times

AS_GIVEN = {"training": "average", "evaluation_scenarios": 0}


def seats(result):
    return [row["extra_seats"] for row in result["plan"]]


def test_post_poll_download(api):
    stored = api.post("/v1/instances", json=on_paper())
    counts = [stored.json()[name] for name in ("students", "schools", "seats", "options")]
    assert (stored.status_code, counts, stored.json()["warnings"]) == (201, [4, 2, 2, 7], [])
    posted = api.post(
        "/v1/jobs", json={"instance_id": stored.json()["id"], "budget": 2, **AS_GIVEN}
    )
    assert posted.headers["location"] == f"/v1/jobs/{posted.json()['id']}"
    job, result = api.ended(posted.json()["id"]), api.result(posted.json()["id"])
    assert job["progress"] == {
        "phase": "done",
        "fraction": 1,
        "best_objective": 4,
        "lower_bound": 4,
    }
    assert job["attempts"] == 1
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["finished_at"].endswith("Z")
    assert without_times(result["training"]) == {
        "method": "enumerate",
        "scenarios": 1,
        "objective": 4,
        "baseline_objective": 8,
        "lower_bound": 4,
        "gap": 0,
        "gain_bound": 4,
        "gain_bound_ratio": 1,
        "stop_reason": "optimal",
    }
    assert (result["final"], result["spent"], result["evaluation"]) == (True, 2, None)
    assert api.get(job["links"]["plan_csv"]).text.splitlines() == [
        "school,capacity,extra_seats,new_capacity,cost",
        "A,1,2,3,2",
        "B,1,0,1,0",
    ]
    assert without_times(api.run(**job["request"])) == without_times(result)


def test_the_evaluation_of_a_plan_checked_on_paper(api):
    result = api.run(instance=on_paper_with_utilities(), budget=1)
    found = result["evaluation"]
    assert (seats(result), result["training"]["scenarios"], found["scenarios"]) == ([1, 0], 3, 3)
    assert found["gain"] == {"mean": 2, "stderr": 0, "low": 2, "high": 2}
    names = ["entering", "improving", "worse_off", "true_rank_gain", "utility_gain"]
    assert [found[name]["mean"] for name in names] == [1, 1, 0, 2, 2]
    assert (found["baseline"]["by_rank"], found["planned"]["by_rank"]) == ([1, 1], [2, 1])
    assert {g["group"]: g["gain"]["mean"] for g in found["groups"]} == {"low income": 0, None: 2}
    assert {a["area"]: a["students"] for a in found["areas"]} == {"north": 3, "south": 1}
    a = found["schools"][0]
    assert a["baseline"] == {"first_choices": 3, "rejections": 2, "filled": 1, "chance_full": 1}
    assert (a["planned"]["rejections"], a["new_seats_used"]["mean"]) == (1, 1)
    assert [(s["school"], s["lost_to_expanded"]) for s in found["losing_schools"]] == [("B", 1)]
    thumb = found["rules_of_thumb"]["excess_demand"]
    assert (thumb["plan"], thumb["advantage"]["mean"]) == ({"A": 1}, 0)


def test_match(api):
    job_id = api.submit(kind="match", instance=on_paper(), plan={"B": 1})
    result = api.result(job_id)
    assert (result["objective"], result["unassigned"], result["by_rank"]) == (7, 1, [1, 2])
    assert result["cutoffs"] == {"A": 1, "B": 3}
    assert api.get(f"/v1/jobs/{job_id}/assignments.csv").text.splitlines() == [
        "student,school,rank",
        *("s1,A,1", "s2,B,2", "s3,B,2", "s4,,"),
    ]
    assert api.run(kind="match", instance=on_paper(), plan={"A": 9})["cutoffs"]["A"] is None


@pytest.mark.parametrize("method", ["enumerate", "search", "milp"])
@pytest.mark.parametrize(
    ("job", "expected", "objective"),
    [
        ({"rules": {"max_extra": 1}}, [1, 1], 5),
        ({"rules": {"max_extra": 0, "schools": {"B": {"max_extra": 9}}}}, [0, 2], 6),
        ({"rules": {"seats_per_unit": 2, "unit_cost": 1.5}}, [2, 0], 4),
        ({"rules": {"schools": {"B": {"min_extra": 2}}}}, [0, 2], 6),
        ({"rules": {"area_budgets": {"north": 1}}}, [1, 1], 5),
        ({"budget": 0, "rules": {"schools": {"B": {"min_extra": -5}}}}, [1, -1], 7),
        ({"budget": 1, "objective": {"unassigned_cost": 10}}, [1, 0], 14),
        ({"rules": {"schools": {"A": {"unit_cost": 2}}},
          "objective": {"group_weights": {"low income": 5}}}, [0, 2], 10),
        ({"objective": {"cost_weight": 2.5}}, [0, 0], 8),
        ({"objective": {"cost_weight": 0.5}}, [2, 0], 5),
    ],
)  # fmt: skip
def test_rules_and_objective(embedded, method, job, expected, objective):
    job = {"instance": on_paper(), "budget": 2, "method": {"name": method}, **AS_GIVEN, **job}
    result = embedded.run(**job)
    assert (seats(result), result["training"]["objective"]) == (expected, objective)


def test_a_rule_for_a_school_beats_the_instance_which_beats_the_general_rule(embedded):
    instance = on_paper()
    instance["schools"][0]["max_extra"] = 1
    job = {"instance": instance, "budget": 2, **AS_GIVEN}
    general = embedded.run(**job, rules={"max_extra": 0})
    assert seats(general) == [1, 0]
    assert "does not hold at 1 school" in " ".join(general["warnings"])
    assert seats(embedded.run(**job, rules={"schools": {"A": {"max_extra": 2}}})) == [2, 0]


def test_the_charge_for_spending_stands_apart_in_the_evaluation(embedded):
    job = {"instance": on_paper_with_utilities(), "budget": 2, "objective": {"cost_weight": 0.5}}
    result = embedded.run(**job)
    found = result["evaluation"]
    assert (found["planned"]["objective"]["mean"], found["gain"]["mean"]) == (4, 4)
    assert (found["spending_charge"], result["training"]["objective"]) == (1, 5)
    assert result["warnings"] == []


def test_growth(embedded):
    found = embedded.run(instance=on_paper(), budget=1, growth=0.5)["evaluation"]["planned"]
    assert sum(found["by_rank"]) + found["unassigned"]["mean"] == pytest.approx(6)
    # The average scenario has each student twice, and one seat each: 1 + 2 + 4 × 3 + 2 × 2.
    doubled = embedded.run(instance=on_paper(), budget=0, growth=1, **AS_GIVEN)
    assert doubled["training"]["baseline_objective"] == 19
    # Only s4 is of the south, by their first choice. Three of them cost 2 each.
    south = embedded.run(instance=on_paper(), budget=0, growth={"south": 2}, **AS_GIVEN)
    assert south["training"]["baseline_objective"] == 12


@pytest.mark.parametrize("model", ["um", "ceum"])
def test_the_order_of_the_input_changes_only_the_order_of_the_output(embedded, model):
    def mixed(items):
        return random.Random(0).sample(items, len(items))

    def tied(student):
        options = [o | {"priority": o["priority"] // 30} for o in student["options"]]
        return student | {"options": options}

    students = [tied(student) for student in GENERATED["students"]]
    others = mixed([student | {"options": mixed(student["options"])} for student in students])
    job = QUICK | {"behavior": {"model": model, "list_limit": 2}}
    first = embedded.run(instance=GENERATED | {"students": students}, **job)
    schools = mixed(GENERATED["schools"])
    second = embedded.run(instance=GENERATED | {"students": others, "schools": schools}, **job)
    assert second["plan"] == mixed(first["plan"]) != first["plan"]
    assert second["evaluation"]["gain"] == first["evaluation"]["gain"]


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_one_thread_and_two_give_the_same_figures(unmanned):
    api, results = unmanned.client, []
    for threads in (1, 2):
        worker = unmanned.worker(threads=threads)
        job = QUICK | {"behavior": {"model": "ceum", "list_limit": 2}, "method": {"name": "search"}}
        results.append(without_times(api.run(instance=GENERATED, **job)))
        worker.terminate()
        worker.wait()
    assert results[0] == results[1]


def test_replications_bound_the_gap(api):
    # In table t the second student wants school A or B by turns of five, and the plan is made on
    # table 0. So the gap is 0 on tables 1 to 4, and 1 on tables 5 and 6.
    wants = [[2] * 5 + [0] * 5, [0] * 5 + [2] * 5]
    options = [{"school": c, "utilities": u} for c, u in zip("AB", wants, strict=True)]
    schools = [{"id": c, "capacity": 0} for c in "AB"]
    instance = {"schools": schools, "students": [{"id": "s", "options": options}]}
    result = api.run(instance=instance, budget=1, scenarios=1, replications=6)
    found, gaps = result["replications"], np.array([0, 0, 0, 0, 1, 1])
    assert [each["plan_objective"] - each["lower_bound"] for each in found["samples"]] == list(gaps)
    expected = gaps.mean() + stats.t.ppf(0.95, 5) * stats.sem(gaps)
    assert found["gap_bound"] == pytest.approx(expected)
    assert found["gain_bound_ratio"] == pytest.approx(1 + expected / (4 / 6))
    assert result["evaluation"]["scenarios"] == 3


def test_warnings_of_overfitting_no_gain_and_idle_settings(embedded):
    def warnings(**job):
        return " ".join(embedded.run(**job)["warnings"])

    few = QUICK | {"scenarios": 1, "budget": 10, "evaluation_scenarios": 300}
    assert "Try 100 scenarios" in warnings(instance=GENERATED, **few)
    assert "includes zero" in warnings(instance=on_paper(), budget=0)
    assert "no effect" in warnings(instance=on_paper(), budget=1, scenarios=5, training="average")
    study = {"kind": "study", "budget": 1, "objective": {"cost_weight": 0.5}}
    assert "spends more" in warnings(instance=on_paper(), **study)
    grown = {"instance": on_paper(), "budget": 1, "growth": 0.5}
    assert "'growth'" not in warnings(**grown)
    assert "500% more" in warnings(**grown | {"growth": 5})
    low = {"budget": 1, "objective": {"unassigned_cost": 3}}
    assert "list 2 or more" in warnings(instance=on_paper(), **low)
    half_priced = on_paper()
    half_priced["schools"][0]["unit_cost"] = 500
    assert "none for 1 school, such as 'B'" in warnings(instance=half_priced, budget=1)
    strategic = {"budget": 1, "behavior": {"model": "ieum"}}
    assert "same as truthful" in warnings(instance=on_paper_with_utilities(), **strategic)


def test_a_rule_of_thumb_that_beats_the_plan_is_named(embedded):
    instance = on_paper_with_utilities(tables=4)
    for student in instance["students"][:3]:
        student["options"][0]["utilities"][:2] = 0.5, 0.5  # in training only, B is the favourite
    result = embedded.run(instance=instance, budget=1)
    assert [row["extra_seats"] for row in result["plan"]] == [0, 1]
    assert "rule of thumb 'capacity' gains 1.00 more" in " ".join(result["warnings"])


@pytest.mark.parametrize("method", ["asg", "lr", "milp"])
def test_a_budget_just_short_of_a_further_unit_is_kept_and_used(embedded, method):
    money = {"budget": 1_999_999, "rules": {"unit_cost": 1_000_000}}
    result = embedded.run(instance=on_paper(), training="average", method={"name": method}, **money)
    assert result["spent"] == 1_000_000


@pytest.mark.parametrize("method", ["asg", "lr", "ls", "sa"])
def test_every_heuristic_can_be_certified(embedded, method):
    job = QUICK | {"instance": GENERATED}
    optimum = embedded.run(**job, method={"name": "enumerate"})["training"]["objective"]
    training = embedded.run(**job, method={"name": method}, certify=True)["training"]
    assert (training["method"], training["stop_reason"]) == (method, "optimal")
    assert training["lower_bound"] == pytest.approx(optimum)


def test_the_examples_in_the_api_docs_run(embedded):
    paths = embedded.get("/openapi.json").json()["paths"]
    examples = {
        path: paths[path]["post"]["requestBody"]["content"]["application/json"]["examples"].values()
        for path in ("/v1/instances", "/v1/jobs")
    }
    assert all(embedded.store(each["value"]) for each in examples["/v1/instances"])
    assert all(embedded.run(**each["value"])["final"] for each in examples["/v1/jobs"])
    assert {each["value"].get("kind") for each in examples["/v1/jobs"]} >= set(KINDS) - {
        "plan",
        "backtest",
    }
    docs = embedded.get("/docs").text
    assert "//" not in docs.replace("<!DOCTYPE", "").split("<script>")[0]
